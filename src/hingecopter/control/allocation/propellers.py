"""The wrench of 16 thrusts at four hinge angles, with its derivatives."""

import numpy as np

from hingecopter.model.geometry import PROPELLER_X, Array, propeller_matrices
from hingecopter.model.platform import MODULES, PROPELLERS, Platform

# (16, 4): sums over each module's propellers.
BY_MODULE = np.kron(np.eye(MODULES), np.ones((PROPELLERS, 1)))
# (4, 16): each module's front thrust minus its rear thrust, which must be zero to hold a hinge.
HINGE_IMBALANCE = np.kron(np.eye(MODULES), np.array(PROPELLER_X, dtype=float))


class PropellerModel:
    """Exact in the thrusts, linearised in the hinge angles."""

    def __init__(self, platform: Platform) -> None:
        self._sines, self._cosines = propeller_matrices(platform)

    def by_thrust(self, hinge_angles: Array) -> Array:
        """(6, 16): the wrench per newton of each propeller."""
        angles = BY_MODULE.dot(hinge_angles)
        return np.asarray(self._sines * np.sin(angles) + self._cosines * np.cos(angles))

    def by_angle(self, hinge_angles: Array, thrusts: Array) -> Array:
        """(6, 4): the wrench per radian of each hinge, at 16 thrusts."""
        return np.asarray((self.by_thrust(hinge_angles + np.pi / 2) * thrusts).dot(BY_MODULE))
