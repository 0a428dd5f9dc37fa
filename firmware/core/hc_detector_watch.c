/* What starts a probe, and what makes a side suspect before the probe can tell. */
#include "hc_detector.h"

/* Thrusts are shares of max_thrust. */
#define TORQUE_BAND 0.02f
#define SUSPECT_TORQUE 0.025f /* beyond the band */
#define TORQUE_MEMORY 0.15f   /* s; on real Crazyflies the steady torque drifts with airspeed */
#define MAX_TORQUE_BIAS 0.4f  /* a larger steady torque is a slow failure, and stays suspect */
#define LIFT_BAND 0.4f        /* m/s^2 */
#define SUSPECT_LIFT 0.25f    /* m/s^2 beyond the band */
#define SUSPECT_DROP 0.07f    /* rad/s; a neighbour's failure takes lift too, but not on this arm */
#define LIFT_MEMORY 0.2f      /* s */
#define LIFT_SMOOTHING 0.008f /* s */
#define RATE_SMOOTHING 0.005f /* s */
#define MODEL_ERROR 0.5f      /* of quick changes in the motor model */

bool hc_detector_watch(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  /* The mass sits mostly at the modules, so each feels about its own thrust on a quarter of it. */
  const float lift = 4.0f * evidence.thrust / params->vehicle_mass, full = params->max_thrust;
  if (!d->watching) {
    d->watching = true;
    d->slow_lift = lift;
    d->slow_torque = evidence.torque;
    d->slow_arm_rate = d->arm_rate = evidence.arm_rate;
    d->torque_watch.mean = evidence.disturbance;
    d->lift_residual = 0.0f;
    d->lift_watch = (hc_watch_t){.allowance = 0.1f * HC_GRAVITY}; /* for a wrong mass */
  }
  hc_follow(&d->lift_residual, evidence.specific_force - lift, HC_PERIOD / LIFT_SMOOTHING);
  hc_follow(&d->slow_lift, lift, HC_PERIOD / LIFT_MEMORY);
  hc_follow(&d->slow_torque, evidence.torque, HC_PERIOD / TORQUE_MEMORY);
  hc_follow(&d->arm_rate, evidence.arm_rate, HC_PERIOD / RATE_SMOOTHING);
  hc_follow(&d->slow_arm_rate, evidence.arm_rate, HC_PERIOD / LIFT_MEMORY);

  const float torque = evidence.disturbance - d->torque_watch.mean;
  const float lift_lost = d->lift_watch.mean - d->lift_residual;
  const float busy = fabsf(evidence.torque - d->slow_torque);
  const float lift_error = MODEL_ERROR * fabsf(lift - d->slow_lift);
  const float torque_excess = fabsf(torque) - hc_watch_band(&d->torque_watch, TORQUE_BAND * full);
  const float lift_excess = lift_lost - hc_watch_band(&d->lift_watch, LIFT_BAND);
  if (!d->probing) {
    hc_watch_learn(&d->torque_watch, evidence.disturbance, TORQUE_MEMORY, TORQUE_BAND * full,
                   MODEL_ERROR * busy);
    hc_watch_learn(&d->lift_watch, d->lift_residual, LIFT_MEMORY, LIFT_BAND, lift_error);
    d->torque_watch.mean = hc_limit(d->torque_watch.mean, MAX_TORQUE_BIAS * full);
  } else if (hc_detector_suspects(d) || d->probe_steps > HC_SUSPECT_STEPS) {
    /* What is left after the verdict is old news. */
    d->torque_watch.allowance = hc_max(fabsf(torque), MODEL_ERROR * busy);
    d->lift_watch.allowance = fabsf(lift_lost);
  } else if (torque_excess > SUSPECT_TORQUE * full + MODEL_ERROR * busy) {
    d->suspected[torque < 0.0f] = true;
  } else if (d->probe_steps <= HC_SUSPECT_STEPS / 2 && lift_excess > SUSPECT_LIFT + lift_error &&
             torque_excess < SUSPECT_TORQUE * full &&
             d->slow_arm_rate - d->arm_rate > SUSPECT_DROP) {
    d->suspected[0] = d->suspected[1] = true;
  }
  return torque_excess > 0.0f || lift_excess > 0.0f;
}

float hc_detector_balanced_loss(const hc_detector_t *d, const hc_params_t *params) {
  const float *guess = d->working, *known = d->effectiveness;
  if (guess[0] + guess[3] >= known[0] + known[3] || guess[1] + guess[2] >= known[1] + known[2]) {
    return 0.0f;
  }
  /* Half of it at a time, since the accelerometer's filters make it late. */
  return hc_max(d->lift_watch.mean - d->lift_residual, 0.0f) * params->vehicle_mass / 8.0f;
}
