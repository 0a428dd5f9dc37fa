#include "stock.h"

#include <math.h>

#define PERIOD 0.002
#define SAG 1.0             /* V for each N of a module's thrust */
#define VOLTAGE_WEIGHT 0.02 /* of the firmware's low-pass on the battery voltage, each step */

void stock_init(stock_t *stock, const stock_config_t *config) {
  *stock = (stock_t){.config = *config, .open_voltage = config->battery_voltage};
  stock_reboot(stock);
}

void stock_reboot(stock_t *stock) {
  stock->voltage = stock->smoothed_voltage = stock->open_voltage;
  stock->locked = false;
  for (int j = 0; j < 4; j++) {
    stock->motor_voltage[j] = 2.0;
  }
}

static double thrust_at(const double curve[4], double volts) {
  return curve[0] + volts * (curve[1] + volts * (curve[2] + volts * curve[3]));
}

static double volts_for(const double curve[4], double thrust, double volts) {
  for (int i = 0; i < 4; i++) {
    const double slope = curve[1] + volts * (2 * curve[2] + 3 * volts * curve[3]);
    volts -= (thrust_at(curve, volts) - thrust) / slope;
  }
  return volts;
}

void stock_step(stock_t *stock, const float requests[4], bool armed, double load,
                double settled[4]) {
  const stock_config_t *config = &stock->config;
  if (load > config->min_thrust) {
    stock->open_voltage = fmax(stock->open_voltage - PERIOD * config->battery_drain, 2.0);
  }
  stock->voltage = stock->open_voltage - SAG * load;
  stock->smoothed_voltage += VOLTAGE_WEIGHT * (stock->voltage - stock->smoothed_voltage);

  double duty[4], highest = 1.0;
  for (int j = 0; j < 4; j++) {
    duty[j] = 0.0;
    if (armed && !stock->locked && requests[j] > 0 && requests[j] >= config->min_thrust) {
      stock->motor_voltage[j] =
          volts_for(config->thrust_curve, requests[j], stock->motor_voltage[j]);
      duty[j] = stock->motor_voltage[j] / stock->smoothed_voltage;
    }
    highest = fmax(highest, duty[j]);
  }
  for (int j = 0; j < 4; j++) {
    /* What one motor lacks of full PWM is taken off all four. */
    const double steps = floor((duty[j] - (highest - 1.0)) * config->pwm_steps);
    const double volts = steps / config->pwm_steps * stock->voltage;
    settled[j] = steps > 0 ? fmax(thrust_at(config->thrust_curve, volts), 0.0) : 0.0;
  }
}
