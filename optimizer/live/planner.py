"""Prices first, then each car's value of a kWh now, then what may be promised."""

import time

import numpy as np

from optimizer.live import futures, market, money, paths, slot
from optimizer.live.problem import HERE, LEVELS, SHORT_KWH, Cars, LivePlan, LiveProblem
from optimizer.problem import Floats, Ints

# The weight of the squared shortfall, per kWh. Where departures are guesses, a high one would chase
# unlikely outcomes, and leave cars shorter.
UNFAIRNESS_IF_UNSURE, UNFAIRNESS_IF_SURE = 0.01, 0.025
BLUR, SHARP = 0.05, 1e-4
SETTLED = 0.03  # the load's distance from the limits, as a share of them
MOST_ROUNDS, MOST_WORK = 30, 6e7  # work is rounds × slots × steps, over all cars
# The share of the limits that reaches cars, in each future: handovers and surprises take the rest.
ROOM = np.linspace(1.0, 0.7, 20)
DRIFT, WAITING_MARGIN = 0.1, 0.1
SURE, LIKELY = 18, 13  # places among the futures' outcomes, best first
USUAL = 7  # the futures with most room, from which expected figures come


def plan(problem: LiveProblem) -> LivePlan:
    started, cars, hours = time.perf_counter(), problem.cars, problem.slot_hours
    here, slots = len(problem.target_kwh), problem.limit.shape[1]
    weight = np.where(cars.day == HERE, 1.0, 1 / problem.days)
    rows, usage, max_kw = _binding_rows(cars, problem.limit)
    departure_slots = cars.departure_hours / hours
    laid = paths.lay_out(
        cars.arrival, departure_slots, cars.need_kwh, max_kw, cars.alpha_kw, cars.min_kw,
        cars.taper_kw_per_kwh, _unfairness(cars, here) * cars.priority, hours, slots,
    )  # fmt: skip
    costs = money.convert(problem.tariff, laid, weight, hours)
    site = market.Market(
        rows, (rows >= 0).sum(axis=1), usage, weight, cars.patient, problem.limit, hours
    )

    prices = np.concatenate([problem.prices, [costs.grid - costs.sun, np.zeros(slots)]])
    prices[np.setdiff1d(np.arange(len(problem.limit)), rows)] = 0.0
    values = sharp = np.zeros((len(weight), slots, laid.steps.max(initial=0) + 1))
    work = 1 + int((laid.last - laid.first) @ laid.steps)
    rounds = int(np.clip(MOST_WORK / work, 3, MOST_ROUNDS))
    market.clear(site, laid, costs, prices, values, BLUR, SETTLED, rounds)

    value, ceiling_kw = values[:here, 0, 0].copy(), np.full(here, np.inf)
    if costs.matters:  # a blur would hide small differences in price
        sharp, price = np.zeros_like(values), np.zeros(slots)
        for car in np.flatnonzero(cars.patient).tolist():
            market.car_price(site, laid, costs, prices, car, price)
            paths.find_values(laid, car, price, SHARP, sharp[car])
            if car < here:
                ceiling_kw[car] = money.ceiling_kw(costs, 0, sharp[car, 0, 0])
                value[car] -= costs.grid[0]

    leave_slots = problem.leave_hours / hours
    players = futures.Players(
        departure_slots, cars.need_kwh, cars.min_kw, max_kw, cars.alpha_kw, cars.taper_kw_per_kwh,
        cars.present_kw, cars.alike, cars.day, cars.seed, problem.target_kwh, leave_slots,
    )  # fmt: skip
    rule = futures.Rule(values, sharp, prices, slot.PAUSE_COST, slot.CHANGE_COST, DRIFT)
    seen = futures.play(players, site, laid, costs, rule, ROOM, problem.days)
    ready_hours = np.sort(seen.ready_slots, axis=0) * hours
    middle = len(ROOM) // 2
    waiting_hours = ready_hours[SURE] - np.sort(seen.goal_kwh, axis=0)[SURE] / max_kw[:here]
    alone_kwh = np.sort(seen.goal_kwh, axis=0)[middle] - max_kw[:here] * problem.leave_hours
    return LivePlan(
        value=value,
        price=np.where(rows >= 0, usage * prices[rows, 0], 0.0)[:here].sum(axis=1),
        ceiling_kw=ceiling_kw,
        peak_kw=max(costs.peak_kw[0] - costs.base_kw[0], 0.0),
        kw=seen.kw[:USUAL].mean(axis=0),
        ready_hours=ready_hours[SURE],
        margin_hours=np.clip(WAITING_MARGIN * waiting_hours, 0.0, 1.0),
        likely_ready_hours=ready_hours[LIKELY],
        start_slot=np.sort(seen.start_slot, axis=0)[SURE],
        expected_kwh=np.median((seen.goal_kwh - seen.shortfall_kwh)[:USUAL], axis=0),
        shortfall_kwh=np.median(seen.shortfall_kwh[:USUAL], axis=0),
        may_fall_short=np.sort(seen.shortfall_kwh, axis=0)[middle] > SHORT_KWH,
        alone_shortfall_kwh=np.maximum(alone_kwh, 0.0),
        prices=prices[:-2],
        seconds=time.perf_counter() - started,
    )


def warm_up() -> None:
    """Compile the kernels, or load them from numba's cache."""
    one, zero, yes = np.ones(1), np.zeros(1, np.int64), np.ones(1, np.bool_)
    spread = 1 + LEVELS[None]
    cars = Cars(
        spread, spread, zero[None], one[None], one, one, one, one, one, one, yes, yes, zero,
        zero + HERE, zero,
    )  # fmt: skip
    plan(LiveProblem(cars, one, one, 1.0, np.ones((1, 2)), np.zeros((1, 2))))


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
