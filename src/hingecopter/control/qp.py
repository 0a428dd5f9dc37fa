"""The one place where quadratic programs are handed to a solver."""

import math
import warnings
from typing import Any, Literal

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
    minimiser: Array | None = solution.x if solution.found else None
    if minimiser is None or not math.isfinite(minimiser.dot(minimiser)):
        return None
    return minimiser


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
    # ndarray.dot costs half as much as @ at this size.
    hessian = matrix.T.dot(matrix)
    hessian.ravel()[:: len(damping) + 1] += damping
    pull = target.dot(matrix)
    if centre is not None:
        pull += damping * centre
    if not math.isfinite(pull.dot(pull)):
        return None
    return solve_qp(Problem(hessian, -pull, lb=lower, ub=upper), solver)
