"""A sparse model for SCIP, started from a known plan."""

import time
from collections import defaultdict
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from optimizer.problem import Floats, Problem, taper_lines


def improve(
    problem: Problem, start: Floats, deadline: float, enough_kwh: float, integer_slots: int | None
) -> tuple[Floats, float]:
    """SCIP's best schedule and its bound, by the `perf_counter` time `deadline`.

    After `integer_slots` the schedule may fall below the cars' minimum power.
    """
    model = Model()
    model.hideOutput()
    known: list[tuple[Any, float]] = []
    power: dict[tuple[int, int], Any] = {}
    loads: dict[tuple[int, int], list[Any]] = defaultdict(list)

    def variable(value: float, **kind: Any) -> Any:
        known.append((made := model.addVar(**kind), value))
        return made

    alpha_kw, slopes = taper_lines(problem)
    for car, shortfall in enumerate(problem.shortfall_kwh(start)):
        if time.perf_counter() > deadline:
            return start, 0.0
        rows = np.flatnonzero(problem.usage[:, car]).tolist()
        lines = np.flatnonzero(np.isfinite(alpha_kw[car])).tolist()
        drawn, drawn_kwh = quicksum([]), 0.0
        for slot in range(problem.arrival[car], problem.departure[car]):
            kw, hours = start[car, slot], problem.slot_hours[slot]
            p = power[car, slot] = variable(kw, ub=problem.max_kw[car])
            if integer_slots is None or slot < integer_slots:
                on = variable(float(kw > 0), vtype="B")
                model.addCons(p >= problem.min_kw[car] * on)
                model.addCons(p <= problem.max_kw[car] * on)
            for row in rows:
                loads[row, slot].append(problem.usage[row, car] * p)
            drawn_kwh += hours * kw
            if lines:
                # Cumulative energy as a variable: two terms a row, not the paper's triangle.
                for line in lines:
                    model.addCons(p + slopes[car, line] * drawn <= alpha_kw[car, line])
                before, drawn = drawn, variable(drawn_kwh)
                model.addCons(drawn == before + hours * p)
            else:
                drawn += hours * p
        for line in lines:
            model.addCons(slopes[car, line] * drawn <= alpha_kw[car, line])
        short = variable(shortfall)
        model.addCons(short + problem.efficiency[car] * drawn == problem.need_kwh[car])
        model.addCons(short * short <= variable(shortfall**2, obj=problem.weight[car]))
    for (row, slot), terms in loads.items():
        model.addCons(quicksum(terms) <= problem.limit[row, slot])

    solution = model.createSol()
    for made, value in known:
        model.setSolVal(solution, made, value)
    model.addSol(solution)
    model.setParam("nlp/disable", True)  # tangents to the squares are enough, and far quicker
    model.setParam("misc/catchctrlc", False)
    model.setParam("limits/primal", enough_kwh**2 * problem.cars)
    model.setParam("limits/time", max(deadline - time.perf_counter(), 0.0))
    model.optimize()

    best = start.copy()
    if model.getNSols():
        for cell, p in power.items():
            best[cell] = max(model.getVal(p), 0.0)
    return best, problem.rms_of(model.getDualbound())
