# One healthy lap of a figure eight, rolled by 10 degrees throughout.
version: 1
duration: 13
trajectory:
  figure_eight: {center: [0, 0, 1], length: 1.2, width: 0.5, period: 10, rpy_deg: [10, 0, 0]}
