"""Waiting for cheap energy, through the real server and simulated chargers."""

import pytest

from csms.control.series import Series
from csms.control.timekeeping import DAY
from simulators.replay.run import replay
from simulators.stay import Stay, park
from simulators.study import Study
from testbed.sites import MONDAY, make_site

HOUR = 3600
EVENING = MONDAY + 8 * HOUR
NIGHT = {"price": 0.25, "periods": [{"from": "22:00", "to": "06:00", "price": 0.18}]}
DEPOT = {"limit_a": None, "limit_kw": 22, "reading_seconds": 120}


def vans(count, kwh=40, **more):
    return [Stay(f"van {n}", EVENING, EVENING + 14 * HOUR, kwh, **more) for n in range(count)]


def study(stays, site=DEPOT, tariff=NIGHT, **more):
    return Study(*park(make_site(0, site, tariff=tariff), stays, 16)[:2], **more)


async def test_six_vans_all_leave_full_for_less_than_equal_shares_pay(start):
    world = await start(make_site(6, DEPOT, tariff=NIGHT), at=EVENING - 20)
    for number in range(1, 7):
        world.plug(number, kwh=40, tag=f"VAN-{number}")
    await world.run(5)
    for number in range(1, 7):
        await world.state(number, hours=14, kwh=40)
    await world.run(14 * HOUR - 60, step=20)
    sessions = await world.items("sessions")
    assert [session["energy_kwh"] for session in sessions] == [40] * 6
    equal, best = (
        replay(study(vans(6)), name).summary()["cost"] for name in ("equal", "hindsight")
    )
    assert equal - sum(session["cost"] for session in sessions) > 0.8 * (equal - best) > 3
    world.assert_safe()


async def test_no_room_stands_idle_while_a_car_is_shown_as_short(start):
    world = await start(make_site(8, DEPOT, tariff=NIGHT), at=EVENING - 20)
    world.plug(*range(1, 9), kwh=45)
    await world.run(5)
    for number in range(1, 9):
        await world.state(number, hours=14, kwh=45)
    for _ in range(8):
        await world.run(1790, step=10)
        assert (await world.view())["shortfall_kwh"] > 40 and sum(world.amps()) > 31.5


@pytest.mark.parametrize(
    "car", [{"max_kw": 3.7, "phases": 1}, {"soc": 0.11, "capacity_kwh": 40}], ids=["slow", "tapers"]
)
def test_a_car_that_needs_longer_is_not_left_to_the_cheap_hours(car):
    tariff = {"price": 0.25, "periods": [{"from": "03:00", "to": "06:00", "price": 0.1}]}
    planned, equal = (replay(study(vans(1, **car), tariff=tariff), p) for p in ("planned", "equal"))
    assert planned.percent > 99.9 and planned.summary()["cost"] < 0.9 * equal.summary()["cost"]


def test_cars_do_not_wait_for_hours_in_which_the_building_took_the_room_before():
    edges = tuple(MONDAY - 8 * HOUR - 7 * DAY + HOUR * hour for hour in range(24 * 9 + 1))
    heaters = Series(edges, tuple(17.0 * (edge % DAY < 6 * HOUR) for edge in edges[:-1]))
    stays = vans(4, stated_departure=EVENING + 14 * HOUR, stated_kwh=40)
    assert replay(study(stays, base_kw=heaters), "planned", "stated").percent > 99.9


async def test_what_the_building_took_is_remembered_across_a_restart(start):
    world = await start(make_site(1, meter={"stale_seconds": 600}))
    await world.api.put("meter", json={"l1_a": 9, "l2_a": 12, "l3_a": 15})
    await world.run(5)
    await world.restart()
    assert world.insides.base_load.histories[None].usual(MONDAY + DAY) == 12


def test_a_peak_is_raised_where_the_months_other_nights_pay_for_it():
    def peak_kw(nights):
        stays = [
            Stay(f"{night}-{n}", EVENING + night * DAY, EVENING + night * DAY + 14 * HOUR, 40)
            for night in range(nights)
            for n in range(3)
        ]
        priced = study(stays, tariff=NIGHT | {"peak_per_kw": 2})
        return replay(priced, "planned").summary()["site_peak_kw"]

    assert peak_kw(nights=1) < 10 and peak_kw(nights=8) > 15  # 120 kWh in 14 hours, or in 8


LATE = {"price": 0.3, "periods": [{"from": "04:00", "to": "06:00", "price": 0.1}]}
MORNING = EVENING + 14 * HOUR


def on_dc(stays):
    chargers = [{"id": "DC", "kind": "dc", "max_kw": 100}]
    return Study(*park(make_site(chargers, {"limit_a": 220}, tariff=LATE), stays, 16)[:2])


def test_a_dc_car_that_is_slower_than_its_charger_waits_no_longer_than_it_can():
    planned = replay(on_dc(vans(1, kwh=90, max_kw=30)), "planned")
    assert planned.percent > 99.9 and planned.summary()["cost"] < 0.7 * 90 * 0.3


def test_a_dc_car_does_not_wait_until_the_size_of_its_battery_has_shown():
    lorry = vans(1, kwh=190, max_kw=90, soc=0.2, capacity_kwh=250, stated_departure=MORNING)
    planned = replay(on_dc(lorry), "planned", "stated")
    assert planned.percent > 99.9 and planned.summary()["cost"] < 0.95 * 190 * 0.3


@pytest.mark.parametrize("knows", ["truth", "nothing"])
def test_a_known_driver_who_comes_in_a_slower_car_is_filled(knows):
    def visit(days_ago, max_kw):
        comes, leaves = EVENING - days_ago * DAY, MORNING - days_ago * DAY
        return Stay(f"night {days_ago}", comes, leaves, 20, "ANNA", max_kw=max_kw)

    history = [visit(days_ago, max_kw=11) for days_ago in range(14, 0, -1)]
    tonight = study([visit(0, max_kw=5)], tariff=LATE, history=history)
    planned = replay(tonight, "planned", knows)
    assert planned.percent > 99.9 and planned.summary()["cost"] < 0.8 * 20 * 0.3


def test_a_stranger_who_states_only_a_departure_may_need_much():
    tariff = {"price": 0.3, "periods": [{"from": "01:00", "to": "06:00", "price": 0.1}]}
    stranger = study(vans(1, kwh=80, stated_departure=MORNING), tariff=tariff)
    assert replay(stranger, "planned", "stated").percent > 99.9


def test_a_lone_car_has_its_minimum_under_a_peak_that_is_lower():
    planned = replay(study(vans(1), tariff={"price": 0.3, "peak_per_kw": 10}), "planned")
    halfway = EVENING + 7 * HOUR
    assert (
        sum((min(end, halfway) - min(start, halfway)) * kw for start, end, _, kw in planned.trace)
        > 15 * HOUR
    )
    assert planned.percent > 99.9 and planned.summary()["site_peak_kw"] < 4.3


def test_a_tight_sites_first_evening_is_not_left_idle_for_the_peak():
    comes_and_needs = [(0.7, 12), (2, 30), (2, 29), (3.8, 33), (4, 33)]
    stays = [
        Stay(f"car {n}", EVENING + hours * HOUR, MORNING, kwh)
        for n, (hours, kwh) in enumerate(comes_and_needs)
    ]
    tight = study(stays, DEPOT | {"limit_kw": 11}, {"price": 0.3, "peak_per_kw": 10})
    assert replay(tight, "planned").percent > 99.5


async def test_the_peak_is_not_given_as_a_reason_where_nobody_pays_for_it(start):
    world = await start(make_site(6, DEPOT, tariff=NIGHT), at=EVENING + 6 * HOUR)
    world.plug(*range(1, 7), kwh=20)
    await world.run(5)
    for number in range(1, 7):
        await world.state(number, hours=8, kwh=20)
    await world.run(1200, step=10)
    reasons = [session["reason"] for session in await world.items("sessions")]
    waiting = [reason for reason in reasons if reason.startswith("Waiting")]
    assert waiting and all("other cars have their turn" in reason for reason in waiting)
