# Two level laps of a circle, with one propeller lost unannounced in the first.
version: 1
duration: 19
trajectory:
  circle: {center: [0, 0, 1], radius: 0.5, period: 8, laps: 2, ramp: 2}
failures:
  - {t: 6.0, module: 3, propellers: [0]}
