/* The hinge loop. Torques are given as "rear minus front" thrust in N, like hc_shares_t.hinge. */
#ifndef HC_HINGE_H
#define HC_HINGE_H

#include "hc_math.h"
#include "hc_params.h"

/* Samples by which the gyro, with the firmware's 80 Hz filter, trails a motor command. */
#define HC_GYRO_DELAY 2

typedef struct {
  float rate;                /* rad/s, observed */
  float disturbance;         /* N: the torque that the motor model does not explain */
  float past[HC_GYRO_DELAY]; /* N: the model's torque that the gyro has yet to show */
  float integral;            /* rad s, of the PID */
} hc_hinge_t;

/* rad/s^2 for each N of difference between the sides. */
static inline float hc_hinge_gain(const hc_params_t *params) {
  return params->lever / params->hinge_inertia;
}

/* One gyro sample (rad/s) and the motor model's torque. */
void hc_hinge_observe(hc_hinge_t *hinge, const hc_params_t *params, float gyro, float modelled);

/* The motor model has been corrected by `torque`, which is a disturbance no longer. */
void hc_hinge_explain(hc_hinge_t *hinge, float torque);

/* The torque to command for an angle error (rad) and a feed-forward rate (rad/s). */
float hc_hinge_control(hc_hinge_t *hinge, const hc_params_t *params, float error, float rate);

#endif
