# Roll, pitch and yaw to both sides in turn, without moving: what a quadrotor cannot do.
version: 1
duration: 25
trajectory:
  attitude_sweep: {center: [0, 0, 1], amplitude_deg: [25, 25, 35], period: 8}
