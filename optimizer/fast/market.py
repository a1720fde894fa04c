"""Share one slot: find the price on each row at which demand meets the limit."""

import numpy as np

from optimizer.fast.layout import EPS, Layout, compiled
from optimizer.problem import Floats

# The rows of the `bids` array. A car takes WISH - GIVE × price, clipped to FLOOR and CEILING.
WISH, GIVE, FLOOR, CEILING = range(4)


@compiled
def clear(lay: Layout, slot: int, bids: Floats, prices: Floats) -> None:
    """Update the slot's `prices`, and lower each WISH by what they take off it.

    The first pass moves each price either way from where the last sweep left it. A falling price
    can overload another row, so a second pass only raises, and ends within every limit.
    """
    rows, starts, cars, usage = lay.limit.shape[1], lay.row_starts, lay.row_cars, lay.usage
    for row in range(rows):
        if prices[slot, row] > 0:
            for entry in range(starts[slot * rows + row], starts[slot * rows + row + 1]):
                car = cars[entry]
                bids[WISH, car] -= bids[GIVE, car] * usage[row, car] * prices[slot, row]
    last_fall = 0
    for turn in range(2 * rows):
        row = turn % rows
        if turn >= rows and row >= last_fall:
            break
        begin, end = starts[slot * rows + row], starts[slot * rows + row + 1]
        if begin == end:
            continue
        # Newton's method on a falling, piecewise linear demand, kept inside a bracket.
        least = -prices[slot, row] if turn < rows else 0.0
        most = lay.toll[slot, row] - prices[slot, row]
        below, above, step, reach = -np.inf, np.inf, 0.0, 0.5
        for _ in range(100):
            excess, slope = -lay.limit[slot, row], 0.0
            for entry in range(begin, end):
                car = cars[entry]
                use = usage[row, car]
                wish = bids[WISH, car] - bids[GIVE, car] * use * step
                kw = min(max(wish, bids[FLOOR, car]), bids[CEILING, car])
                excess += use * kw
                slope += bids[GIVE, car] * use * use * (kw == wish)
            if abs(excess) <= 10 * EPS or step == (most if excess > 0 else least):
                break
            if excess > 0:
                below = step
            else:
                above = step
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
                bids[WISH, car] -= bids[GIVE, car] * usage[row, car] * step
            if step < 0:
                last_fall = row
