# Five seconds of healthy hover: the shortest flight to try things on.
version: 1
duration: 5
trajectory:
  waypoints:
    - {t: 0, position: [0, 0, 1]}
