# The frame's pose and rates.

geometry_msgs/Pose pose                 # m; frame to world
geometry_msgs/Vector3 velocity          # m/s, in the world's axes
geometry_msgs/Vector3 angular_velocity  # rad/s, in the frame's axes
