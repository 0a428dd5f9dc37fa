"""How much of its propellers' thrust a damaged vehicle needs to give a force without turning."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from qpsolvers import Problem

from hingecopter.control.allocation.base import recompose
from hingecopter.control.allocation.propellers import HINGE_IMBALANCE, PropellerModel
from hingecopter.control.qp import solve_qp
from hingecopter.control.signals import Wrench
from hingecopter.model.geometry import Array, allocation_matrix
from hingecopter.model.health import Health, keeps_hinge
from hingecopter.model.platform import MODULES, Platform

_EVENNESS = 1e-3  # among solutions with the same peak, prefer the most even
_SLACK_COST = 1e5
_TOLERANCE = 2e-3  # of one propeller's thrust, on the wrench
_MAX_ITERATIONS = 60


class Trim(NamedTuple):
    """The way to give a wrench that loads the busiest propeller least."""

    share: float  # of its thrust that this propeller gives; above 1, or infinite, is out of reach
    thrusts: Array  # (16,) N
    hinge_angles: Array  # (4,) rad


def _least_peak(
    rows: Array, target: Array, health: Health, turn_cost: Array, spare_below: float = 0.0
) -> tuple[Array, float] | None:
    """Solve rows x = target for x = (changes of angle, thrusts as shares of full thrust).

    Returns x and the peak share, which is minimised. The equations are soft. No share is less
    than what the peak lacks of `spare_below`.
    """
    limits = np.array([module if keeps_hinge(module) else (0.0,) * 4 for module in health]).ravel()
    rows = np.vstack([rows, np.hstack([np.zeros((MODULES, MODULES)), HINGE_IMBALANCE])])
    rows[:, MODULES:] *= limits
    target = np.concatenate([target, np.zeros(MODULES)])
    hessian = np.diag([*turn_cost, *[_EVENNESS] * 16, _EVENNESS])
    hessian[:20, :20] += _SLACK_COST * rows.T @ rows
    gradient = np.append(-_SLACK_COST * target @ rows, 1.0)
    no_angles, peak = np.zeros((16, MODULES)), np.ones((16, 1))
    limits_on_shares = np.block([[no_angles, np.eye(16), -peak], [no_angles, -np.eye(16), -peak]])
    bounds = np.repeat([0.0, -spare_below], 16)
    lower = np.array([-0.3] * MODULES + [0.0] * 17)
    upper = np.array([0.3] * MODULES + [100.0] * 17)
    problem = Problem(hessian, gradient, limits_on_shares, bounds, lb=lower, ub=upper)
    solution = solve_qp(problem, "daqp")
    if solution is None:
        return None
    return np.concatenate([solution[:MODULES], solution[MODULES:20] * limits]), float(solution[20])


def trim_for(platform: Platform, health: Health, wrench: Wrench) -> Trim:
    """The trim for a wrench in the frame's axes, by successive linearisation.

    A module that has lost its hinge gives nothing. The problem is not convex: this is the
    optimum nearest to the least-squares allocation.
    """
    model, full = PropellerModel(platform), platform.motor.max_thrust
    as_forces = np.array([1.0, 1.0, 1.0, *[1 / platform.frame.arm_length] * 3])[:, None]
    target = as_forces[:, 0] * wrench / full
    forces = np.linalg.pinv(allocation_matrix(platform)) @ wrench
    module_thrusts, start = recompose(forces.tolist(), (0.0,) * MODULES)
    angles, shares = np.array(start), np.repeat(module_thrusts, 4) / (4 * full)
    peak, error = math.inf, math.inf
    for iteration in range(_MAX_ITERATIONS):
        rows = as_forces * np.hstack([model.by_angle(angles, shares), model.by_thrust(angles)])
        # Rising damping settles the zigzag of a linearised minimax problem.
        result = _least_peak(rows, target, health, np.full(MODULES, 0.3 + 0.1 * iteration))
        if result is None:
            error = math.inf
            break
        step, peak = result
        angles, shares = angles + step[:MODULES], step[MODULES:]
        residual = as_forces * model.by_thrust(angles) @ shares - target
        error = max(np.abs(residual).max(), np.abs(HINGE_IMBALANCE @ shares).max())
        if np.abs(step[:MODULES]).max() < 2e-3:
            break
    return Trim(peak if error < _TOLERANCE else math.inf, shares * full, angles)


@lru_cache(maxsize=256)
def level_trim(platform: Platform, health: Health, spare_below: float = 0.0) -> Trim:
    """The trim of a level hover, in one QP: quick enough for the tick in which a propeller fails.

    Yaw is left out, since a hinge angle of a degree or two balances it. Whatever the peak share
    lacks of `spare_below` is spent on keeping every propeller at that much or more.
    """
    full, level = platform.motor.max_thrust, np.zeros(MODULES)
    lift, roll, pitch = PropellerModel(platform).by_thrust(level)[2:5]
    arm = platform.frame.arm_length
    rows = np.hstack([np.zeros((3, MODULES)), [lift, roll / arm, pitch / arm]])
    target = np.array([platform.weight / full, 0.0, 0.0])
    result = _least_peak(rows, target, health, np.ones(MODULES), spare_below)
    if result is None:
        return Trim(math.inf, np.zeros(16), level)
    step, peak = result
    reached = np.abs(rows @ step - target).max() < _TOLERANCE
    return Trim(peak if reached else math.inf, step[MODULES:] * full, level)
