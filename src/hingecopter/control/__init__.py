"""Estimation, control, allocation and the flight state machine, free of ROS and clocks."""
