#!/bin/bash
# Runs its arguments with ROS and the workspace sourced.
set -e
source /opt/hingecopter/ros2_ws/install/setup.bash
exec "$@"
