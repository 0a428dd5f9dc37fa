"""Gives up attitude before position when a reference is out of reach."""

import math

from hingecopter.model.platform import GRAVITY
from hingecopter.model.rotations import (
    ZERO,
    Quaternion,
    Vector,
    add,
    angle_between,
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
_QUICK_RETREAT, _SLOW_RETREAT = 1.0, 0.25  # rad/s, at most
# rad. Beyond it a shortfall is mostly the position loop catching up, and giving up more is no help.
_QUICK_REACH = 0.35
_FAILURE_HASTE = 1.5
_ADVANCE = 0.4  # rad/s
_MARGIN = 0.08  # rad kept from the lean at which force last ran short
_EDGE_CREEP = 0.005  # rad/s at which that lean is tried again
_EASY_LOAD = 0.9  # below which that lean was plainly not the cause
_SETTLING = 1.0  # s after a failure or a shortfall, in which another says nothing about the lean
_TILT_CLEARANCE = 0.15  # rad
_STEP = 0.01  # s, for a numerical derivative


class AttitudeGovernor:
    """Caps the angle between the frame's z axis and the force that the reference needs.

    The cap shrinks while the allocator is short of force, and then grows back to just short of
    where that began.
    """

    def __init__(self, max_tilt: float) -> None:
        """No reference is followed all the way to `max_tilt` (rad), where the vehicle lands."""
        self._steepest = max(max_tilt - _TILT_CLEARANCE, max_tilt / 2)
        self.reset()

    def reset(self) -> None:
        """Lift the cap."""
        self._cap = math.pi
        self._lean = 0.0
        self._shortfall = self._retreated = 0.0
        self.given_up = 0.0  # rad by which the last reference was eased
        self._edge = self._since_failure = math.inf
        self._time_in_reach = 0.0

    def expect_transient(self) -> None:
        """A shortfall in the next moments will be a failure's doing, and not the lean's."""
        self._time_in_reach = self._since_failure = 0.0

    def observe(self, shortfall: float, load: float, dt: float) -> None:
        """Note the force that the last allocation lacked, as a share of the weight.

        `load` is the share of its thrust limit that the busiest module was asked for.
        """
        self._shortfall += min(dt / _SMOOTHING, 1.0) * (min(shortfall, 0.1) - self._shortfall)
        self._since_failure += dt
        excess = self._shortfall - _TOLERANCE
        if excess > 0:
            lean = min(self._cap, self._lean)
            if self._time_in_reach > _SETTLING or (self._time_in_reach and self.given_up):
                self._edge = lean
            if self._since_failure < _SETTLING:  # the reach may have shrunk by any amount
                step = _FAILURE_HASTE * _RETREAT * excess * dt
            else:
                most = _QUICK_RETREAT if self._retreated < _QUICK_REACH else _SLOW_RETREAT
                step = min(_RETREAT * excess, most) * dt
            self._cap, self._retreated = max(lean - step, 0.0), self._retreated + step
            self._time_in_reach = 0.0
        else:
            self._time_in_reach += dt
            self._retreated = 0.0
            self._edge += (_ADVANCE if load < _EASY_LOAD else _EDGE_CREEP) * dt
            if not self.given_up and self._time_in_reach > _SETTLING:
                self._edge = math.inf
            room = clip(self._edge - _MARGIN, 0.0, math.pi) - self._cap
            self._cap += clip(room, -_ADVANCE * dt, _ADVANCE * dt)

    def eased(self, reference: Reference) -> Reference:
        """The reference, turned toward its force as far as the cap and the tilt limit demand."""
        force = add(reference.acceleration, (0.0, 0.0, GRAVITY))
        orientation, self._lean = self._limited(reference.orientation, force)
        if orientation is reference.orientation:
            self.given_up = 0.0
            return reference
        self.given_up = angle_between(orientation, reference.orientation)
        ahead = turned(reference.orientation, scale(reference.angular_velocity, _STEP))
        rate = scale(difference(orientation, self._limited(ahead, force)[0]), 1 / _STEP)
        return reference._replace(
            orientation=orientation, angular_velocity=rate, angular_acceleration=ZERO
        )

    def _limited(self, orientation: Quaternion, force: Vector) -> tuple[Quaternion, float]:
        upright, _ = _within(orientation, (0.0, 0.0, 1.0), self._steepest)
        return _within(upright, force, self._cap)


def _within(orientation: Quaternion, direction: Vector, cap: float) -> tuple[Quaternion, float]:
    """The nearest attitude whose z axis is within `cap` of a direction, and the angle before."""
    own = unrotate(orientation, direction)
    sideways = math.hypot(own[0], own[1])
    lean = math.atan2(sideways, own[2])
    if lean <= cap or sideways < 1e-9:
        return orientation, lean
    return turned(orientation, scale(cross((0, 0, 1), own), (lean - cap) / sideways)), lean
