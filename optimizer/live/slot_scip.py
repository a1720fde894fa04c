"""The slot's decision as a mixed-integer programme, for SCIP."""

import functools
import math
import time
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from optimizer.live import slot
from optimizer.live.slot import Decision, SlotProblem

# Unlike a time limit, one on nodes gives the same answer on every machine.
MOST_NODES, MOST_NODES_TIMES_CARS = 200, 10_000
WORTHWHILE = 1e-3  # of the greedy answer's worth; a smaller gain is not worth new limits
EVEN_COST = 0.004  # of the worth: what sharing evenly may lose


def decide(problem: SlotProblem, seconds: float = math.inf) -> Decision:
    started = time.perf_counter()
    start = slot.greedy(problem)
    found, status = _solve(replace(problem, others={}), start, started + seconds)
    amps, _ = slot.fill(problem, found)  # in tenths of an amp, and surely within the limits
    amps = _evened_out(problem, amps)
    gain = problem.worth(amps) / max(problem.worth(start), 1e-9) - 1
    if gain < WORTHWHILE:
        amps, gain = start, 0.0
    status = "optimal" if status == "gaplimit" else status
    switched = _switches(problem, amps, started + seconds) if problem.others else ()
    return Decision(amps, status, gain, time.perf_counter() - started, switched)


def _switches(problem: SlotProblem, amps: list[float], deadline: float) -> tuple[int, ...]:
    """The same model again, in which each car may take its other bid instead."""
    start = amps + [0.0] * len(problem.others)
    found, _ = _solve(problem, start, deadline)
    taken = zip(problem.others, found[len(amps) :], strict=True)
    return tuple(place for place, given_a in taken if given_a > 1)


def _solve(problem: SlotProblem, start: list[float], deadline: float) -> tuple[list[float], str]:
    model = _solver()
    model.createProbBasic()
    try:
        currents = _build(model, problem, start)
        model.setParam("limits/time", min(max(deadline - time.perf_counter(), 0), 1e9))
        model.setParam(
            "limits/nodes", min(MOST_NODES, 1 + MOST_NODES_TIMES_CARS // (len(start) or 1))
        )
        model.optimize()
        found = [model.getVal(amps) + 1e-4 for amps in currents] if model.getNSols() else start
        return found, str(model.getStatus())
    finally:
        model.freeProb()


def _evened_out(problem: SlotProblem, amps: list[float]) -> list[float]:
    """SCIP gives one of several cars with the same value all that it can. They should share."""
    counts = Counter(bid.value for bid, given_a in zip(problem.bids, amps, strict=True) if given_a)
    start = [
        min(given_a, bid.min_a) if counts[bid.value] > 1 else given_a
        for bid, given_a in zip(problem.bids, amps, strict=True)
    ]
    even = amps if start == amps else slot.fill(problem, start)[0]
    return even if problem.worth(even) >= (1 - EVEN_COST) * problem.worth(amps) else amps


@functools.cache
def _solver() -> Any:
    """Making one takes longer than most solves."""
    model = Model()
    model.hideOutput()
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(
        {"limits/gap": WORTHWHILE, "misc/catchctrlc": False}
        | {"heuristics/simplerounding/freq": 1, "heuristics/rounding/freq": 1}
        | {"misc/usesymmetry": 0}
    )
    model.freeProb()
    return model


def _build(model: Any, problem: SlotProblem, start: list[float]) -> list[Any]:
    """Returns the current of each bid, and then of each other bid."""
    known: list[tuple[Any, float]] = []
    currents, ons, loads, powers = [], [], defaultdict(list), defaultdict(list)

    def variable(value: float, **kind: Any) -> Any:
        known.append((made := model.addVar(**kind), value))
        return made

    for bid, start_a in zip([*problem.bids, *problem.others.values()], start, strict=True):
        fits, kw = bid.min_a <= bid.max_a, bid.kw_per_a
        on = variable(start_a > 0, vtype="B", ub=fits, obj=bid.on_value * bid.min_a * kw)
        above_a, range_a = max(start_a - bid.min_a, 0.0), max(bid.max_a - bid.min_a, 0.0)
        held_a = min(max(bid.held_a - bid.min_a, 0.0), range_a)
        amps = bid.min_a * on
        for value, width_a, start_part_a in (
            (bid.value + bid.held_bonus, held_a, min(above_a, held_a)),
            (bid.value, range_a - held_a, max(above_a - held_a, 0.0)),
        ):
            if width_a:
                part = variable(start_part_a, ub=width_a, obj=value * kw)
                model.addCons(part <= width_a * on)
                amps += part
        ons.append(on)
        currents.append(load := amps)
        if bid.reserved_a:
            load = variable(max(start_a - bid.reserved_a, 0.0))
            model.addCons(load >= amps - bid.reserved_a)
        for row, share in bid.rows.items():
            loads[row].append(load if share == 1 else share * load)
        powers[bid.rank].append((kw * amps, kw * start_a))

    for other, place in enumerate(problem.others, len(problem.bids)):
        model.addCons(ons[place] + ons[other] <= 1)
    for row, terms in loads.items():
        model.addCons(quicksum(terms) <= max(problem.left_a[row], 0.0))
    above_kw = 0.0
    for (_, ceiling_kw), tier in sorted(powers.items(), reverse=True):
        if math.isfinite(ceiling_kw):
            model.addCons(quicksum(power for power, _ in tier) <= max(ceiling_kw - above_kw, 0.0))
        above_kw += sum(start_kw for _, start_kw in tier)

    model.setMaximize()
    solution = model.createSol()
    for made, value in known:
        model.setSolVal(solution, made, value)
    model.addSol(solution)
    return currents
