"""The planner's quality, speed and scale, with `auto`'s defaults."""

import argparse
import resource
import time
from statistics import mean, median

import cvxpy as cp
import numpy as np
from scipy import sparse

import optimizer
from optimizer.problem import tolerance_kwh
from simulators.paper.scenarios import SCENARIOS
from testbed.report import table, target

KW_PER_CAR = 0.65


def scenario(name, cars, seed, limit_kw=None):
    problem = SCENARIOS[name](cars, seed).problem(15, limit_kw or KW_PER_CAR * cars)
    return changed(problem, slots=96, slot_hours=0.25, limit=problem.limit[0, 0])


def changed(problem, **changes):
    names = "arrival", "departure", "need_kwh", "efficiency", "alpha_kw", "taper_kw_per_kwh"
    return optimizer.Problem(**{name: getattr(problem, name) for name in names} | changes)


def seconds(problem):
    return median(optimizer.plan(problem).seconds for _ in range(3))


def quality(seeds):
    rows, good = [], True
    for name in SCENARIOS:
        for cars in 10, 25, 40:
            plans = [optimizer.plan(scenario(name, cars, seed, 22)) for seed in range(seeds)]
            gaps = [plan.rms_shortfall_kwh - plan.bound_kwh for plan in plans]
            bound = mean(plan.bound_kwh for plan in plans)
            good &= mean(gaps) <= tolerance_kwh(bound) and max(gaps) <= 0.25
            ms = 1000 * median(plan.seconds for plan in plans)
            rows.append([name, cars, *(f"{x:.3f}" for x in (bound, mean(gaps), max(gaps)))])
            rows[-1].append(f"{ms:.1f}")
    table(["Scenario", "Cars", "Bound, kWh", "Mean gap", "Worst gap", "Median ms"], rows)
    target("within 0.10 kWh or 2% of the bound on average, and 0.25 kWh at worst", good)


def against_the_reference(seeds):
    rows, good = [], True
    for name in SCENARIOS:
        problems = [SCENARIOS[name](40, seed).problem() for seed in range(seeds)]
        pairs = [(optimizer.plan(p), optimizer.plan(p, solver="reference")) for p in problems]
        speed_up = min(slow.seconds / fast.seconds for fast, slow in pairs)
        worse = max(fast.rms_shortfall_kwh - slow.rms_shortfall_kwh for fast, slow in pairs)
        slow_seconds = median(slow.seconds for _, slow in pairs)
        rows.append([name, f"{slow_seconds:.1f}", f"{speed_up:,.0f}×", f"{worse:+.3f}"])
        good &= speed_up >= 100 and worse <= 0.05
    table(["40 cars", "Reference, s", "Least speed-up", "Worst RMS difference, kWh"], rows)
    target("100 times faster than the reference, and at most 0.05 kWh worse", good)


def clarabel_seconds(problem):
    """The sparse relaxation alone, with cumulative energy as the variable."""
    began = time.perf_counter()
    lengths = problem.departure - problem.arrival
    car, count = np.repeat(np.arange(problem.cars), lengths), lengths.sum()
    slot = np.concatenate(list(map(np.arange, problem.arrival, problem.departure)))
    previous = sparse.diags((car[1:] == car[:-1]).astype(float), -1)
    by_slot = sparse.coo_matrix((np.ones(count), (slot, np.arange(count))), (problem.slots, count))
    kwh = cp.Variable(count)
    kw = (sparse.eye(count) - previous) @ kwh / 0.25
    there = lengths > 0
    stored = cp.multiply(problem.efficiency[there], kwh[np.cumsum(lengths)[there] - 1])
    cap = problem.alpha_kw[car] - cp.multiply(problem.taper_kw_per_kwh[car], previous @ kwh)
    limits = [kw >= 0, kw <= problem.max_kw[car], kw <= cap, by_slot @ kw <= problem.limit[0]]
    short = problem.need_kwh[there] - stored
    cp.Problem(cp.Minimize(cp.sum_squares(short)), [*limits, short >= 0]).solve(cp.CLARABEL)
    return time.perf_counter() - began


def scale(seeds):
    rows, steps, faster = [], [], []
    times = {}
    for name in SCENARIOS:
        for cars in 100, 1000, 10_000:
            problems = [scenario(name, cars, seed) for seed in range(seeds)]
            times[name, cars] = median(map(seconds, problems))
            gap = max(p.rms_shortfall_kwh - p.bound_kwh for p in map(optimizer.plan, problems))
            rows.append([name, f"{cars:,}", f"{1000 * times[name, cars]:.0f}", f"{gap:.3f}", ""])
            if cars > 100:
                steps.append(times[name, cars] / times[name, cars // 10])
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    for row in rows:
        if row[1] == "1,000":
            baseline = clarabel_seconds(scenario(row[0], 1000, 0))
            faster.append(baseline / times[row[0], 1000])
            row[-1] = f"{baseline:.1f} s, {faster[-1]:.0f}× as long"
    table(["Scenario", "Cars", "Median ms", "Worst gap, kWh", "Clarabel's relaxation"], rows)
    target("1,000 cars in no more time than the relaxation alone", min(faster) >= 1)
    target(f"under 1 GB: the whole process peaked at {peak_mb:.0f} MB", peak_mb < 1000)
    target(f"ten times the cars cost at most 20 times the time: {max(steps):.1f}", max(steps) <= 20)


def on_ten_circuits(problem, seed):
    """A third of the cars use one phase. The circuits together carry 1.3 times the site."""
    random, cars = np.random.default_rng(seed), np.arange(problem.cars)
    single = random.random(problem.cars) < 1 / 3
    uses = ~single | (np.arange(3)[:, None] == cars % 3)
    amps_per_kw = uses / (0.23 * uses.sum(axis=0))
    usage = np.vstack([amps_per_kw, *(amps_per_kw * (cars % 10 == n) for n in range(10))])
    limit = np.repeat([1.0, 0.13], [3, 30])[:, None] * problem.limit[0, 0] / 0.69
    share = np.where(single, 1 / 3, 1)
    return changed(
        problem, slots=96, usage=usage, limit=limit, min_kw=4.14 * share, max_kw=11.04 * share
    )


def circuits(seeds):
    rows, ratios = [], []
    for name in SCENARIOS:
        plain = [scenario(name, 200, seed) for seed in range(seeds)]
        wired = list(map(on_ten_circuits, plain, range(seeds)))
        one, ten = median(map(seconds, plain)), median(map(seconds, wired))
        gap = max(p.rms_shortfall_kwh - p.bound_kwh for p in map(optimizer.plan, wired))
        ratios.append(ten / one)
        rows.append([name, f"{1000 * one:.1f}", f"{1000 * ten:.1f}", f"{ten / one:.1f}×"])
        rows[-1].append(f"{gap:.3f}")
    table(["200 cars", "One limit, ms", "Ten circuits, ms", "Ratio", "Worst gap, kWh"], rows)
    target("ten circuits with three phases take at most five times as long", max(ratios) <= 5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the reference solver")
    quick = parser.parse_args().quick
    quality(20)
    circuits(10)
    scale(5)
    if not quick:
        against_the_reference(3)
