"""The paper's LQI on six double integrators, with feed-forward and anti-windup."""

import math
from functools import lru_cache

import numpy as np

from hingecopter.control.signals import FrameState
from hingecopter.model.gains import Gains, Loop
from hingecopter.model.rotations import (
    Vector,
    add,
    clip,
    cross,
    inverse,
    multiply,
    rotate,
    to_rotation_vector,
)
from hingecopter.model.trajectory import Reference

# Errors count up to here, so that a far reference is approached and not leapt at.
_MAX_POSITION_ERROR = 0.5  # m
_MAX_ATTITUDE_ERROR = 0.8  # rad
_MAX_INTEGRAL_ACTION = (2.0,) * 3 + (10.0,) * 3  # m/s^2, rad/s^2


@lru_cache(maxsize=64)
def riccati_gain(loop: Loop) -> tuple[float, float, float]:
    """K on (integral, error, rate) of one axis, from Q and R = 1.

    The axes do not couple, so this is a block of the paper's 6 x 18 gain.
    """
    from scipy.linalg import solve_continuous_are

    w = loop.bandwidth
    weights = np.diag([w * w * loop.integral_bandwidth, w * w, loop.velocity_weight * w]) ** 2
    chain, drive = np.eye(3, k=1), np.array([[0.0], [0.0], [1.0]])
    integral, error, rate = solve_continuous_are(chain, drive, weights, np.eye(1))[2].tolist()
    return integral, error, rate


class Lqi:
    """Errors are reference minus state, so the input is +Kx."""

    def __init__(self, gains: Gains) -> None:
        loops = (gains.position, gains.position, gains.height, gains.tilt, gains.tilt, gains.yaw)
        self._gains = [riccati_gain(loop) for loop in loops]
        self.reset()

    def reset(self) -> None:
        """Empty the integrators."""
        self._integral_action = [0.0] * 6

    def accelerations(
        self, state: FrameState, reference: Reference, dt: float, saturated: bool
    ) -> tuple[Vector, Vector]:
        """The virtual inputs: linear in the world (m/s^2), angular in the body (rad/s^2).

        While the allocation is `saturated`, integrators may empty but not fill.
        """
        offset = add(reference.position, state.position, -1.0)
        relative = multiply(inverse(state.orientation), reference.orientation)
        # The logarithm, where the paper has its sine: the same when small, but it does not fade.
        turn = to_rotation_vector(relative)
        rate = rotate(relative, reference.angular_velocity)
        errors = (*_limited(offset, _MAX_POSITION_ERROR), *_limited(turn, _MAX_ATTITUDE_ERROR))
        rate_errors = (
            *add(reference.velocity, state.velocity, -1.0),
            *add(rate, state.angular_velocity, -1.0),
        )
        feed_forward = (
            *reference.acceleration,
            *add(
                rotate(relative, reference.angular_acceleration),
                cross(rate, state.angular_velocity),
            ),
        )
        inputs, actions = [], self._integral_action
        for axis, (on_integral, on_error, on_rate) in enumerate(self._gains):
            error = errors[axis]
            if not saturated or error * actions[axis] < 0:
                bound = _MAX_INTEGRAL_ACTION[axis]
                actions[axis] = clip(actions[axis] + on_integral * error * dt, -bound, bound)
            inputs.append(
                feed_forward[axis] + actions[axis] + on_error * error + on_rate * rate_errors[axis]
            )
        return (inputs[0], inputs[1], inputs[2]), (inputs[3], inputs[4], inputs[5])


def _limited(vector: Vector, length: float) -> Vector:
    size = math.hypot(*vector)
    if size <= length:
        return vector
    return (vector[0] * length / size, vector[1] * length / size, vector[2] * length / size)
