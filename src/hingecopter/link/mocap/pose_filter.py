"""Rejects mocap samples that cannot be true. It never changes or delays one."""

import math
from collections import Counter

from hingecopter.control.signals import Pose
from hingecopter.model import rotations
from hingecopter.model.rotations import Quaternion, Vector

CAUSES = ("invalid", "frozen", "jump", "flip", "late", "reordered")

RECOVERY_TIME = 0.5  # s for which a jump or flip must persist before it is believed
MAX_LATENESS = 0.05  # s beyond the shortest delay seen

# A step within these is always believed: noise, a marker that drops out, a bump on the floor.
_FREE_DISTANCE = 0.03  # m
_FREE_ANGLE = 0.2  # rad
_FREE_COSINE = math.cos(_FREE_ANGLE / 2)
# The limits of motion, around a prediction at constant rates.
_ACCELERATION = 35.0  # m/s^2
_ANGULAR_ACCELERATION = 70.0  # rad/s^2
_UNKNOWN_SPEED = 10.0  # m/s, before there is a rate to predict with
_UNKNOWN_RATE = 15.0  # rad/s
_TIMING_ERROR = 0.02  # s: samples may come in bursts
_RATE_SPAN = 0.03  # s, the least over which rates are taken, to keep noise out at high rates
# A track that broke away by less than this is adopted as soon as the limits of motion allow it.
_SMALL_BREAK_DISTANCE = 0.15  # m
_SMALL_BREAK_ANGLE = 0.6  # rad

_CLOCK_DRIFT = 1e-3  # s/s allowed between the source's clock and ours
# How long stamps must stay wrong before they count as a clock that was set.
_RESYNC_TIME = {"reordered": 0.1, "late": 1.0}  # s

_Sample = tuple[float, Vector, Quaternion]  # on the source's clock, if it has one


class _StampCheck:
    """Finds late and reordered frames. The source's clock need not agree with ours."""

    def __init__(self) -> None:
        self.newest = -math.inf
        self._least_delay = math.inf
        self._wrong_since: float | None = None
        self.resynchronised = False  # by the last call

    def fault(self, arrival: float, stamp: float) -> str | None:
        delay = arrival - stamp
        self.resynchronised = False
        if stamp < self.newest:
            cause = "reordered"
        else:
            if delay > self._least_delay:
                delay, excess = self._drifted(stamp, delay), delay - self._least_delay
            else:
                excess = 0.0
            self.newest, self._least_delay = stamp, delay
            if excess <= MAX_LATENESS:
                self._wrong_since = None
                return None
            cause = "late"
        if self._wrong_since is None:
            self._wrong_since = arrival
        if 0 <= arrival - self._wrong_since < _RESYNC_TIME[cause]:
            return cause
        self.newest, self._least_delay, self._wrong_since = stamp, arrival - stamp, None
        self.resynchronised = True
        return None

    def _drifted(self, stamp: float, delay: float) -> float:
        return min(delay, self._least_delay + _CLOCK_DRIFT * (stamp - self.newest))


class PoseFilter:
    """Judges each sample against the last one that it accepted."""

    def __init__(self, reject_frozen: bool = True) -> None:
        """`reject_frozen=False` is for simulated mocap without noise."""
        self.rejected: Counter[str] = Counter()
        self.accepted = 0
        self.last_cause = ""  # of the last rejection
        self._reject_frozen = reject_frozen
        self._stamps = _StampCheck()
        self._previous: Pose | None = None  # accepted or not
        self._clock_offset = 0.0  # arrival minus stamp of the last accepted sample
        self._last: _Sample | None = None
        self._older: _Sample  # rates are taken from here to `_last`
        self._newer: _Sample  # takes its place once it is _RATE_SPAN old
        self._stray: _Sample | None = None  # the end of a track that broke away
        self._stray_since = 0.0

    def accept(self, pose: Pose, stamp: float | None = None) -> bool:
        """Whether to fly on this sample. `stamp` is its time in s on the source's own clock."""
        cause = self._fault(pose, stamp)
        if cause is None:
            self.accepted += 1
            return True
        self.rejected[cause] += 1
        self.last_cause = cause
        return False

    def _fault(self, pose: Pose, stamp: float | None) -> str | None:
        arrival, position, orientation = pose
        time = arrival if stamp is None else stamp
        # Each comparison is false for NaN.
        if not (
            0.99 < math.hypot(*orientation) < 1.01
            and math.hypot(*position) < 1e4
            and math.isfinite(time + arrival)
        ):
            return "invalid"
        if stamp == self._stamps.newest:  # a coarse clock, or a driver that sets no stamps
            time = arrival - self._clock_offset
        elif stamp is not None:
            if cause := self._stamps.fault(arrival, stamp):
                return cause
            if self._stamps.resynchronised:
                self._shift_clock(self._clock_offset - (arrival - stamp))
        previous, self._previous = self._previous, pose
        if self._reject_frozen and previous is not None and position == previous.position:
            x, y, z, w = orientation
            if previous.orientation in (orientation, (-x, -y, -z, -w)):
                return "frozen"
        cause = self._motion_fault((time, position, orientation))
        if cause is None:
            self._clock_offset = arrival - time
        return cause

    def _shift_clock(self, step: float) -> None:
        """Move the history to a clock that was set, so that the next sample is still judged."""
        if self._last is not None:
            time, position, orientation = self._last
            self._last = self._older = self._newer = (time + step, position, orientation)
        self._stray = None

    def _motion_fault(self, sample: _Sample) -> str | None:
        last = self._last
        if last is None:
            self._older = self._newer = sample
        elif not _close(last, sample) and (cause := self._break_from(last, sample)):
            if not self._continues_stray(sample):
                self._stray_since = sample[0]
            self._stray = sample
            if 0 <= sample[0] - self._stray_since < RECOVERY_TIME:
                return cause
            self._older = self._newer = sample
        elif self._stray is not None or not 0 <= sample[0] - last[0] < 0.2:
            # Across a break or a long gap, the step says nothing about the present rates.
            self._older = self._newer = sample
        elif sample[0] - self._newer[0] >= _RATE_SPAN:
            self._older, self._newer = self._newer, sample
        self._last, self._stray = sample, None
        return None

    def _break_from(self, last: _Sample, sample: _Sample) -> str | None:
        """Why the vehicle cannot have moved from `last` to `sample`, or None if it can."""
        time, position, orientation = sample
        gap, span = abs(time - last[0]), last[0] - self._older[0]
        reach = gap * (gap + span) / 2
        distance, angle = _ACCELERATION * reach, _ANGULAR_ACCELERATION * reach
        expected_position, expected_orientation = last[1], last[2]
        if span < _RATE_SPAN:
            distance += _UNKNOWN_SPEED * (gap + _TIMING_ERROR)
            angle += _UNKNOWN_RATE * (gap + _TIMING_ERROR)
        else:
            step = rotations.add(last[1], self._older[1], -1.0)
            turn = rotations.difference(self._older[2], last[2])
            expected_position = rotations.add(last[1], step, gap / span)
            expected_orientation = rotations.turned(last[2], rotations.scale(turn, gap / span))
            distance += math.hypot(*step) / span * _TIMING_ERROR
            angle += math.hypot(*turn) / span * _TIMING_ERROR
        if self._continues_stray(sample):
            # Time alone must not make a wrong fit plausible while it is seen not to move there.
            distance = min(distance, _SMALL_BREAK_DISTANCE)
            angle = min(angle, _SMALL_BREAK_ANGLE - _FREE_ANGLE)
        # A vehicle that met the floor is nearer its last pose than the prediction.
        turned = min(_angle(expected_orientation, orientation), _angle(last[2], orientation))
        if turned > _FREE_ANGLE + angle:
            return "flip"
        moved = min(math.dist(expected_position, position), math.dist(last[1], position))
        return "jump" if moved > _FREE_DISTANCE + distance else None

    def _continues_stray(self, sample: _Sample) -> bool:
        """Whether the sample follows on from the last rejected one, with no outage between."""
        if self._stray is None:
            return False
        time, position, orientation = self._stray
        gap = abs(sample[0] - time)
        return (
            gap < 0.2
            and math.dist(position, sample[1]) < _SMALL_BREAK_DISTANCE + gap * _UNKNOWN_SPEED / 4
            and _angle(orientation, sample[2]) < _FREE_ANGLE + gap * _UNKNOWN_RATE
        )


def _cosine(a: Quaternion, b: Quaternion) -> float:
    """Of half the angle between two attitudes, whatever their signs."""
    return abs(a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3])


def _angle(a: Quaternion, b: Quaternion) -> float:
    return 2 * math.acos(min(_cosine(a, b), 1.0))


def _close(a: _Sample, b: _Sample) -> bool:
    return math.dist(a[1], b[1]) < _FREE_DISTANCE and _cosine(a[2], b[2]) > _FREE_COSINE
