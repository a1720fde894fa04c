"""One car's best path through (slot, energy), at given prices.

All that a car ever reveals is that it has left or is full. So its policy is a path, and a dynamic
programme finds it. A step is one slot at full power, which makes the taper a matter of step size.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.problem import CHANCES
from optimizer.problem import Floats, Ints

MOST_STEPS = 64


class Paths(NamedTuple):
    first: Ints  # slot
    last: Ints  # exclusive
    steps: Ints
    stays: Floats  # car × slot: the share of the slot for which it is expected to be there
    leaves: Floats  # car × slot: the chance that it leaves then
    catches: Floats  # car × slot: the part of `stays` that comes from leaving then
    energy: Floats  # car × step: kWh offered before that step
    takes: Floats  # car × step: kWh that it is expected to tie up, which is the minimum at least
    loss: Floats  # car × step: the expected loss if it leaves before that step


@compiled
def lay_out(
    arrival: Ints, departure_slots: Floats, need_kwh: Floats, max_kw: Floats, taper_kw: Floats,
    min_kw: Floats, slopes: Floats, unfairness: Floats, hours: float, slots: int,
) -> Paths:  # fmt: skip
    """A shortfall of s kWh is a loss of s + unfairness × s²: energy, and the paper's objective."""
    cars = len(arrival)
    by_slot, by_step = np.zeros((3, cars, slots)), np.zeros((3, cars, MOST_STEPS + 2))
    stays, leaves, catches = by_slot[0], by_slot[1], by_slot[2]
    energy, takes, loss = by_step[0], by_step[1], by_step[2]
    last, steps = arrival.copy(), np.zeros(cars, np.int64)
    for car in range(cars):
        chances = still_possible(departure_slots[car] - arrival[car])
        for level in range(len(chances)):
            if chances[level]:
                time = min(departure_slots[car, level], slots)
                slot = int(np.ceil(time)) - 1
                leaves[car, slot] += chances[level]
                catches[car, slot] += chances[level] * (time - slot)
                last[car] = max(last[car], slot + 1)
        later = 0.0
        for slot in range(last[car] - 1, arrival[car] - 1, -1):
            stays[car, slot] = later + catches[car, slot]
            later += leaves[car, slot]

        chances, most = still_possible(need_kwh[car]), min(last[car] - arrival[car] + 1, MOST_STEPS)
        for step in range(most + 1):
            had = energy[car, step]
            kwh = full_kwh(had, min_kw[car], max_kw[car], taper_kw, slopes, car, hours)
            energy[car, step + 1], steps[car] = had + kwh, step
            for level in range(len(chances)):
                short = need_kwh[car, level] - had
                if short > 0:
                    takes[car, step] += chances[level] * min(short, kwh)
                    loss[car, step] += chances[level] * short * (1 + unfairness[car] * short)
            takes[car, step] *= max(min_kw[car] * hours / kwh, 1.0)
            if takes[car, step] < 1e-9:
                break
    return Paths(arrival, last, steps, stays, leaves, catches, energy, takes, loss)


@compiled
def still_possible(quantiles: Floats) -> Floats:
    chances = np.zeros(len(CHANCES))
    total = 0.0
    for level in range(len(CHANCES)):
        if quantiles[level] > 1e-9:
            chances[level] = CHANCES[level]
            total += CHANCES[level]
    for level in range(len(CHANCES)):
        chances[level] /= max(total, 1e-12)
    return chances


@compiled
def full_kwh(
    had_kwh: float,
    min_kw: float,
    max_kw: float,
    taper_kw: Floats,
    slopes: Floats,
    car: int,
    hours: float,
) -> float:
    """One slot's energy. Below the minimum the paper's car stops, but a real one goes on."""
    cap_kw = np.inf
    for line in range(taper_kw.shape[1]):
        slope = slopes[car, line]
        cap_kw = min(cap_kw, (taper_kw[car, line] - slope * had_kwh) / (1 + slope * hours / 2))
    return hours * min(max_kw, max(cap_kw, min_kw / 4))


@compiled
def find_values(paths: Paths, car: int, price: Floats, smoothing: float, value: Floats) -> None:
    """Fill `value[slot, step]` with the price at which the car would just as soon wait.

    Within `smoothing` of that price it does some of each, so that demand is smooth in the prices.
    """
    first, steps, loss, takes = (
        paths.first[car],
        paths.steps[car],
        paths.loss[car],
        paths.takes[car],
    )
    ahead = np.zeros(steps + 1)  # the loss and the cost from the next slot on
    for slot in range(paths.last[car] - 1, first - 1, -1):
        stays, leaves = paths.stays[car, slot], paths.leaves[car, slot]
        catches = paths.catches[car, slot]
        for step in range(min(slot - first + 2, steps)):
            kwh = stays * takes[step]
            saved = catches * (loss[step] - loss[step + 1]) + ahead[step] - ahead[step + 1]
            value[slot, step] = saved / kwh
            gain = value[slot, step] - price[slot]
            within = min(max(gain + smoothing, 0.0), 2 * smoothing)
            ahead[step] += leaves * loss[step] - kwh * (
                within * within * (0.25 / smoothing) + max(gain - smoothing, 0.0)
            )
        ahead[steps] += leaves * loss[steps]


@compiled
def follow(
    paths: Paths,
    car: int,
    price: Floats,
    smoothing: float,
    value: Floats,
    kwh: Floats,
    slope: Floats,
) -> None:
    """Fill in each slot's expected `kwh`, and the `slope` at which that falls with the price."""
    first, steps, takes = paths.first[car], paths.steps[car], paths.takes[car]
    chance = np.zeros(steps + 1)
    chance[0] = 1.0
    for slot in range(first, paths.last[car]):
        taken = undecided = 0.0
        for step in range(min(slot - first + 1, steps) - 1, -1, -1):
            on = min(max(0.5 + (value[slot, step] - price[slot]) * (0.5 / smoothing), 0.0), 1.0)
            moved = chance[step] * on
            taken += moved * takes[step]
            undecided += chance[step] * takes[step] * (1.0 if 0 < on < 1 else 0.25)
            chance[step] -= moved
            chance[step + 1] += moved
        kwh[slot] = taken * paths.stays[car, slot]
        slope[slot] = undecided * paths.stays[car, slot] * (0.5 / smoothing)
