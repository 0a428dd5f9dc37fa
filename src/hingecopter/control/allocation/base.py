"""What allocators share: their result, their interface and what wins when not all can be had."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hingecopter.control.signals import Wrench
from hingecopter.model.geometry import Array
from hingecopter.model.health import Health, weaker_side
from hingecopter.model.platform import MODULES, Platform
from hingecopter.model.rotations import Vector, wrap

NO_TORQUES = (0.0,) * MODULES

# The cost of a newton that is missing; a torque counts as a force at the arm's length. Tilt and
# height win over x, y and yaw.
_TILT_PRIORITY = 8.0
_HEIGHT_PRIORITY = 3.0
_LATERAL_PRIORITY = 1.0
_YAW_PRIORITY = 1.0

# A shortfall above this share of the weight counts as saturation.
SATURATION_TOLERANCE = 0.003


class Allocation(NamedTuple):
    """What each module should do, and how well that meets the wrench."""

    thrusts: Sequence[float]  # N
    hinge_angles: Sequence[float]  # rad, continuous across +-pi
    wrench: Wrench  # what they give
    saturated: bool  # that is not the desired wrench
    solved: bool = True  # False: the QP failed and this is the fallback
    torques_x: Sequence[float] = NO_TORQUES  # N m, in each module's axes
    torques_z: Sequence[float] = NO_TORQUES


class Allocator(Protocol):
    """A method of allocation."""

    thrust_limits: tuple[float, ...]  # N, the most that it asks of each module

    def set_health(self, health: Health) -> bool:
        """Plan with these propellers from now on. Returns whether it can still hover."""

    def allocate(self, wrench: Wrench, up: Vector, previous: Allocation, dt: float) -> Allocation:
        """Share out a wrench, `dt` s after `previous`. `up` is the world's z in the frame."""


def module_capacities(platform: Platform, health: Health) -> tuple[float, ...]:
    """The most thrust (N) that each module can give without turning about its hinge."""
    return tuple(2 * platform.motor.max_thrust * weaker_side(module) for module in health)


def decompose(thrusts: Sequence[float], hinge_angles: Sequence[float]) -> list[float]:
    """The paper's F: (T sin a, T cos a) of each module in turn."""
    forces = []
    for thrust, angle in zip(thrusts, hinge_angles, strict=True):
        forces += (thrust * math.sin(angle), thrust * math.cos(angle))
    return forces


def recompose(forces: Sequence[float], near: Sequence[float]) -> tuple[list[float], list[float]]:
    """Thrusts and hinge angles from F, each angle within half a turn of `near`."""
    thrusts, angles = [], []
    for module, last in enumerate(near):
        sine, cosine = forces[2 * module], forces[2 * module + 1]
        thrust = math.hypot(sine, cosine)
        thrusts.append(thrust)
        angles.append(last + wrap(math.atan2(sine, cosine) - last) if thrust > 1e-9 else last)
    return thrusts, angles


def angle_steps(
    angles: Sequence[float], max_angle: float | None, max_step: float
) -> tuple[list[float], list[float]]:
    """Lower and upper bounds on the change of each hinge angle."""
    if max_angle is None:
        return [-max_step] * MODULES, [max_step] * MODULES
    return (
        [min(max(-max_step, -max_angle - angle), max_step) for angle in angles],
        [max(min(max_step, max_angle - angle), -max_step) for angle in angles],
    )


class Priorities:
    """Weights on a wrench error."""

    def __init__(self, platform: Platform) -> None:
        self._arm = platform.frame.arm_length
        self._tolerance = SATURATION_TOLERANCE * platform.weight
        torques = np.array([_TILT_PRIORITY, _TILT_PRIORITY, _YAW_PRIORITY]) / self._arm
        self._matrix = np.diag([0.0, 0.0, 0.0, *torques])

    def matrix(self, up: Vector) -> Array:
        """(6, 6), valid until the next call. Height is along `up`, however the frame is tilted."""
        extra, base = _HEIGHT_PRIORITY - _LATERAL_PRIORITY, _LATERAL_PRIORITY
        x, y, z = up
        self._matrix[:3, :3] = (
            (base + extra * x * x, extra * x * y, extra * x * z),
            (extra * x * y, base + extra * y * y, extra * y * z),
            (extra * x * z, extra * y * z, base + extra * z * z),
        )
        return self._matrix

    def falls_short(self, error: Sequence[float]) -> bool:
        """Whether a wrench error is more than rounding and regularisation."""
        return math.hypot(*error[:3]) + math.hypot(*error[3:]) / self._arm > self._tolerance

    def curvature(self, desired: Wrench, previous: Allocation, up: Vector) -> float:
        """Damping for a turn of a hinge, per newton of its thrust.

        A linearised QP believes that turning a thrust costs it none of its length. While thrust
        is short, that error would make the angles chatter.
        """
        if not previous.saturated:
            return 0.0
        fx, fy, fz, *_ = (want - got for want, got in zip(desired, previous.wrench, strict=True))
        height = abs(fx * up[0] + fy * up[1] + fz * up[2])
        return _HEIGHT_PRIORITY**2 * height + _LATERAL_PRIORITY**2 * math.hypot(fx, fy, fz)
