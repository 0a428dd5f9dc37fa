/* Finds dead and weakened propellers from the IMU and the motor commands.
 *
 * An unexplained torque about the hinge, or an unexplained loss of lift (two failures that balance
 * each other), starts a probe: the two propellers of each side are driven against each other, which
 * a whole side does not show in the gyro and a damaged one does. A probe that finds nothing has
 * cost nothing, so it may start on slight suspicion.
 */
#ifndef HC_DETECTOR_H
#define HC_DETECTOR_H

#include "hc_identify.h"
#include "hc_watch.h"

#define HC_SUSPECT_STEPS 20 /* for which a suspicion outweighs the filter */

typedef struct {
  float effectiveness[HC_PROPELLERS]; /* confirmed */
  float working[HC_PROPELLERS];       /* what the mixer uses: the same, or a probe's best guess */
  bool probing;
  bool suspected[2];        /* front and rear: the side looked weak before the filter could tell */
  int weak_steps[2];        /* samples in a row for which the filter has found it weak */
  unsigned weakened_before; /* bit j: the first half of this probe found propeller j weakened */
  int restarts;
  int probe_steps;
  int rest_steps; /* before the next probe may start */
  int surprises;  /* samples in a row that the filter did not expect */
  hc_identify_t filter;
  bool watching;
  hc_watch_t torque_watch, lift_watch;
  float lift_residual;                              /* m/s^2, smoothed */
  float slow_lift;                                  /* m/s^2, the model's, smoothed */
  float slow_torque;                                /* N, the model's, smoothed */
  float arm_rate, slow_arm_rate;                    /* rad/s, smoothed a little and a lot */
  float commands[HC_GYRO_DELAY + 1][HC_PROPELLERS]; /* N, oldest first */
} hc_detector_t;

typedef struct {
  float gyro;           /* rad/s about the hinge */
  float arm_rate;       /* rad/s about the module's x: its arm rising */
  float specific_force; /* m/s^2 along the thrust */
  float thrust;         /* N, from the motor model */
  float torque;         /* N, rear minus front, from the motor model */
  float disturbance;    /* N, from the hinge observer */
} hc_evidence_t;

static inline bool hc_detector_suspects(const hc_detector_t *detector) {
  return detector->suspected[0] || detector->suspected[1];
}

void hc_detector_init(hc_detector_t *detector);

/* Lowers a propeller's effectiveness on someone else's word. */
void hc_detector_announce(hc_detector_t *detector, int propeller, float effectiveness);

/* Once a step, before the mixer. */
void hc_detector_observe(hc_detector_t *detector, const hc_params_t *params,
                         hc_evidence_t evidence);

/* Part of observing: whether anything is out of its band. Marks the sides that are far out. */
bool hc_detector_watch(hc_detector_t *detector, const hc_params_t *params, hc_evidence_t evidence);

/* The lift (N) that the motor model has too much of, while both sides are suspect; else zero. */
float hc_detector_balanced_loss(const hc_detector_t *detector, const hc_params_t *params);

/* Ends any probe without a verdict, for when the motors are off. */
void hc_detector_pause(hc_detector_t *detector);

/* Adds the probe, if one is on, to the mixer's commands (N). */
void hc_detector_probe(const hc_detector_t *detector, const hc_params_t *params,
                       float commands[HC_PROPELLERS]);

/* Once a step: the commands (N) as they went to the motors. */
void hc_detector_note(hc_detector_t *detector, const float commands[HC_PROPELLERS]);

#endif
