"""A price on each row and slot, at which the cars' expected load keeps to the limit."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.paths import Paths, find_values, follow
from optimizer.problem import Floats, Ints

CLOSED = 1e3  # the price of a row with nothing to give
# Steps of all prices together, as shares of them. They were chosen by trial on the JPL garage.
FIRST_LEVEL_STEP, SMALLEST_LEVEL_STEP, LARGEST_LEVEL_STEP = 0.05, 0.005, 0.4
LEVEL_STEP_GROWTH, LEVEL_STEP_SHRINKING = 1.5, 3.0


class Market(NamedTuple):
    rows: Ints
    counts: Ints  # of each car's rows
    usage: Floats
    weight: Floats  # the chance that the car comes at all
    limit: Floats
    hours: float


@compiled
def clear(
    market: Market,
    paths: Paths,
    prices: Floats,
    values: Floats,
    smoothing: float,
    settled: float,
    rounds: int,
) -> None:
    """Move `prices` by accelerated dual ascent, and leave each car's `values` at those prices."""
    rows, slots = market.limit.shape
    price, kwh, slopes = np.zeros(slots), np.zeros(slots), np.zeros(slots)
    load, slope, before = np.zeros_like(prices), np.zeros_like(prices), prices.copy()
    level_step = FIRST_LEVEL_STEP
    for done in range(rounds):
        load[:], slope[:] = 0.0, 1e-9
        for car in range(len(market.usage)):
            _car_price(market, paths, prices, car, price)
            find_values(paths, car, price, smoothing, values[car])
            follow(paths, car, price, smoothing, values[car], kwh, slopes)
            _add(market, paths, car, kwh, slopes, load, slope)

        excess = total = paid_excess = paid = 0.0
        for row in range(rows):
            for slot in range(slots):
                limit = market.limit[row, slot]
                over = load[row, slot] - limit
                if over > 0 or over < 0 < prices[row, slot]:
                    excess += abs(over)
                    total += limit
                paid_excess += prices[row, slot] * over
                paid += prices[row, slot] * limit
                load[row, slot] = over
        level_found = abs(paid_excess) <= settled * paid / 4
        if (excess <= settled * total and level_found) or done == rounds - 1:
            return

        # Cars that are sure to stay hardly answer to the level of prices, so it has its own step.
        level_step = _next_level_step(level_step, paid_excess)
        if not level_found:
            prices *= 1 + level_step
            before *= 1 + level_step

        momentum = done / (done + 3)  # Nesterov's
        for row in range(rows):
            for slot in range(slots):
                moved = max(prices[row, slot] + load[row, slot] / slope[row, slot], 0.0)
                prices[row, slot] = max(moved + (moved - before[row, slot]) * momentum, 0.0)
                before[row, slot] = moved


@compiled
def _next_level_step(step: float, excess: float) -> float:
    """It grows while the excess keeps its sign, and shrinks when it has overshot."""
    if step * excess > 0:
        size = min(LEVEL_STEP_GROWTH * abs(step), LARGEST_LEVEL_STEP)
    else:
        size = abs(step) / LEVEL_STEP_SHRINKING + SMALLEST_LEVEL_STEP
    return size if excess > 0 else -size


@compiled
def _car_price(market: Market, paths: Paths, prices: Floats, car: int, price: Floats) -> None:
    """Fill in what a kWh costs that car in each slot."""
    for slot in range(paths.first[car], paths.last[car]):
        price[slot] = 0.0
        for place in range(market.counts[car]):
            row = market.rows[car, place]
            closed = market.limit[row, slot] <= 0
            price[slot] += CLOSED if closed else market.usage[car, place] * prices[row, slot]


@compiled
def _add(
    market: Market, paths: Paths, car: int, kwh: Floats, slopes: Floats, load: Floats, slope: Floats
) -> None:
    """The car's part in each row's load, and in how steeply that falls with the price."""
    share = market.weight[car] / market.hours
    # Its rows' prices move together, so each may take only its part of the step.
    priced_rows = max(market.counts[car], 1)
    for slot in range(paths.first[car], paths.last[car]):
        kw, kw_slope = share * kwh[slot], share * slopes[slot] * priced_rows
        for place in range(market.counts[car]):
            row, usage = market.rows[car, place], market.usage[car, place]
            load[row, slot] += usage * kw
            slope[row, slot] += usage * usage * kw_slope
