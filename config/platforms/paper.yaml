# The vehicle of Su, Yu, Gerber, Ruan and Tsao (2023): four Crazyflie 2.1 with upgraded motors.
# Values are the paper's unless a comment names another source. SI units.
version: 1
name: paper
frame:
  mass: 0.036
  inertia: [3.0e-4, 3.0e-4, 4.5e-4]
  arm_length: 0.14
  leg_length: 0.06            # assumed
module:
  mass: 0.027
  inertia: [1.6e-5, 1.6e-5, 2.9e-5]
  arm_length: 0.046           # Bitcraze's firmware
  hinge_damping: 2.0e-6       # assumed
motor:
  max_thrust: 0.167
  lag: 0.088                  # utiasDSL/drone-models, thrust upgrade kit
  torque_per_thrust: 0.0052   # this and the rest: Bitcraze's firmware, thrust upgrade kit
  min_thrust: 0.0192
  pwm_bits: 8
sensors:
  gyro_noise: 0.02            # NanoBench flights; the rest is assumed
  gyro_bias: 0.005
  accelerometer_noise: 0.3
  accelerometer_bias: 0.05
  mocap_position_noise: 0.0003
  mocap_attitude_noise: 0.002
delay:                        # the paper's 20 ms, split evenly
  mocap: 0.01
  radio: 0.01
