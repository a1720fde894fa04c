"""The live planner through the real controller, against the paper's plan and against hindsight."""

from dataclasses import replace

import pytest

from csms.control.series import Series
from simulators.paper.scenarios import workplace_day
from simulators.replay.run import replay
from simulators.stay import Stay, park
from simulators.study import Study
from testbed.sites import MONDAY, make_site

HOUR, DAY = 3600, 86400


def stay(name, start, hours, kwh, day=0, **more):
    arrival = MONDAY + day * DAY + start * HOUR
    return Stay(name, arrival, arrival + hours * HOUR, kwh, driver=name, **more)


def study(stays, site=None, history=(), **tables):
    config, parked, _ = park(make_site(0, {"limit_a": 16} | (site or {}), **tables), stays, 16)
    return Study(config, parked, list(history))


@pytest.mark.parametrize(
    ("priorities", "short_kwh"), [({}, [9.9, 9.9, 9.9]), ({"c": 4}, [13.2, 13.2, 3.3])]
)
def test_with_everything_certain_scarcity_is_shared_as_in_the_paper(priorities, short_kwh):
    stays = [stay("a", 0, 4, 25), stay("b", 0, 6, 31), stay("c", 0, 6, 40)]
    result = replay(study(stays, {"priorities": priorities}), "planned")
    assert result.shortfalls_kwh() == pytest.approx(short_kwh, abs=1.5)  # a pause costs too
    assert sum(result.shortfalls_kwh()) == pytest.approx(96 - 6 * 11.04, abs=0.3)


def test_a_tapering_car_is_started_early_enough():
    stays = [stay("slow", 0, 5, 13, soc=0.7), stay("quick", 0, 4, 28)]
    assert replay(study(stays), "planned").percent > 99.5


def test_habits_put_the_car_that_leaves_early_first():
    def days(numbers):
        return [
            stay(*each, day=day) for day in numbers for each in [("a", 0, 9, 30), ("b", 0, 3, 30)]
        ]

    known = study(days([0]), history=days(range(-12, 0)))
    assert replay(known, "equal", "nothing").percent < 80
    assert replay(known, "planned", "nothing").percent > 97


def test_with_nothing_known_it_delivers_what_equal_shares_do():
    nameless = study([replace(s, driver="") for s in workplace_day(12, 1, MONDAY)])
    planned, equal = (replay(nameless, policy, "nothing") for policy in ("planned", "equal"))
    assert 50 < equal.percent < 99 and planned.percent >= equal.percent - 0.05


SUN = Series((MONDAY, MONDAY + 3 * HOUR, MONDAY + 7 * HOUR, MONDAY + DAY), (1.0, -9.0, 1.0))
NIGHT = {"price": 0.4, "periods": [{"from": "12:00", "to": "15:00", "price": 0.1}]}


@pytest.mark.parametrize(
    ("tariff", "base_kw"),
    [
        (NIGHT, Series()),
        ({"price": 0.4, "export_price": 0.05}, SUN),
        ({"price": 0.2, "peak_per_kw": 10}, Series()),
        (NIGHT | {"peak_per_kw": 0.1}, Series()),
    ],
)
def test_most_of_the_possible_saving_is_made(tariff, base_kw):
    stays = [stay(name, 0, 9, 16) for name in "abc"]
    priced = replace(study(stays, {"limit_a": 48}, tariff=tariff), base_kw=base_kw)
    at_once, planned, best = (
        replay(priced, policy).summary() for policy in ("uncontrolled", "planned", "hindsight")
    )
    assert planned["delivered_percent"] > 99.9
    assert at_once["cost"] - planned["cost"] > 0.85 * (at_once["cost"] - best["cost"]) > 1


def test_a_replay_runs_scip_is_repeatable_and_judges_its_promises():
    first, again = (
        replay(study([stay("a", 0, 6, 11), stay("b", 2, 6, 11)]), "planned") for _ in "12"
    )
    assert first.trace == again.trace and len(first.decisions) == 32
    assert (first.promises["shown"], first.promises["kept"]) == (2, 2)
    assert 0 <= first.promises["median_margin_minutes"] < 15


def test_a_promise_that_a_later_car_breaks_is_reported():
    promises = replay(study([stay("a", 0, 9, 22), stay("b", 1, 3, 33)]), "planned").promises
    assert (promises["broken"], promises["moved_later"]) == (1, 1)
