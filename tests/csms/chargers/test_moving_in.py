"""A busy site moves to Taper: cars are charging, and some firmware minds what it is asked."""

import pytest

from csms.control.driver.wire import Kind
from csms.control.timekeeping import iso
from csms.runtime.site.fatal_calls import Suspicion
from simulators.car import Car
from simulators.charger.quirks import Quirk
from testbed.backend import Backend
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.raw import meter_values, raw_charger
from tests.support.relay import drained
from tests.support.world import spoil


def with_another_server(*numbers):
    """Each outlet's car is in a transaction with that id, and nothing is left to send."""

    def prepare(station, *_):
        for connector, number in enumerate(numbers, 1):
            station.plug(Car(200), "THEIRS", connector)
            answer = {"transactionId": number, "idTagInfo": {"status": "Accepted"}}
            station.uplink.queue.pop().then(answer)

    return prepare


@pytest.mark.parametrize("quirks", [[], [Quirk.NO_TRANSACTION_ID], [Quirk.REJECTS_TRIGGERS]])
async def test_a_car_in_another_servers_transaction_keeps_charging(start, quirks):
    config = make_site(2, {"limit_a": 20, "authorize": "listed", "tags": ["TAG"]})
    world = await start(config, quirks=quirks, prepare=with_another_server(4711))
    world.plug(2)
    await world.run(120)
    assert world.amps() == [10, 10] and (await world.view())["safe"]
    await world.restart()
    await world.run(120)
    session = await world.session(1)
    assert session["estimated"] and session["adopted"] and world.amps() == [10, 10]
    assert session["transaction_id"] == (None if Quirk.NO_TRANSACTION_ID in quirks else 4711)
    world[1].unplug()
    await world.run(30)
    session = await world.session(1)
    assert session["stop_reason"] == "EVDisconnected" and session["estimated"]
    assert 0.3 < session["energy_kwh"] < 0.6 and session["transaction_id"] == 4711
    assert await world.items("stray-stops") == [] and await world.problems(1) == ""
    assert len(await world.items("sessions")) == 2 and world.amps() == [0, 16]


async def test_its_ids_may_be_the_same_as_ours(start):
    config = make_site(1, {"limit_a": 48}, {"connectors": 3})
    world = await start(config, prepare=with_another_server(2, 3))
    await world.run(60)
    world.plug(1, connector=3)
    await world.run(60)
    sessions = sorted(await world.items("sessions"), key=lambda each: each["connector"])
    assert [each["transaction_id"] for each in sessions] == [2, 3, 4] and world.amps() == [16] * 3
    order = {"order": "stop", "session": sessions[1]["id"]}
    (await world.api.post("chargers/CP-1/orders", json=order)).raise_for_status()
    await world.run(30)
    stopped = [each["connector"] for each in await world.items("sessions") if each["stopped"]]
    assert world.amps() == [16, 0, 16] and stopped == [2]


async def test_a_back_end_goes_on_with_its_own_id(start):
    async with Backend() as backend:
        config = make_site(1, backend={"url": backend.url})
        world = await start(config, prepare=with_another_server(4711))
        await world.run(60)
        assert world.amps() == [16]
        await backend.send("CP-1", "RemoteStopTransaction", transactionId=4711)
        await until(lambda: backend.of("StopTransaction"))
        await drained(world)
        named = backend.of("MeterValues") + backend.of("StopTransaction")
        assert {each["transactionId"] for each in named} == {4711}
        assert not backend.of("StartTransaction")


async def test_a_start_that_was_only_late_gets_all_the_energy_once(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for wh in 1200, 1300:
            await charger.call("MeterValues", meter_values(99, {"value": str(wh)}))
        await charger.stop(await charger.start(1000), 2000)
    assert [each["energy_kwh"] for each in await world.items("sessions")] == [1]


async def test_an_id_at_an_empty_connector_is_not_adopted(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.report("Available")
        await charger.call(
            "MeterValues", meter_values(99, {"value": "5"}, time=iso(world.clock.time))
        )
    assert await world.items("sessions") == []


def hangs_up_on(fatal, times):
    def prepare(station):
        def hear(action, payload):
            if fatal(action, payload):
                times.append(action)
                station.uplink.drop()

        station.uplink.on_called = hear
        station.plug(Car(200), "TAG")

    return prepare


FATAL = {
    "GetConfiguration with no keys": (lambda a, p: a == "GetConfiguration" and not p, 2),
    "GetConfiguration for": (lambda a, p: a == "GetConfiguration", 5),
    "ClearChargingProfile": (lambda a, p: a == "ClearChargingProfile", 3),
    "GetCompositeSchedule": (lambda a, p: a == "GetCompositeSchedule", 3),
    "Absolute TxProfile": (lambda a, p: "'TxProfile'" in str(p) and "Absolute" in str(p), 3),
}


@pytest.mark.parametrize("named", FATAL)
async def test_a_call_that_it_hangs_up_on_is_remembered_and_done_without(start, named):
    (fatal, most), times = FATAL[named], []
    world = await start(make_site(1, {"limit_a": 10}), prepare=hangs_up_on(fatal, times))

    async def charges():
        await world.run(5)
        return world.amps() == [10] and named in await world.problems(1)

    await until(charges)
    await world.restart()
    world[1].reboot()
    await until(charges)
    await world.run(120)
    assert len(times) == most and world[1].uplink.socket


async def test_it_is_tried_again_later(start):
    times = []
    fatal = lambda action, payload: action == "GetCompositeSchedule" and len(times) < 3  # noqa: E731
    world = await start(make_site(1), prepare=hangs_up_on(fatal, times))
    await until(lambda: len(times) == 3 and "CP-1" in world.site.connections)
    await world.run(60)
    assert "hangs up" in await world.problems(1)
    await world.run(3600, step=60)
    world[1].reboot()
    await world.run(120)
    assert await world.problems(1) == ""


@pytest.mark.parametrize(("answer", "seconds"), [("Rejected", 5), ("Accepted", 80)])
async def test_a_start_that_does_not_come_says_what_to_set(start, answer, seconds):
    world = await start(
        make_site(1, each={"autostart": True}), quirks=[Quirk.WAITS_FOR_REMOTE_START]
    )
    refusing = [True]
    spoil(world[1], "RemoteStartTransaction", lambda _: refusing and {"status": answer})
    world.plug(1)
    await world.run(seconds)
    problem = await world.problems(1)
    assert "'taper'" in problem and "Set autostart" in problem and "AuthorizeRemoteTx" in problem
    refusing.clear()
    await world.run(200)
    assert world.amps() == [16] and await world.problems(1) == ""


async def test_so_does_a_stop_that_is_refused(start):
    async with Backend() as backend:
        backend.tags, backend.refusing = {"TAG": {"status": "Blocked"}}, True
        world = await start(make_site(1, backend={"url": backend.url, "retry_seconds": 0.05}))
        spoil(world[1], "RemoteStopTransaction", lambda _: {"status": "Rejected"})
        world.plug(1)
        await world.run(20)
        backend.refusing = False
        await until(lambda: world.problems(1))
        assert "Rejected when told to stop session 1" in await world.problems(1)


async def adopted_with_no_id(world, charger, wh):
    await charger.report("Charging")
    await world.run(40)
    for value in wh, wh + 150:
        reading = meter_values(0, {"value": str(value)}, time=iso(world.clock.time))
        del reading["transactionId"]
        await charger.call("MeterValues", reading)


@pytest.mark.parametrize(
    ("other", "meter_wh"), [("Faulted", 1150), ("Available", 1200), ("Available", 101_000)]
)
async def test_another_connectors_stop_does_not_end_it(start, other, meter_wh):
    world = await start(make_site(1, each={"connectors": 2}), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.report(other, connector=2)
        await adopted_with_no_id(world, charger, 1000)
        await charger.stop(4712, meter_wh, time=iso(world.clock.time))
        assert (await world.session(1))["stopped"] is None
        await charger.report("Finishing")
        await charger.stop(4711, 1160, time=iso(world.clock.time))
    assert (await world.session(1))["energy_kwh"] == 0.16
    assert len(await world.items("stray-stops")) == 1


@pytest.mark.parametrize("meter_wh", [0, 1300])
async def test_a_start_under_a_clock_that_was_reset_erases_nothing(start, meter_wh):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for wh in 1200, 1300:
            await charger.call("MeterValues", meter_values(99, {"value": str(wh)}))
        await charger.start(meter_wh, time="2000-01-01T00:00:10Z")
    await world.site.journal.committed()
    assert [each["energy_kwh"] for each in await world.items("sessions")] == [0, 0.1]


async def test_a_last_reading_that_was_queued_for_an_hour_is_no_other_servers(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(ours := await charger.start(0), 10, time=(then := iso(world.clock.time)))
    await world.run(3600, step=600)
    await world.restart()
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.report("SuspendedEVSE")
        await charger.call("MeterValues", meter_values(ours, {"value": "10"}, time=then))
    assert [each["id"] for each in await world.items("sessions")] == [ours]


@pytest.mark.parametrize("sends", ["a heartbeat", "a reading with our old id"])
async def test_a_connector_that_taper_has_had_before_is_adopted_too(start, sends):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(ours := await charger.start(0), 10)
    await world.run(3600, step=600)
    await world.restart()
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.report("SuspendedEVSE")
        await world.run(40)
        if sends == "a heartbeat":
            await charger.call("Heartbeat", {})
        else:
            reading = meter_values(ours, {"value": "5000"}, time=iso(world.clock.time))
            await charger.call("MeterValues", reading)
    new, old = await world.items("sessions")
    assert new["adopted"] and new["stopped"] is None and old["energy_kwh"] == 0.01


async def test_a_heartbeat_before_it_hangs_up_does_not_clear_the_call(start):
    world = await start(make_site(1), simulated=False)
    kind = Kind("Odd", hang_ups=2)
    for _ in range(2):
        suspicion = Suspicion(world.site.fatal_calls, "CP-1")
        assert not suspicion.forbids(kind)
        suspicion.see_sent(kind)
        await world.run(2, step=1)
        suspicion.see_life()
        suspicion.see_end()
    assert suspicion.forbids(kind)


async def test_another_stop_with_an_id_that_was_ours_long_ago_is_kept(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(ours := await charger.start(0), 10)
        await world.run(3600, step=600)
        for meter_wh in 10, 50_000:
            await charger.stop(ours, meter_wh)
    (stray,) = await world.items("stray-stops")
    assert "50000" in stray["payload"] and (await world.session(1))["energy_kwh"] == 0.01
