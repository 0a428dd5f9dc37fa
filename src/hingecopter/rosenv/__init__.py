"""Finds, checks and installs the ROS 2 that the nodes run on: a sourced one, or wheels."""

from hingecopter.rosenv.environment import foreign_environment, node_environment
from hingecopter.rosenv.status import RosSetupError, require_ros

__all__ = ["RosSetupError", "foreign_environment", "node_environment", "require_ros"]
