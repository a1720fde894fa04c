"""Ways in which a driver could be left with nothing."""

import pytest

from csms.control.events import OperatorLimit
from csms.control.forecast.history import if_unfilled
from csms.control.timekeeping import iso
from simulators.car import Car
from simulators.charger.quirks import Quirk as Q
from simulators.charger.uplink import BusyError
from testbed.sites import MONDAY, make_site
from tests.support.protocols import Ocpp16Charger, Pair
from tests.support.raw import raw_charger
from tests.support.world import spoil

METER = {"profile_seconds": 60, "stale_seconds": 900, "margin_a": 0}


def places(station):
    return sorted((each.purpose, each.level) for each in station.profiles.installed)


@pytest.mark.parametrize("error", [True, False])
@pytest.mark.parametrize("count", [3, 8, 27, 35, 50])
async def test_a_bad_spell_leaves_the_dialect_and_no_leftovers(start, error, count):
    def bad_spell(_):
        if next(left, None) is None:
            return None
        if error:
            raise BusyError
        return {"status": "Rejected"}

    world = await start(make_site(1))
    world.plug(1)
    await world.run(20)
    before, left = places(world[1]), iter(range(min(count, 12) if error else count))
    spoil(world[1], "SetChargingProfile", bad_spell)
    world[1].reboot()
    await world.run(30, step=1)
    await world.run(1200, step=30)
    assert world.amps() == [16] and places(world[1]) == before


@pytest.mark.parametrize(
    "clock", [Q.CLOCK_FAST, Q.CLOCK_SLOW, Q.CLOCK_HOUR_FAST, Q.CLOCK_LOCAL, Q.CLOCK_1970]
)
@pytest.mark.parametrize("more", [[], [Q.STATUS_WITHOUT_TIME, Q.IGNORES_DURATION], [Q.SETS_CLOCK]])
async def test_with_a_wrong_clock_the_car_charges_and_its_limit_lapses_on_time(start, clock, more):
    world = await start(make_site(1, meter=METER), quirks=[clock, *more])
    await world.api.put("meter", json=dict.fromkeys(("l1_a", "l2_a", "l3_a"), 0))
    world.plug(1)
    await world.run(30, step=1)
    for _ in range(15):
        await world.run(10)
        assert world.amps() == [16]
    world.cut_off(1)
    await world.run(25)
    assert world.amps() == [16]
    await world.run(37, step=1)
    assert world[1].allowed_a(world[1].outlets[0]) == 0


async def test_a_transaction_lost_in_a_reboot_is_started_again_as_the_same_visit(start):
    quirks = [Q.WAITS_FOR_REMOTE_START, Q.LOSES_TRANSACTION]
    world = await start(make_site(1, each={"autostart": True}), quirks=quirks)
    world.plug(1)
    await world.run(600, step=10)
    await world.state(1, hours=5, kwh=30)
    world[1].reboot()
    await world.run(20)
    second, first = await world.items("sessions")
    assert world.amps() == [16] and first["estimated"] and not second["stopped"]
    assert first["energy_kwh"] == pytest.approx(11.04 * 600 / 3600, abs=0.04)
    assert (second["target_kwh"], second["departure"]) == (30, first["departure"])


async def test_a_charger_that_stops_at_zero_is_started_again_when_there_is_room(start):
    quirks = [Q.WAITS_FOR_REMOTE_START, Q.STOPS_AT_ZERO]
    world = await start(make_site(1, each={"autostart": True}), quirks=quirks)
    world.plug(1)
    await world.run(600, step=10)
    await world.state(1, hours=5, kwh=30)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(600, step=10)
    assert [bool(each["stopped"]) for each in await world.items("sessions")] == [True]
    await world.api.delete("limit")
    await world.run(600, step=10)
    assert world.amps() == [16] and (await world.session(1))["target_kwh"] == 30
    world[1].unplug()
    await world.run(5)
    (visit,) = world.insides.forecasts.history.of_site()
    assert visit["stay"] == pytest.approx(1800, abs=15)
    kwh = world[1].outlets[0].register_wh / 1000 - 1000
    assert visit["wanted_kwh"] == pytest.approx(if_unfilled(kwh), abs=0.003)


async def test_what_a_driver_states_while_a_pause_has_stopped_the_car_is_kept(start):
    quirks = [Q.WAITS_FOR_REMOTE_START, Q.STOPS_AT_ZERO]
    world = await start(make_site(1, each={"autostart": True}), quirks=quirks)
    world.plug(1)
    await world.run(60)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(60)
    assert (await world.session(1))["stopped"]
    await world.state(1, hours=5, kwh=30)
    await world.api.delete("limit")
    await world.run(600, step=10)
    assert world.amps() == [16] and (await world.session(1))["target_kwh"] == 30


async def test_a_session_that_somebody_stopped_is_not_started_again(start):
    world = await start(make_site(1, each={"autostart": True}), quirks=[Q.WAITS_FOR_REMOTE_START])
    world.plug(1)
    await world.run(30)
    await world.api.post("chargers/CP-1/commands/RemoteStopTransaction", json={"transactionId": 1})
    await world.run(600, step=10)
    assert world.amps() == [0] and len(await world.items("sessions")) == 1


@pytest.mark.parametrize("kind", [[], [Q.RELATIVE_ONLY]])
async def test_a_car_that_waits_for_a_price_starts_by_itself_if_the_link_drops(start, kind):
    tariff = {"price": 0.4, "periods": [{"from": "10:00", "to": "14:00", "price": 0.1}]}
    world = await start(make_site(2, {"limit_a": 24}, tariff=tariff), quirks=kind)
    world.plug(1, kwh=11)
    await world.run(5)
    await world.state(1, hours=6, kwh=11)
    await world.run(600, step=10)
    assert world.amps() == [0, 0] and (await world.session(1))["limit_a"] == 0
    world.cut_off(1)
    world.plug(2)
    await world.run(3600, step=60)
    assert world.amps() == [0, 8] and "starts by itself" in (await world.session(1))["reason"]
    await world.run(4 * 3600, step=60)
    assert world[1].outlets[0].car.full
    world.assert_safe()


async def test_reservations_vouch_for_their_tags_until_they_expire(start):
    async def statuses():
        replies = [await charger.call("Authorize", {"idTag": tag}) for tag in "ABC"]
        return "".join(reply["idTagInfo"]["status"][0] for reply in replies)

    world = await start(make_site(1, {"authorize": "listed"}, {"connectors": 3}), simulated=False)
    commands = "chargers/CP-1/commands"
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.call("Heartbeat", {})
        for number, tag in enumerate("AB", 1):
            booking = {"connectorId": number, "idTag": tag, "reservationId": number}
            await world.api.post(
                f"{commands}/ReserveNow", json=booking | {"expiryDate": iso(MONDAY + 1800)}
            )
        await world.api.post(f"{commands}/RemoteStartTransaction", json={"idTag": "C"})
        assert await statuses() == "AAA"
        world.clock.time = MONDAY + 1700
        assert await statuses() == "AAI"
        await world.api.post(f"{commands}/CancelReservation", json={"reservationId": 2})
        assert await statuses() == "AII"
        world.clock.time = MONDAY + 1801
        assert await statuses() == "III"
        await charger.start(tag="A", time=iso(MONDAY + 1000))  # from its queue
    assert (await world.session(1))["authorized"]


async def test_a_car_that_a_pause_has_stopped_is_started_again_though_a_raise_crossed_the_stop():
    config = make_site(1, {"min_off_minutes": 0}, {"autostart": True})
    pair = Pair(Ocpp16Charger, config, [Q.STOPS_AT_ZERO])
    await pair.run(15)
    pair.station.plug(Car(50, phases=3), "TAG")
    await pair.run(70)
    assert pair.station.outlets[0].kw
    for limit_a in 0, None:  # the charger gets no word in between
        pair.tell(OperatorLimit(limit_a))
        pair.act()
    # Not every charger reports the pause before the stop.
    assert pair.station.uplink.queue.popleft().payload["status"] == "SuspendedEVSE"
    await pair.run(120)
    assert pair.station.outlets[0].kw
