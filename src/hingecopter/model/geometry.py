"""Where modules and propellers sit, and the matrices that follow from it.

A wrench is (force, torque about the frame's centre) in the frame's axes, in N and N m.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hingecopter.model.platform import MODULES, Platform
from hingecopter.model.rotations import Vector, cross, scale

Array = NDArray[np.float64]

# Module 0 sits at -y, 1 at -x, 2 at +y, 3 at +x. A module's own +y runs outward along its hinge.
MOUNT_YAWS = (math.pi, math.pi / 2, 0.0, -math.pi / 2)
HINGE_AXES: tuple[Vector, ...] = (
    (0.0, -1.0, 0.0),
    (-1.0, 0.0, 0.0),
    (0.0, 1.0, 0.0),
    (1.0, 0.0, 0.0),
)
# A module's own +x at hinge angle zero: where a positive hinge angle points its thrust.
TANGENTS: tuple[Vector, ...] = tuple(cross(axis, (0, 0, 1)) for axis in HINGE_AXES)

# Propellers 0..3 are M1..M4: signs of their x and y in the module, and of their yaw torque.
PROPELLER_X = (1, -1, -1, 1)
PROPELLER_Y = (-1, -1, 1, 1)
PROPELLER_SPIN = (-1, 1, -1, 1)
FRONT, REAR = (0, 3), (1, 2)  # the two sides of a hinge, inboard propeller first


def module_position(platform: Platform, module: int) -> Vector:
    """A module's centre in the frame, in m."""
    return scale(HINGE_AXES[module], platform.frame.arm_length)


def propeller_position(platform: Platform, propeller: int) -> Vector:
    """A propeller's hub in its module, in m."""
    lever = platform.module.lever
    return (PROPELLER_X[propeller] * lever, PROPELLER_Y[propeller] * lever, 0.0)


def mixer_matrix(platform: Platform) -> Array:
    """(4, 4): a module's (T, Mx, My, Mz) in its own axes, from its four thrusts."""
    lever, drag = platform.module.lever, platform.motor.torque_per_thrust
    rows = np.array([(1, 1, 1, 1), PROPELLER_Y, PROPELLER_X, PROPELLER_SPIN], dtype=float)
    return rows * np.array([[1.0], [lever], [-lever], [drag]])


def allocation_matrix(platform: Platform) -> Array:
    """(6, 8): the paper's W, the wrench from (T sin a, T cos a) of each module in turn."""
    columns = [
        (*direction, *cross(module_position(platform, module), direction))
        for module in range(MODULES)
        for direction in (TANGENTS[module], (0.0, 0.0, 1.0))
    ]
    return np.array(columns, dtype=float).T


def auxiliary_matrix(hinge_angles: Sequence[float]) -> Array:
    """(3, 8): torque on the frame from (Mx, Mz) of each module in turn: J_M^x and J_M^z."""
    entries: list[float] = []
    for (x, y, _), angle in zip(TANGENTS, hinge_angles, strict=True):
        sine, cosine = math.sin(angle), math.cos(angle)
        entries += (cosine * x, cosine * y, -sine, sine * x, sine * y, cosine)
    return np.array(entries).reshape(2 * MODULES, 3).T


def propeller_matrices(platform: Platform) -> tuple[Array, Array]:
    """(6, 16) twice: S and C, such that a propeller's wrench is (S sin a + C cos a) t.

    Its torque about the hinge is left out, since that turns the module and not the frame.
    """
    up = np.array([0.0, 0.0, 1.0])
    sines, cosines = [], []
    for tangent in np.array(TANGENTS, dtype=float):
        for side, spin in zip(PROPELLER_Y, PROPELLER_SPIN, strict=True):
            arm = platform.frame.arm_length + side * platform.module.lever
            drag = spin * platform.motor.torque_per_thrust
            sines.append([*tangent, *(drag * tangent - arm * up)])
            cosines.append([*up, *(drag * up + arm * tangent)])
    return np.array(sines).T, np.array(cosines).T


def vehicle_inertia(platform: Platform, hinge_angles: Sequence[float] = (0.0,) * MODULES) -> Array:
    """(3, 3): the inertia that a torque on the frame meets, in kg m^2.

    A hinge passes no torque about its axis, so a module's own inertia about it does not count.
    """
    own_axes = auxiliary_matrix(hinge_angles)
    about_x, _, about_z = platform.module.inertia
    inertia = np.diag(platform.frame.inertia) + own_axes * ([about_x, about_z] * 4) @ own_axes.T
    for module in range(MODULES):
        arm = np.array(module_position(platform, module))
        inertia += platform.module.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    return np.asarray(inertia, dtype=np.float64)
