"""The `trajectory` section of a scenario."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from hingecopter.model.rotations import from_rpy
from hingecopter.model.schema import NonNegative, Section, Triple
from hingecopter.model.trajectory.reference import Reference, Trajectory
from hingecopter.model.trajectory.waypoints import WaypointTrajectory


class Waypoint(Section):
    """A pose at which the frame is at rest."""

    t: NonNegative  # s
    position: Triple  # m, world
    rpy: Triple = (0.0, 0.0, 0.0)  # rad


class TrajectorySpec(Section):
    """A trajectory that names no file."""

    waypoints: Annotated[tuple[Waypoint, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for index, (earlier, later) in enumerate(pairwise(self.waypoints), start=1):
            if later.t <= earlier.t:
                raise ValueError(
                    f"waypoints are out of order: waypoint {index} has t = {later.t}, "
                    f"which is not after {earlier.t}"
                )
        return self


def build_trajectory(spec: TrajectorySpec) -> Trajectory:
    """The trajectory that a spec describes."""
    return WaypointTrajectory(
        [point.t for point in spec.waypoints],
        [Reference(point.position, from_rpy(*point.rpy)) for point in spec.waypoints],
    )
