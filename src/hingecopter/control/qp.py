"""The one place where quadratic programs are handed to a solver."""

import warnings
from typing import Any, Literal

import numpy as np
from qpsolvers import Problem, QPError, solve_problem

from hingecopter.model.geometry import Array

SolverName = Literal["daqp", "osqp"]

# OSQP's defaults leave errors of a thousandth of the weight, which shows in the tracking.
_OSQP_SETTINGS: dict[str, Any] = {"eps_abs": 1e-7, "eps_rel": 1e-7, "max_iter": 4000}


def solve_qp(problem: Problem, solver: SolverName) -> Array | None:
    """The minimiser, or None if the solver did not find a finite one."""
    try:
        if solver == "daqp":
            solution = solve_problem(problem, solver)
        else:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about dense matrices, and each failure
                solution = solve_problem(problem, solver, **_OSQP_SETTINGS)
    except (QPError, ValueError):
        return None
    if not solution.found or not np.isfinite(solution.x.sum()):
        return None
    return np.asarray(solution.x)


def bounded_least_squares(
    matrix: Array,
    target: Array,
    damping: Array,
    lower: Array,
    upper: Array,
    solver: SolverName,
    centre: Array | None = None,
) -> Array | None:
    """Minimise |matrix x - target|^2 + sum(damping (x - centre)^2) within bounds.

    The first term is a slack variable with its equality constraint solved for it.
    """
    hessian = matrix.T @ matrix
    hessian.flat[:: len(damping) + 1] += damping
    pull = target @ matrix
    if centre is not None:
        pull += damping * centre
    if not np.isfinite(pull.sum()):
        return None
    return solve_qp(Problem(hessian, -pull, lb=lower, ub=upper), solver)
