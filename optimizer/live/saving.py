"""The cheapest way to fill the cars that can wait: a linear programme, for HiGHS.

It is rough where that is quicker: distant slots are joined, and a car tapers only if it is late.
That can only cost money, because `waiting` proves whatever is done with its answer.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimizer.live import blocks
from optimizer.live.problem import Tariff
from optimizer.live.programme import Programme, add_circuits
from optimizer.problem import Bools, Floats

# These are shares of the range of prices. Of equally cheap slots the earlier is taken, and a car
# that is charging is not paused for a very small saving.
LATENESS_COST, PAUSE_COST = 0.02, 0.04
# Energy that a car may well not take is bought only in the cheaper half of the range. Bought early
# and dear, it would crowd out cheap energy whenever the car turns out to need less.
DOUBTFUL_WORTH = 0.5
# Small delays must not raise the peak. So only this share of it is counted on in later slots, and
# a car's last slot is kept in reserve unless that would raise the peak for less than this long.
PEAK_ROOM, RESERVE_HOURS = 0.985, 2.0


@dataclass(frozen=True, eq=False)
class Buyers:
    """The cars that can wait, and the room that the others leave them."""

    slot_hours: Floats
    limit: Floats  # rows × slots
    usage: Floats  # rows × cars
    need_kwh: Floats
    doubtful_kwh: Floats  # of that need
    max_kw: Floats  # cars × slots; 0 where it cannot charge
    uptake: Floats  # the share of its power that is drawn
    running: Bools
    others_kw: Floats  # for each slot: the building, and the cars that do not wait


class Cheapest(NamedTuple):
    kw: Floats  # cars × slots
    wants_more: Bools  # for each car: more than `kw` now would save it dearer energy later
    ceiling_kw: Floats  # on these cars' total in each slot: the sun, or the peak
    peak_kw: float  # of the site; infinite if there is no charge for it


def cheapest(buyers: Buyers, tariff: Tariff) -> Cheapest:
    cars, slot_hours = len(buyers.need_kwh), buyers.slot_hours
    surplus_kw = np.maximum(-buyers.others_kw, 0.0)
    first = blocks.for_cars([tariff.price, buyers.others_kw, buyers.limit[0]], buyers.max_kw)
    hours = np.add.reduceat(slot_hours, first)
    price, sun_price, peak_price = _scaled_prices(tariff, surplus_kw > 0)
    price, sun_price = (blocks.mean(each, first, slot_hours) for each in (price, sun_price))
    max_kw = blocks.mean(buyers.max_kw, first, slot_hours)
    car, block = np.nonzero(max_kw)
    drawn = buyers.uptake[car]

    # Each kWh earns more than any can cost, so no car is left short for money.
    lp, worth = Programme(), 2 + 2 * peak_price / slot_hours.max()
    cost = drawn * (sun_price[block] + LATENESS_COST * first[block] / len(slot_hours))
    cost -= PAUSE_COST * (buyers.running[car] & (block == 0))
    cars_last = np.diff(car, append=cars) > 0
    cost += cars_last * peak_price / RESERVE_HOURS
    kw = lp.variables((cost - worth) * hours[block], max_kw[car, block])
    # Under a peak charge it is all spread out, since a late rush would raise the peak.
    doubtful_kwh = np.zeros(cars) if peak_price else buyers.doubtful_kwh
    needs = lp.rows(buyers.need_kwh - doubtful_kwh)
    lp.add(needs, lp.variables(np.full(cars, worth - DOUBTFUL_WORTH), doubtful_kwh), -1.0)
    lp.add(needs[car], kw, hours[block])
    add_circuits(lp, buyers.usage, blocks.mean(buyers.limit, first, slot_hours), max_kw, kw)
    if (sunny := np.flatnonzero(price > sun_price + 1e-9)).size:
        rows = np.full(len(first), -1)
        rows[sunny] = lp.rows(blocks.mean(surplus_kw, first, slot_hours)[sunny])
        lp.add(rows[sunny], lp.variables(((price - sun_price) * hours)[sunny]), -1.0)
        lp.add(rows[block][rows[block] >= 0], kw[rows[block] >= 0], drawn[rows[block] >= 0])
    paid_kw = float(buyers.others_kw.max(initial=tariff.paid_peak_kw))
    if peak_price:
        rows = lp.rows(paid_kw - blocks.mean(buyers.others_kw, first, slot_hours))
        lp.add(rows, higher := lp.variables(np.array([peak_price])), -1.0)
        lp.add(rows[block], kw, drawn / np.where(block == 0, 1.0, PEAK_ROOM))
        left_share, passed_kw = 1 - tariff.passed_share, tariff.passed_share * tariff.passed_kw
        mean_now = lp.rows(np.array([paid_kw - passed_kw - left_share * buyers.others_kw[0]]))
        lp.add(mean_now, higher, -1.0)
        lp.add(mean_now, kw[block == 0], left_share * drawn[block == 0])
    values, savings = lp.solve()

    by_block = np.zeros((cars, len(first)))
    by_block[car, block] = values[kw] / max_kw[car, block]
    schedule_kw = np.repeat(by_block, np.diff(first, append=len(slot_hours)), axis=1)
    schedule_kw *= buyers.max_kw
    peak_kw = paid_kw + float(values[higher[0]]) if peak_price else np.inf
    ceiling_kw = peak_kw - buyers.others_kw
    if tariff.passed_kw > peak_kw:
        ceiling_kw[0] -= (tariff.passed_kw - peak_kw) * tariff.passed_share / left_share
    on_sun = (surplus_kw > 0) & (buyers.uptake @ schedule_kw <= surplus_kw + 1e-3)
    on_sun &= tariff.export_price < tariff.price
    dearest = worth - savings[needs]  # what each car pays for its last kWh
    now = (sun_price[0] if on_sun[0] else price[0]) - PAUSE_COST * buyers.running
    return Cheapest(
        kw=schedule_kw,
        wants_more=dearest > now + 1e-6,
        ceiling_kw=np.where(on_sun, np.minimum(surplus_kw, ceiling_kw), ceiling_kw),
        peak_kw=peak_kw,
    )


def _scaled_prices(tariff: Tariff, sunny: Bools) -> tuple[Floats, Floats, float]:
    """Of a kWh from the grid and from the sun, from 0 to 1, and of a kW of peak on that scale."""
    sun_price = np.where(sunny, np.minimum(tariff.export_price, tariff.price), tariff.price)
    lowest, highest = sun_price.min(), tariff.price.max()
    scale = 1 / max(highest - lowest, abs(highest) / 4, 1e-9)
    return (tariff.price - lowest) * scale, (sun_price - lowest) * scale, tariff.peak_price * scale
