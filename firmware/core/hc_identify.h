/* A Kalman filter that finds each propeller's effectiveness from the gyro about the hinge.
 *
 *   rate'   = gain * torque
 *   torque' = (sum of side_j * e_j * command_j + bias - pole * torque) / lag
 *
 * A wrong motor lag or inertia scales every e_j alike, so only their ratios mean anything.
 */
#ifndef HC_IDENTIFY_H
#define HC_IDENTIFY_H

#include "hc_hinge.h"

enum { HC_ID_RATE, HC_ID_TORQUE, HC_ID_POLE, HC_ID_BIAS, HC_ID_EFFECTIVENESS, HC_ID_STATES = 8 };

typedef struct {
  float state[HC_ID_STATES];
  float covariance[HC_ID_STATES][HC_ID_STATES];
  int steps; /* since the start */
} hc_identify_t;

/* Starts from the effectiveness known so far; a dead propeller stays dead. */
void hc_identify_start(hc_identify_t *filter, const hc_params_t *params, float gyro, float torque,
                       float bias, const float effectiveness[HC_PROPELLERS]);

/* One gyro sample with the commands (N) that it shows. Returns the squared surprise in variances.
 */
float hc_identify_step(hc_identify_t *filter, const hc_params_t *params, float gyro,
                       const float commands[HC_PROPELLERS]);

/* The standard deviation of a weighted sum of the four effectivenesses. */
float hc_identify_deviation(const hc_identify_t *filter, const float weights[HC_PROPELLERS]);

#endif
