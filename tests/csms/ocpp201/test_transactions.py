"""Each 2.0.1 transaction is stored once, with its meter's energy, however its events arrive."""

import itertools

import pytest

from simulators.car import Car
from simulators.charger.quirks import Quirk as Q
from simulators.charger.v201.quirks import Quirk201 as Q2
from testbed.sites import make_site
from tests.support.raw201 import raw_station, register

LISTED = {"authorize": "listed", "tags": ["TAG"]}
QUIET_CARS = [each for each in Q2 if each is not Q2.CAR_STATES_NEEDS]  # which changes the plan


def figures(sessions, *keys):
    return [tuple(each[key] for key in keys) for each in reversed(sessions)]


@pytest.mark.parametrize(
    "quirk", [*QUIET_CARS, Q.KILO_UNITS, Q.PER_PHASE_ONLY, Q.CLOCK_1970, Q.WRONG_TYPES]
)
async def test_with_each_quirk_cars_share_the_circuit_and_are_billed_to_the_wh(start, quirk):
    config = make_site(2, {"limit_a": 20} | LISTED)
    world = await start(config, quirks=[quirk], ocpp201=[1])
    await world.run(30)
    world.plug(1, 2)
    await world.run(180)
    assert world.amps() == [10, 10]
    world[1].unplug()
    await world.run(30)
    (session,) = [each for each in await world.items("sessions") if each["charger"] == "CP-1"]
    (metered,) = world[1].outlets[0].transactions
    assert session["energy_kwh"] == (round(metered.stop_wh) - round(metered.start_wh)) / 1000 > 0.2
    assert (session["id_tag"], session["estimated"]) == ("TAG", False)
    assert session["transaction_id"] == metered.name and world.amps() == [0, 16]
    world.assert_safe()


async def test_every_order_of_a_transactions_events_gives_the_same_record(start, database):
    world = await start(make_site(1, LISTED, {"connectors": 2}), database, simulated=False)
    async with raw_station(world, evses=2) as station:
        orders = list(itertools.permutations(range(4)))
        for count, order in enumerate(orders):
            name, wh = f"tx{count}", 1000 * count + 500
            events = [
                lambda n=name, wh=wh: station.start(n, wh, evse=2, tag=None, ago=40),
                lambda n=name: station.event("Updated", n, 1, tag="TAG", why="Authorized", ago=30),
                lambda n=name, wh=wh: station.event("Updated", n, 2, register(wh + 300), ago=20),
                lambda n=name, wh=wh: station.end(n, 3, wh + 750, ago=10),
            ]
            for place in *order, *order:  # and each comes twice
                await events[place]()
            await world.run(60, step=60)
    keys = "connector", "id_tag", "authorized", "energy_kwh", "estimated", "stop_reason"
    stored = figures(await world.items("sessions"), *keys)
    assert stored == [(2, "TAG", True, 0.75, False, "EVDisconnected")] * len(orders)
    assert (await world.api.get("sessions.csv")).text.count(',"TAG",') == len(orders)
    (line,) = (await world.api.get("statement?month=2026-03")).json()["items"]
    assert (line["sessions"], line["energy_kwh"], line["estimated"]) == (24, 18, 0)


async def test_a_late_transaction_does_not_displace_the_one_that_runs(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start("new", 9000)
        await world.run(10)
        await station.start("old", 1000, ago=7200, offline=True)
        await station.event("Updated", "old", 1, register(4000), ago=5000)
        await world.run(10)
        (running,) = await world.items("sessions?active=true")
        assert running["transaction_id"] == "new" and not station.periods("old")
        await station.end("old", 2, 9000, ago=3600, offline=True)
        await world.run(10)
        assert station.limit("new") == 16
    stored = figures(await world.items("sessions"), "transaction_id", "energy_kwh", "estimated")
    assert stored == [("new", 0, False), ("old", 8, False)]


async def test_an_id_that_is_given_again_after_a_reboot_is_another_session(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start("1", 1000)
        await world.run(300, step=100)
        await station.boot()
        await station.start("1", 3000)
        await station.end("1", 7, 3000, ago=20)  # the first one's, from its queue
        await world.run(300, step=100)
        await station.end("1", 1, 3500)
    assert figures(await world.items("sessions"), "energy_kwh", "estimated") == [
        (2, False),
        (0.5, False),
    ]


@pytest.mark.parametrize("evse", [1, 2])
async def test_a_lost_transaction_gets_nothing_of_a_namesake_whose_start_is_overtaken(start, evse):
    world = await start(make_site(1, each={"connectors": 2}), simulated=False)
    async with raw_station(world, evses=2) as station:
        await station.start("2", 1000)
        await station.event("Updated", "2", 5, register(1200))
        await world.run(300, step=100)
        await station.boot()
        await station.start("1", 1300)
        await world.run(300, step=100)
        if evse == 1:
            await station.end("1", 1, 4000)
        await station.event("Updated", "2", 1, register(4000), info={"chargingState": "Charging"})
        await station.start("2", 4000, evse=evse, ago=1)
        await world.run(300, step=100)
        await station.end("2", 2, 4500)
    lost, _, namesake = figures(await world.items("sessions"), "energy_kwh", "estimated")
    assert (lost, namesake) == ((0.3, True), (0.5, False))


async def test_the_evse_is_remembered_through_a_restart(start):
    world = await start(make_site(1, {"limit_a": 20}, {"connectors": 2}), ocpp201=[1])
    world.plug(1, connector=2)
    await world.run(60)
    await world.restart()
    world.plug(1)
    await world.run(120)
    assert world.amps() == [10, 10]
    world[1].unplug(2)
    await world.run(10)
    first, second = figures(await world.items("sessions"), "connector", "stop_reason", "estimated")
    assert (first, second) == ((2, "EVDisconnected", False), (1, None, False))


async def test_a_car_gets_no_share_before_its_tag_nor_after_its_authorisation(start):
    world = await start(make_site(1, LISTED), simulated=False)
    async with raw_station(world) as station:
        plugged = {"chargingState": "EVConnected"}
        assert await station.start(tag=None, why="CablePluggedIn", info=plugged) == {}
        await world.run(10)
        assert not station.limit() and "no tag" in (await world.session(1))["reason"]
        reply = await station.event("Updated", "a", 1, tag="OTHER", why="Authorized")
        assert reply["idTokenInfo"]["status"] == "Invalid"
        reply = await station.event("Updated", "a", 2, tag="TAG", why="Authorized")
        assert reply["idTokenInfo"]["status"] == "Accepted"
        await world.run(10)
        assert station.limit() == 16
        await station.event("Updated", "a", 3, tag="PARTNER", why="StopAuthorized", info=plugged)
        await world.run(10)
        session = await world.session(1)
        assert station.limit() == 0 and "has been ended" in session["reason"]
        assert (session["id_tag"], session["stopped"]) == ("TAG", None)


async def test_one_that_never_gets_a_cable_is_stored_and_takes_no_share(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.event("Started", "a", 0, tag="TAG", why="Authorized")
        await world.run(10)
        assert await world.items("sessions?active=true") == []
        await station.event(
            "Ended", "a", 0, why="EVConnectTimeout", info={"stoppedReason": "Timeout"}
        )
    stored = figures(await world.items("sessions"), "energy_kwh", "estimated", "stop_reason")
    assert stored == [(0, False, "Timeout")] and not station.periods("a")


async def test_energy_without_its_first_or_last_sample_is_called_an_estimate(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.event("Started", "no first", 0, evse=1, tag="TAG")
        await station.event("Updated", "no first", 1, register(1200))
        await station.end("no first", 2, 2000)
        await world.run(60, step=60)
        await station.start("no last", 2000)
        await station.event("Updated", "no last", 1, register(2600))
        old = [{"timestamp": station.time(50), "sampledValue": [register(2100)]}]
        await station.event("Ended", "no last", 2, meterValue=old)
    stored = figures(await world.items("sessions"), "energy_kwh", "estimated", "meter_stop_wh")
    assert stored == [(0.8, True, 2000), (0.6, True, None)]
    (line,) = (await world.api.get("statement?month=2026-03")).json()["items"]
    assert line["estimated"] == 2


async def test_a_sample_after_the_end_changes_nothing(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start()
        await world.run(60, step=60)
        await station.end("a", 1, 1500)
        await station.event("Updated", "a", 2, register(1600), ago=-2)
    assert figures(await world.items("sessions"), "energy_kwh") == [(0.5,)]


async def test_cars_in_another_servers_transactions_are_found_by_their_registers(start):
    def with_another_server(station):
        station.outlets[1].register_wh += 50_000
        for connector in 1, 2:
            station.plug(Car(200), "THEIRS", connector)
        station.uplink.queue.clear()

    config = make_site(1, LISTED, {"connectors": 2})
    world = await start(config, ocpp201=[1], prepare=with_another_server)
    await world.run(180)
    assert world.amps() == [16, 16] and world.next_car_a(1) == [0, 0]
    found = figures(
        await world.items("sessions"), "transaction_id", "connector", "adopted", "estimated"
    )
    assert sorted(found) == [("tx-1", 1, True, True), ("tx-2", 2, True, True)]
    world.assert_safe()


async def test_a_queue_from_hours_offline_is_stored_whole(start):
    world = await start(make_site(1, {"fallback_a": 6}), ocpp201=[1])
    world.cut_off(1)
    for _ in range(3):
        world.plug(1)
        await world.run(1800, step=60)
        world[1].unplug()
    world[1].uplink.restore()
    await world.run(30)
    assert figures(await world.items("sessions"), "energy_kwh", "estimated") == [(2.07, False)] * 3
    assert (await world.api.get("chargers/CP-1")).json()["connectors"][0]["state"] == "free"


async def test_signed_values_are_kept(start):
    world = await start(make_site(1), quirks=[Q.SIGNED_VALUES], ocpp201=[1])
    world.plug(1)
    await world.run(60)
    world[1].unplug()
    await world.run(5)
    signed = (await world.api.get("sessions/1")).json()["signed_values"]
    assert [each["context"] for each in signed] == ["Transaction.Begin", "Transaction.End"]
    assert all("OCMF|" in each["value"] for each in signed)


async def test_the_sample_that_is_called_the_beginning_replaces_one_that_only_came_first(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.event("Started", "a", 0, register(1003), evse=1, tag="TAG")
        await world.run(60)
        ends = register(1000, "Transaction.Begin"), register(9000, "Transaction.End")
        await station.event("Ended", "a", 5, *ends)
    assert figures(await world.items("sessions"), "energy_kwh", "estimated") == [(8, False)]


async def test_a_first_sample_or_a_start_that_is_stamped_anew_begins_no_other_session(start):
    world = await start(make_site(1, LISTED), simulated=False)
    async with raw_station(world) as station:
        await station.start(tag="OTHER")
        await world.run(10)
        await station.event("Updated", "a", 1, register(1000, "Transaction.Begin"), evse=1)
        await station.event("Updated", "a", 2, register(1030))
        await world.run(10)
        await station.start(tag="OTHER")
        await world.run(10)
        assert not station.limit()
    assert figures(await world.items("sessions"), "id_tag", "authorized") == [("OTHER", False)]


async def test_a_transaction_that_is_sent_twice_by_a_clock_in_1970_is_stored_once(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        for _ in range(2):
            await station.start(ago=world.clock.time - 100)
            await station.end("a", 1, 9000, ago=world.clock.time - 4000)
    assert figures(await world.items("sessions"), "energy_kwh") == [(8,)]


async def test_a_late_end_is_not_the_next_namesakes_though_its_number_follows_on(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.start("1", 1000)
        await world.run(300, step=100)
        await station.boot()
        await station.start("1", 3000)
        await station.end("1", 1, 3000, ago=20)
        await world.run(10)
        assert station.limit("1") == 16
    stored = figures(await world.items("sessions"), "energy_kwh", "stop_reason")
    assert stored == [(2, "EVDisconnected"), (0, None)]


async def test_a_session_that_was_placed_wrongly_moves_when_its_evse_is_named(start):
    world = await start(make_site(1, each={"connectors": 2}), simulated=False)
    async with raw_station(world, evses=2) as station:
        await station.status("Occupied", evse=1)
        for number in 1, 2:
            await station.event("Updated", "a", number, register(2000 * number))
            await world.run(40)
        assert figures(await world.items("sessions"), "connector", "stopped") == [(1, None)]
        await station.start(evse=2, ago=3600)
        await world.run(10)
        (running,) = await world.items("sessions?active=true")
        assert (running["connector"], running["limit_a"]) == (2, 16)
        await station.end("a", 3, 9000)
    stored = figures(await world.items("sessions"), "connector", "energy_kwh", "estimated")
    assert stored == [(2, 8, False)]


async def test_the_tag_that_stopped_it_is_not_billed_though_it_is_heard_first(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.end("a", 1, 9000, tag="PARTNER", why="StopAuthorized")
        await station.start(ago=3600)
    assert figures(await world.items("sessions"), "id_tag", "energy_kwh") == [("TAG", 8)]


@pytest.mark.parametrize(
    ("tag", "blocked", "status", "limit"),
    [
        ("TAG", False, "Accepted", 16),
        ("TAG", True, "Blocked", 0),
        ("STRANGER", False, "Invalid", 0),
        ("OTHER", False, "ConcurrentTx", 0),
    ],
)
async def test_after_a_stop_only_its_own_tag_starts_it_again(start, tag, blocked, status, limit):
    world = await start(make_site(1, LISTED | {"tags": ["TAG", "OTHER"]}), simulated=False)
    async with raw_station(world) as station:
        await station.start()
        await station.event("Updated", "a", 1, register(5000), why="RemoteStop")
        await world.api.put("tags/TAG", json={"blocked": blocked})
        reply = await station.event("Updated", "a", 2, tag=tag, why="Authorized")
        charging = {"chargingState": "Charging"}
        await station.event("Updated", "a", 3, why="ChargingStateChanged", info=charging)
        await world.run(10)
        assert (reply["idTokenInfo"]["status"], station.limit() or 0) == (status, limit)
    assert figures(await world.items("sessions"), "id_tag", "authorized") == [("TAG", True)]


async def test_another_servers_tag_does_not_starve_its_car(start):
    world = await start(make_site(1, LISTED), simulated=False)
    async with raw_station(world) as station:
        periodic = {"tag": "THEIRS", "why": "MeterValuePeriodic"}
        reply = await station.event("Updated", "a", 80, register(30_000), **periodic)
        await world.run(10)
        assert (reply["idTokenInfo"]["status"], station.limit()) == ("Accepted", 16)
        ends = register(1000, "Transaction.Begin"), register(31_000, "Transaction.End")
        await station.event("Ended", "a", 81, *ends)
    assert figures(await world.items("sessions"), "adopted", "energy_kwh") == [(True, 30)]


async def test_a_signed_sample_whose_value_only_fills_its_place_is_no_reading(start):
    def pair(wh, context):
        signed = dict.fromkeys(
            ("signedMeterData", "signingMethod", "encodingMethod", "publicKey"), ""
        )
        return register(wh, context), register(0, context) | {"signedMeterValue": signed}

    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.event("Started", "a", 0, *pair(10_000, "Transaction.Begin"), evse=1)
        await station.event("Ended", "a", 1, *pair(13_000, "Transaction.End"))
    assert figures(await world.items("sessions"), "energy_kwh", "estimated") == [(3, False)]


@pytest.mark.parametrize(("autostart", "limit"), [(True, 16), (False, None)])
async def test_a_station_that_asks_for_no_tag_needs_autostart(start, autostart, limit):
    world = await start(make_site(1, LISTED, {"autostart": autostart}), simulated=False)
    async with raw_station(world) as station:
        await station.start(tag="", token_type="NoAuthorization")
        await world.run(10)
        assert (station.limit() or None) == limit
        assert ("with no tag" in await world.problems(1)) != autostart


async def test_a_visit_goes_on_after_a_reboot_and_its_key_code_stays_hidden(start):
    world = await start(make_site(1, each={"autostart": True}), simulated=False)
    async with raw_station(world) as station:
        await station.start(tag="918273", token_type="KeyCode")
        await world.api.put("sessions/1", json={"target_kwh": 20})
        await world.run(60)
        await station.boot()
        await station.end("a", 1, 2000, info={"stoppedReason": "PowerLoss"})
        plugged = {"chargingState": "EVConnected"}
        await station.start("b", 2000, tag=None, why="CablePluggedIn", info=plugged)
        await world.run(200)
        token = station.sent("RequestStartTransaction")[-1]["idToken"]
        assert token == {"idToken": "918273", "type": "KeyCode"}
        assert (await world.session(1))["target_kwh"] == 20
        assert "a key code" in await world.problems(1)
        messages = (await world.api.get("chargers/CP-1/messages")).text
        assert "RequestStartTransaction" in messages
        assert "918273" not in messages + await world.log()
