"""Waiting for cheap energy, through the real server and simulated chargers."""

import pytest

from csms.control.series import DAY, Series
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
    assert world.site.controller.base_load.histories[None].usual(MONDAY + DAY) == 12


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
