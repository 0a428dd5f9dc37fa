/* What Bitcraze's firmware and the battery do between our core's thrusts and the motors. */
#ifndef SIM_STOCK_H
#define SIM_STOCK_H

#include <stdbool.h>

typedef struct {
  double min_thrust;      /* N */
  double thrust_curve[4]; /* N as a cubic in motor voltage, constant term first */
  double pwm_steps;
  double battery_voltage; /* V without load, at first */
  double battery_drain;   /* V/s while the motors turn */
} stock_config_t;

typedef struct {
  stock_config_t config;
  double open_voltage;     /* V without load */
  double voltage;          /* V at the terminals */
  double smoothed_voltage; /* V, the firmware's reading */
  double motor_voltage[4]; /* V, the last solution of the thrust curve */
  bool locked;             /* the supervisor holds the motors off */
} stock_t;

void stock_init(stock_t *stock, const stock_config_t *config);

/* The firmware restarts; the battery stays as it is. */
void stock_reboot(stock_t *stock);

/* One 2 ms step: the thrusts (N) at which the motors would settle. `load` is their thrust now. */
void stock_step(stock_t *stock, const float requests[4], bool armed, double load,
                double settled[4]);

#endif
