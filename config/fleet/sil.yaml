# Four simulated Crazyflies on this computer.
version: 1
radios:
  - udp://127.0.0.1:19850
  - udp://127.0.0.1:19851
  - udp://127.0.0.1:19852
  - udp://127.0.0.1:19853
mocap:
  source: pose_stamped
  topic: /sim/mocap
