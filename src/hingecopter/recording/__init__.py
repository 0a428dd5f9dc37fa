"""Messages, topics and rosbag2 recordings. Nothing here needs ROS but `recording.ros`."""
