# A pose at which the frame is at rest. The attitude is R = Rz(yaw) Ry(pitch) Rx(roll).

float64 t                     # s from the trajectory's start
geometry_msgs/Point position  # m, in the world
float64 roll                  # rad
float64 pitch                 # rad
float64 yaw                   # rad
