/* Four simulated Crazyflies: IMU, our core, the stock motor path and the motors themselves.
 * sim/crazyflies.py is the only caller. */
#include <math.h>
#include <string.h>

#include "hc_core.h"
#include "imu.h"
#include "stock.h"

#define MODULES 4

typedef struct {
  imu_config_t imu;
  stock_config_t stock;
  double motor_lag; /* s */
  double thrust_scale;
} rig_config_t;

typedef struct {
  hc_core_t core;
  imu_t imu;
  stock_t stock;
  double effectiveness[HC_PROPELLERS];
  float requests[HC_PROPELLERS];
} crazyflie_t;

typedef struct {
  crazyflie_t crazyflies[MODULES];
  double motor_weight, thrust_scale;
  const double *imu_truth; /* the plant's (4, 6) */
  double *thrusts;         /* the plant's 16 */
} rig_t;

size_t rig_size(void) { return sizeof(rig_t); }

void rig_init(rig_t *rig, const rig_config_t *config, const uint64_t seeds[MODULES],
              const double *imu_truth, double *thrusts) {
  rig->motor_weight = 1 - exp(-(double)HC_PERIOD / config->motor_lag);
  rig->thrust_scale = config->thrust_scale;
  rig->imu_truth = imu_truth;
  rig->thrusts = thrusts;
  for (int m = 0; m < MODULES; m++) {
    crazyflie_t *crazyflie = &rig->crazyflies[m];
    *crazyflie = (crazyflie_t){.effectiveness = {1, 1, 1, 1}};
    hc_core_init(&crazyflie->core);
    imu_init(&crazyflie->imu, &config->imu, seeds[m]);
    stock_init(&crazyflie->stock, &config->stock);
  }
}

void rig_step(rig_t *rig) {
  for (int m = 0; m < MODULES; m++) {
    crazyflie_t *crazyflie = &rig->crazyflies[m];
    double *thrusts = rig->thrusts + HC_PROPELLERS * m;
    hc_input_t input = {.battery_voltage = (float)crazyflie->stock.voltage,
                        .locked = crazyflie->stock.locked};
    imu_sample(&crazyflie->imu, rig->imu_truth + 6 * m, input.gyro, input.accel);
    hc_core_step(&crazyflie->core, &input, crazyflie->requests);

    double settled[HC_PROPELLERS];
    stock_step(&crazyflie->stock, crazyflie->requests, hc_core_wants_arming(&crazyflie->core),
               thrusts[0] + thrusts[1] + thrusts[2] + thrusts[3], settled);
    for (int j = 0; j < HC_PROPELLERS; j++) {
      const double target = settled[j] * rig->thrust_scale * crazyflie->effectiveness[j];
      thrusts[j] += rig->motor_weight * (target - thrusts[j]);
    }
  }
}

void rig_receive(rig_t *rig, int module, const uint8_t *data, size_t size) {
  hc_core_receive(&rig->crazyflies[module].core, data, size);
}

size_t rig_telemetry(rig_t *rig, int module, uint8_t out[HC_MAX_PACKET]) {
  return hc_core_telemetry(&rig->crazyflies[module].core, out);
}

void rig_fail(rig_t *rig, int module, int propeller, double effectiveness, bool at_once,
              bool announced) {
  crazyflie_t *crazyflie = &rig->crazyflies[module];
  if (effectiveness >= crazyflie->effectiveness[propeller]) {
    return;
  }
  if (at_once) {
    rig->thrusts[HC_PROPELLERS * module + propeller] *=
        effectiveness / crazyflie->effectiveness[propeller];
  }
  crazyflie->effectiveness[propeller] = effectiveness;
  if (announced) {
    hc_core_announce(&crazyflie->core, propeller, (float)effectiveness);
  }
}

/* For a start in the air: the motors, and the core's model of them, are already up to speed. */
void rig_spin_up(rig_t *rig, int module, double thrust) {
  stock_start_flying(&rig->crazyflies[module].stock, HC_PROPELLERS * thrust * rig->thrust_scale);
  for (int j = 0; j < HC_PROPELLERS; j++) {
    rig->crazyflies[module].core.motors.thrusts[j] = (float)thrust;
    rig->thrusts[HC_PROPELLERS * module + j] = thrust * rig->thrust_scale;
  }
}

void rig_reboot(rig_t *rig, int module) {
  hc_core_init(&rig->crazyflies[module].core);
  stock_reboot(&rig->crazyflies[module].stock);
}

bool rig_motors_on(const rig_t *rig) {
  for (int m = 0; m < MODULES; m++) {
    for (int j = 0; j < HC_PROPELLERS; j++) {
      if (rig->crazyflies[m].requests[j] > 0) {
        return true;
      }
    }
  }
  return false;
}

/* What a module's mixer takes a propeller's effectiveness to be, for timing its reaction. */
double rig_mixer_effectiveness(const rig_t *rig, int module, int propeller) {
  return rig->crazyflies[module].core.detector.working[propeller];
}
