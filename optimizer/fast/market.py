"""Share one slot: find the price on each row at which demand meets the limit."""

import numpy as np

from optimizer.compiled import compiled
from optimizer.fast.layout import EPS, Layout
from optimizer.problem import Floats, Ints

# The rows of the `bids` array. A car takes WISH - SLOPE × price, clipped to FLOOR and CEILING.
WISH, SLOPE, FLOOR, CEILING = range(4)
MAX_PASSES = 8
SETTLED = 0.03  # of a row's limit
MAX_JOINT_ROWS = 200


@compiled
def clear(lay: Layout, slot: int, bids: Floats, prices: Floats) -> None:
    """Update the slot's `prices`, and lower each WISH by what they take off it.

    Prices start where the last sweep left them. A falling price can overload another row, so the
    last pass only raises, and ends within every limit.
    """
    rows, starts, cars, usage = lay.limit.shape[1], lay.row_starts, lay.row_cars, lay.usage
    if starts[slot * rows] == starts[slot * rows + rows]:
        return
    for row in range(rows):
        if prices[slot, row] > 0:
            for entry in range(starts[slot * rows + row], starts[slot * rows + row + 1]):
                car = cars[entry]
                bids[WISH, car] -= bids[SLOPE, car] * usage[row, car] * prices[slot, row]
    for _ in range(MAX_PASSES):
        _move_together(lay, slot, bids, prices)
        off = _move_each(lay, slot, bids, prices, np.inf)
        if off == 0 or rows == 1:
            return
        if off < SETTLED:
            break
    _move_each(lay, slot, bids, prices, 0.0)


@compiled
def _move_each(lay: Layout, slot: int, bids: Floats, prices: Floats, max_fall: float) -> float:
    """Clear one row after another. Returns the largest share of a limit by which one was off."""
    rows, starts, cars, usage = lay.limit.shape[1], lay.row_starts, lay.row_cars, lay.usage
    worst = 0.0
    for row in range(rows):
        begin, end = starts[slot * rows + row], starts[slot * rows + row + 1]
        if begin == end:
            continue
        least = -min(prices[slot, row], max_fall)
        most, limit = lay.toll[slot, row] - prices[slot, row], lay.limit[slot, row]
        below, above, step, reach = -np.inf, np.inf, 0.0, 0.5
        for _ in range(100):  # Newton's method on a falling, piecewise linear demand
            excess, slope = -limit, 0.0
            for entry in range(begin, end):
                car = cars[entry]
                use = usage[row, car]
                wish = bids[WISH, car] - bids[SLOPE, car] * use * step
                kw = min(max(wish, bids[FLOOR, car]), bids[CEILING, car])
                excess += use * kw
                slope += bids[SLOPE, car] * use * use * (kw == wish)
            if abs(excess) <= 10 * EPS or step == (most if excess > 0 else least):
                break
            worst = max(worst, abs(excess) / (limit + EPS))
            below, above = (step, above) if excess > 0 else (below, step)
            reach *= 2
            step += excess / slope if slope > 0 else (reach if excess > 0 else -reach)
            if not below < step < above:
                step = (below + above) / 2
            step = min(max(step, least), most)
        else:
            step = min(above, most, 1e15)
        if step != 0:
            prices[slot, row] = max(prices[slot, row] + step, 0.0)
            for entry in range(begin, end):
                car = cars[entry]
                bids[WISH, car] -= bids[SLOPE, car] * usage[row, car] * step
    return worst


@compiled
def _move_together(lay: Layout, slot: int, bids: Floats, prices: Floats) -> None:
    """One Newton step for all rows that have a price. Rows that share cars, such as a circuit's
    phases, would otherwise undo each other's moves for a long time."""
    rows, usage = lay.limit.shape[1], lay.usage
    if rows == 1:
        return
    place, count = np.full(rows, -1), 0
    for row in range(rows - 1, -1, -1):  # the site's rows last, which keeps the matrix sparse
        if 0 < prices[slot, row] < lay.toll[slot, row]:
            place[row] = count
            count += 1
    if not 2 <= count <= MAX_JOINT_ROWS:
        return

    present = lay.slot_cars[lay.slot_starts[slot] : lay.slot_starts[slot + 1]]
    slopes, steps = np.zeros((count, count)), np.zeros(count)
    for car in present:
        kw = min(max(bids[WISH, car], bids[FLOOR, car]), bids[CEILING, car])
        if kw == 0:
            continue
        for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
            row = lay.car_rows[entry]
            if place[row] >= 0:
                steps[place[row]] += usage[row, car] * kw
                if kw == bids[WISH, car]:
                    car_slope = bids[SLOPE, car] * usage[row, car]
                    for earlier in range(lay.car_starts[car], entry + 1):
                        other = lay.car_rows[earlier]
                        if place[other] >= 0:
                            slopes[place[row], place[other]] += car_slope * usage[other, car]
    for row in range(rows):
        if place[row] >= 0:
            steps[place[row]] -= lay.limit[slot, row]
    _solve(slopes, steps)

    moves, longest = np.zeros(rows), np.inf
    for row in range(rows):
        if place[row] >= 0 and steps[place[row]] != 0:
            moves[row] = steps[place[row]]
            end = lay.toll[slot, row] if moves[row] > 0 else 0.0
            longest = min(longest, (end - prices[slot, row]) / moves[row])
    _advance(lay, slot, present, bids, prices, moves, longest)


@compiled
def _solve(upper: Floats, vector: Floats) -> None:
    """Gaussian elimination in place, for a symmetric matrix that may be singular."""
    size = len(vector)
    for i in range(size):
        upper[i, i] *= 1 + 1e-4
    for i in range(size):
        for j in range(i + 1, size):
            if upper[i, j] != 0:
                factor = upper[i, j] / upper[i, i]
                vector[j] -= factor * vector[i]
                for k in range(j, size):
                    upper[j, k] -= factor * upper[i, k]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            vector[i] -= upper[i, j] * vector[j]
        vector[i] = vector[i] / upper[i, i] if upper[i, i] > 0 else 0.0


@compiled
def _advance(
    lay: Layout,
    slot: int,
    present: Ints,
    bids: Floats,
    prices: Floats,
    moves: Floats,
    longest: float,
) -> None:
    """Follow the prices' `moves`, at most `longest` times, for as long as demand pulls that way."""
    rises, supply = np.zeros(len(present)), 0.0
    for row in range(len(moves)):
        supply += moves[row] * lay.limit[slot, row]
    for n, car in enumerate(present):
        for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
            rises[n] += lay.usage[lay.car_rows[entry], car] * moves[lay.car_rows[entry]]

    below, above, step, first_pull = 0.0, np.inf, 0.0, 0.0
    for _ in range(20):
        pull, slope = -supply, 0.0
        for n, car in enumerate(present):
            wish = bids[WISH, car] - bids[SLOPE, car] * rises[n] * step
            kw = min(max(wish, bids[FLOOR, car]), bids[CEILING, car])
            pull += rises[n] * kw
            slope += bids[SLOPE, car] * rises[n] ** 2 * (kw == wish)
        first_pull = first_pull or pull
        if first_pull <= EPS or abs(pull) < 0.02 * first_pull or (pull > 0 and step == longest):
            break
        below, above = (step, above) if pull > 0 else (below, step)
        step = min(step + pull / slope if slope > 0 else 2 * step + 1, longest)
        if not below < step < above:
            step = (below + above) / 2
    else:
        step = below
    for row in range(len(moves)):
        prices[slot, row] = min(max(prices[slot, row] + step * moves[row], 0), lay.toll[slot, row])
    for n, car in enumerate(present):
        bids[WISH, car] -= bids[SLOPE, car] * rises[n] * step
