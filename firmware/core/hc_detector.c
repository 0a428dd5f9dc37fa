#include "hc_detector.h"

#include <string.h>

/* Watching. Thrusts are shares of max_thrust. */
#define TORQUE_BAND 0.025f
#define TORQUE_MEMORY 0.5f /* s */
#define MAX_TORQUE_BIAS 0.12f
#define LIFT_BAND 0.45f       /* m/s^2 */
#define LIFT_MEMORY 0.2f      /* s */
#define LIFT_SMOOTHING 0.008f /* s */
#define MODEL_ERROR 0.5f      /* of quick changes in the motor model */

/* Probing. */
#define SPREAD_PROBE 0.35f
#define HINGE_PROBE 0.08f
#define PROBE_PERIOD 20 /* steps */
#define MIN_STEPS 30
#define MAX_STEPS 100
#define SURPRISE 16.0f /* variances */
#define SURPRISES_TO_RESTART 3

/* Judging, in effectiveness. */
#define SUSPECT_SIDE 0.75f
#define WEAKENED 0.78f
#define DEAD 0.22f
#define MIN_WORKING 0.1f /* a suspect keeps turning until the verdict, so it can clear itself */
#define PRECISE 0.04f
#define CONFIDENCE 4.0f /* standard deviations */

void hc_detector_init(hc_detector_t *detector) {
  memset(detector, 0, sizeof *detector);
  for (int j = 0; j < HC_PROPELLERS; j++) {
    detector->effectiveness[j] = detector->working[j] = 1.0f;
  }
}

static void end_probe(hc_detector_t *detector) {
  detector->probing = false;
  memcpy(detector->working, detector->effectiveness, sizeof detector->working);
}

void hc_detector_pause(hc_detector_t *detector) {
  end_probe(detector);
  detector->started = false;
}

void hc_detector_announce(hc_detector_t *detector, int propeller, float effectiveness) {
  if (propeller >= 0 && propeller < HC_PROPELLERS &&
      effectiveness < detector->effectiveness[propeller]) {
    detector->effectiveness[propeller] = effectiveness < DEAD ? 0.0f : effectiveness;
    end_probe(detector);
  }
}

static bool looks_wrong(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  /* The mass sits mostly at the modules, so each feels about its own thrust on a quarter of it. */
  const float lift = 4.0f * evidence.thrust / params->vehicle_mass;
  if (!d->started) {
    d->started = true;
    d->slow_lift = lift;
    d->slow_torque = evidence.torque;
    d->lift_watch.mean = d->lift_residual = evidence.specific_force - lift;
  }
  hc_follow(&d->lift_residual, evidence.specific_force - lift, HC_PERIOD / LIFT_SMOOTHING);
  hc_follow(&d->slow_lift, lift, HC_PERIOD / LIFT_MEMORY);
  hc_follow(&d->slow_torque, evidence.torque, HC_PERIOD / TORQUE_MEMORY);
  const float lift_excess = hc_watch(&d->lift_watch, d->lift_residual, LIFT_MEMORY, LIFT_BAND,
                                     MODEL_ERROR * fabsf(lift - d->slow_lift));
  if (d->probing) {
    /* What is left of the disturbance after a verdict is old news. */
    d->torque_watch.allowance = fabsf(evidence.disturbance - d->torque_watch.mean);
    d->lift_watch.allowance = fabsf(d->lift_residual - d->lift_watch.mean);
    return false;
  }
  const float torque_excess =
      hc_watch(&d->torque_watch, evidence.disturbance, TORQUE_MEMORY,
               TORQUE_BAND * params->max_thrust,
               MODEL_ERROR * fabsf(evidence.torque - d->slow_torque));
  /* A larger steady torque is no imbalance of the module but a slow failure: keep probing it. */
  d->torque_watch.mean = hc_limit(d->torque_watch.mean, MAX_TORQUE_BIAS * params->max_thrust);
  return fabsf(torque_excess) > 1.0f || lift_excess < -1.0f;
}

static void start_filter(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  d->surprises = 0;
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

/* Lets the mixer make up for a side as soon as it is clearly weak, before the propeller is known. */
static void guess(hc_detector_t *d, const float found[], float whole, int best) {
  for (int inboard = 0; inboard < 2; inboard++) {
    const int outboard = 3 - inboard;
    const float known = d->effectiveness[inboard] + d->effectiveness[outboard];
    const float now = found[inboard] + found[outboard];
    float weights[HC_PROPELLERS] = {0};
    weights[inboard] = weights[outboard] = 1.0f / whole;
    /* Against the other side if the best propeller is there: DC tells that ratio at once. */
    if (best != inboard && best != outboard) {
      weights[best] = weights[3 - best] = -0.5f * now / whole;
    } else {
      weights[best] -= now / whole;
    }
    const bool weak = now < SUSPECT_SIDE * known &&
                      known - now > 0.75f * CONFIDENCE * hc_identify_deviation(&d->filter, weights);
    for (int j = inboard; j <= outboard; j += outboard - inboard) {
      d->working[j] = hc_min(weak ? hc_max(found[j], MIN_WORKING) : 1.0f, d->effectiveness[j]);
    }
  }
}

static void judge(hc_detector_t *d) {
  int best = 0;
  const float whole = whole_propeller(d, &best);
  float found[HC_PROPELLERS], deviation[HC_PROPELLERS];
  bool clear = true;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    found[j] = hc_clip(d->filter.state[HC_ID_EFFECTIVENESS + j] / whole, 0.0f, 1.0f);
    float weights[HC_PROPELLERS] = {0};
    weights[j] = 1.0f / whole;
    weights[best] -= found[j] / whole;
    deviation[j] = hc_identify_deviation(&d->filter, weights);
    const float known = d->effectiveness[j];
    const bool surely_whole = found[j] - 2.0f * deviation[j] > WEAKENED * known;
    const bool surely_dead = found[j] + 2.0f * deviation[j] < DEAD;
    /* A weakened propeller takes the whole probe: its figure counts, not only its class. */
    clear = clear && (known <= 0.0f || surely_whole || (surely_dead && deviation[j] < 2 * PRECISE));
  }
  guess(d, found, whole, best);

  if (d->filter.steps >= (clear ? MIN_STEPS : MAX_STEPS)) {
    for (int j = 0; j < HC_PROPELLERS; j++) {
      const float known = d->effectiveness[j];
      if (found[j] < WEAKENED * known && known - found[j] > CONFIDENCE * deviation[j]) {
        d->effectiveness[j] = found[j] < DEAD ? 0.0f : found[j];
      }
    }
    end_probe(d);
  }
}

void hc_detector_observe(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  if (looks_wrong(d, params, evidence)) {
    d->probing = true;
    d->probe_steps = 0;
    start_filter(d, params, evidence);
  } else if (d->probing) {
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
  }
}

static float square_wave(int step, int period) { return step % period < period / 2 ? 1.0f : -1.0f; }

void hc_detector_probe(const hc_detector_t *d, const hc_params_t *params,
                       float commands[HC_PROPELLERS]) {
  if (!d->probing) {
    return;
  }
  /* Three square waves that do not correlate: one for each side's spread, and a slower one between
   * the sides that shows what a whole propeller does. */
  const float hinge = HINGE_PROBE * square_wave(d->probe_steps + PROBE_PERIOD / 2, 2 * PROBE_PERIOD);
  for (int inboard = 0; inboard < 2; inboard++) {
    const int outboard = 3 - inboard;
    const bool paired = d->effectiveness[inboard] > 0.0f && d->effectiveness[outboard] > 0.0f;
    const float spread =
        paired ? SPREAD_PROBE * square_wave(d->probe_steps + inboard * PROBE_PERIOD / 4, PROBE_PERIOD)
               : 0.0f;
    const float side = inboard == 0 ? -hinge : hinge;
    commands[inboard] += (side - spread) * params->max_thrust;
    commands[outboard] += (side + spread) * params->max_thrust;
  }
  for (int j = 0; j < HC_PROPELLERS; j++) {
    commands[j] = d->effectiveness[j] > 0.0f ? hc_max(commands[j], params->idle_thrust) : 0.0f;
  }
}

void hc_detector_note(hc_detector_t *detector, const float commands[HC_PROPELLERS]) {
  const size_t row = sizeof detector->commands[0];
  memmove(detector->commands[0], detector->commands[1], HC_GYRO_DELAY * row);
  memcpy(detector->commands[HC_GYRO_DELAY], commands, row);
}
