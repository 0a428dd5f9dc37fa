"""Finds an attitude and a payload that saturate force decomposition, but not the nullspace QP."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize

from hingecopter.experiments.envelope.attitudes import hover_wrench
from hingecopter.model.geometry import Array, allocation_matrix
from hingecopter.model.platform import MODULES, PROPELLERS, Platform
from hingecopter.model.rotations import from_rpy

_ANGLES = range(0, 51, 5)  # deg


class Choice(NamedTuple):
    """Shares are of a module's full thrust, for the busiest module in a hover."""

    roll_rad: float
    pitch_rad: float
    payload_kg: float  # at the frame's centre, and known to the controller
    least_squares_share: float
    least_possible_share: float
    usable_share: float  # the most that the nullspace QP plans with


def peak_shares(platform: Platform, roll: float, pitch: float) -> tuple[float, float]:
    """The busiest module's share under least squares, and the least that the nullspace allows."""
    matrix = allocation_matrix(platform)
    wrench = hover_wrench(platform, from_rpy(roll, pitch, 0.0))
    forces = np.linalg.pinv(matrix) @ wrench / (PROPELLERS * platform.motor.max_thrust)
    basis = null_space(matrix)

    def shares(shift: Array) -> Array:
        return np.asarray(np.linalg.norm((forces + basis @ shift).reshape(MODULES, 2), axis=1))

    plain = float(shares(np.zeros(2)).max())
    below_peak = {"type": "ineq", "fun": lambda x: x[2] ** 2 - shares(x[:2]) ** 2}
    best = minimize(lambda x: x[2], [0.0, 0.0, plain], constraints=below_peak, method="SLSQP")
    return plain, min(plain, float(shares(best.x[:2]).max()))


def choose(platform: Platform, usable_share: float) -> Choice:
    """The attitude at which the two differ most, and the payload that puts the limits midway.

    Both shares grow with the weight, so the attitude does not depend on the payload.
    """
    # A pitch above the roll is the mirror image of one of these.
    attitudes = [(math.radians(r), math.radians(p)) for r, p in product(_ANGLES, _ANGLES) if p <= r]
    found = {attitude: peak_shares(platform, *attitude) for attitude in attitudes}
    (roll, pitch), (plain, least) = max(found.items(), key=lambda item: item[1][0] / item[1][1])
    payload = max(round(platform.mass * (math.sqrt(usable_share / (plain * least)) - 1), 3), 0.0)
    factor = 1 + payload / platform.mass
    return Choice(roll, pitch, payload, factor * plain, factor * least, usable_share)
