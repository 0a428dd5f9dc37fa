#include "hc_identify.h"

#include <string.h>

#define N HC_ID_STATES
#define E HC_ID_EFFECTIVENESS

#define EFFECTIVENESS_PRIOR 0.5f
#define COMMON_PRIOR 0.25f /* for all four alike: a wrong lag, or a loss of power */
#define POLE_PRIOR 0.3f
#define BIAS_PRIOR 0.06f    /* of max_thrust: air and wires pull on a real module */
#define BIAS_DRIFT 0.015f   /* of max_thrust, each step */
#define TORQUE_PRIOR 0.3f   /* of max_thrust */
#define TORQUE_NOISE 0.001f /* of max_thrust, each step */
/* A lost propeller is a jump in torque, which the gyro's filter smears over the first steps. */
#define SETTLING_STEPS 4
#define SETTLING_NOISE 0.05f
#define MIN_GYRO_NOISE 0.02f /* rad/s; below it, the model's errors would pass for information */

static const float SIDE[HC_PROPELLERS] = {-1.0f, 1.0f, 1.0f, -1.0f};

static float square(float value) { return value * value; }

static float gyro_variance(const hc_params_t *params) {
  return square(hc_max(params->gyro_noise, MIN_GYRO_NOISE));
}

void hc_identify_start(hc_identify_t *f, const hc_params_t *params, float gyro, float torque,
                       float bias, const float effectiveness[HC_PROPELLERS]) {
  memset(f, 0, sizeof *f);
  f->state[HC_ID_RATE] = gyro;
  f->state[HC_ID_TORQUE] = torque;
  f->state[HC_ID_POLE] = 1.0f;
  f->state[HC_ID_BIAS] = bias;
  f->covariance[HC_ID_BIAS][HC_ID_BIAS] = square(BIAS_PRIOR * params->max_thrust);
  f->covariance[HC_ID_RATE][HC_ID_RATE] = gyro_variance(params);
  f->covariance[HC_ID_TORQUE][HC_ID_TORQUE] = square(TORQUE_PRIOR * params->max_thrust);
  f->covariance[HC_ID_POLE][HC_ID_POLE] = square(POLE_PRIOR);
  for (int j = 0; j < HC_PROPELLERS; j++) {
    f->state[E + j] = effectiveness[j];
    for (int k = 0; k < HC_PROPELLERS; k++) {
      const float variance = square(COMMON_PRIOR) + (j == k ? square(EFFECTIVENESS_PRIOR) : 0.0f);
      f->covariance[E + j][E + k] = variance * effectiveness[j] * effectiveness[k];
    }
  }
}

/* Replaces state `index` by a combination of all states, in the covariance. */
static void transform(float P[N][N], int index, const float row[N]) {
  float mixed[N];
  float variance = 0.0f;
  for (int i = 0; i < N; i++) {
    mixed[i] = 0.0f;
    for (int k = 0; k < N; k++) {
      mixed[i] += row[k] * P[k][i];
    }
    variance += mixed[i] * row[i];
  }
  for (int i = 0; i < N; i++) {
    P[index][i] = P[i][index] = mixed[i];
  }
  P[index][index] = variance;
}

static void integrate_rate(hc_identify_t *f, float per_torque) {
  const float row[N] = {1.0f, per_torque};
  f->state[HC_ID_RATE] += per_torque * f->state[HC_ID_TORQUE];
  transform(f->covariance, HC_ID_RATE, row);
}

static void predict(hc_identify_t *f, const hc_params_t *params, const float commands[]) {
  const float weight = HC_PERIOD / params->motor_lag;
  const float half_step = 0.5f * HC_PERIOD * hc_hinge_gain(params);
  float *x = f->state;
  integrate_rate(f, half_step);

  float row[N] = {0.0f, 1.0f - weight * x[HC_ID_POLE], -weight * x[HC_ID_TORQUE], weight};
  x[HC_ID_TORQUE] = row[HC_ID_TORQUE] * x[HC_ID_TORQUE] + weight * x[HC_ID_BIAS];
  for (int j = 0; j < HC_PROPELLERS; j++) {
    row[E + j] = weight * SIDE[j] * commands[j];
    x[HC_ID_TORQUE] += row[E + j] * x[E + j];
  }
  transform(f->covariance, HC_ID_TORQUE, row);
  const float noise = f->steps < SETTLING_STEPS ? SETTLING_NOISE : TORQUE_NOISE;
  f->covariance[HC_ID_TORQUE][HC_ID_TORQUE] += square(noise * params->max_thrust);
  f->covariance[HC_ID_BIAS][HC_ID_BIAS] += square(BIAS_DRIFT * params->max_thrust);

  integrate_rate(f, half_step);
}

float hc_identify_step(hc_identify_t *f, const hc_params_t *params, float gyro,
                       const float commands[HC_PROPELLERS]) {
  predict(f, params, commands);
  f->steps++;

  float column[N];
  memcpy(column, f->covariance[HC_ID_RATE], sizeof column);
  const float variance = hc_max(column[HC_ID_RATE], 0.0f) + gyro_variance(params);
  const float surprise = gyro - f->state[HC_ID_RATE];
  for (int i = 0; i < N; i++) {
    const float gain = column[i] / variance;
    f->state[i] += gain * surprise;
    for (int k = 0; k <= i; k++) {
      f->covariance[i][k] -= gain * column[k];
      f->covariance[k][i] = f->covariance[i][k];
    }
  }
  f->state[HC_ID_POLE] = hc_clip(f->state[HC_ID_POLE], 0.3f, 3.0f);
  return square(surprise) / variance;
}

float hc_identify_deviation(const hc_identify_t *f, const float weights[HC_PROPELLERS]) {
  float variance = 0.0f;
  for (int i = 0; i < HC_PROPELLERS; i++) {
    for (int k = 0; k < HC_PROPELLERS; k++) {
      variance += weights[i] * f->covariance[E + i][E + k] * weights[k];
    }
  }
  return sqrtf(hc_max(variance, 0.0f));
}
