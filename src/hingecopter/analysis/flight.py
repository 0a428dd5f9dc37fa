"""A recorded flight as arrays. Times are in s from the start of the recording; units are SI."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hingecopter.analysis.series import Mask
from hingecopter.control.signals import FailureReport
from hingecopter.model.geometry import Array
from hingecopter.model.platform import Platform
from hingecopter.model.setup import SafetyLimits
from hingecopter.recording.records import Configuration, HandledRequest, SimulatedFailure

Integers = NDArray[np.int64]


class Poses(NamedTuple):
    """Where a body was."""

    time: Array
    position: Array  # (n, 3)
    orientation: Array  # (n, 4)


class Status(NamedTuple):
    """The controller's ticks; see ControlStatus."""

    time: Array
    mode: Integers
    reason: NDArray[np.object_]
    saturated: Mask
    solved: Mask
    trajectory_time: Array
    position: Array  # estimated
    orientation: Array
    reference_position: Array
    reference_orientation: Array
    desired_wrench: Array  # (n, 6)
    allocated_wrench: Array
    thrust_limits: Array  # (n, 4)
    attitude_given_up: Array


class Commands(NamedTuple):
    """What the modules were asked for, one column a module."""

    time: Array
    sequence: Integers
    thrust: Array
    hinge_angle: Array
    torque_x: Array
    torque_z: Array


class Answers(NamedTuple):
    """One module's telemetry."""

    time: Array
    sequence: Integers
    state: Integers
    probing: Mask
    saturated: Mask
    hinge_angle: Array
    thrusts: Array  # (n, 4)
    effectiveness: Array  # (n, 4)
    torque: Array  # (n, 3)
    battery_voltage: Array


class Radio(NamedTuple):
    """What one radio says of itself."""

    time: Array
    link_quality: Array
    signal_strength: Array


class Loop(NamedTuple):
    """The wall time that a node's ticks took."""

    time: Array
    compute_time: Array


class Actuators(NamedTuple):
    """The simulator's true hinge angles and thrusts."""

    time: Array
    hinge_angles: Array  # (n, 4)
    thrusts: Array  # (n, 4, 4)


@dataclass(frozen=True, eq=False)
class Flight:
    """All that a report needs of a bag. A series that the bag lacks is empty."""

    name: str
    origin: float  # s on the bag's clock at which time 0 lies
    end: float
    configuration: Configuration | None
    platform: Platform | None
    safety: SafetyLimits
    mocap: Poses
    status: Status
    commands: Commands  # the controller's
    compensated: Commands  # as sent
    modules: tuple[Answers, ...]
    radios: tuple[Radio, ...]
    control_loop: Loop
    compensation_loop: Loop
    truth: Poses
    actuators: Actuators
    reports: list[FailureReport]
    requests: list[HandledRequest]
    simulated_failures: list[SimulatedFailure]
    warnings: list[str]
    cut_short: bool

    @property
    def simulated(self) -> bool:
        """Whether a simulator flew it."""
        source = self.configuration.source if self.configuration else ""
        return source in ("sim", "sil") or len(self.truth.time) > 0

    @property
    def controller(self) -> str:
        """The controller's name; empty if it was not recorded."""
        return str(self.configuration.setup.get("controller", "")) if self.configuration else ""

    @property
    def trajectory_start(self) -> float | None:
        """When the first trajectory began."""
        begun = np.flatnonzero(self.status.trajectory_time >= 0)
        if len(begun) == 0:
            return None
        return float(self.status.time[begun[0]] - self.status.trajectory_time[begun[0]])
