"""What drivers can be told: the slot's own rule, played through a number of possible futures.

In each, some cars leave early and others come. A car that has left is played on as if it had
stayed, but takes nothing from the rest, so that every future says when it would be ready.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.market import Market
from optimizer.live.money import Money, ceiling_kw
from optimizer.live.paths import Paths, full_kwh, still_possible
from optimizer.problem import Bools, Floats, Ints

GOLDEN, SILVER = 0.6180339887, 0.4142135624  # steps that spread draws evenly
ENOUGH_KWH = 0.02


class Players(NamedTuple):
    departure_slots: Floats
    need_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    alpha_kw: Floats
    taper: Floats
    present_kw: Floats
    alike: Bools
    day: Ints
    seed: Ints
    target_kwh: Floats  # these two are only for the cars that are here
    leave_slots: Floats


class Futures(NamedTuple):
    """Future × car, but for `kw`."""

    ready_slots: Floats
    start_slot: Floats
    shortfall_kwh: Floats
    goal_kwh: Floats
    kw: Floats


@compiled
def play(
    players: Players, market: Market, paths: Paths, money: Money, values: Floats, sharp: Floats,
    room: Floats, days: int, pause_cost: float, change_cost: float,
) -> Futures:  # fmt: skip
    """`room` is the share of the limits that each future has. `sharp` are values with no blur."""
    count, here, slots = len(room), len(players.target_kwh), market.limit.shape[1]
    by_future, hours = np.full((4, count, here), np.inf), market.hours
    seen = Futures(by_future[0], by_future[1], by_future[2], by_future[3], np.zeros((here, slots)))
    departures = _draw(players.departure_slots, paths.first, players.seed * GOLDEN, count, 1)
    needs = _draw(players.need_kwh, np.zeros_like(paths.first), players.seed * SILVER, count, 7)
    cars = len(players.day)
    active, step, left = (
        np.zeros(cars, np.int64),
        np.zeros(cars, np.int64),
        np.zeros(len(market.limit)),
    )
    had, kw, wish, full, takes, ceiling = np.zeros((6, cars))
    bids = np.zeros(2 * cars)
    for future in range(count):
        departure, need = departures[future], needs[future]
        had[:], step[:], kw[:] = 0.0, 0, players.present_kw
        for car in range(here):
            seen.goal_kwh[future, car] = min(players.target_kwh[car], need[car])
            seen.shortfall_kwh[future, car] = seen.goal_kwh[future, car]
        for slot in range(slots):
            size, alike_value, alike_count = 0, 0.0, 0
            for car in range(cars):
                if car >= here and (
                    players.day[car] != future % days
                    or not paths.first[car] <= slot < departure[car]
                ):
                    continue
                asked = car < here and slot < players.leave_slots[car]
                if had[car] >= need[car] - 1e-9 or not (asked or slot < departure[car]):
                    continue
                full[car] = full_kwh(
                    had[car], players.max_kw[car], players.alpha_kw[car], players.min_kw[car],
                    players.taper[car], hours,
                ) / hours  # fmt: skip
                wish[car] = min(full[car], (need[car] - had[car]) / hours)
                takes[car] = min(max(departure[car] - slot, 0.0) * full[car] / wish[car], 1.0)
                while step[car] < paths.steps[car] and had[car] >= paths.energy[car, step[car] + 1]:
                    step[car] += 1
                value, ceiling[car] = _at(paths, values, car, slot, step[car], had[car]), np.inf
                if money.matters and market.patient[car]:
                    worth = _at(paths, sharp, car, slot, step[car], had[car])
                    ceiling[car] = ceiling_kw(money, slot, worth)
                    value -= money.grid[slot]
                if players.alike[car]:
                    alike_value, alike_count = alike_value + value, alike_count + 1
                bids[2 * size] = -value - pause_cost * (kw[car] > 0)
                bids[2 * size + 1] = -value - change_cost * (kw[car] > players.min_kw[car]) + 1e-9
                active[size], size = car, size + 1
            if size == 0 or active[0] >= here:
                break
            for place in range(size if alike_count else 0):
                car = active[place]
                if players.alike[car]:
                    bids[2 * place + 1] = 1e-6 * had[car] - alike_value / alike_count
                    bids[2 * place] = bids[2 * place + 1] - 1e-3

            for row in range(len(left)):
                left[row] = market.limit[row, slot]
            _share(
                players, market, active[:size], bids, wish, takes, ceiling, room[future], left, kw
            )
            for car in active[:size]:
                if car < here:
                    _record(
                        players,
                        seen,
                        future,
                        car,
                        slot,
                        had[car],
                        kw[car],
                        wish[car],
                        full[car],
                        hours,
                    )
                    seen.kw[car, slot] += kw[car] * takes[car] / count
                had[car] += kw[car] * hours
    return seen


@compiled
def _share(
    players: Players, market: Market, active: Ints, bids: Floats, wish: Floats, takes: Floats,
    ceiling: Floats, room: float, left: Floats, kw: Floats,
) -> None:  # fmt: skip
    """Each car has two bids, lowest first: one to be on, and one for the rest of its wish."""
    wanted, fits = np.zeros(len(left)), True
    for car in active:
        kw[car], fits = wish[car], fits and ceiling[car] == np.inf
        for place in range(market.counts[car]):
            row = market.rows[car, place]
            wanted[row] += market.usage[car] * wish[car]
            least = market.usage[car] * players.min_kw[car]
            fits = fits and max(wanted[row], least) <= left[row] + 1e-9
    if fits:
        return
    for car in active:
        kw[car] = 0.0
    total_kw = 0.0
    for bid in np.argsort(bids[: 2 * len(active)]):
        car, switching_on = active[bid // 2], bid % 2 == 0
        if not (switching_on or kw[car]):
            continue
        free_kw = ceiling[car] - total_kw
        for place in range(market.counts[car]):
            row = market.rows[car, place]
            free_kw = min(free_kw, left[row] / market.usage[car])
        if switching_on and free_kw < players.min_kw[car] - 1e-9:
            continue
        wish_kw = min(players.min_kw[car], wish[car]) if switching_on else wish[car] - kw[car]
        more_kw = max(min(wish_kw, free_kw), 0.0)
        kw[car] += more_kw
        total_kw += more_kw * takes[car]
        for place in range(market.counts[car]):
            row = market.rows[car, place]
            left[row] -= market.usage[car] * more_kw * takes[car] / room


@compiled
def _record(
    players: Players, seen: Futures, future: int, car: int, slot: int, had_kwh: float, kw: float,
    wish_kw: float, full_kw: float, hours: float,
) -> None:  # fmt: skip
    if not kw:
        return
    seen.start_slot[future, car] = min(seen.start_slot[future, car], slot)
    short_kwh = seen.goal_kwh[future, car] - had_kwh
    slot_kwh = hours * (full_kw if kw >= wish_kw - 1e-9 else kw)
    if short_kwh <= slot_kwh + ENOUGH_KWH:
        ready = slot + min(max(short_kwh, 0.0) / slot_kwh, 1.0)
        seen.ready_slots[future, car] = min(seen.ready_slots[future, car], ready)
    share = min(players.leave_slots[car] - slot, 1.0)
    if share > 0:
        seen.shortfall_kwh[future, car] = max(short_kwh - share * slot_kwh, 0.0)


@compiled
def _at(paths: Paths, values: Floats, car: int, slot: int, step: int, had_kwh: float) -> float:
    """The value between two steps."""
    if slot >= paths.last[car] or step >= paths.steps[car]:
        return 0.0
    value, known = values[car, slot, step], min(slot - paths.first[car] + 2, paths.steps[car])
    if step + 1 < known:
        low, high = paths.energy[car, step], paths.energy[car, step + 1]
        value += (values[car, slot, step + 1] - value) * (had_kwh - low) / (high - low)
    return float(value)


@compiled
def _draw(quantiles: Floats, above: Ints, offset: Floats, count: int, stride: int) -> Floats:
    """For each car one draw from each of `count` equal parts, in an order of its own."""
    drawn = np.zeros((count, len(above)))
    for car in range(len(above)):
        chances = still_possible(quantiles[car] - above[car])
        level, below, turn = 0, chances[0], int(offset[car] % 1 * count)
        for part in range(count):
            while below < (part + 0.5) / count and level < len(chances) - 1:
                level += 1
                below += chances[level]
            drawn[(part * stride + turn) % count, car] = quantiles[car, level]
    return drawn
