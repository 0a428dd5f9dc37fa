/* Notices that a signal has left its usual band. Quick and touchy: it only starts a test. */
#ifndef HC_WATCH_H
#define HC_WATCH_H

#include "hc_math.h"
#include "hc_params.h"

typedef struct {
  float mean;      /* of the signal lately */
  float variance;  /* about that mean, in quiet times */
  float allowance; /* for errors of the model while it is busy; decays */
} hc_watch_t;

/* Returns how far the signal is from its mean (which follows in `memory` seconds), in units of the
 * band: at least `floor` wide, wider with noise and with `model_error`. */
static inline float hc_watch(hc_watch_t *watch, float signal, float memory, float floor,
                             float model_error) {
  const float deviations = 4.5f, variance_memory = 2.0f, allowance_memory = 0.1f;
  const float excess = signal - watch->mean;
  const float band = hc_max(floor, deviations * sqrtf(watch->variance));
  watch->allowance = hc_max(watch->allowance * (1.0f - HC_PERIOD / allowance_memory), model_error);
  const float quiet = hc_limit(excess, 0.5f * band);
  hc_follow(&watch->mean, signal, HC_PERIOD / memory);
  hc_follow(&watch->variance, quiet * quiet, HC_PERIOD / variance_memory);
  return excess / (band + watch->allowance);
}

#endif
