"""A price on each row and slot, at which the cars' expected load keeps to the limit."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.money import PEAK_PRICE, Money
from optimizer.live.paths import Paths, find_values, follow
from optimizer.problem import Bools, Floats, Ints

CLOSED = 1e3  # the price of a row with nothing to give


class Market(NamedTuple):
    rows: Ints
    counts: Ints  # of each car's rows
    usage: Floats
    weight: Floats  # the chance that the car comes at all
    patient: Bools
    limit: Floats
    hours: float


@compiled
def clear(
    market: Market, paths: Paths, money: Money, prices: Floats, values: Floats, blur: float,
    settled: float, rounds: int,
) -> None:  # fmt: skip
    """Move `prices` by accelerated dual ascent, and leave each car's `values` at those prices.

    The last two rows of `prices` are the tolls for passing the solar surplus and the peak.
    """
    rows, slots = market.limit.shape
    price, kwh, gives = np.zeros(slots), np.zeros(slots), np.zeros(slots)
    load, give, before = np.zeros_like(prices), np.zeros_like(prices), prices.copy()
    rise = 0.05
    for done in range(rounds):
        load[:], give[:] = 0.0, 1e-9
        for car in range(len(market.usage)):
            car_price(market, paths, money, prices, car, price)
            find_values(paths, car, price, blur, values[car])
            follow(paths, car, price, blur, values[car], kwh, gives)
            _add(market, paths, money, car, kwh, gives, load, give)

        excess = total = paid_excess = paid = 0.0
        for row in range(rows + 2 * money.matters):
            for slot in range(slots):
                limit, highest = _bounds(market, money, row, slot)
                over = load[row, slot] - limit
                if (over > 0 and prices[row, slot] < highest) or (over < 0 < prices[row, slot]):
                    excess, total = excess + abs(over), total + limit
                if row < rows:
                    paid_excess, paid = (
                        paid_excess + prices[row, slot] * over,
                        paid + prices[row, slot] * limit,
                    )
                load[row, slot] = over
        level_found = abs(paid_excess) <= settled * paid / 4
        if (excess <= settled * total and level_found) or done == rounds - 1:
            return

        # Cars that are sure to stay hardly answer to the level of prices, so it has its own step.
        rise = min(1.5 * abs(rise), 0.4) if rise * paid_excess > 0 else abs(rise) / 3 + 0.005
        rise *= 1.0 if paid_excess > 0 else -1.0
        if not level_found:
            prices[:rows] *= 1 + rise
            before[:rows] *= 1 + rise

        for row in range(rows + 2 * money.matters):
            for slot in range(slots):
                highest = _bounds(market, money, row, slot)[1]
                moved = prices[row, slot] + load[row, slot] / give[row, slot]
                moved = min(max(moved, 0.0), highest)
                onwards = moved + (moved - before[row, slot]) * done / (done + 3)
                prices[row, slot], before[row, slot] = min(max(onwards, 0.0), highest), moved
        if prices[rows + 1].sum() * market.hours > money.peak_price > 0:
            money.peak_kw[0] *= 1.04


@compiled
def car_price(
    market: Market, paths: Paths, money: Money, prices: Floats, car: int, price: Floats
) -> None:
    """Fill in what a kWh costs that car in each slot."""
    for slot in range(paths.first[car], paths.last[car]):
        price[slot] = 0.0
        if money.matters and market.patient[car]:
            price[slot] = money.sun[slot] + prices[-2, slot] + prices[-1, slot]
        for place in range(market.counts[car]):
            row = market.rows[car, place]
            closed = market.limit[row, slot] <= 0
            price[slot] += CLOSED if closed else market.usage[car, place] * prices[row, slot]


@compiled
def _add(
    market: Market, paths: Paths, money: Money, car: int, kwh: Floats, gives: Floats, load: Floats,
    give: Floats,
) -> None:  # fmt: skip
    share = market.weight[car] / market.hours
    # Its rows' prices move together, so each may take only its part of the step.
    priced = market.counts[car] + int(money.peak_price > 0)
    for slot in range(paths.first[car], paths.last[car]):
        kw, gives_kw = share * kwh[slot], share * gives[slot] * max(priced, 1)
        for place in range(market.counts[car]):
            row, usage = market.rows[car, place], market.usage[car, place]
            load[row, slot] += usage * kw
            give[row, slot] += usage * usage * gives_kw
        for toll in range(-2 * money.matters, 0):
            load[toll, slot] += kw
            give[toll, slot] += gives_kw


@compiled
def _bounds(market: Market, money: Money, row: int, slot: int) -> tuple[float, float]:
    """The limit, and the highest price that is asked to keep to it."""
    if row < len(market.limit):
        return market.limit[row, slot], np.inf
    if row == len(market.limit):
        return max(-money.base_kw[slot], 0.0), money.grid[slot] - money.sun[slot]
    if money.peak_price > 0:
        return max(money.peak_kw[0] - money.base_kw[slot], 0.0), PEAK_PRICE
    return 0.0, 0.0
