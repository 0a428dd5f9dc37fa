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

/* How far from its mean the signal may be: at least `least`, more with noise and a busy model. */
static inline float hc_watch_band(const hc_watch_t *watch, float least) {
  const float deviations = 4.5f;
  return hc_max(least, deviations * sqrtf(watch->variance)) + watch->allowance;
}

/* Learns from one quiet sample. The mean follows in `memory` seconds. */
static inline void hc_watch_learn(hc_watch_t *watch, float signal, float memory, float least,
                                  float model_error) {
  const float variance_memory = 2.0f, allowance_memory = 0.1f;
  const float excess = hc_limit(signal - watch->mean, least); /* so the band stays bounded */
  watch->allowance = hc_max(watch->allowance * (1.0f - HC_PERIOD / allowance_memory), model_error);
  hc_follow(&watch->mean, signal, HC_PERIOD / memory);
  hc_follow(&watch->variance, excess * excess, HC_PERIOD / variance_memory);
}

#endif
