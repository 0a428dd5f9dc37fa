"""Rows of quaternions (x, y, z, w). Importing SciPy would take longer than a whole report."""

import numpy as np

from hingecopter.model.geometry import Array


def continuous(quaternions: Array) -> Array:
    """At unit length and without changes of sign. A row that is no rotation becomes NaN."""
    length = np.linalg.norm(quaternions, axis=1, keepdims=True)
    valid = np.isfinite(length[:, 0]) & (length[:, 0] > 1e-6)
    unit = quaternions[valid] / length[valid]
    flips = np.sum(unit[1:] * unit[:-1], axis=1) < 0
    unit[1:] *= np.cumprod(np.where(flips, -1.0, 1.0))[:, None]
    result = np.full(quaternions.shape, np.nan)
    result[valid] = unit
    return result


def differences(start: Array, end: Array) -> Array:
    """The rotation vectors that turn `start` into `end` the short way, in the body's axes."""
    scalar = np.sum(start * end, axis=1, keepdims=True)
    vector = start[:, 3:] * end[:, :3] - end[:, 3:] * start[:, :3]
    vector -= np.cross(start[:, :3], end[:, :3])
    sine = np.linalg.norm(vector, axis=1, keepdims=True)
    angle = 2 * np.arctan2(sine, np.abs(scalar))
    return np.asarray(vector * np.copysign(angle / np.maximum(sine, 1e-300), scalar))


def roll_pitch_yaw(quaternions: Array) -> Array:
    """The angles of R = Rz Ry Rx in rad."""
    x, y, z, w = quaternions.T
    roll = np.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))
    pitch = np.arcsin(np.clip(2 * (w * y - z * x), -1, 1))
    yaw = np.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return np.column_stack([roll, pitch, yaw])


def tilts(quaternions: Array) -> Array:
    """The angles between the body's z and the vertical, in rad."""
    x, y, z, w = quaternions.T
    return np.asarray(2 * np.arctan2(np.hypot(x, y), np.hypot(z, w)))


def wrapped(angles: Array) -> Array:
    """The same angles within [-pi, pi)."""
    return np.asarray((angles + np.pi) % (2 * np.pi) - np.pi)


def unwrapped(angles: Array) -> Array:
    """A series of angles without its jumps of a whole turn. NaN stays where it is."""
    result = np.full(angles.shape, np.nan)
    valid = np.isfinite(angles)
    result[valid] = np.unwrap(angles[valid])
    return result
