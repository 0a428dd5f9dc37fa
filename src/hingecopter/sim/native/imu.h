/* A Crazyflie's IMU as a controller sees it: behind the firmware's filters, with bias and noise. */
#ifndef SIM_IMU_H
#define SIM_IMU_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  double gyro_noise, gyro_bias;   /* rad/s, standard deviations */
  double accel_noise, accel_bias; /* m/s^2 */
} imu_config_t;

typedef struct {
  double gain, feedback[2]; /* of a second-order Butterworth low-pass */
  double in[2], out[2];     /* its past */
  double bias, noise;
} imu_channel_t;

typedef struct {
  imu_channel_t channels[6]; /* gyro x, y, z, then accelerometer */
  uint64_t random;
  bool started;
} imu_t;

void imu_init(imu_t *imu, const imu_config_t *config, uint64_t seed);

/* One 2 ms sample of the true angular velocity and specific force. */
void imu_sample(imu_t *imu, const double truth[6], float gyro[3], float accel[3]);

#endif
