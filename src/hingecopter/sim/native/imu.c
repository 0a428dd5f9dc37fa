#include "imu.h"

#include <math.h>

#define PI 3.14159265358979323846
#define SAMPLE_RATE 500.0 /* Hz */
#define GYRO_CUTOFF 80.0  /* Hz, as in Bitcraze's sensor driver */
#define ACCEL_CUTOFF 30.0
#define GYRO_RANGE 34.9   /* rad/s: 2000 deg/s */
#define ACCEL_RANGE 235.0 /* m/s^2: 24 g */

/* Uniform in (0, 1), by SplitMix64. */
static double uniform(imu_t *imu) {
  uint64_t z = imu->random += 0x9E3779B97F4A7C15u;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
  z = (z ^ z >> 27) * 0x94D049BB133111EBu;
  return ((double)((z ^ z >> 31) >> 11) + 0.5) / 9007199254740992.0;
}

static void six_normals(imu_t *imu, double normals[6]) {
  for (int i = 0; i < 6; i += 2) {
    const double radius = sqrt(-2 * log(uniform(imu))), angle = 2 * PI * uniform(imu);
    normals[i] = radius * cos(angle);
    normals[i + 1] = radius * sin(angle);
  }
}

void imu_init(imu_t *imu, const imu_config_t *config, uint64_t seed) {
  *imu = (imu_t){.random = seed};
  double normals[6];
  six_normals(imu, normals);
  for (int i = 0; i < 6; i++) {
    const bool is_gyro = i < 3;
    const double k = tan(PI * (is_gyro ? GYRO_CUTOFF : ACCEL_CUTOFF) / SAMPLE_RATE);
    const double norm = 1 + sqrt(2.0) * k + k * k;
    imu->channels[i] = (imu_channel_t){
        .gain = k * k / norm,
        .feedback = {2 * (k * k - 1) / norm, (1 - sqrt(2.0) * k + k * k) / norm},
        .bias = normals[i] * (is_gyro ? config->gyro_bias : config->accel_bias),
        .noise = is_gyro ? config->gyro_noise : config->accel_noise,
    };
  }
}

void imu_sample(imu_t *imu, const double truth[6], float gyro[3], float accel[3]) {
  double normals[6];
  six_normals(imu, normals);
  for (int i = 0; i < 6; i++) {
    imu_channel_t *c = &imu->channels[i];
    const double range = i < 3 ? GYRO_RANGE : ACCEL_RANGE;
    const double in = fmin(fmax(truth[i], -range), range);
    if (!imu->started) {
      c->in[0] = c->in[1] = c->out[0] = c->out[1] = in;
    }
    const double out = c->gain * (in + 2 * c->in[0] + c->in[1]) - c->feedback[0] * c->out[0] -
                       c->feedback[1] * c->out[1];
    c->in[1] = c->in[0];
    c->in[0] = in;
    c->out[1] = c->out[0];
    c->out[0] = out;
    /* The noise figures come from logs, which are taken behind the filter. */
    (i < 3 ? gyro : accel)[i % 3] = (float)(out + c->bias + c->noise * normals[i]);
  }
  imu->started = true;
}
