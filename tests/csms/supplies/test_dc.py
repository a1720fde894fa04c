"""DC chargers: limits in watts at the car, judged by power."""

import pytest

from optimizer import Battery
from simulators.charger.quirks import Quirk
from testbed.sites import make_site

DC = {"id": "CP-1", "kind": "dc", "max_kw": 60}


def kw(world):
    return [round(o.kw, 1) for station in world.fleet.stations.values() for o in station.outlets]


async def test_the_batterys_current_is_not_taken_for_disobedience(start):
    world = await start(make_site([DC | {"max_kw": 11}, {"id": "CP-2"}], {"limit_a": 34}))
    world.plug(1, 2)
    await world.run(180)
    assert kw(world) == [11, 11] and await world.problems(1) == ""
    assert (await world.view())["safe"]
    world.assert_safe()


async def test_limits_are_in_watts_with_no_phases_and_no_6_a_minimum(start):
    periods = []

    def listen(station):
        station.uplink.on_called = lambda action, payload: periods.append(
            payload.get("csChargingProfiles")
        )

    world = await start(make_site([DC], {"limit_a": 3}), prepare=listen)
    world.plug(1)
    await world.run(90)
    schedules = [profile["chargingSchedule"] for profile in periods if profile]
    assert {schedule["chargingRateUnit"] for schedule in schedules} == {"W"}
    assert schedules[-1]["chargingSchedulePeriod"] == [{"startPeriod": 0, "limit": 1946}]


async def test_two_connectors_share_their_cabinet(start):
    world = await start(make_site([DC | {"connectors": 2, "shared_kw": 60}], {"limit_a": 200}))
    world.plug(1)
    await world.run(60)
    assert kw(world) == pytest.approx([60, 0], abs=0.1)
    world.plug(1, connector=2)
    await world.run(60)
    assert kw(world) == pytest.approx([30, 30], abs=0.1)
    world.assert_safe()


async def test_a_tapering_car_leaves_its_share_to_the_neighbour(start):
    world = await start(make_site([DC, {"id": "CP-2", "max_a": 32}], {"limit_a": 40}))
    world.plug(1, battery=Battery(efficiency=1.0), arrival_soc=0.85)
    world.plug(2)
    await world.run(1500, step=10)
    session = await world.session(1)
    assert session["soc"] == pytest.approx(world[1].outlets[0].car.soc, abs=0.005)
    assert kw(world)[0] < 7 and world.amps()[1] > 28
    world.assert_safe()


async def test_one_that_ignores_its_limit_is_found_out_by_its_power(start):
    config = make_site([DC | {"max_kw": 20}], {"limit_a": 20})
    world = await start(config, quirks=[Quirk.IGNORES_LIMITS, Quirk.NO_COMPOSITE])
    world.plug(1)
    await world.run(90)
    assert "It drew 30.8 A" in await world.problems(1)
