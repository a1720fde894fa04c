"""Choose between plans of equal shortfall: cheap or early first, then with few pauses."""

import numpy as np

from optimizer.compiled import compiled
from optimizer.fast.layout import EPS, Layout
from optimizer.problem import Bools, Floats

SWAP_TRIES = 6


@compiled
def shift(lay: Layout, kw: Floats, room: Floats, cost: Floats) -> None:
    """Move each car's energy from its dearest slots into cheaper ones that have `room`."""
    for car in range(len(lay.need)):
        low = lay.low[car]
        order = np.argsort(cost[lay.first[car] : lay.last[car], car].copy())
        dearest = len(order) - 1
        for place in range(len(order)):
            to = lay.first[car] + order[place]
            while dearest > place and kw[lay.first[car] + order[dearest], car] == 0:
                dearest -= 1
            for other in range(dearest, place, -1):
                free = lay.high[to, car] - kw[to, car]
                for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
                    row = lay.car_rows[entry]
                    free = min(free, room[to, row] / lay.usage[row, car])
                if free < 1e-6 or kw[to, car] + free < low:
                    break
                source = lay.first[car] + order[other]
                held = kw[source, car] * lay.hours[source]
                kwh = min(free * lay.hours[to], held)
                if kwh < held:
                    kwh = min(kwh, held - low * lay.hours[source])
                if kwh > 1e-6 and _move(lay, kw, room, car, source, to, kwh):
                    continue
                if held > 0:
                    _move(lay, kw, room, car, source, to, min(kwh, held - low * lay.hours[source]))


@compiled
def join(lay: Layout, kw: Floats, room: Floats, running: Bools) -> None:
    """Where one car pauses just as another starts, let them trade that slot for a later one."""
    starting = np.empty(len(lay.need), np.int64)
    for slot in range(len(lay.hours)):
        present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
        count = 0
        for car in present:
            if kw[slot, car] > 0 and not (kw[slot - 1, car] > 0 if slot else running[car]):
                starting[count] = car
                count += 1
        for car in present:
            if kw[slot, car] > 0 or not (kw[slot - 1, car] > 0 if slot else running[car]):
                continue
            for place in range(count - 1, max(count - 1 - SWAP_TRIES, -1), -1):
                if _trade(lay, kw, room, car, starting[place], slot):
                    count -= 1
                    starting[place] = starting[count]
                    break


@compiled
def _trade(lay: Layout, kw: Floats, room: Floats, car: int, other: int, slot: int) -> bool:
    if not _has_room(lay, room, car, other, slot, kw[slot, other]):
        return False
    kwh = kw[slot, other] * lay.hours[slot]
    for later in range(slot + 1, min(lay.last[car], lay.last[other])):
        if kw[later, car] * lay.hours[later] < kwh - EPS:
            continue
        if not _has_room(lay, room, other, car, later, kwh / lay.hours[later]):
            continue
        if not _move(lay, kw, room, other, slot, later, kwh):
            continue
        if _move(lay, kw, room, car, later, slot, kwh):
            return True
        _move(lay, kw, room, other, later, slot, kwh)
    return False


@compiled
def _has_room(lay: Layout, room: Floats, car: int, other: int, slot: int, kw: float) -> bool:
    """Whether `car` can take over that much of `other`'s power."""
    for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
        row = lay.car_rows[entry]
        if kw * (lay.usage[row, car] - lay.usage[row, other]) > max(room[slot, row], 0.0) + EPS:
            return False
    return True


@compiled
def _move(
    lay: Layout, kw: Floats, room: Floats, car: int, source: int, to: int, kwh: float
) -> bool:
    """Move energy between two of a car's slots, if its own limits allow. Rows are not checked."""
    left, taken = kw[source, car] - kwh / lay.hours[source], kw[to, car] + kwh / lay.hours[to]
    left = 0.0 if abs(left) < 10 * EPS else left
    low = lay.low[car] - 10 * EPS
    if kwh <= 0 or (left != 0 and left < low) or not low <= taken <= lay.high[to, car] + 10 * EPS:
        return False
    for line in range(lay.alpha.shape[1]):
        cap, slope = lay.alpha[car, line], lay.beta[car, line]
        if slope == 0:
            continue
        for slot in range(lay.first[car], lay.last[car]):
            power = left if slot == source else taken if slot == to else kw[slot, car]
            if power > max(cap, 0.0) + 100 * EPS:
                return False
            cap -= slope * power * lay.hours[slot]
    for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
        row = lay.car_rows[entry]
        room[source, row] += (kw[source, car] - left) * lay.usage[row, car]
        room[to, row] += (kw[to, car] - taken) * lay.usage[row, car]
    kw[source, car], kw[to, car] = left, taken
    return True
