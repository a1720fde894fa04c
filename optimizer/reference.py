"""Problems 20 and 27 as the paper writes them: the oracle for tests and the baseline for speed."""

import warnings

import cvxpy as cp
import numpy as np
from scipy import sparse

from optimizer.problem import Floats, Problem, ProblemError, taper_lines

MAX_VARIABLES = 50_000


def solve(problem: Problem, seconds: float) -> tuple[Floats, float]:
    """The best schedule that SCIP finds in time, and its lower bound. Costs play no part."""
    n, k, hours = problem.cars, problem.slots, problem.slot_hours
    if n * k > MAX_VARIABLES or n * k * k > 400 * MAX_VARIABLES:
        raise ProblemError(
            f"{n} cars over {k} slots is too large for the reference solver; use auto"
        )
    slot = np.arange(k)
    c = ((problem.arrival[:, None] <= slot) & (slot < problem.departure[:, None])).ravel()  # 11
    a_load = sparse.kron(problem.usage, sparse.eye(k))  # 13
    a_energy = sparse.kron(sparse.diags(problem.efficiency), hours[None, :])  # 14

    p = cp.Variable(n * k)
    s = cp.Variable(n * k, boolean=True)
    constraints = [
        p >= cp.multiply(np.repeat(problem.min_kw, k) * c, s),  # 17a
        p <= cp.multiply(np.repeat(problem.max_kw, k) * c, s),  # 17b
        a_load @ p <= problem.limit.ravel(),  # 18
        a_energy @ p <= problem.need_kwh,  # 19
    ]
    alpha_kw, slopes = taper_lines(problem)
    for car, line in np.argwhere(np.isfinite(alpha_kw)):
        # One row more than equation 25, so that the last slot cannot overfill the battery either.
        b = np.eye(k + 1, k) + np.tri(k + 1, k, -1) * slopes[car, line] * hours
        constraints.append(b @ p[car * k : (car + 1) * k] <= alpha_kw[car, line])  # 26
    f = cp.sum_squares(cp.multiply(np.sqrt(problem.weight), a_energy @ p - problem.need_kwh))  # 16

    program = cp.Problem(cp.Minimize(f), constraints)
    try:
        with warnings.catch_warnings(action="ignore"):  # cvxpy warns whenever time runs out
            program.solve(solver=cp.SCIP, scip_params={"limits/time": seconds})
    except cp.SolverError:  # out of time before any schedule: charging nobody is one
        return np.zeros((n, k)), 0.0
    kw = np.where(c & (s.value > 0.5), np.maximum(p.value, 0), 0.0).reshape(n, k)
    bound = problem.rms_of(program.solver_stats.extra_stats["model"].getDualbound())
    return kw, min(bound, problem.rms_kwh(kw))
