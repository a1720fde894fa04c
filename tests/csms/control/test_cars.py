"""Cars that are not alike, through the real server and simulated chargers."""

from datetime import datetime

import pytest

from optimizer import Battery
from simulators.charger.quirks import Quirk
from simulators.habits import NAMED
from testbed.sites import make_site
from tests.support.world import spoil

HOUR = 3600
LATER = {"price": 0.4, "periods": [{"from": "09:00", "to": "12:00", "price": 0.1}]}


async def visit(world, seconds, **car):
    world.plug(1, tag="ANNA", **car)
    await world.run(seconds, step=10)
    world[1].unplug()
    await world.run(30)


async def hours_to_ready(world):
    ready_at = datetime.fromisoformat((await world.session(1))["ready_at"])
    return (ready_at.timestamp() - world.clock.time) / HOUR


@pytest.mark.parametrize(("habit", "share"), [("draws-75", 0.75), ("draws-90", 0.9)])
@pytest.mark.parametrize("limit_a", [19, 33, 48])
async def test_a_car_that_draws_a_share_keeps_its_offer(start, habit, share, limit_a):
    world = await start(make_site(3, {"limit_a": limit_a}))
    world.plug(1, habits=NAMED[habit])
    world.plug(2, 3)
    await world.run(900, step=10)
    assert world.amps()[0] == pytest.approx(share * limit_a / 3, abs=0.15)
    assert "Nearly full" not in (await world.session(1))["reason"]
    world.assert_safe()


async def test_a_tapering_car_with_few_readings_is_not_taken_for_one_that_draws_a_share(start):
    world = await start(make_site(2, {"limit_a": 28, "reading_seconds": 240}, {"max_a": 32}))
    world.plug(1, battery=Battery(), arrival_soc=0.86)
    world.plug(2)
    await world.run(2400, step=20)
    assert world.amps()[0] < 6 and (await world.session(1))["limit_a"] < 9


async def test_a_drivers_slow_car_is_known_on_arrival_also_after_a_restart(start):
    world = await start(make_site(1, each={"max_a": 32}))
    await visit(world, 300, max_kw=3.68, phases=1)
    await world.restart()
    world.plug(1, tag="anna", max_kw=3.68, phases=1)
    await world.run(1, step=1)
    await world.state(1, hours=12, kwh=22)
    await world.run(1, step=1)  # before any reading
    assert await hours_to_ready(world) == pytest.approx(6.1, abs=0.15)


async def test_a_driver_may_come_in_another_car(start):
    wirings = ["L1L2L3", "L2L3L1"]
    chargers = [{"id": f"CP-{n}", "wiring": wiring} for n, wiring in enumerate(wirings, 1)]
    world = await start(make_site(chargers, {"limit_a": 16}))
    await visit(world, 300, max_kw=1.84, phases=1)
    world.plug(2, phases=1)
    await world.run(120)
    world.plug(1, tag="ANNA", phases=3)
    await world.run(120, step=1)
    world[2].unplug()
    await world.run(120)
    assert world.amps() == [16, 0]
    world.assert_safe()


async def wait_for_nine(start, habit, **options):
    world = await start(make_site(1, tariff=LATER, each=options.pop("each", None)), **options)
    world.plug(1, tag="ANNA", kwh=11, habits=NAMED[habit])
    await world.run(5)
    await world.state(1, hours=5, kwh=11)
    await world.run(3000, step=10)
    assert world.amps() == [0]
    await world.run(1500, step=10)
    return world


async def test_a_dozing_car_is_woken_and_not_paused_again(start):
    world = await wait_for_nine(start, "dozes")
    assert world.amps() == [16]
    await world.restart()
    await world.run(60)
    await world.state(1, hours=24, kwh=11)
    await world.api.put("prices", json={"items": [{"start": "2026-03-02T09:00:00Z", "price": 1}]})
    await world.run(1200, step=10)
    assert world.amps() == [16]


async def test_a_sleeping_car_gets_a_new_transaction_where_taper_may_start_one(start):
    quirks = [Quirk.WAITS_FOR_REMOTE_START]
    world = await wait_for_nine(start, "sleeps", each={"autostart": True}, quirks=quirks)
    assert world.amps() == [16]
    await world.run(HOUR, step=20)
    second, first = await world.items("sessions")
    assert first["stopped"] and not first["estimated"] and second["departure_source"] == "stated"
    assert first["energy_kwh"] + second["energy_kwh"] == pytest.approx(11, abs=0.002)
    world.assert_safe()


@pytest.mark.parametrize("restart", [False, True])
async def test_a_car_that_nothing_wakes_is_named_and_next_time_does_not_wait(start, restart):
    world = await wait_for_nine(start, "sleeps")
    (session,) = await world.items("sessions")
    assert world.amps() == [0] and "plug it in again" in session["reason"]
    assert "With autostart" in str(await world.log())
    if restart:
        await world.restart()
        await world.run(600, step=10)
        assert "plug it in again" in (await world.session(1))["reason"]
    world[1].unplug()
    await world.run(3.5 * HOUR, step=300)
    world.plug(1, tag="ANNA", kwh=11, habits=NAMED["sleeps"])
    await world.run(5)
    await world.state(1, hours=24, kwh=11)
    await world.run(3700, step=20)
    assert (await world.session(1))["energy_kwh"] == 11


async def test_a_drivers_own_stop_stands_after_tapers_was_refused(start):
    def refuse(station):
        spoil(station, "RemoteStopTransaction", lambda _: {"status": "Rejected"})

    quirks, each = [Quirk.WAITS_FOR_REMOTE_START], {"autostart": True}
    world = await wait_for_nine(start, "sleeps", each=each, quirks=quirks, prepare=refuse)
    assert "its transaction is restarted" in str(await world.log())
    world[1].end(world[1].outlets[0], "Local")
    await world.run(120)
    (session,) = await world.items("sessions")
    assert session["stopped"] and world.amps() == [0]


async def test_a_car_that_was_nearly_full_when_it_was_paused_is_not_taken_for_asleep(start):
    world = await start(make_site(1))
    world.plug(1, tag="ANNA")
    await world.run(120)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(1500, step=10)
    car = world[1].outlets[0].car
    car.need_kwh = car.drawn_kwh + 0.01
    await world.api.delete("limit")
    await world.run(600, step=2)
    assert "full" in (await world.session(1))["reason"]
    world[1].unplug()
    await world.run(30)
    assert world.insides.forecasts.history.car_of("ANNA").sleeps is False


@pytest.mark.parametrize("tariff", [{}, {"tariff": LATER}], ids=["flat", "dear just then"])
async def test_a_full_car_may_preheat(start, tariff):
    world = await start(make_site(2, {"limit_a": 24}, **tariff), at=1772452800 - 2 * HOUR)
    world.plug(1, kwh=5, habits=NAMED["preheats"], leaves_at=world.clock.time + 3 * HOUR)
    world.plug(2)
    await world.run(5)
    await world.state(1, hours=3, kwh=5)
    await world.run(2.4 * HOUR, step=20)
    assert world.amps() == [0, 16]
    await world.run(0.4 * HOUR, step=20)
    assert world[1].outlets[0].kw == 3 and world.amps()[1] == 16


async def test_a_dc_cars_time_comes_from_its_own_curve(start):
    world = await start(make_site([{"id": "CP-1", "kind": "dc", "max_kw": 150}], {"limit_a": 250}))
    battery = Battery(capacity_kwh=77, efficiency=1.0)
    world.plug(1, battery=battery, arrival_soc=0.3, dc_peak_kw=90, kwh=46)
    await world.run(240)
    await world.state(1, hours=3, kwh=46)
    await world.run(5)
    hours, began = await hours_to_ready(world), world.clock.time
    while not world[1].outlets[0].car.full:
        await world.run(30, step=10)
    assert 0 <= hours - (world.clock.time - began) / HOUR < 0.2
