"""The frame's state from late, noisy poses and the wrench that was commanded."""

import math
from collections import deque

from hingecopter.control.dynamics import RigidBody
from hingecopter.control.signals import FrameState, Pose, Wrench
from hingecopter.control.tuning import tuning_for
from hingecopter.model.rotations import ZERO, add, difference, normalized, scale, turned
from hingecopter.model.setup import FlightSetup

_MAX_COAST = 0.5  # s without a pose after which prediction is worthless
_ALERT_HASTE = 1.5  # more bandwidth, in multiples of the usual
_ALERT_MEMORY = 0.2  # s


def _observer_gains(bandwidth: float, dt: float) -> tuple[float, float, float]:
    """Gains on position, rate and acceleration for three poles at `bandwidth`, at any rate."""
    pole = math.exp(-bandwidth * dt)
    gap = 1 - pole
    return 1 - pole**3, 1.5 * gap * gap * (1 + pole) / dt, gap**3 / (dt * dt)


class StateEstimator:
    """An observer of pose, rate and disturbance that runs at the time of the last exposure.

    From there the known wrenches carry the state forward over the delay.
    """

    def __init__(self, setup: FlightSetup) -> None:
        self._body = RigidBody(setup.platform)
        self._tuning = tuning_for(setup.platform, setup.gains)
        self._mocap_delay = setup.platform.delay.mocap
        self._time = self._alerted_at = -math.inf
        self._state: FrameState | None = None
        # Each wrench acts up to its time, from the one before. None is "held up by the floor".
        self._wrenches: deque[tuple[float, Wrench | None]] = deque(maxlen=200)
        self.linear_disturbance = ZERO  # m/s^2, world: what the model does not explain
        self.angular_disturbance = ZERO  # rad/s^2, body

    def add_wrench(self, until: float, wrench: Wrench | None) -> None:
        """Say what acts on the frame up to a time; None while it stands on the floor."""
        self._wrenches.append((until, wrench))

    def expect_disturbance(self, time: float) -> None:
        """Trade noise for speed for a moment: a propeller may just have failed."""
        self._alerted_at = time

    def forget_disturbance(self) -> None:
        """Start afresh, as when the floor stops carrying the vehicle."""
        self.linear_disturbance = self.angular_disturbance = ZERO

    def correct(self, pose: Pose) -> None:
        """Take in a pose. One that is not newer than the last is ignored."""
        exposure = pose.time - self._mocap_delay
        dt = exposure - self._time
        if dt < 1e-5:
            return
        if self._state is None or dt > _MAX_COAST:
            self._state = FrameState(pose.position, normalized(pose.orientation))
            self.forget_disturbance()
        else:
            prior = self._carried(self._state, self._time, exposure)
            offset = add(pose.position, prior.position, -1.0)
            turn = difference(prior.orientation, pose.orientation)
            alert = math.exp(min(self._alerted_at - pose.time, 0.0) / _ALERT_MEMORY)
            haste = 1 + _ALERT_HASTE * alert
            linear = _observer_gains(haste * self._tuning.position_observer, dt)
            angular = _observer_gains(haste * self._tuning.attitude_observer, dt)
            self._state = FrameState(
                add(prior.position, offset, linear[0]),
                normalized(turned(prior.orientation, scale(turn, angular[0]))),
                add(prior.velocity, offset, linear[1]),
                add(prior.angular_velocity, turn, angular[1]),
            )
            self.linear_disturbance = add(self.linear_disturbance, offset, linear[2])
            self.angular_disturbance = add(self.angular_disturbance, turn, angular[2])
        self._time = exposure
        while len(self._wrenches) > 1 and self._wrenches[0][0] <= exposure:
            self._wrenches.popleft()

    def predict(self, now: float, later: float) -> tuple[FrameState, FrameState]:
        """The state at two times. Before any pose it is at rest at the origin."""
        if self._state is None:
            nowhere = FrameState(ZERO, (0.0, 0.0, 0.0, 1.0))
            return nowhere, nowhere
        if now - self._time > _MAX_COAST:
            return self._state, self._state
        present = self._carried(self._state, self._time, now)
        return present, self._carried(present, now, later)

    def _carried(self, state: FrameState, start: float, end: float) -> FrameState:
        wrench = None
        for until, wrench in self._wrenches:
            span = min(until, end) - start
            if span > 1e-6:
                state = self._stepped(state, wrench, span)
                start += span
            if until >= end:
                return state
        return self._stepped(state, wrench, end - start) if end - start > 1e-6 else state

    def _stepped(self, state: FrameState, wrench: Wrench | None, dt: float) -> FrameState:
        linear, angular = self.linear_disturbance, self.angular_disturbance
        if wrench is not None:
            pushed, twisted = self._body.accelerations(state, wrench)
            linear, angular = add(linear, pushed), add(angular, twisted)
        position, orientation, velocity, rate = state
        return FrameState(
            add(position, add(velocity, linear, dt / 2), dt),
            turned(orientation, scale(add(rate, angular, dt / 2), dt)),
            add(velocity, linear, dt),
            add(rate, angular, dt),
        )
