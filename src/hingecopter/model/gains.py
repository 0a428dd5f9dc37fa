"""The gains file. Gains are bandwidths; the platform's masses and lags turn them into forces."""

from typing import Annotated, Literal

from pydantic import Field

from hingecopter.model.schema import NonNegative, Positive, Section

Bandwidth = Annotated[Positive, Field(le=100)]  # rad/s


class Loop(Section):
    """LQI weights of one group of axes, with R = 1 on acceleration.

    Q is diag((w^2 w_i)^2, w^4, (velocity_weight w)^2) on the error's integral, the error and
    its rate. That puts two poles near w = `bandwidth` and one near w_i = `integral_bandwidth`.
    """

    bandwidth: Bandwidth
    integral_bandwidth: Bandwidth = 0.3
    velocity_weight: NonNegative = 1.0  # 0 gives a damping ratio near 0.7, 1 near 0.87


class Estimator(Section):
    """Poles of the host's observer of pose, rate and disturbance."""

    position_bandwidth: Bandwidth = 10.0
    attitude_bandwidth: Bandwidth = 16.0


class Hinge(Section):
    """The onboard loops."""

    law: Literal["state_feedback", "pid"] = "state_feedback"  # pid is the paper's
    bandwidth: Bandwidth = 30.0  # of state_feedback
    pid_bandwidth: Bandwidth = 12.0
    thrust_bandwidth: Bandwidth = 30.0  # what a lead on the motor model makes of the motor's lag


class Allocation(Section):
    """Limits and solver of the allocation and compensation QPs."""

    solver: Literal["daqp", "osqp"] = "daqp"
    # The share of a propeller's thrust that is planned with; the rest steers the hinge.
    usable_thrust: Annotated[Positive, Field(ge=0.5, le=1)] = 0.95
    max_hinge_angle: Positive | None = None  # rad; None for hinges that turn all the way round
    max_hinge_rate: Positive = 8.0  # rad/s
    max_thrust_rate: Positive = 15.0  # a module's full thrusts per second
    compensation: bool = True  # False takes the compensation loop out of `ftc`
    # The paper's two strategies for one dead propeller: 1 also holds Mx, 2 gives it up.
    mixer_strategy: Literal[1, 2] = 2


class Gains(Section):
    """Everything that can be tuned."""

    version: Literal[1] = 1
    position: Loop = Loop(bandwidth=3.0)  # x and y
    height: Loop = Loop(bandwidth=4.0)
    tilt: Loop = Loop(bandwidth=7.0)  # roll and pitch
    yaw: Loop = Loop(bandwidth=4.0)
    estimator: Estimator = Estimator()
    hinge: Hinge = Hinge()
    allocation: Allocation = Allocation()
