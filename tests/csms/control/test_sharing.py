"""Who gets what, through the real server and simulated chargers."""

import itertools
from datetime import datetime

import pytest

from csms.control.records.visit import Visit
from csms.control.timekeeping import iso
from optimizer import Battery
from testbed.sites import MONDAY, make_site


async def test_six_cars_use_the_whole_limit_after_one_settle_time(start):
    world = await start(make_site(6))
    for number in range(1, 7):
        world.plug(number)
        await world.run(12, step=1)
        assert sum(world.amps()) >= min(16 * number, 30)
    world.assert_safe()


async def test_a_driver_in_a_hurry_gets_full_current(start):
    world = await start(make_site(6))
    world.plug(*range(1, 7))
    await world.run(15)
    await world.state(6, hours=1, kwh=10)
    await world.run(12, step=1)
    assert world.amps()[5] == 16 and sum(world.amps()) >= 30
    await world.run(3590, step=10)
    assert (await world.session(6))["energy_kwh"] >= 10
    world.assert_safe()


async def test_the_operators_limit_is_followed_both_ways(start):
    world = await start(make_site(2))
    world.plug(1, 2)
    await world.run(15)
    assert (await world.api.put("limit", json={"limit_kw": 8.28})).json()[
        "limit_a"
    ] == pytest.approx(12)
    await world.run(10)
    assert sum(world.amps()) == 12
    await world.api.delete("limit")
    await world.run(5)
    assert world.amps() == [16, 16]


async def test_one_phase_cars_on_rotated_chargers_get_16_a_each(start):
    wirings = ["L1L2L3", "L2L3L1", "L3L1L2"]
    chargers = [{"id": f"CP-{n}", "wiring": wiring} for n, wiring in enumerate(wirings, 1)]
    world = await start(make_site(chargers, {"limit_a": 16}))
    world.plug(1, 2, 3, phases=1)
    await world.run(240)
    assert world.amps() == [16, 16, 16]
    world[1].unplug()
    world.plug(1, phases=3)
    await world.run(240)
    assert world.amps()[0] >= 6
    world.assert_safe()


async def test_nested_circuits_and_a_shared_limit(start):
    circuits = [{"name": "hall", "limit_a": 30}, {"name": "bay", "limit_a": 10, "parent": "hall"}]
    chargers = [
        {"id": "CP-1", "circuit": "bay"},
        {"id": "CP-2", "circuit": "hall", "connectors": 2, "shared_a": 18},
        {"id": "CP-3"},
    ]
    world = await start(make_site(chargers, {"limit_a": 63}, circuits=circuits))
    world.plug(1, 2, 3)
    world.plug(2, connector=2)
    await world.run(120)
    assert world.amps() == [10, 9, 9, 16]
    world.assert_safe()


async def test_unused_current_goes_to_others_within_three_readings(start):
    world = await start(make_site(2, {"limit_a": 24}))
    world.plug(1, max_kw=4.83)  # 7 A
    world.plug(2)
    await world.run(3 * 30 + 20)
    assert world.amps() == [7, 16]
    world[1].outlets[0].car.max_kw = 22
    await world.run(120)
    assert world.amps() == [12, 12]
    world.assert_safe()


async def test_a_full_car_gives_way_and_is_offered_current_again(start):
    world = await start(make_site(2, {"limit_a": 16}))
    world.plug(1, kwh=0.2)
    world.plug(2)
    await world.run(600)
    assert world.amps() == [0, 16]
    world[1].outlets[0].car.need_kwh = 50  # it wakes to heat its cabin
    await world.run(1500, step=10)
    assert world.amps() == [8, 8]
    world.assert_safe()


async def test_the_taper_is_fitted_from_the_readings(start):
    world = await start(make_site(1))
    world.plug(1, battery=Battery(), arrival_soc=0.89)
    await world.run(600, step=10)
    (session,) = world.insides.transactions.active.values()
    assert session.record.soc is None
    appetite = session.car.appetite
    assert appetite.taper_slope == pytest.approx(Battery().taper_kw_per_kwh, rel=0.05)
    await world.api.delete("limit")  # any change makes a new plan
    await world.run(0)
    first, second = world.insides.planner.schedule.kw(session)[:2]
    assert first <= appetite.tapered_kw + 1e-6 < 9 and second < first


async def test_a_car_past_its_target_and_departure_still_gets_spare_current(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(10)
    await world.state(1, hours=0.05, kwh=0.1)
    await world.run(1200, step=10)
    assert world.amps() == [16]


async def test_cars_that_take_turns_keep_the_minimum_times(start):
    world = await start(make_site(3, {"limit_a": 10}))
    world.plug(1, 2, 3)
    await world.run(5)
    for number in 1, 2, 3:
        await world.state(number, hours=2, kwh=20)
    await world.run(600, step=10)  # the first charges
    switches, before = [], world.amps()
    for _ in range(240):
        await world.run(30, step=15)
        switches += [(n, world.clock.time) for n in range(3) if before[n] and not world.amps()[n]]
        before = world.amps()
    for car in range(3):
        times = [time for n, time in switches if n == car]
        assert times and all(b - a >= 900 for a, b in itertools.pairwise(times))


async def test_priority_wins_when_there_is_too_little(start):
    world = await start(make_site(2, {"limit_a": 16, "priorities": {"vip": 10}}))
    world.plug(1)
    world.plug(2, tag="VIP")
    await world.run(5)
    for number in 1, 2:
        await world.state(number, hours=2, kwh=20)
    await world.run(7200, step=30)
    ordinary, vip = [(await world.session(number))["energy_kwh"] for number in (1, 2)]
    assert vip > 17 and ordinary < 6


async def test_only_a_known_departure_waits_for_cheap_energy(start):
    tariff = {"price": 0.4, "periods": [{"from": "10:00", "to": "14:00", "price": 0.1}]}
    world = await start(make_site(2, tariff=tariff))
    world.plug(1, 2, kwh=11)
    await world.run(5)
    await world.state(1, hours=6, kwh=11)
    await world.run(600, step=10)
    assert world.amps() == [0, 16]
    assert (await world.session(1))["reason"] == "Waiting for cheaper energy until 10:00."
    await world.run(4 * 3600, step=30)
    patient, unknown = await world.session(1), await world.session(2)
    assert patient["energy_kwh"] == unknown["energy_kwh"] == 11
    assert patient["cost"] == pytest.approx(1.1, abs=0.1) and unknown["cost"] == pytest.approx(4.4)


@pytest.mark.parametrize(("yesterday_kwh", "amps"), [(5, 0), (44, 16)])
async def test_nobody_waits_for_a_price_if_later_cars_need_the_room(start, yesterday_kwh, amps):
    tariff = {"price": 0.4, "periods": [{"from": "10:00", "to": "14:00", "price": 0.1}]}
    world = await start(make_site(2, {"limit_a": 16}, tariff=tariff))
    arrival = MONDAY - 86400 + 7200
    world.site.controller.recall(Visit("OTHER", arrival, arrival + 14400, yesterday_kwh, True))
    world.plug(1)
    await world.run(5)
    await world.state(1, hours=6, kwh=11)
    await world.run(600, step=10)
    assert world.amps() == [amps, 0]


async def test_a_car_is_never_shown_as_shorter_than_its_need(start):
    world = await start(make_site(1, {"limit_a": 5}))
    world.plug(1)
    await world.run(5)
    await world.state(1, hours=6, kwh=0.3)
    await world.run(5)
    assert (await world.session(1))["shortfall_kwh"] == 0.3


async def test_a_grid_limit_ends_by_itself(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.api.put("grid-limit", json={"limit_a": 7, "until": iso(MONDAY + 100)})
    await world.run(60)
    assert world.amps() == [7]
    await world.run(30)
    assert world.amps() == [16]


@pytest.mark.parametrize(
    ("evening", "hours"), [("2026-03-29T01:00:00+01:00", 2), ("2026-10-25T01:00:00+02:00", 4)]
)
async def test_a_timed_limit_keeps_to_the_local_clock_when_it_changes(start, evening, hours):
    limits = [{"days": ["Sunday"], "from": "04:00", "to": "05:00", "limit_a": 8}]
    config = make_site(1, {"timezone": "Europe/Oslo", "reading_seconds": 600}, limits=limits)
    world = await start(config, at=datetime.fromisoformat(evening).timestamp() - 20)
    world.plug(1)
    await world.run(hours * 3600 - 60, step=60)
    assert world.amps() == [16]
    await world.run(60)
    assert world.amps() == [8]
    await world.run(3660, step=60)
    assert world.amps() == [16]


@pytest.mark.parametrize(
    "tables",
    [
        {"limits": [{"from": "08:03", "to": "09:00", "limit_a": 12}]},
        {"meter": {"blind_limit_a": 12, "stale_seconds": 600}},
    ],
)
async def test_limits_lapse_to_the_fallback_if_the_server_dies(start, tables):
    world = await start(make_site(2, {"fallback_a": 6, "limit_a": 40}, **tables))
    await world.api.put("meter", json={"l1_a": 0, "l2_a": 0, "l3_a": 0})
    world.plug(1, 2)
    await world.run(30)
    assert world.amps() == [16, 16]
    for number in 1, 2:
        world[number].uplink.drop(stay_offline=True)
    await world.run(130)
    assert world.amps() == [6, 6]


async def test_a_car_gives_way_as_soon_as_it_has_its_target(start):
    world = await start(make_site(2, {"limit_a": 16}))
    world.plug(1, 2)
    await world.run(5)
    await world.state(1, hours=0.2, kwh=1)
    await world.run(500)
    assert world.amps() == [0, 16]


async def test_a_full_car_gives_way_without_waiting_for_readings(start):
    world = await start(make_site(2, {"limit_a": 16, "reading_seconds": 300}))
    world.plug(1, kwh=0.6)
    world.plug(2)
    await world.run(420)
    assert world.amps() == [0, 16]
    world.assert_safe()


async def test_a_car_that_a_plan_left_out_while_offline_is_planned_again(start):
    world = await start(make_site(3, {"limit_a": 30}))
    world.plug(1, 2)
    await world.run(30)
    world.cut_off(1)
    world.plug(3)
    await world.run(30)
    assert world.amps() == [15, 7.5, 7.5]
    world[1].uplink.restore()
    await world.run(30)
    assert world.amps() == [10, 10, 10]
