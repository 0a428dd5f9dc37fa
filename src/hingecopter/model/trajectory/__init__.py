"""Reference trajectories."""

from hingecopter.model.trajectory.reference import Reference, Trajectory
from hingecopter.model.trajectory.spec import TrajectorySpec, Waypoint, build_trajectory

__all__ = ["Reference", "Trajectory", "TrajectorySpec", "Waypoint", "build_trajectory"]
