# The paper's case 2: one dead propeller, on a path that saturates its module.
version: 1
platform: paper
controller: ftc
duration: 14
start: air
detection: announced
trajectory:
  waypoints:
    - {t: 0,  position: [0, 0, 1],       rpy: [0, 0, 0]}
    - {t: 2,  position: [0, 0, 1],       rpy: [0, 0, 0]}
    - {t: 7,  position: [0.3, 0.3, 1.2], rpy: [0.5, 0.2, 0.4]}
    - {t: 12, position: [0, 0, 1],       rpy: [0, 0, 0]}
failures:
  - {t: 1.0, module: 3, propellers: [0], mode: stop}
