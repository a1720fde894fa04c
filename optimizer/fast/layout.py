"""A problem as the compiled kernels read it."""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.problem import Floats, Ints, Problem, taper_lines

EPS = 1e-9


class Layout(NamedTuple):
    """Energy is AC throughout, and schedules are K × N, so that a slot is contiguous."""

    hours: Floats
    first: Ints
    last: Ints  # exclusive
    need: Floats
    weight: Floats
    low: Floats
    high: Floats  # K × N: the most that the car could take with the site to itself
    alpha: Floats  # N × L, as is beta: the lines of the taper
    beta: Floats
    taper_cost: Floats  # K × N, or empty: what a kWh then costs a car of its later power
    usage: Floats
    limit: Floats  # K × R
    toll: Floats  # K × R: the price of passing a limit; infinite unless the limit is soft
    slot_starts: Ints  # slot_cars[slot_starts[k]:slot_starts[k + 1]] may charge in slot k
    slot_cars: Ints
    row_starts: Ints  # the same for each slot and row; empty where the row cannot bind
    row_cars: Ints
    car_starts: Ints  # car_rows[car_starts[n]:car_starts[n + 1]] are the rows that car n loads
    car_rows: Ints


def lay_out(
    problem: Problem, total_kw: Floats | None = None, soft: tuple[Floats, Floats] | None = None
) -> Layout:
    """`total_kw` adds a limit on the sum of all cars; `soft` adds one with a toll for passing."""
    rows = _distinct_rows(problem.usage, problem.limit)
    ones = np.ones(problem.cars)
    if total_kw is not None:
        rows.append((ones, total_kw))
    hard = len(rows)
    if soft is not None:
        rows.append((ones, soft[0]))
    usage = np.array([row for row, _ in rows]).reshape(len(rows), problem.cars)
    limit = np.array([row for _, row in rows]).reshape(len(rows), problem.slots).T.copy()
    toll = np.full_like(limit, np.inf)
    if soft is not None:
        toll[:, -1] = soft[1]

    need = problem.need_kwh / problem.efficiency
    cars, car_rows = np.nonzero(usage.T)
    car_rows = np.ascontiguousarray(car_rows)
    car_starts = np.searchsorted(cars, np.arange(problem.cars + 1))
    low = np.maximum(problem.min_kw, 1e-6)
    high = np.zeros((problem.slots, problem.cars))
    empty = np.zeros(0, np.int64)
    layout = Layout(
        problem.slot_hours, problem.arrival, problem.departure, need,
        problem.weight * problem.efficiency**2, low, high, *taper_lines(problem),
        np.zeros((0, 0)), usage, limit, toll, empty, empty, empty, empty,
        car_starts, car_rows,
    )  # fmt: skip
    slot_starts, slot_cars, row_starts, row_cars = _index(layout, problem.max_kw, hard)
    return layout._replace(
        slot_starts=slot_starts, slot_cars=slot_cars, row_starts=row_starts, row_cars=row_cars
    )


def _distinct_rows(usage: Floats, limit: Floats) -> list[tuple[Floats, Floats]]:
    """Three-phase cars load a circuit's three rows alike, so one row does for all."""
    rows: dict[bytes, tuple[Floats, Floats]] = {}
    for row, row_limit in zip(usage, limit, strict=True):
        _, tightest = rows.get(key := row.tobytes(), (row, row_limit))
        rows[key] = row, np.minimum(tightest, row_limit)
    return list(rows.values())


@compiled
def taper_cap(
    alpha: Floats, beta: Floats, car: int, drawn_kwh: float, hours: float
) -> tuple[float, int]:
    """Equation 24 in kW, and the line that sets it. In a long slot it is lower still, since the
    cap cannot end below zero."""
    lowest_kw, lowest_line = np.inf, 0
    for line in range(alpha.shape[1]):
        slope = beta[car, line]
        kw = max(alpha[car, line] - slope * drawn_kwh, 0.0) / max(slope * hours, 1.0)
        if kw < lowest_kw:
            lowest_kw, lowest_line = kw, line
    return lowest_kw, lowest_line


@compiled
def _index(lay: Layout, max_kw: Floats, hard_rows: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Fill `lay.high` and list who can charge where. Slots where a car's minimum cannot fit are
    left out, which tightens the bound."""
    slots, rows = lay.limit.shape
    slot_starts = np.zeros(slots + 1, np.int64)
    row_starts = np.zeros(slots * rows + 1, np.int64)
    demand = np.zeros((slots, rows))
    for car in range(len(max_kw)):
        own = lay.car_rows[lay.car_starts[car] : lay.car_starts[car + 1]]
        for slot in range(lay.first[car], lay.last[car]):
            cap, _ = taper_cap(lay.alpha, lay.beta, car, 0.0, lay.hours[slot])
            high = min(max_kw[car], cap, lay.need[car] / lay.hours[slot])
            for row in own:
                if row < hard_rows:
                    high = min(high, lay.limit[slot, row] / lay.usage[row, car])
            if high >= lay.low[car] - EPS:
                lay.high[slot, car] = max(high, lay.low[car])
                slot_starts[slot + 1] += 1
                for row in own:
                    demand[slot, row] += high * lay.usage[row, car]
                    row_starts[slot * rows + row + 1] += 1
    for slot in range(slots):
        slot_starts[slot + 1] += slot_starts[slot]
        for row in range(rows):
            cell = slot * rows + row
            binds = demand[slot, row] > lay.limit[slot, row]
            row_starts[cell + 1] = row_starts[cell] + (row_starts[cell + 1] if binds else 0)

    slot_cars = np.empty(slot_starts[-1], np.int64)
    row_cars = np.empty(row_starts[-1], np.int64)
    slot_next, row_next = slot_starts.copy(), row_starts.copy()
    for car in range(len(max_kw)):
        for slot in range(lay.first[car], lay.last[car]):
            if lay.high[slot, car] > 0:
                slot_cars[slot_next[slot]] = car
                slot_next[slot] += 1
                for entry in range(lay.car_starts[car], lay.car_starts[car + 1]):
                    cell = slot * rows + lay.car_rows[entry]
                    if row_next[cell] < row_starts[cell + 1]:
                        row_cars[row_next[cell]] = car
                        row_next[cell] += 1
    return slot_starts, slot_cars, row_starts, row_cars
