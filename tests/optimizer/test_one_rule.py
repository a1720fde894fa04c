"""The allocation rule is written twice: `slot.fill` decides, and `futures.play` foretells it for
the "Ready by" times. On the same cars, values and prices, the two must give the same power.

They may differ where the futures are simpler on purpose: a car between its minimum and its maximum
keeps its bonus for all the rest, strangers take turns where the rule shares evenly, and no car is
squeezed in. test_slot.py holds SCIP's model to the same worth.
"""

import random

import numpy as np
import pytest

from optimizer.live import futures, paths, slot
from optimizer.live.market import Market
from optimizer.live.problem import LEVELS

KW_PER_A = 0.69
MIN_A = 6
HOURS = 0.25
SLOTS = 2


def draw(seed):
    """Whole amps, so that neither rounds. Row 0 is the connection, and the rest are circuits."""
    chance = random.Random(seed)
    limits_a = [chance.randint(10, 90), chance.randint(8, 40), chance.randint(8, 40)]
    prices = [chance.choice([0, chance.uniform(0, 0.3)]) for _ in limits_a]
    cars = []
    for _ in range(chance.randint(2, 9)):
        max_a = chance.choice([10, 16, 32])
        rows = [0, *chance.choice([[], [1], [2], [1, 2]])]
        cars.append((rows, max_a, chance.choice([0, MIN_A, max_a]), chance.uniform(0.3, 0.5)))
    return limits_a, prices, cars


def decided_a(limits_a, prices, cars):
    bids = [
        slot.Bid(
            rows=dict.fromkeys(rows, 1.0),
            kw_per_a=KW_PER_A,
            min_a=MIN_A,
            max_a=max_a,
            reserved_a=0.0,
            on_value=value + slot.PAUSE_COST * bool(present_a),
            value=value,
            held_a=present_a,
            price=sum(prices[row] for row in rows),
        )
        for rows, max_a, present_a, value in cars
    ]
    return slot.fill(slot.SlotProblem(list(map(float, limits_a)), bids))[0]


def foretold_a(limits_a, prices, cars, pause_cost=slot.PAUSE_COST, change_cost=slot.CHANGE_COST):
    """In the first slot of one future, in which every car stays and is far from full."""
    rows, max_a, present_a, values = zip(*cars, strict=True)
    count = len(cars)
    zeros = np.zeros(count, np.int64)
    players = futures.Players(
        departure_slots=np.full((count, len(LEVELS)), float(SLOTS)),
        need_kwh=np.full((count, len(LEVELS)), 80.0),
        min_kw=np.full(count, MIN_A * KW_PER_A),
        max_kw=np.array(max_a) * KW_PER_A,
        taper_kw=np.full((count, 1), 1000.0),
        taper_slopes=np.zeros((count, 1)),
        present_kw=np.array(present_a) * KW_PER_A,
        alike=np.zeros(count, np.bool_),
        day=zeros,
        seed=np.arange(count),
        target_kwh=np.full(count, 80.0),
        leave_slots=np.full(count, float(SLOTS)),
    )
    market = Market(
        rows=np.array([[*own, -1, -1][:3] for own in rows]),
        counts=np.array([len(own) for own in rows]),
        usage=np.full((count, 3), 1.0),
        weight=np.ones(count),
        limit=np.outer(limits_a, np.full(SLOTS, KW_PER_A)),
        hours=HOURS,
    )
    laid = paths.lay_out(
        arrival=zeros,
        departure_slots=players.departure_slots,
        need_kwh=players.need_kwh,
        max_kw=players.max_kw,
        taper_kw=players.taper_kw,
        min_kw=players.min_kw,
        slopes=players.taper_slopes,
        unfairness=np.zeros(count),
        hours=HOURS,
        slots=SLOTS,
    )
    rule = futures.Rule(
        values=np.array([np.full((SLOTS, paths.MOST_STEPS), value) for value in values]),
        prices=np.outer(prices, np.ones(SLOTS)),
        pause_cost=pause_cost,
        change_cost=change_cost,
        drift=0.0,
    )
    seen = futures.play(players, market, laid, rule, np.ones(1), 1)
    return list(seen.kw[0, :, 0] / KW_PER_A)


def test_the_futures_give_what_the_slot_decides():
    for seed in range(500):
        site = draw(seed)
        assert foretold_a(*site) == pytest.approx(decided_a(*site), abs=1e-6), f"seed {seed}"


@pytest.mark.parametrize("cost", ["pause_cost", "change_cost"])
def test_the_drawn_sites_would_show_a_cost_that_one_copy_lacks(cost):
    sites = map(draw, range(500))
    assert any(
        foretold_a(*site, **{cost: 0.0}) != pytest.approx(decided_a(*site), abs=1e-6)
        for site in sites
    )
