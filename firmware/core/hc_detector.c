#include "hc_detector.h"

#include <string.h>

/* Watching. Thrusts are shares of max_thrust. */
#define TORQUE_BAND 0.02f
#define SUSPECT_TORQUE 0.025f  /* beyond the band */
#define TORQUE_MEMORY 0.15f   /* s; on real Crazyflies the steady torque drifts with airspeed */
#define MAX_TORQUE_BIAS 0.4f  /* a larger steady torque is a slow failure, and stays suspect */
#define LIFT_BAND 0.4f        /* m/s^2 */
#define SUSPECT_LIFT 0.25f    /* m/s^2 beyond the band */
#define SUSPECT_DROP 0.07f    /* rad/s; a neighbour's failure takes lift too, but not on this arm */
#define LIFT_MEMORY 0.2f      /* s */
#define LIFT_SMOOTHING 0.008f /* s */
#define MODEL_ERROR 0.5f      /* of quick changes in the motor model */

/* Probing. Periods are in steps, and differ so that an error of timing cannot mix the waves up. */
#define SPREAD_PROBE 0.35f
#define LEAST_PROBE 0.07f
#define HINGE_PROBE 0.08f
#define FRONT_PERIOD 18
#define REAR_PERIOD 24
#define HINGE_PERIOD 40
#define GUESS_STEPS 4
#define MIN_STEPS 25
#define MAX_STEPS 90
#define REST_STEPS 15  /* so that the host sees each verdict between two probes */
#define SUSPECT_STEPS 20 /* for which a suspicion outweighs the filter */
#define SURPRISE 16.0f /* variances */
#define SURPRISES_TO_RESTART 3

/* Judging, in effectiveness. */
#define SUSPECT_SIDE 0.75f
#define INTACT 0.7f
#define WEAKENED 0.75f
#define DEAD 0.22f
#define MIN_WORKING 0.1f /* a suspect keeps turning until the verdict, so it can clear itself */
#define PRECISE 0.1f
#define GUESS_CONFIDENCE 2.5f /* standard deviations */
#define CLASS_CONFIDENCE 2.0f
#define VERDICT_CONFIDENCE 4.0f

void hc_detector_init(hc_detector_t *detector) {
  memset(detector, 0, sizeof *detector);
  for (int j = 0; j < HC_PROPELLERS; j++) {
    detector->effectiveness[j] = detector->working[j] = 1.0f;
  }
}

static void end_probe(hc_detector_t *detector) {
  detector->probing = detector->suspected[0] = detector->suspected[1] = false;
  detector->rest_steps = REST_STEPS;
  memcpy(detector->working, detector->effectiveness, sizeof detector->working);
}

void hc_detector_pause(hc_detector_t *detector) {
  end_probe(detector);
  detector->watching = false;
}

void hc_detector_announce(hc_detector_t *detector, int propeller, float effectiveness) {
  if (propeller >= 0 && propeller < HC_PROPELLERS &&
      effectiveness < detector->effectiveness[propeller]) {
    detector->effectiveness[propeller] = effectiveness < DEAD ? 0.0f : effectiveness;
    end_probe(detector);
  }
}

/* Returns whether something is out of its band, and marks the sides that are far out. */
static bool watch(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  /* The mass sits mostly at the modules, so each feels about its own thrust on a quarter of it. */
  const float lift = 4.0f * evidence.thrust / params->vehicle_mass, full = params->max_thrust;
  if (!d->watching) {
    d->watching = true;
    d->slow_lift = lift;
    d->slow_torque = evidence.torque;
    d->slow_arm_rate = evidence.arm_rate;
    d->torque_watch.mean = evidence.disturbance;
    d->lift_watch.mean = d->lift_residual = evidence.specific_force - lift;
  }
  hc_follow(&d->lift_residual, evidence.specific_force - lift, HC_PERIOD / LIFT_SMOOTHING);
  hc_follow(&d->slow_lift, lift, HC_PERIOD / LIFT_MEMORY);
  hc_follow(&d->slow_torque, evidence.torque, HC_PERIOD / TORQUE_MEMORY);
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
  } else if (d->probe_steps > SUSPECT_STEPS) {
    /* What is left after a verdict is old news. */
    d->torque_watch.allowance = hc_max(fabsf(torque), MODEL_ERROR * busy);
    d->lift_watch.allowance = fabsf(lift_lost);
  } else if (d->suspected[0] || d->suspected[1]) {
    return true;
  } else if (torque_excess > SUSPECT_TORQUE * full + MODEL_ERROR * busy) {
    d->suspected[torque < 0.0f] = true;
  } else if (lift_excess > SUSPECT_LIFT + lift_error &&
             torque_excess < SUSPECT_TORQUE * full &&
             d->slow_arm_rate - evidence.arm_rate > SUSPECT_DROP) {
    d->suspected[0] = d->suspected[1] = true;
  }
  return torque_excess > 0.0f || lift_excess > 0.0f;
}

static void start_filter(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  d->surprises = d->weak_steps[0] = d->weak_steps[1] = 0;
  hc_identify_start(&d->filter, params, evidence.gyro, evidence.torque + evidence.disturbance,
                    d->torque_watch.mean, d->effectiveness);
}

/* The filter's reading of a whole propeller: its best, since a failure leaves some as they were.
 * The bounds cover errors of lag, thrust and inertia; below them all four have failed. */
static float whole_propeller(const hc_detector_t *d, int *best) {
  float whole = 0.0f;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    const float known = d->effectiveness[j];
    const float reading = known > 0.0f ? d->filter.state[HC_ID_EFFECTIVENESS + j] / known : 0.0f;
    if (reading > whole) {
      whole = reading;
      *best = j;
    }
  }
  return hc_clip(whole, 0.55f, 2.5f);
}

/* Whether a side gives clearly less than the other. Steady torque tells that long before a probe
 * tells which of its propellers is to blame. */
static bool weaker_than_other(const hc_detector_t *d, int side) {
  const float *found = d->filter.state + HC_ID_EFFECTIVENESS, *known = d->effectiveness;
  float weights[HC_PROPELLERS], margin = 0.0f;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    weights[j] = (j == side || j == 3 - side ? -1.0f : SUSPECT_SIDE) / (known[j] + known[3 - j]);
    margin += weights[j] * found[j];
  }
  return margin > CLASS_CONFIDENCE * hc_identify_deviation(&d->filter, weights);
}

/* Lets the mixer make up for a weak side at once: until it is known which of its propellers has
 * failed, both are asked for the side's whole thrust. */
static void guess(hc_detector_t *d, const float found[], const float deviation[]) {
  for (int inboard = 0; inboard < 2; inboard++) {
    const int outboard = 3 - inboard;
    const float *known = d->effectiveness;
    const bool hunch = d->suspected[inboard] && d->probe_steps <= SUSPECT_STEPS;
    const bool looks_weak =
        found[inboard] + found[outboard] < SUSPECT_SIDE * (known[inboard] + known[outboard]) &&
        (known[inboard] - found[inboard] > GUESS_CONFIDENCE * deviation[inboard] ||
         known[outboard] - found[outboard] > GUESS_CONFIDENCE * deviation[outboard] ||
         weaker_than_other(d, inboard));
    d->weak_steps[inboard] = looks_weak ? d->weak_steps[inboard] + 1 : 0;
    const bool measured = d->weak_steps[inboard] >= GUESS_STEPS;
    for (int j = inboard; j <= outboard; j += outboard - inboard) {
      const bool intact = found[j] > hc_max(found[3 - j] + deviation[3 - j], INTACT * known[j]);
      if (measured) {
        d->working[j] = intact ? known[j] : hc_min(hc_max(found[j], MIN_WORKING), known[j]);
      } else {
        d->working[j] = hunch ? 0.5f * known[j] : known[j];
      }
    }
  }
}

/* A side that gives nothing at all cannot be probed, and need not be: neither share is negative. */
static bool side_is_dead(const hc_detector_t *d, int side, float whole) {
  const float *found = d->filter.state + HC_ID_EFFECTIVENESS;
  float weights[HC_PROPELLERS] = {0};
  weights[side] = weights[3 - side] = 1.0f;
  const float doubt = CLASS_CONFIDENCE * hc_identify_deviation(&d->filter, weights);
  return d->filter.steps >= MIN_STEPS && found[side] + found[3 - side] + doubt < 1.5f * DEAD * whole;
}

static void judge(hc_detector_t *d) {
  int best = 0;
  const float whole = whole_propeller(d, &best);
  float found[HC_PROPELLERS], deviation[HC_PROPELLERS];
  for (int j = 0; j < HC_PROPELLERS; j++) {
    found[j] = hc_clip(d->filter.state[HC_ID_EFFECTIVENESS + j] / whole, 0.0f, 1.0f);
    float weights[HC_PROPELLERS] = {0};
    weights[j] = 1.0f / whole;
    weights[best] -= found[j] / whole;
    deviation[j] = hc_identify_deviation(&d->filter, weights);
  }
  guess(d, found, deviation);

  bool clear = true, precise = true;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    /* A weakened propeller takes the whole probe: its figure counts, not only its class. */
    const float known = d->effectiveness[j], doubt = CLASS_CONFIDENCE * deviation[j];
    clear = clear && (known <= 0.0f || found[j] - doubt > WEAKENED * known || found[j] + doubt < DEAD);
    precise = precise && (deviation[j] < PRECISE || d->working[j] >= known);
  }
  for (int side = 0; side < 2; side++) {
    if (side_is_dead(d, side, whole)) {
      for (int j = 0; j < HC_PROPELLERS; j++) {
        if (j == side || j == 3 - side || found[j] + deviation[j] < 0.5f) {
          d->effectiveness[j] = 0.0f;
        }
      }
      end_probe(d);
      return;
    }
  }

  if (clear ? d->filter.steps >= MIN_STEPS : precise && d->filter.steps >= MAX_STEPS) {
    for (int j = 0; j < HC_PROPELLERS; j++) {
      const float known = d->effectiveness[j];
      if (found[j] < WEAKENED * known && known - found[j] > VERDICT_CONFIDENCE * deviation[j]) {
        d->effectiveness[j] = found[j] < DEAD ? 0.0f : found[j];
      }
    }
    end_probe(d);
  }
}

void hc_detector_observe(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  const bool out_of_band = watch(d, params, evidence);
  if (d->probing) {
    d->probe_steps++;
    const float surprise = hc_identify_step(&d->filter, params, evidence.gyro, d->commands[0]);
    d->surprises = surprise < SURPRISE ? 0 : d->surprises + 1;
    if (d->probe_steps > 5 * MAX_STEPS) {
      end_probe(d); /* Nothing fits, as when the module rubs on something. */
    } else if (d->surprises >= SURPRISES_TO_RESTART) {
      start_filter(d, params, evidence); /* Something has changed during the probe. */
    } else if (d->surprises == 0) {
      judge(d);
    }
  } else if (d->rest_steps > 0) {
    d->rest_steps--;
  } else if (out_of_band) {
    d->probing = true;
    d->probe_steps = 0;
    start_filter(d, params, evidence);
  }
}

float hc_detector_balanced_loss(const hc_detector_t *d, const hc_params_t *params) {
  const float *guess = d->working, *known = d->effectiveness;
  if (guess[0] + guess[3] >= known[0] + known[3] || guess[1] + guess[2] >= known[1] + known[2]) {
    return 0.0f;
  }
  /* Half of it at a time, since the accelerometer's filters make it late. */
  return hc_max(d->lift_watch.mean - d->lift_residual, 0.0f) * params->vehicle_mass / 8.0f;
}

static float square_wave(int step, int period) { return step % period < period / 2 ? 1.0f : -1.0f; }

void hc_detector_probe(const hc_detector_t *d, const hc_params_t *params,
                       float commands[HC_PROPELLERS]) {
  if (!d->probing) {
    return;
  }
  /* One square wave for each side's spread, and a slower one between the sides that shows what a
   * whole propeller does. */
  const float full = params->max_thrust, idle = params->idle_thrust;
  const float hinge = HINGE_PROBE * full * square_wave(d->probe_steps + HINGE_PERIOD / 4, HINGE_PERIOD);
  float probed[HC_PROPELLERS];
  for (int j = 0; j < HC_PROPELLERS; j++) {
    const int partner = 3 - j;
    const bool front = j == 0 || j == 3;
    const float wave = square_wave(d->probe_steps, front ? FRONT_PERIOD : REAR_PERIOD);
    /* A probe that is clipped changes the side's thrust. Only a suspect side is worth that. */
    const float mean = 0.5f * (commands[j] + commands[partner]);
    const bool suspect = d->suspected[!front] || d->working[j] < d->effectiveness[j];
    const float room = hc_min(mean - idle, suspect ? full : full - mean) + LEAST_PROBE * full;
    float spread = (j < 2 ? -wave : wave) * hc_min(SPREAD_PROBE * full, room);
    if (d->working[j] >= d->effectiveness[j] && d->working[partner] < 0.5f * d->working[j]) {
      spread = 0.0f; /* The side's survivor has no thrust to spare. */
    }
    probed[j] = commands[j] + spread + (front ? -hinge : hinge);
  }
  for (int j = 0; j < HC_PROPELLERS; j++) {
    commands[j] = d->effectiveness[j] > 0.0f ? hc_max(probed[j], idle) : 0.0f;
  }
}

void hc_detector_note(hc_detector_t *detector, const float commands[HC_PROPELLERS]) {
  const size_t row = sizeof detector->commands[0];
  memmove(detector->commands[0], detector->commands[1], HC_GYRO_DELAY * row);
  memcpy(detector->commands[HC_GYRO_DELAY], commands, row);
}
