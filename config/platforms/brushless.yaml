# Four Crazyflie 2.1 Brushless on a longer frame. Nobody has built this vehicle. SI units.
version: 1
name: brushless
frame:                        # assumed: the paper's frame, lengthened for the larger propellers
  mass: 0.040
  inertia: [4.3e-4, 4.3e-4, 6.5e-4]
  arm_length: 0.16
  leg_length: 0.08
module:
  mass: 0.034                 # assumed: no guards or decks, with the hinge
  inertia: [2.4e-5, 2.4e-5, 4.3e-5]   # the paper's, scaled by mass and arm length squared
  arm_length: 0.050           # Bitcraze's firmware
  hinge_damping: 2.0e-6       # assumed
motor:
  max_thrust: 0.2             # Bitcraze's firmware, as are torque, minimum and curve
  lag: 0.065                  # utiasDSL/drone-models
  torque_per_thrust: 0.0057
  min_thrust: 0.0214
  restarts_at_once: false
  thrust_curve: [-0.01406, 0.04265, 0.001833, 0.002058]
  pwm_bits: 11                # DShot
delay:
  mocap: 0.01
  radio: 0.01
