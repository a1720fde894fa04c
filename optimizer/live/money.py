"""Tariffs, sun and the peak charge, in the planner's units: a kWh delivered is worth 1."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.paths import Paths
from optimizer.live.problem import Tariff
from optimizer.problem import Floats

# The whole range of prices. So small that a car waits only while it is nearly sure to stay.
PRICE_RANGE = 0.1
PEAK_PRICE = 0.4  # the most that a car gives up to stay under the peak
PEAK_ROOM = 1.05
SAME_PRICE = 0.002


class Money(NamedTuple):
    """Two soft limits on the cars' total power: the solar surplus, and the month's peak."""

    matters: bool
    grid: Floats  # the price in each slot
    sun: Floats
    base_kw: Floats
    peak_price: float
    peak_kw: Floats  # one number, which the search for prices raises while that pays


def convert(tariff: Tariff | None, paths: Paths, weight: Floats, hours: float) -> Money:
    if tariff is None:
        nothing = np.zeros(paths.stays.shape[1])
        return Money(False, nothing, nothing, nothing, 0.0, np.full(1, np.inf))
    sunny = np.where(
        tariff.base_kw < 0, np.minimum(tariff.export_price, tariff.price), tariff.price
    )
    lowest, highest = sunny.min(), tariff.price.max()
    scale = PRICE_RANGE / max(highest - lowest, abs(highest) / 4, 1e-9)
    peak_kw = np.inf
    if tariff.peak_price:
        peak_kw = max(tariff.paid_peak_kw, _lowest_peak_kw(tariff.base_kw, paths, weight, hours))
    grid, sun = (tariff.price - lowest) * scale, (sunny - lowest) * scale
    return Money(True, grid, sun, tariff.base_kw, tariff.peak_price * scale, np.full(1, peak_kw))


def _lowest_peak_kw(base_kw: Floats, paths: Paths, weight: Floats, hours: float) -> float:
    """Under which the energy that is due by each slot fits, or the building's own."""
    cars, slots = np.arange(len(weight)), np.arange(len(base_kw))
    due = np.argmax(np.cumsum(paths.leaves, axis=1) > 0.1, axis=1)
    taken_kwh = np.cumsum(paths.takes, axis=1) - paths.takes
    steps = np.minimum(due - paths.first + 1, paths.steps)
    by_then = np.clip(steps[:, None] - np.maximum(due[:, None] - slots, 0), 0, None)
    due_kwh = weight @ taken_kwh[cars[:, None], by_then]
    level_kw = (PEAK_ROOM * due_kwh / hours + np.cumsum(base_kw)) / (slots + 1)
    return float(max(level_kw.max(), base_kw.max()))


@compiled
def ceiling_kw(money: Money, slot: int, value: float) -> float:
    """The cars' total power up to which a kWh costs no more than that value."""
    if value >= money.grid[slot] + PEAK_PRICE:
        return np.inf
    if value >= money.grid[slot] - SAME_PRICE:
        return float(max(money.peak_kw[0] - money.base_kw[slot], 0.0))
    if value >= money.sun[slot] - SAME_PRICE:
        return float(max(-money.base_kw[slot], 0.0))
    return 0.0
