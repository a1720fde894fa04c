"""Prices first, then each car's value of a kWh now, who may wait, and what may be promised."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optimizer.live import futures, market, paths, slot, waiting
from optimizer.live.problem import (
    HERE,
    LEVELS,
    SHORT_KWH,
    Cars,
    Cautious,
    LivePlan,
    LiveProblem,
    Tariff,
)
from optimizer.live.programme import UnsolvedError
from optimizer.problem import Floats, Ints

# The weight of the squared shortfall, per kWh. Where departures are guesses, a high one would chase
# unlikely outcomes, and leave cars shorter.
UNFAIRNESS_IF_UNSURE, UNFAIRNESS_IF_SURE = 0.01, 0.025
SMOOTHING = 0.05  # in the value of a kWh; see `paths.find_values`
SETTLED = 0.03  # the load's distance from the limits, as a share of them
MOST_ROUNDS, MOST_WORK = 30, 6e7  # work is rounds × slots × steps, over all cars
# The share of the limits that reaches cars runs from 1 down to this over the futures: handovers and
# surprises take the rest. It falls by the second, times the part that cars yet to come have in all
# needs, as a day may be far busier than the weeks before.
FUTURES, LEAST_ROOM, ROOM_FOR_A_BUSY_DAY = 20, 0.7, 0.25
DRIFT, WAITING_MARGIN = 0.1, 0.1
SURE, LIKELY = 18, 13  # places among the futures' outcomes, best first
USUAL = 7  # the futures with most room, from which expected figures come


def plan(problem: LiveProblem) -> LivePlan:
    started = time.perf_counter()
    made = _for_energy(problem)
    if problem.tariff and problem.cautious and problem.cautious.patient.any():
        here = len(problem.target_kwh)
        with suppress(UnsolvedError):  # then nobody waits in this slot
            waits = waiting.decide(problem.cautious, problem.tariff, here)
            made = _with_waiting(made, waits, problem, problem.cautious)
    return replace(made, seconds=time.perf_counter() - started)


def warm_up() -> None:
    """Compile the kernels, or load them from numba's cache."""
    one, zero, yes = np.ones(1), np.zeros(1, np.int64), np.ones(1, np.bool_)
    spread, two_slots = 1 + LEVELS[None], np.ones((1, 2))
    car = {"min_kw": one, "max_kw": one, "taper_kw": one[None], "taper_slopes": one[None]}
    cars = Cars(
        departure_hours=spread,
        need_kwh=spread,
        rows=zero[None],
        usage=one[None],
        priority=one,
        present_kw=one,
        alike=yes,
        arrival=zero,
        day=zero + HERE,
        seed=zero,
        **car,
    )
    cautious = Cautious(
        slot_hours=two_slots[0],
        limit=two_slots,
        usage=one[None],
        arrival=zero,
        departure=zero + 2,
        need_kwh=one,
        likely_share=one,
        doubtful_kwh=0 * one,
        filling_up=False,
        surprise=1.0,
        uptake=one,
        patient=yes,
        running=yes,
        **car,
    )
    tariff = Tariff(price=two_slots[0], base_kw=two_slots[0])
    plan(LiveProblem(cars, one, one, 1.0, two_slots, 0 * two_slots, 1, tariff, cautious))


def _for_energy(problem: LiveProblem) -> LivePlan:
    """The plan if energy were free."""
    cars, hours = problem.cars, problem.slot_hours
    here, slots = len(problem.target_kwh), problem.limit.shape[1]
    weight = np.where(cars.day == HERE, 1.0, 1 / problem.days)
    rows, usage, max_kw = _binding_rows(cars, problem.limit)
    departure_slots = cars.departure_hours / hours
    laid = paths.lay_out(
        cars.arrival, departure_slots, cars.need_kwh, max_kw, cars.taper_kw, cars.min_kw,
        cars.taper_slopes, _unfairness(cars, here) * cars.priority, hours, slots,
    )  # fmt: skip
    site = market.Market(rows, (rows >= 0).sum(axis=1), usage, weight, problem.limit, hours)

    prices = problem.prices.copy()
    prices[np.setdiff1d(np.arange(len(problem.limit)), rows)] = 0.0
    values = np.zeros((len(weight), slots, laid.steps.max(initial=0) + 1))
    work = 1 + int((laid.last - laid.first) @ laid.steps)
    rounds = int(np.clip(MOST_WORK / work, 3, MOST_ROUNDS))
    market.clear(site, laid, prices, values, SMOOTHING, SETTLED, rounds)

    players = futures.Players(
        departure_slots, cars.need_kwh, cars.min_kw, max_kw, cars.taper_kw, cars.taper_slopes,
        cars.present_kw, cars.alike, cars.day, cars.seed, problem.target_kwh,
        problem.leave_hours / hours,
    )  # fmt: skip
    rule = futures.Rule(values, prices, slot.PAUSE_COST, slot.CHANGE_COST, DRIFT)
    seen = futures.play(players, site, laid, rule, _rooms(cars, weight, here), problem.days)
    ready_hours = np.sort(seen.ready_slots, axis=0) * hours
    middle = FUTURES // 2
    waiting_hours = ready_hours[SURE] - np.sort(seen.goal_kwh, axis=0)[SURE] / max_kw[:here]
    alone_kwh = np.sort(seen.goal_kwh, axis=0)[middle] - max_kw[:here] * problem.leave_hours
    return LivePlan(
        value=values[:here, 0, 0].copy(),
        price=np.where(rows >= 0, usage * prices[rows, 0], 0.0)[:here].sum(axis=1),
        held=np.zeros(here, np.bool_),
        due_kw=np.zeros(here),
        wants_more=np.ones(here, np.bool_),
        ceiling_kw=np.inf,
        peak_kw=np.inf,
        kw=seen.kw[:USUAL].mean(axis=0),
        ready_hours=ready_hours[SURE],
        margin_hours=np.clip(WAITING_MARGIN * waiting_hours, 0.0, 1.0),
        likely_ready_hours=ready_hours[LIKELY],
        start_slot=np.sort(seen.start_slot, axis=0)[SURE],
        expected_kwh=np.median((seen.goal_kwh - seen.shortfall_kwh)[:USUAL], axis=0),
        shortfall_kwh=np.median(seen.shortfall_kwh[:USUAL], axis=0),
        may_fall_short=np.sort(seen.shortfall_kwh, axis=0)[middle] > SHORT_KWH,
        alone_shortfall_kwh=np.maximum(alone_kwh, 0.0),
        prices=prices,
        seconds=0.0,
    )


def _with_waiting(
    made: LivePlan, waits: waiting.Waiting, problem: LiveProblem, view: Cautious
) -> LivePlan:
    """A car that is held back follows the schedule that proves it can be filled."""
    held, here, hours = waits.held, len(waits.held), view.slot_hours
    goal_kwh = np.minimum(problem.target_kwh, view.need_kwh[:here])
    energy_kwh = np.minimum(np.cumsum(waits.kw * hours, axis=1), goal_kwh[:, None])
    kw = np.diff(energy_kwh, axis=1, prepend=0.0) / hours

    # A later plan may move a waiting car to any slot before it leaves. Only one that charges from
    # now to its end, with nobody in its way, is sure to be ready sooner.
    on, ends_hours = waits.kw > 1e-6, np.cumsum(hours)
    before_the_end = energy_kwh - kw * hours < energy_kwh[:, -1:] - 1e-6
    runs_through = np.all((on & ~waits.crowded) | ~before_the_end, axis=1)
    likely_hours = ends_hours[np.maximum(before_the_end.sum(axis=1) - 1, 0)]
    ready_hours = np.where(runs_through, likely_hours, ends_hours[view.departure[:here] - 1])

    shortfall_kwh = np.minimum(made.shortfall_kwh, waits.shortfall_kwh)
    return replace(
        made,
        due_kw=waits.due_kw,
        wants_more=waits.wants_more,
        ceiling_kw=waits.ceiling_kw,
        held=held,
        peak_kw=waits.peak_kw,
        kw=np.where(held[:, None], kw, made.kw),
        ready_hours=np.where(held, ready_hours, made.ready_hours),
        margin_hours=np.where(held, 0.0, made.margin_hours),
        likely_ready_hours=np.where(held, likely_hours, made.likely_ready_hours),
        start_slot=np.where(held, np.argmax(on, axis=1), made.start_slot),
        expected_kwh=made.expected_kwh + made.shortfall_kwh - shortfall_kwh,
        shortfall_kwh=shortfall_kwh,
        may_fall_short=made.may_fall_short & (waits.shortfall_kwh > SHORT_KWH),
    )


def _rooms(cars: Cars, weight: Floats, here: int) -> Floats:
    need_kwh = weight * np.maximum(np.median(cars.need_kwh, axis=1), 0.0)
    coming_share = need_kwh[here:].sum() / max(need_kwh.sum(), 1e-9)
    return np.linspace(1.0, LEAST_ROOM - ROOM_FOR_A_BUSY_DAY * coming_share, FUTURES)


def _unfairness(cars: Cars, here: int) -> float:
    sure = np.ptp(cars.departure_hours[:here], axis=1) < 0.25
    share = sure.sum() / max(here, 1)
    return float(UNFAIRNESS_IF_UNSURE + share * (UNFAIRNESS_IF_SURE - UNFAIRNESS_IF_UNSURE))


def _binding_rows(cars: Cars, limit: Floats) -> tuple[Ints, Floats, Floats]:
    """Without the rows that could carry all their cars. And what each car can ever have."""
    highest = np.append(limit.max(axis=1), np.inf)
    max_kw = np.minimum(cars.max_kw, (highest[cars.rows] / cars.usage).min(axis=1))
    max_kw = np.maximum(max_kw, cars.min_kw)
    wanted = np.zeros(len(highest))
    np.add.at(wanted, cars.rows, cars.usage * max_kw[:, None])
    binds = wanted > np.append(limit.min(axis=1), np.inf) + 1e-9
    rows = np.where(binds[cars.rows], cars.rows, -1)
    order = np.argsort(-rows, axis=1)
    return np.take_along_axis(rows, order, 1), np.take_along_axis(cars.usage, order, 1), max_kw
