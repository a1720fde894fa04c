"""The paper's three profiles (section III), and the workflow that chooses between them."""

import time
from typing import get_args

import numpy as np

from optimizer.problem import (
    Floats,
    Model,
    Plan,
    Problem,
    ProblemError,
    Solver,
    taper_lines,
    tolerance_kwh,
    without_taper,
)

SCIP_SECONDS = 20.0


def plan(
    problem: Problem,
    *,
    model: Model = "soc-dependent",
    solver: Solver = "auto",
    budget_seconds: float | None = None,
    epsilon: float = 0.001,
    capacity_kwh: Floats | float = 40.7,
    integer_slots: int | None = None,
) -> Plan:
    """Schedule the cars.

    `model="auto"` keeps the ideal profile if tapering would cost it no more than `epsilon` of
    mean state of charge, for batteries of `capacity_kwh` (equation 29).

    `budget_seconds` is SCIP's time: none by default for `auto`, which only calls SCIP while the
    plan is not proven, and 20 s for the other solvers. With `integer_slots`, SCIP decides on and
    off for that many slots and the fast path rounds the rest.
    """
    if model not in get_args(Model) or solver not in get_args(Solver):
        raise ProblemError(f"model is one of {get_args(Model)}, solver one of {get_args(Solver)}")
    if budget_seconds is not None and not 0 <= budget_seconds < 1e9:
        raise ProblemError(f"budget_seconds must be zero or more, not {budget_seconds}")
    load_solver(solver)
    started = time.perf_counter()
    if model != "soc-dependent":
        kw, bound = _solve(without_taper(problem), solver, budget_seconds, integer_slots)
        if model == "realistic":
            kw = realistic(problem, kw)
        elif model == "auto":
            lost_kwh = problem.shortfall_kwh(realistic(problem, kw)) - problem.shortfall_kwh(kw)
            deviation = np.sum(lost_kwh / capacity_kwh) / max(problem.cars, 1)
            model = "ideal" if deviation <= epsilon else "soc-dependent"
    if model == "soc-dependent":
        kw, bound = _solve(problem, solver, budget_seconds, integer_slots)
    rms = problem.rms_kwh(kw)
    if bound - 1e-5 < rms < bound:  # the solvers' own tolerance
        bound = rms
    return Plan(kw, rms, bound, model, time.perf_counter() - started)


def realistic(problem: Problem, kw: Floats) -> Floats:
    """What tapering cars take of the schedule `kw` (equations 21 to 23)."""
    taken = np.zeros_like(kw)
    energy_kwh = np.zeros(problem.cars)
    alpha_kw, slopes = taper_lines(problem)
    for slot, hours in enumerate(problem.slot_hours):
        cap_kw = (alpha_kw - slopes * energy_kwh[:, None]).min(axis=1)
        taken[:, slot] = np.clip(cap_kw, 0, kw[:, slot])
        energy_kwh += taken[:, slot] * hours
    return taken


def load_solver(solver: Solver) -> None:
    """Import and compile, which is slow once and no part of a plan's time."""
    if solver == "reference":
        import optimizer.reference  # noqa: F401
    else:
        from optimizer.fast import warm_up

        warm_up()


def _solve(
    problem: Problem, solver: Solver, budget_seconds: float | None, integer_slots: int | None
) -> tuple[Floats, float]:
    if not (problem.departure > problem.arrival).any():
        kw = np.zeros((problem.cars, problem.slots))
        return kw, problem.rms_kwh(kw)
    if budget_seconds is None:
        budget_seconds = 0.0 if solver == "auto" else SCIP_SECONDS
    if solver == "reference":
        from optimizer import reference

        return reference.solve(problem, budget_seconds)

    from optimizer import fast

    deadline = time.perf_counter() + budget_seconds
    kw, bound = fast.solve(problem)
    enough_kwh = bound + (tolerance_kwh(bound) if solver == "auto" else 1e-6)
    if problem.rms_kwh(kw) > enough_kwh and time.perf_counter() < deadline:
        from optimizer import scip

        found, scip_bound = scip.improve(problem, kw, deadline, enough_kwh, integer_slots)
        found = fast.finish(problem, found)
        if problem.rms_kwh(found) < problem.rms_kwh(kw) - 1e-6:
            kw = found
        bound = max(bound, scip_bound)
    return kw, bound
