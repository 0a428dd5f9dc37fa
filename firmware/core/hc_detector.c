/* The detector's judgement: from the filter's estimates to a guess and a verdict. */
#include "hc_detector.h"

#include <string.h>

/* In steps. */
#define GUESS_STEPS 4
#define MIN_STEPS 25
#define MAX_STEPS 90
#define REST_STEPS 15  /* so that the host sees each verdict between two probes */
#define SURPRISE 16.0f /* variances */
#define SURPRISES_TO_RESTART 3
#define MAX_RESTARTS 8
#define MAX_DRIFT 0.3f /* of max_thrust, that the steady torque moves in a probe */

/* In effectiveness. */
#define SUSPECT_SIDE 0.75f
#define INTACT 0.7f
#define WEAKENED 0.75f
#define DEAD 0.22f
#define LEAST_WHOLE                                                             \
  0.55f /* the filter's reading of a whole propeller, under errors of the model \
         */
#define MOST_WHOLE 2.5f
#define MIN_WORKING 0.1f /* a suspect keeps turning until the verdict, so it can clear itself */
#define PRECISE 0.1f
#define GUESS_CONFIDENCE 2.5f /* standard deviations */
#define CLASS_CONFIDENCE 2.0f
#define DEAD_SIDE_CONFIDENCE 3.0f
#define VERDICT_CONFIDENCE 4.0f

void hc_detector_init(hc_detector_t *detector) {
  memset(detector, 0, sizeof *detector);
  for (int j = 0; j < HC_PROPELLERS; j++) {
    detector->effectiveness[j] = detector->working[j] = 1.0f;
  }
}

static void end_probe(hc_detector_t *detector) {
  detector->probing = detector->suspected[0] = detector->suspected[1] = false;
  detector->weakened_before = 0;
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

static void start_filter(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  d->surprises = d->weak_steps[0] = d->weak_steps[1] = 0;
  hc_identify_start(&d->filter, params, evidence.gyro, evidence.torque + evidence.disturbance,
                    d->torque_watch.mean, d->effectiveness);
}

/* The filter's reading of a whole propeller: its best, since a failure leaves some as they were. */
static float whole_propeller(const hc_detector_t *d, int *best) {
  const float *found = d->filter.state + HC_ID_EFFECTIVENESS;
  float best_known = MIN_WORKING;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    *best = found[j] > found[*best] ? j : *best;
    best_known = hc_max(best_known, d->effectiveness[j]);
  }
  const float whole = found[*best] / best_known;
  return hc_clip(whole, LEAST_WHOLE, MOST_WHOLE);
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
    /* A hunch about both sides has no steady torque to confirm it, so it is given longer. */
    const int patience = d->suspected[1 - inboard] ? 2 * HC_SUSPECT_STEPS : HC_SUSPECT_STEPS;
    const bool refuted = hc_min(found[inboard] - CLASS_CONFIDENCE * deviation[inboard],
                                found[outboard] - CLASS_CONFIDENCE * deviation[outboard]) > 0.5f;
    const bool hunch = d->suspected[inboard] && d->probe_steps <= patience && !refuted;
    /* A torque is surer ground for suspicion than lift, which a neighbour can take too. */
    const float suspect_below = d->suspected[1 - inboard] ? 2.0f * DEAD : 2.0f;
    const float gives = found[inboard] + found[outboard];
    const bool looks_weak =
        gives < SUSPECT_SIDE * (known[inboard] + known[outboard]) &&
        ((d->suspected[inboard] && gives < suspect_below) || weaker_than_other(d, inboard) ||
         known[inboard] - found[inboard] > GUESS_CONFIDENCE * deviation[inboard] ||
         known[outboard] - found[outboard] > GUESS_CONFIDENCE * deviation[outboard]);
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
static bool side_is_dead(const hc_detector_t *d, int side) {
  const float *found = d->filter.state + HC_ID_EFFECTIVENESS, *known = d->effectiveness;
  float weights[HC_PROPELLERS] = {0};
  weights[side] = weights[3 - side] = 1.0f / hc_min(known[side] + known[3 - side], 1.0f);
  const float gives = weights[side] * (found[side] + found[3 - side]);
  const float doubt = DEAD_SIDE_CONFIDENCE * hc_identify_deviation(&d->filter, weights);
  return d->filter.steps >= MIN_STEPS && gives < DEAD && gives + doubt < LEAST_WHOLE;
}

static void give_up_hinge(hc_detector_t *d, int side, const float found[],
                          const float deviation[]) {
  for (int j = 0; j < HC_PROPELLERS; j++) {
    if (j == side || j == 3 - side || found[j] + deviation[j] < 0.5f) {
      d->effectiveness[j] = 0.0f;
    }
  }
  end_probe(d);
}

/* Returns false if it wants a second opinion: a weakened propeller is within reach of noise, and
 * is in no hurry. */
static bool pass_verdict(hc_detector_t *d, const float found[], const float deviation[]) {
  unsigned dead = 0, weakened = 0;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    const float known = d->effectiveness[j];
    if (found[j] < WEAKENED * known && known - found[j] > VERDICT_CONFIDENCE * deviation[j]) {
      *(found[j] < DEAD ? &dead : &weakened) |= 1u << j;
    }
  }
  if (weakened && !dead && !d->weakened_before) {
    d->weakened_before = weakened;
    return false;
  }
  for (int j = 0; j < HC_PROPELLERS; j++) {
    if (dead >> j & 1) {
      d->effectiveness[j] = 0.0f;
    } else if ((weakened & d->weakened_before) >> j & 1) {
      d->effectiveness[j] = found[j];
    }
  }
  end_probe(d);
  return true;
}

/* Returns false if the filter should start again. */
static bool judge(hc_detector_t *d) {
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
  for (int side = 0; side < 2; side++) {
    if (side_is_dead(d, side)) {
      if (!d->suspected[side]) {
        d->suspected[side] = true; /* This cannot be taken back: hear it from a fresh filter. */
        return false;
      }
      give_up_hinge(d, side, found, deviation);
      return true;
    }
  }
  if (!d->weakened_before || d->filter.steps > MIN_STEPS) {
    guess(d, found, deviation); /* else the first opinion stands for now */
  }

  bool clear = true, precise = true;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    /* A weakened propeller takes the whole probe: its figure counts, not only its class. */
    const float known = d->effectiveness[j], doubt = CLASS_CONFIDENCE * deviation[j];
    const bool whole_or_dead = found[j] - doubt > WEAKENED * known || found[j] + doubt < DEAD;
    clear = clear && (known <= 0.0f || whole_or_dead);
    precise = precise && (deviation[j] < PRECISE || d->working[j] >= known);
  }
  const bool due = clear ? d->filter.steps >= MIN_STEPS : precise && d->filter.steps >= MAX_STEPS;
  return !due || pass_verdict(d, found, deviation);
}

/* A change during a probe leaves the filter with estimates that no propeller could give. */
static bool filter_is_misled(const hc_detector_t *d, const hc_params_t *params) {
  const float *state = d->filter.state;
  bool misled = d->surprises >= SURPRISES_TO_RESTART ||
                fabsf(state[HC_ID_BIAS] - d->torque_watch.mean) > MAX_DRIFT * params->max_thrust;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    const float found = state[HC_ID_EFFECTIVENESS + j];
    const float variance = d->filter.covariance[HC_ID_EFFECTIVENESS + j][HC_ID_EFFECTIVENESS + j];
    misled = misled || found > MOST_WHOLE || found + CLASS_CONFIDENCE * sqrtf(variance) < -DEAD;
  }
  return misled;
}

static void probe_on(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence,
                     bool newly_suspected) {
  const float surprise = hc_identify_step(&d->filter, params, evidence.gyro, d->commands[0]);
  d->surprises = surprise < SURPRISE ? 0 : d->surprises + 1;
  d->probe_steps++;
  if (d->restarts > MAX_RESTARTS || d->probe_steps > 5 * MAX_STEPS) {
    end_probe(d); /* Nothing fits, as when the module rubs on something. */
  } else if (filter_is_misled(d, params) || (newly_suspected && d->filter.steps > GUESS_STEPS)) {
    d->restarts++;
    d->probe_steps = 0;
    d->weakened_before = 0;
    start_filter(d, params, evidence);
  } else if (d->surprises == 0 && !judge(d)) {
    start_filter(d, params, evidence);
  }
}

void hc_detector_observe(hc_detector_t *d, const hc_params_t *params, hc_evidence_t evidence) {
  const bool suspected_before = hc_detector_suspects(d);
  const bool out_of_band = hc_detector_watch(d, params, evidence);
  if (d->probing) {
    probe_on(d, params, evidence, !suspected_before && hc_detector_suspects(d));
    if (!d->probing && !suspected_before) {
      /* What drifted while the mean stood still has been looked into. */
      d->torque_watch.mean += hc_limit(evidence.disturbance - d->torque_watch.mean,
                                       0.5f * MAX_DRIFT * params->max_thrust);
    }
  } else if (d->rest_steps > 0) {
    d->rest_steps--;
  } else if (out_of_band) {
    d->probing = true;
    d->probe_steps = d->restarts = 0;
    start_filter(d, params, evidence);
  }
}

void hc_detector_note(hc_detector_t *detector, const float commands[HC_PROPELLERS]) {
  const size_t row = sizeof detector->commands[0];
  memmove(detector->commands[0], detector->commands[1], HC_GYRO_DELAY * row);
  memcpy(detector->commands[HC_GYRO_DELAY], commands, row);
}
