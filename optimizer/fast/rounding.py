"""Decide who is on and who is off, so that every power is zero or at least the minimum."""

import numpy as np

from optimizer.compiled import compiled
from optimizer.fast.layout import EPS, Layout, taper_cap
from optimizer.fast.market import CEILING, FLOOR, SLOPE, WISH, clear
from optimizer.problem import Bools, Floats


@compiled
def sweep(
    lay: Layout,
    kw: Floats,
    on: Bools,
    target: Floats,
    prices: Floats,
    redraw: Bools,
    luck: Floats,
    noise: float,
) -> float:
    """Share out each slot among the cars that are on; in `redraw` slots, choose those anew.

    Returns the objective. A redraw can overshoot a car's need, and a sweep without one always
    takes that back, since a car is never on for more slots than its minimum power allows.
    """
    cars = len(target)
    bids, trial = np.zeros((4, cars)), np.zeros((4, cars))
    energy, before, committed = np.zeros(cars), np.zeros(cars), np.zeros(cars)
    for slot in range(len(lay.hours)):
        for entry in range(lay.slot_starts[slot], lay.slot_starts[slot + 1]):
            car = lay.slot_cars[entry]
            energy[car] += lay.hours[slot] * kw[slot, car]
            committed[car] += lay.hours[slot] * lay.low[car] * on[slot, car]
    for slot in range(len(lay.hours)):
        hours = lay.hours[slot]
        present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
        for car in present:
            energy[car] -= hours * kw[slot, car]
            committed[car] -= hours * lay.low[car] * on[slot, car]
            cap, _ = taper_cap(lay.alpha, lay.beta, car, before[car], hours)
            cap = min(cap, lay.high[slot, car])
            fits = min(cap, (lay.need[car] - committed[car]) / hours) >= lay.low[car] - EPS
            on[slot, car] &= fits
            bids[SLOPE, car] = 0.5 / (lay.weight[car] * hours)
            bids[WISH, car] = (target[car] - energy[car]) / hours
            if len(lay.taper_cost):
                bids[WISH, car] -= bids[SLOPE, car] * lay.taper_cost[slot, car]
            bids[CEILING, car] = max(cap, lay.low[car]) * fits
        if redraw[slot]:
            for car in present:
                trial[WISH, car], trial[SLOPE, car] = bids[WISH, car], bids[SLOPE, car]
                trial[CEILING, car] = bids[CEILING, car]
            clear(lay, slot, trial, prices)
            _choose(lay, slot, bids, trial, on, luck, noise)
        for car in present:
            bids[FLOOR, car] = lay.low[car] * on[slot, car]
            bids[CEILING, car] *= on[slot, car]
        clear(lay, slot, bids, prices)
        for car in present:
            kw[slot, car] = min(max(bids[WISH, car], bids[FLOOR, car]), bids[CEILING, car])
            energy[car] += hours * kw[slot, car]
            before[car] += hours * kw[slot, car]
            committed[car] += hours * bids[FLOOR, car]
    objective = 0.0
    for car in range(cars):
        objective += lay.weight[car] * (lay.need[car] - energy[car]) ** 2
    return objective


@compiled
def _choose(
    lay: Layout, slot: int, bids: Floats, trial: Floats, on: Bools, luck: Floats, noise: float
) -> None:
    """Switch cars on in the order of their relaxed share `trial`, while the rows have room."""
    present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
    rank = np.empty(len(present))
    draw = slot * 131
    for place, car in enumerate(present):
        rank[place] = -trial[WISH, car] / lay.low[car] - noise * luck[(draw + car) % len(luck)]
    threshold = 0.5 + min(noise, 1.0) * luck[draw % len(luck) - 1] / 2
    room, unclaimed = lay.limit[slot].copy(), lay.limit[slot].copy()
    for place in np.argsort(rank):
        car = present[place]
        low = lay.low[car]
        chosen = bids[CEILING, car] > 0 and bids[WISH, car] > threshold**2 * low
        for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
            row = lay.car_rows[entry]
            load = low * lay.usage[row, car]
            chosen = chosen and room[row] >= load - EPS and unclaimed[row] >= threshold * load
        on[slot, car] = chosen
        if chosen:
            share = min(max(trial[WISH, car], low), bids[CEILING, car])
            for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
                row = lay.car_rows[entry]
                room[row] -= low * lay.usage[row, car]
                unclaimed[row] -= share * lay.usage[row, car]
