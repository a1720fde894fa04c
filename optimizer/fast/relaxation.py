"""The problem without the minimum power, and the lower bound that its prices prove."""

import numpy as np

from optimizer.compiled import compiled
from optimizer.fast.layout import Layout, taper_cap_kw
from optimizer.fast.market import CEILING, FLOOR, GIVE, WISH, clear
from optimizer.problem import Floats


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
    cars = len(energy)
    bids = np.zeros((4, cars))
    before, later = np.zeros(cars), np.zeros(cars)
    for slot in range(len(lay.hours)):
        for entry in range(lay.slot_starts[slot], lay.slot_starts[slot + 1]):
            later[lay.slot_cars[entry]] += taper_prices[slot, lay.slot_cars[entry]]
    for slot in range(len(lay.hours)):
        hours = lay.hours[slot]
        present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
        for car in present:
            energy[car] -= hours * kw[slot, car]
            later[car] -= taper_prices[slot, car]
            price = lay.beta[car] * later[car] + (cost[slot, car] if len(cost) else 0.0)
            cap = taper_cap_kw(lay.alpha[car], lay.beta[car], before[car], hours)
            bids[GIVE, car] = 0.5 / (lay.weight[car] * hours)
            bids[WISH, car] = (target[car] - energy[car]) / hours - bids[GIVE, car] * price
            bids[CEILING, car] = min(lay.high[slot, car], cap)
        clear(lay, slot, bids, prices)
        for car in present:
            kw[slot, car] = min(max(bids[WISH, car], bids[FLOOR, car]), bids[CEILING, car])
            energy[car] += hours * kw[slot, car]
            before[car] += hours * kw[slot, car]
            held_back = 0.0
            if bids[CEILING, car] < lay.high[slot, car] and lay.beta[car] * hours <= 1:
                held_back = max(bids[WISH, car] - kw[slot, car], 0.0) / bids[GIVE, car] * hours
            taper_prices[slot, car] += damping * (held_back - taper_prices[slot, car])


@compiled
def lower_bound(lay: Layout, prices: Floats, taper_prices: Floats) -> float:
    """The Lagrangian dual. It is a true bound for any prices of zero or more, however rough."""
    bound = 0.0
    for slot in range(len(lay.hours)):
        for row in range(prices.shape[1]):
            bound -= lay.hours[slot] * prices[slot, row] * lay.limit[slot, row]
    price, supply = np.empty(len(lay.hours)), np.empty(len(lay.hours))
    for car in range(len(lay.need)):
        count, later = 0, 0.0
        for slot in range(lay.last[car] - 1, lay.first[car] - 1, -1):
            if lay.high[slot, car] > 0:
                price[count] = lay.beta[car] * later + taper_prices[slot, car] / lay.hours[slot]
                for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
                    row = lay.car_rows[entry]
                    price[count] += lay.usage[row, car] * prices[slot, row]
                supply[count] = lay.hours[slot] * lay.high[slot, car]
                later += taper_prices[slot, car]
                count += 1
        if later > 0:
            bound -= lay.alpha[car] * later
        # Alone at these prices, the car buys its cheapest slots while they are worth it.
        short, weight = lay.need[car], lay.weight[car]
        least_short = short - lay.alpha[car] / lay.beta[car] if lay.beta[car] else 0.0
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
