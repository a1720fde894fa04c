"""The most that any controller could deliver: a linear programme that knows everything.

It has no minimum current and no settle time, so it is an upper bound. It uses HiGHS and none of
the planner's code, which makes it a fair judge of the planner.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from csms.config.errors import InputError
from simulators.offline import site_problem
from simulators.study import Result, Study

# Shortfall is priced in steps that rise slightly, so that it is shared out and not heaped up.
STEPS_KWH = np.array([0.25, 0.25, 0.5, 1, 2, 4, 8, np.inf])
STEP_COSTS = 1 + 0.002 * np.arange(len(STEPS_KWH))
MONEY_WEIGHT = 0.01  # of the dearest kWh against a kWh that is not delivered
MAX_VARIABLES = 3_000_000


def hindsight(study: Study) -> Result:
    trace, peak_kw = [], 0.0
    for part in _independent_parts(study):
        result = _solve(part)
        trace += result.trace
        peak_kw = max(peak_kw, result.peak_kw)
    return Result(study, "hindsight", "truth", trace, peak_kw)


def _independent_parts(study: Study) -> list[Study]:
    """Split where the car park is empty, unless a peak charge ties the parts together."""
    parts: list[Study] = []
    end = -np.inf
    for parked in study.parked:
        if not parts or (parked.stay.arrival >= end and not study.prices.tariff.peak_per_kw):
            parts.append(Study(study.config, [], [], 0, study.day_ahead, study.base_kw))
        parts[-1].parked.append(parked)
        end = max(end, parked.stay.departure)
    return [part for part in parts if part.end > part.start]


def _solve(study: Study) -> Result:
    times = {time for p in study.parked for time in (p.stay.arrival, p.stay.departure)}
    tapers = any(p.stay.soc is not None for p in study.parked)
    if tapers or study.prices.known or study.base_kw.values or study.config.limits:
        times |= set(np.arange(study.start // 900 + 1, study.end / 900) * 900)
        times |= {time for time in study.base_kw.edges if study.start < time < study.end}
    edges = np.array(sorted(times))
    site = site_problem(study, edges)
    lengths = site.departure - site.arrival
    if (count := int(lengths.sum())) > MAX_VARIABLES:
        raise InputError("too many overlapping sessions for hindsight; pick fewer with --days")
    cars, slots, rows = len(lengths), len(edges) - 1, len(site.usage)
    car = np.repeat(np.arange(cars), lengths)
    slot = np.concatenate(
        [np.arange(a, b) for a, b in zip(site.arrival, site.departure, strict=True)]
    )
    hours, every = np.diff(edges) / 3600, np.arange(count)

    # The variables: each car's kW in each slot, shortfall steps, kW from the grid, and the peak.
    total = sparse.coo_matrix((np.ones(count), (slot, every)), (slots, count)).tocsr()
    energy = sparse.coo_matrix((hours[slot], (car, every)), (cars, count))
    loads = sparse.vstack([total.multiply(site.usage[row, car]) for row in range(rows)])
    caps, cap_kw = [sparse.coo_matrix((0, count))], [np.zeros(0)]
    for n, lines in enumerate(site.tapers):
        own = np.flatnonzero(car == n)
        for alpha_kw, slope in lines if len(own) else ():
            # Within a slot the cap falls exponentially, which leaves this share of its start.
            decay = np.maximum(slope * hours[slot[own]], 1e-9)
            mean_share = -np.expm1(-decay) / decay
            block = np.diag(1 / mean_share) + np.tri(len(own), k=-1) * slope * hours[slot[own]]
            caps.append(sparse.csr_matrix(block) @ sparse.eye(len(own), count, own[0]))
            cap_kw.append(np.full(len(own), alpha_kw))
    steps = sparse.kron(sparse.eye(cars), np.ones((1, len(STEPS_KWH))))
    matrix = sparse.bmat(
        [
            [energy, steps, None, None],
            [loads, None, None, None],
            [sparse.vstack(caps), None, None, None],
            [total, None, -sparse.eye(slots), None],
            [total, None, None, -np.ones((slots, 1))],
        ],
        format="csr",
    )
    tariff, surplus = study.prices.tariff, np.maximum(-site.base_kw, 0)
    sunny = np.minimum(tariff.export_price, site.price)
    money = MONEY_WEIGHT / max(np.abs(site.price).max(), tariff.peak_per_kw, 1e-9)
    solved = linprog(
        np.concatenate(
            [
                money * (sunny * hours)[slot],
                np.tile(STEP_COSTS, cars),
                money * (site.price - sunny) * hours,
                [money * tariff.peak_per_kw],
            ]
        ),
        A_eq=matrix[:cars],
        b_eq=site.need_kwh,
        A_ub=matrix[cars:],
        b_ub=np.concatenate([site.limit_a.ravel(), *cap_kw, surplus, -site.base_kw]),
        bounds=[
            *((0, high) for high in site.max_kw[car]),
            *((0, high) for high in np.tile(STEPS_KWH, cars)),
            *[(0, None)] * (slots + 1),
        ],
    )
    if not solved.success:
        raise RuntimeError(f"hindsight found no solution: {solved.message}")
    kw = solved.x[:count]
    trace = [
        (
            float(edges[slot[i]]),
            float(edges[slot[i] + 1]),
            study.parked[car[i]].stay.id,
            float(kw[i]),
        )
        for i in np.flatnonzero(kw > 1e-9)
    ]
    return Result(study, "hindsight", "truth", trace, float((total @ kw).max()))
