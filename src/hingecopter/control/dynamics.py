"""The frame as one rigid body: between wrenches and accelerations."""

from hingecopter.control.signals import FrameState, Wrench
from hingecopter.model.geometry import vehicle_inertia
from hingecopter.model.platform import GRAVITY, Platform
from hingecopter.model.rotations import Vector, rotate, unrotate


class RigidBody:
    """Linear accelerations are in the world, angular ones in the body."""

    def __init__(self, platform: Platform) -> None:
        self.mass = platform.mass
        # At hinge angle zero; the hinges change it by about one percent.
        self.inertia: Vector = tuple(vehicle_inertia(platform).diagonal().tolist())

    def _gyroscopic(self, rate: Vector) -> Vector:
        (ixx, iyy, izz), (p, q, r) = self.inertia, rate
        return ((izz - iyy) * q * r, (ixx - izz) * r * p, (iyy - ixx) * p * q)

    def accelerations(self, state: FrameState, wrench: Wrench) -> tuple[Vector, Vector]:
        """What a wrench and gravity do to the frame."""
        fx, fy, fz, tx, ty, tz = wrench
        x, y, z = rotate(state.orientation, (fx, fy, fz))
        gx, gy, gz = self._gyroscopic(state.angular_velocity)
        mass, (ixx, iyy, izz) = self.mass, self.inertia
        return (
            (x / mass, y / mass, z / mass - GRAVITY),
            ((tx - gx) / ixx, (ty - gy) / iyy, (tz - gz) / izz),
        )

    def wrench(self, state: FrameState, linear: Vector, angular: Vector) -> Wrench:
        """The wrench that gives these accelerations: the paper's feedback linearisation."""
        mass, (ixx, iyy, izz) = self.mass, self.inertia
        force = (mass * linear[0], mass * linear[1], mass * (linear[2] + GRAVITY))
        gx, gy, gz = self._gyroscopic(state.angular_velocity)
        return (
            *unrotate(state.orientation, force),
            ixx * angular[0] + gx,
            iyy * angular[1] + gy,
            izz * angular[2] + gz,
        )
