"""The paper's nominal allocation: the least-squares solution, blind to limits and failures."""

import numpy as np

from hingecopter.control.allocation.base import (
    Allocation,
    Priorities,
    decompose,
    module_capacities,
    recompose,
)
from hingecopter.control.signals import Wrench
from hingecopter.model.geometry import allocation_matrix
from hingecopter.model.health import HEALTHY, Health
from hingecopter.model.platform import Platform
from hingecopter.model.rotations import Vector


class ForceDecomposition:
    """F = pinv(W) u. A thrust past the limit is cut off, and the wrench suffers where it may."""

    def __init__(self, platform: Platform) -> None:
        self._matrix = allocation_matrix(platform)
        self._inverse = np.linalg.pinv(self._matrix)
        self._priorities = Priorities(platform)
        self.thrust_limits = module_capacities(platform, HEALTHY)

    def set_health(self, health: Health) -> bool:
        """Takes no notice."""
        return True

    def allocate(self, wrench: Wrench, up: Vector, previous: Allocation, dt: float) -> Allocation:
        """Share out a wrench."""
        wanted, angles = recompose((self._inverse @ wrench).tolist(), previous.hinge_angles)
        thrusts = list(map(min, wanted, self.thrust_limits))
        if thrusts == wanted:
            return Allocation(thrusts, angles, wrench, saturated=False)
        given = self._matrix @ decompose(thrusts, angles)
        short = self._priorities.falls_short((given - wrench).tolist())
        return Allocation(thrusts, angles, tuple(given.tolist()), short)
