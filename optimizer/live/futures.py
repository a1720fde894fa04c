"""What drivers can be told: the slot's own rule, played through a number of possible futures.

In each, some cars leave early and others come. A car that has left is played on as if it had
stayed, but takes nothing from the rest, so that every future says when it would be ready.

`_bid` and `_share` are `slot.fill` again, compiled. tests/optimizer/test_one_rule.py holds the two
together, and says where they may differ.
"""

from typing import NamedTuple

import numpy as np

from optimizer.compiled import compiled
from optimizer.live.market import Market
from optimizer.live.paths import Paths, full_kwh, still_possible
from optimizer.problem import Bools, Floats, Ints

GOLDEN, SILVER, BRONZE = 0.6180339887, 0.4142135624, 0.3027756377  # steps that spread draws evenly
LATE = -10  # the quantile of departure up to which a car is played on
ENOUGH_KWH = 0.02
# The rows of `state`. FULL is what a car could take, WISH what it needs of that, and COUNTS the
# share of its power that others lose by it.
DEPARTURE, NEED, HAD, KW, FULL, WISH, COUNTS, DRIFT = range(8)


class Players(NamedTuple):
    departure_slots: Floats
    need_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    taper_kw: Floats
    taper_slopes: Floats
    present_kw: Floats
    alike: Bools
    day: Ints
    seed: Ints
    target_kwh: Floats  # these two are only for the cars that are here
    leave_slots: Floats


class Rule(NamedTuple):
    values: Floats  # car × slot × step
    prices: Floats
    pause_cost: float
    change_cost: float
    drift: float  # by how much later plans may move one car's value against another's


class Futures(NamedTuple):
    """Future × car; `kw` also × slot."""

    ready_slots: Floats
    start_slot: Floats
    shortfall_kwh: Floats
    goal_kwh: Floats
    kw: Floats


@compiled
def play(
    players: Players,
    market: Market,
    paths: Paths,
    rule: Rule,
    room: Floats,
    days: int,
) -> Futures:
    """`room` is the share of the limits that each future has."""
    count, here, slots = len(room), len(players.target_kwh), market.limit.shape[1]
    by_future, cars = np.full((4, count, here), np.inf), len(players.day)
    seen = Futures(
        by_future[0], by_future[1], by_future[2], by_future[3], np.zeros((count, here, slots))
    )
    departures = _draw(players.departure_slots, paths.first, players.seed, GOLDEN, count, 1)
    needs = _draw(players.need_kwh, np.zeros_like(paths.first), players.seed, SILVER, count, 7)
    state, step, active = np.zeros((8, cars)), np.zeros(cars, np.int64), np.zeros(cars, np.int64)
    bids, left = np.zeros(2 * cars), np.zeros(len(market.limit))
    by_arrival = here + np.argsort(paths.first[here:])
    for future in range(count):
        for car in range(cars):
            state[DEPARTURE, car], state[NEED, car] = departures[future, car], needs[future, car]
            state[HAD, car], state[KW, car], step[car] = 0.0, players.present_kw[car], 0
            turn = (players.seed[car] + 1) * BRONZE + future * GOLDEN
            state[DRIFT, car] = rule.drift * (2 * (turn % 1) - 1)
        for car in range(here):
            goal_kwh, active[car] = min(players.target_kwh[car], needs[future, car]), car
            seen.goal_kwh[future, car] = seen.shortfall_kwh[future, car] = goal_kwh
        size, come = here, 0
        for slot in range(slots):
            while come < len(by_arrival) and paths.first[by_arrival[come]] <= slot:
                if players.day[by_arrival[come]] == future % days:
                    active[size], size = by_arrival[come], size + 1
                come += 1
            size = _wish(players, state, active[:size], slot, market.hours)
            if size == 0 or active[0] >= here:
                break
            if not _all_fit(players, market, state, active[:size], slot, left):
                _bid(players, market, paths, rule, state, step, active[:size], slot, bids)
                _share(players, market, state, active[:size], slot, bids, room[future], left)
            _record(players, seen, state, active[:size], future, slot, market.hours)
    return seen


@compiled
def _wish(players: Players, state: Floats, active: Ints, slot: int, hours: float) -> int:
    """Keep in `active` the cars that still want energy. Returns how many they are."""
    size = 0
    for car in active:
        stays, short_kwh = state[DEPARTURE, car] - slot, state[NEED, car] - state[HAD, car]
        asked = car < len(players.leave_slots) and slot < max(
            players.leave_slots[car], players.departure_slots[car, LATE]
        )
        if short_kwh > 1e-9 and (asked or stays > 0):
            kwh = full_kwh(
                state[HAD, car], players.min_kw[car], players.max_kw[car], players.taper_kw,
                players.taper_slopes, car, hours,
            )  # fmt: skip
            state[FULL, car], state[WISH, car] = kwh / hours, min(kwh, short_kwh) / hours
            state[COUNTS, car] = min(max(stays, 0.0) * max(kwh / short_kwh, 1.0), 1.0)
            state[COUNTS, car] *= max(players.min_kw[car] * hours / kwh, 1.0)
            active[size], size = car, size + 1
    return size


@compiled
def _all_fit(
    players: Players, market: Market, state: Floats, active: Ints, slot: int, load: Floats
) -> bool:
    """If so, they are all given their wish."""
    load[:] = 0.0
    for car in active:
        for place in range(market.counts[car]):
            row, usage = market.rows[car, place], market.usage[car, place]
            load[row] += usage * state[WISH, car]
            least = usage * players.min_kw[car]
            if max(load[row], least) > market.limit[row, slot] + 1e-9:
                return False
    for car in active:
        state[KW, car] = state[WISH, car]
    return True


@compiled
def _bid(
    players: Players, market: Market, paths: Paths, rule: Rule, state: Floats,
    step: Ints, active: Ints, slot: int, bids: Floats,
) -> None:  # fmt: skip
    """Each car has two bids, lowest first: one to be on, and one for the rest of its wish."""
    alike_value, alike_count = 0.0, 0
    for place in range(len(active)):
        car, value = active[place], 0.0
        had_kwh, steps = state[HAD, car], paths.steps[car]
        while step[car] < steps and had_kwh >= paths.energy[car, step[car] + 1]:
            step[car] += 1
        low = step[car]
        if slot < paths.last[car] and low < steps:
            high = min(low + 1, slot - paths.first[car] + 1, steps - 1)
            past = had_kwh - paths.energy[car, low]
            past /= paths.energy[car, low + 1] - paths.energy[car, low]
            value = rule.values[car, slot, low] * (1 - past) + rule.values[car, slot, high] * past
        value += state[DRIFT, car] * min(max(value, 0.0), 1.0)
        for row_place in range(market.counts[car]):
            value -= market.usage[car, row_place] * rule.prices[market.rows[car, row_place], slot]
        if players.alike[car]:
            alike_value, alike_count = alike_value + value, alike_count + 1
        kw = state[KW, car]
        bids[2 * place + 1] = -value - rule.change_cost * (kw > players.min_kw[car])
        bids[2 * place] = min(-value - rule.pause_cost * (kw > 0), bids[2 * place + 1]) - 1e-9
    for place in range(len(active) if alike_count else 0):
        if players.alike[active[place]]:
            bids[2 * place + 1] = 1e-6 * state[HAD, active[place]] - alike_value / alike_count
            bids[2 * place] = bids[2 * place + 1] - 1e-3


@compiled
def _share(
    players: Players, market: Market, state: Floats, active: Ints, slot: int, bids: Floats,
    room: float, left: Floats,
) -> None:  # fmt: skip
    for row in range(len(left)):
        left[row] = market.limit[row, slot]
    for car in active:
        state[KW, car] = 0.0
    for bid in np.argsort(bids[: 2 * len(active)]):
        car, switching_on = active[bid // 2], bid % 2 == 0
        if not (switching_on or state[KW, car]):
            continue
        free_kw = np.inf
        for place in range(market.counts[car]):
            free_kw = min(free_kw, left[market.rows[car, place]] / market.usage[car, place])
        more_kw = max(min(state[WISH, car] - state[KW, car], free_kw), 0.0)
        if switching_on:
            fits = free_kw >= players.min_kw[car] - 1e-9
            more_kw = min(more_kw, players.min_kw[car]) if fits else 0.0
        state[KW, car] += more_kw
        more_kw *= state[COUNTS, car]
        for place in range(market.counts[car]):
            left[market.rows[car, place]] -= market.usage[car, place] * more_kw / room


@compiled
def _record(
    players: Players,
    seen: Futures,
    state: Floats,
    active: Ints,
    future: int,
    slot: int,
    hours: float,
) -> None:
    for car in active:
        kw = state[KW, car]
        if kw and car < len(players.target_kwh):
            seen.kw[future, car, slot] = kw * min(state[COUNTS, car], 1.0)
            seen.start_slot[future, car] = min(seen.start_slot[future, car], slot)
            short_kwh = seen.goal_kwh[future, car] - state[HAD, car]
            slot_kwh = hours * (state[FULL, car] if kw >= state[WISH, car] - 1e-9 else kw)
            if short_kwh <= slot_kwh + ENOUGH_KWH:
                ready = slot + min(max(short_kwh, 0.0) / slot_kwh, 1.0)
                seen.ready_slots[future, car] = min(seen.ready_slots[future, car], ready)
            share = min(players.leave_slots[car] - slot, 1.0)
            if share > 0:
                seen.shortfall_kwh[future, car] = max(short_kwh - share * slot_kwh, 0.0)
        state[HAD, car] += kw * hours


@compiled
def _draw(
    quantiles: Floats, above: Ints, seed: Ints, spread: float, count: int, stride: int
) -> Floats:
    """For each car one draw from each of `count` equal parts, in an order of its own."""
    drawn = np.zeros((count, len(above)))
    for car in range(len(above)):
        chances = still_possible(quantiles[car] - above[car])
        level, below, turn = 0, chances[0], int(seed[car] * spread % 1 * count)
        for part in range(count):
            while below < (part + 0.5) / count and level < len(chances) - 1:
                level += 1
                below += chances[level]
            drawn[(part * stride + turn) % count, car] = quantiles[car, level]
    return drawn
