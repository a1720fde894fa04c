"""The problem without the minimum power, and the lower bound that its prices prove."""

import numpy as np

from optimizer.compiled import compiled
from optimizer.fast.layout import Layout, taper_cap
from optimizer.fast.market import CEILING, FLOOR, SLOPE, WISH, clear
from optimizer.problem import Floats


def no_taper_prices(lay: Layout) -> Floats:
    """K × N × L."""
    return np.zeros((len(lay.hours), *lay.alpha.shape))


@compiled
def sweep(
    lay: Layout,
    kw: Floats,
    energy: Floats,
    target: Floats,
    prices: Floats,
    taper_prices: Floats,
    cost: Floats,
    damping: float,
) -> None:
    """Share out each slot afresh, in order, with the other slots held as they are.

    `taper_prices` are the multipliers of equation 24: charging early lowers a car's later cap,
    and they say what that costs. `cost` is K × N, or empty.
    """
    cars, lines = lay.alpha.shape
    alpha, beta = lay.alpha, lay.beta
    bids = np.zeros((4, cars))
    before, later = np.zeros(cars), np.zeros((cars, lines))
    binding = np.zeros(cars, np.int64)
    for slot in range(len(lay.hours)):
        for entry in range(lay.slot_starts[slot], lay.slot_starts[slot + 1]):
            for line in range(lines):
                later[lay.slot_cars[entry], line] += taper_prices[slot, lay.slot_cars[entry], line]
    for slot in range(len(lay.hours)):
        hours = lay.hours[slot]
        present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
        for car in present:
            energy[car] -= hours * kw[slot, car]
            price = cost[slot, car] if len(cost) else 0.0
            for line in range(lines):
                later[car, line] -= taper_prices[slot, car, line]
                price += beta[car, line] * later[car, line]
            cap, binding[car] = taper_cap(alpha, beta, car, before[car], hours)
            bids[SLOPE, car] = 0.5 / (lay.weight[car] * hours)
            bids[WISH, car] = (target[car] - energy[car]) / hours - bids[SLOPE, car] * price
            bids[CEILING, car] = min(lay.high[slot, car], cap)
        clear(lay, slot, bids, prices)
        for car in present:
            kw[slot, car] = min(max(bids[WISH, car], bids[FLOOR, car]), bids[CEILING, car])
            energy[car] += hours * kw[slot, car]
            before[car] += hours * kw[slot, car]
            held_back = 0.0
            if bids[CEILING, car] < lay.high[slot, car] and beta[car, binding[car]] * hours <= 1:
                held_back = max(bids[WISH, car] - kw[slot, car], 0.0) / bids[SLOPE, car] * hours
            for line in range(lines):
                aim = held_back if line == binding[car] else 0.0
                taper_prices[slot, car, line] += damping * (aim - taper_prices[slot, car, line])


@compiled
def lower_bound(lay: Layout, prices: Floats, taper_prices: Floats) -> float:
    """The Lagrangian dual. It is a true bound for any prices of zero or more, however rough."""
    bound = 0.0
    for slot in range(len(lay.hours)):
        for row in range(prices.shape[1]):
            bound -= lay.hours[slot] * prices[slot, row] * lay.limit[slot, row]
    price, supply = np.empty(len(lay.hours)), np.empty(len(lay.hours))
    later = np.empty(lay.alpha.shape[1])
    for car in range(len(lay.need)):
        count, later[:] = 0, 0.0
        for slot in range(lay.last[car] - 1, lay.first[car] - 1, -1):
            if lay.high[slot, car] > 0:
                price[count] = 0.0
                for line in range(len(later)):
                    taper_price = taper_prices[slot, car, line]
                    price[count] += (
                        lay.beta[car, line] * later[line] + taper_price / lay.hours[slot]
                    )
                    later[line] += taper_price
                for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
                    row = lay.car_rows[entry]
                    price[count] += lay.usage[row, car] * prices[slot, row]
                supply[count] = lay.hours[slot] * lay.high[slot, car]
                count += 1
        short, weight, least_short = lay.need[car], lay.weight[car], 0.0
        for line in range(len(later)):
            alpha, beta = lay.alpha[car, line], lay.beta[car, line]
            if later[line] > 0:
                bound -= alpha * later[line]
            if beta:
                least_short = max(least_short, short - alpha / beta)
        # Alone at these prices, the car buys its cheapest slots while they are worth it.
        while count:
            best = 0
            for offer in range(1, count):
                if price[offer] < price[best]:
                    best = offer
            bought = min(supply[best], short - max(price[best] / (2 * weight), least_short))
            if bought <= 1e-12:
                break
            bound += bought * price[best]
            short -= bought
            count -= 1
            price[best], supply[best] = price[count], supply[count]
        bound += weight * short**2
    return bound
