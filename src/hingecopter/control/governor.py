"""Gives up attitude before position when a reference is out of reach."""

import math

from hingecopter.model.platform import GRAVITY
from hingecopter.model.rotations import (
    ZERO,
    Quaternion,
    Vector,
    add,
    clip,
    cross,
    difference,
    scale,
    turned,
    unrotate,
)
from hingecopter.model.trajectory import Reference

_SMOOTHING = 0.1  # s, so that a brief shortfall changes nothing
_TOLERANCE = 0.006  # of the weight
_RETREAT = 12.0  # rad/s for a shortfall of the whole weight
_MAX_RETREAT = 1.0  # rad/s
_ADVANCE = 0.4  # rad/s
_MARGIN = 0.08  # rad kept from the lean at which force last ran short
_EDGE_CREEP = 0.005  # rad/s at which that lean is tried again
_EASY_LOAD = 0.9  # below which that lean was plainly not the cause
_SETTLING = 1.0  # s after a failure or a shortfall, in which another says nothing about the lean
_STEP = 0.01  # s, for a numerical derivative


class AttitudeGovernor:
    """Caps the angle between the frame's z axis and the force that the reference needs.

    The cap shrinks while the allocator is short of force, and then grows back to just short of
    where that began.
    """

    def __init__(self, max_tilt: float) -> None:
        self._max_cap = max_tilt
        self.reset()

    def reset(self) -> None:
        """Lift the cap."""
        self._cap = self._max_cap
        self._lean = 0.0
        self._shortfall = 0.0
        self.given_up = 0.0  # rad by which the last reference was eased
        self._edge = math.inf
        self._time_in_reach = 0.0

    def expect_transient(self) -> None:
        """A shortfall in the next moments will be a failure's doing, and not the lean's."""
        self._time_in_reach = 0.0

    def observe(self, shortfall: float, load: float, dt: float) -> None:
        """Note the force that the last allocation lacked, as a share of the weight.

        `load` is the share of its thrust limit that the busiest module was asked for.
        """
        self._shortfall += min(dt / _SMOOTHING, 1.0) * (min(shortfall, 0.1) - self._shortfall)
        excess = self._shortfall - _TOLERANCE
        if excess > 0:
            lean = min(self._cap, self._lean)
            if self._time_in_reach > _SETTLING or (self._time_in_reach and self.given_up):
                self._edge = lean
            self._cap = max(lean - min(_RETREAT * excess, _MAX_RETREAT) * dt, 0.0)
            self._time_in_reach = 0.0
        else:
            self._time_in_reach += dt
            self._edge += (_ADVANCE if load < _EASY_LOAD else _EDGE_CREEP) * dt
            if not self.given_up and self._time_in_reach > _SETTLING:
                self._edge = math.inf
            room = clip(self._edge - _MARGIN, 0.0, self._max_cap) - self._cap
            self._cap += clip(room, -_ADVANCE * dt, _ADVANCE * dt)

    def eased(self, reference: Reference) -> Reference:
        """The reference, turned toward its force as far as the cap demands."""
        force = add(reference.acceleration, (0.0, 0.0, GRAVITY))
        orientation, self._lean = self._capped(reference.orientation, force)
        self.given_up = max(self._lean - self._cap, 0.0)
        if not self.given_up:
            return reference
        ahead = turned(reference.orientation, scale(reference.angular_velocity, _STEP))
        rate = scale(difference(orientation, self._capped(ahead, force)[0]), 1 / _STEP)
        return reference._replace(
            orientation=orientation, angular_velocity=rate, angular_acceleration=ZERO
        )

    def _capped(self, orientation: Quaternion, force: Vector) -> tuple[Quaternion, float]:
        own = unrotate(orientation, force)
        sideways = math.hypot(own[0], own[1])
        lean = math.atan2(sideways, own[2])
        if lean <= self._cap or sideways < 1e-9:
            return orientation, lean
        return turned(
            orientation, scale(cross((0, 0, 1), own), (lean - self._cap) / sideways)
        ), lean
