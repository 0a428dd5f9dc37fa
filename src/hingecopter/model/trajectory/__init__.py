"""Reference trajectories."""

from hingecopter.model.trajectory.build import build_trajectory, sampled_spec
from hingecopter.model.trajectory.reference import Reference, Trajectory
from hingecopter.model.trajectory.spec import TrajectorySpec, Waypoint
from hingecopter.model.trajectory.waypoints import WaypointTrajectory

__all__ = [
    "Reference",
    "Trajectory",
    "TrajectorySpec",
    "Waypoint",
    "WaypointTrajectory",
    "build_trajectory",
    "sampled_spec",
]
