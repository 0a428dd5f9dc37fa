"""What the modules make of their commands, as far as the host can tell without asking them."""

import math

from hingecopter.control.allocation.base import Allocation, module_capacities
from hingecopter.control.signals import Wrench
from hingecopter.model.geometry import HINGE_AXES, TANGENTS
from hingecopter.model.health import HEALTHY, Health
from hingecopter.model.platform import MODULES
from hingecopter.model.rotations import Vector, clip, dot
from hingecopter.model.setup import FlightSetup

_RATE_SMOOTHING = 0.08  # s, on the hinge-rate feed-forward
_MAX_FEED_FORWARD = 4.0  # rad/s


class ActuatorModel:
    """Lags of thrust and hinges behind their commands; also the hinges' feed-forward rates."""

    def __init__(self, setup: FlightSetup) -> None:
        self._platform = platform = setup.platform
        hinge = setup.gains.hinge
        self.thrust_lag = min(1 / hinge.thrust_bandwidth, platform.motor.lag)  # s
        # The first moments of the two laws in firmware/core/hc_hinge.c.
        pid = hinge.law == "pid"
        self._hinge_lag = 3 * platform.motor.lag if pid else 2.4 / hinge.bandwidth
        self._hinge_rise = (0.5 * platform.motor.lag) if pid else 0.9 / hinge.bandwidth
        self.set_health(HEALTHY)
        self.reset(Allocation((0.0,) * MODULES, (0.0,) * MODULES, (0.0,) * 6, False))

    def reset(self, allocation: Allocation) -> None:
        """Take the modules to be settled at an allocation."""
        self.allocation = allocation
        self.feed_forward = [0.0] * MODULES  # rad/s, of each module about its hinge, in space
        self._thrusts = list(allocation.thrusts)
        self._angles = list(allocation.hinge_angles)
        self._rates = [0.0] * MODULES
        self._torques_x = list(allocation.torques_x)
        self._torques_z = list(allocation.torques_z)

    def set_health(self, health: Health) -> None:
        """A damaged module reaches a new thrust more slowly."""
        self._capacities = module_capacities(self._platform, health)

    def command(self, allocation: Allocation, frame_rate: Vector, dt: float) -> None:
        """Note the allocation that is sent `dt` s after the last."""
        weight = min(dt / _RATE_SMOOTHING, 1.0)
        for module, axis in enumerate(HINGE_AXES):
            turn = allocation.hinge_angles[module] - self.allocation.hinge_angles[module]
            rate = clip(turn / dt + dot(frame_rate, axis), -_MAX_FEED_FORWARD, _MAX_FEED_FORWARD)
            self.feed_forward[module] += weight * (rate - self.feed_forward[module])
        self.allocation = allocation

    def advance(self, frame_rate: Vector, dt: float) -> Wrench:
        """The mean wrench over the `dt` s since the last command arrived."""
        wanted, arm = self.allocation, self._platform.frame.arm_length
        quick = 1 - math.exp(-dt / self.thrust_lag)
        slow = 1 - math.exp(-dt / self._platform.motor.lag)
        rise = 1 - math.exp(-dt / self._hinge_rise)
        fx = fy = fz = tx = ty = tz = 0.0
        for m in range(MODULES):
            thrust, angle = self._thrusts[m], self._angles[m]
            gained = clip(
                quick * (wanted.thrusts[m] - thrust),
                -slow * thrust,
                slow * (self._capacities[m] - thrust),
            )
            gained_x = quick * (wanted.torques_x[m] - self._torques_x[m])
            gained_z = quick * (wanted.torques_z[m] - self._torques_z[m])
            pull = (wanted.hinge_angles[m] - angle) / self._hinge_lag + self.feed_forward[m]
            self._rates[m] += rise * (pull - self._rates[m])
            turned = (self._rates[m] - dot(frame_rate, HINGE_AXES[m])) * dt

            sine, cosine = math.sin(angle + turned / 2), math.cos(angle + turned / 2)
            mean = thrust + gained / 2
            about_x = arm * mean + self._torques_x[m] + gained_x / 2
            about_z = self._torques_z[m] + gained_z / 2
            along_x, along_y, _ = TANGENTS[m]
            sideways, tipping = mean * sine, about_x * cosine + about_z * sine
            fx, fy, fz = fx + sideways * along_x, fy + sideways * along_y, fz + mean * cosine
            tx, ty = tx + tipping * along_x, ty + tipping * along_y
            tz += about_z * cosine - about_x * sine

            self._thrusts[m], self._angles[m] = thrust + gained, angle + turned
            self._torques_x[m] += gained_x
            self._torques_z[m] += gained_z
        return (fx, fy, fz, tx, ty, tz)
