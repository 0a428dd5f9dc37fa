"""The paper's constrained allocation: a linearised QP, then a projection onto the exact wrench."""

import math

import numpy as np

from hingecopter.control.allocation.base import (
    Allocation,
    Priorities,
    angle_steps,
    decompose,
    module_capacities,
    recompose,
)
from hingecopter.control.qp import bounded_least_squares
from hingecopter.control.signals import Wrench
from hingecopter.model import gains
from hingecopter.model.geometry import allocation_matrix
from hingecopter.model.health import HEALTHY, Health
from hingecopter.model.platform import MODULES, Platform
from hingecopter.model.rotations import Vector, clip

_STEP_COST = 0.03**2  # the paper's P, on a change of force, against a missing newton
_BALANCE_COST = 0.02  # pulls the two spare degrees of freedom toward even use of the modules
_BALANCE_POWER = 1.7  # how steeply a weak module is spared
_LEAST_THRUST = 0.05  # of a whole module's; at zero a hinge angle has no meaning
_HOVER_MARGIN = 1.02


class Nullspace:
    """Keeps thrusts, hinge angles and their rates within limits.

    When the wrench cannot be had within them, the limits win: the QP's slack takes the shortfall
    in the order of `Priorities`, and the projection restores only what the QP found reachable.
    """

    def __init__(self, platform: Platform, settings: gains.Allocation) -> None:
        self._platform = platform
        self._settings = settings
        self._priorities = Priorities(platform)
        self._matrix = allocation_matrix(platform)
        self._inverse = np.linalg.pinv(self._matrix)
        self._basis = np.linalg.svd(self._matrix)[2][6:]  # (2, 8): the rows span the nullspace
        self._full_thrust = module_capacities(platform, HEALTHY)[0]
        self._rows = np.zeros((8, 8))  # on F: the weighted wrench, then the balance
        self.set_health(HEALTHY)

    def set_health(self, health: Health) -> bool:
        """Lower the thrust limits of damaged modules. Returns whether they still allow hover."""
        capacities = module_capacities(self._platform, health)
        limits = self.thrust_limits = tuple(self._settings.usable_thrust * c for c in capacities)
        # Zero where the sum of squared thrusts, weighted against weak modules, is least.
        costs = (self._full_thrust / np.maximum(capacities, 1e-3)) ** _BALANCE_POWER
        self._rows[6:] = _BALANCE_COST * self._basis * np.repeat(costs / costs.mean(), 2)
        lift = 2 * (min(limits[0], limits[2]) + min(limits[1], limits[3]))
        return lift >= _HOVER_MARGIN * self._platform.weight

    def allocate(self, wrench: Wrench, up: Vector, previous: Allocation, dt: float) -> Allocation:
        """Share out a wrench."""
        settings = self._settings
        thrusts, angles = previous.thrusts, previous.hinge_angles
        lower, upper = angle_steps(wrench, previous, settings, dt)
        thrust_step = settings.max_thrust_rate * self._full_thrust * dt
        least = _LEAST_THRUST * self._full_thrust
        curvature = self._priorities.curvature(wrench, previous, up)
        jacobian = np.zeros((8, 8))  # of F, by the four angles and then the four thrusts
        damping = [_STEP_COST] * 8
        for module, (thrust, angle) in enumerate(zip(thrusts, angles, strict=True)):
            sine, cosine = math.sin(angle), math.cos(angle)
            row = 2 * module
            jacobian[row, module], jacobian[row + 1, module] = thrust * cosine, -thrust * sine
            jacobian[row, MODULES + module], jacobian[row + 1, MODULES + module] = sine, cosine
            length = max(thrust, least)
            damping[module] = (_STEP_COST * length + curvature) * length
            # A limit that has just fallen below the thrust wins over the limit on its rate.
            upper.append(min(self.thrust_limits[module] - thrust, thrust_step))
            lower.append(min(max(least - thrust, -thrust_step), upper[-1]))

        forces = np.array(decompose(thrusts, angles))
        weights = self._priorities.matrix(up)
        self._rows[:6] = weights @ self._matrix
        target = -(self._rows @ forces)
        target[:6] += weights @ wrench
        step = bounded_least_squares(
            self._rows @ jacobian,
            target,
            np.array(damping),
            np.array(lower),
            np.array(upper),
            settings.solver,
        )

        reachable = np.array(wrench)
        if step is not None:
            linear = self._matrix @ (forces + jacobian @ step)
            if self._priorities.falls_short((linear - reachable).tolist()):
                reachable = linear
            change = step.tolist()
            forces = np.array(
                decompose(
                    [thrusts[m] + change[MODULES + m] for m in range(MODULES)],
                    [angles[m] + change[m] for m in range(MODULES)],
                )
            )
        # Without a solution this is the fallback: the last nullspace share, with the new wrench.
        forces += self._inverse @ (reachable - self._matrix @ forces)
        new_thrusts, new_angles = recompose(forces.tolist(), angles)
        for m in range(MODULES):
            new_angles[m] = angles[m] + clip(new_angles[m] - angles[m], lower[m], upper[m])
            change_of_thrust = new_thrusts[m] - thrusts[m]
            new_thrusts[m] = thrusts[m] + clip(change_of_thrust, lower[4 + m], upper[4 + m])
        given = self._matrix @ decompose(new_thrusts, new_angles)
        short = self._priorities.falls_short((given - wrench).tolist())
        return Allocation(new_thrusts, new_angles, tuple(given.tolist()), short, step is not None)
