# The default gains, with every key. Copy it and change what you need; docs/control.md says what
# each means. A bandwidth (rad/s) that is null follows from the platform file.
version: 1
position: {bandwidth: null, integral_bandwidth: 0.3, velocity_weight: 1.0}
height:   {bandwidth: null, integral_bandwidth: 0.3, velocity_weight: 1.0}
tilt:     {bandwidth: null, integral_bandwidth: 0.3, velocity_weight: 1.0}
yaw:      {bandwidth: null, integral_bandwidth: 0.3, velocity_weight: 1.0}
estimator:
  position_bandwidth: null
  attitude_bandwidth: null
hinge:
  law: state_feedback
  bandwidth: null
  thrust_bandwidth: null
allocation:
  solver: daqp
  usable_thrust: 0.95
  max_hinge_angle: null       # rad; give one if the hinges have stops
  max_hinge_rate: 8.0         # rad/s
  max_thrust_rate: 15.0       # a module's full thrusts a second
  compensation: true
  mixer_strategy: 2
  hinge_first: true
