# Where the frame should be at one instant. Derivatives are feed-forward and may be zero.

geometry_msgs/Pose pose                     # m; frame to world
geometry_msgs/Vector3 velocity              # m/s, in the world's axes
geometry_msgs/Vector3 angular_velocity      # rad/s, in the frame's axes
geometry_msgs/Vector3 acceleration          # m/s^2, in the world's axes
geometry_msgs/Vector3 angular_acceleration  # rad/s^2, in the frame's axes
