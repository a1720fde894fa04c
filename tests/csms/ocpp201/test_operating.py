"""The operator's side is the same for both protocols."""

import asyncio
import json

import pytest
from websockets.exceptions import ConnectionClosed

from csms.gateway.v201 import raw, schemas
from simulators.charger.models import make_station
from simulators.charger.quirks import Quirk as Q
from simulators.charger.uplink import Message
from simulators.charger.v201.quirks import Quirk201 as Q2
from testbed.backend import Backend
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.charger_test import report_of, steps
from tests.support.raw import raw_charger
from tests.support.raw201 import raw_station


async def charger(world, number=1):
    return (await world.api.get(f"chargers/CP-{number}")).json()


async def order(world, **body):
    reply = (await world.api.post("chargers/CP-1/orders", json=body)).raise_for_status().json()
    await world.run(20)
    return reply["word"], (await charger(world))["connectors"][0]["state"]


@pytest.mark.parametrize("quirks", [[], [Q2.STARTS_AT_PLUG_IN, Q2.TWO_PLUGS, Q2.STATUS_BY_EVENT]])
async def test_the_daily_commands(start, quirks):
    config = make_site(1, {"authorize": "listed"})
    world = await start(config, quirks=[Q.WAITS_FOR_REMOTE_START, *quirks], ocpp201=[1])
    world.plug(1)
    await world.run(10)
    assert await order(world, order="start", connector=1, tag="G" * 36) == ("Accepted", "charging")
    assert (await world.session(1))["id_tag"] == "G" * 36
    assert (await order(world, order="unlock", connector=1))[0] == "OngoingAuthorizedTransaction"
    assert await order(world, order="stop", session=1) == ("Accepted", "finished")
    assert await order(world, order="unlock", connector=1) == ("Unlocked", "finished")
    world[1].unplug()
    assert await order(world, order="take out of service", connector=1) == (
        "Accepted",
        "out_of_service",
    )
    assert await order(world, order="put in service", connector=1) == ("Accepted", "free")
    await order(world, order="reset")
    await until(lambda: world[1].boots == 2)
    world.assert_safe()


@pytest.mark.parametrize("quirks", [[], [Q2.STARTS_AT_PLUG_IN], [Q2.STARTS_AT_AUTHORIZATION]])
async def test_autostart_starts_a_car_at_every_start_point(start, quirks):
    config = make_site(1, {"authorize": "listed"}, {"autostart": True})
    world = await start(config, quirks=[Q.WAITS_FOR_REMOTE_START, *quirks], ocpp201=[1])
    world.plug(1)
    await world.run(30)
    assert world.amps() == [16] and len(await world.items("sessions")) == 1


@pytest.mark.parametrize(("quirks", "failed"), [([], []), ([Q.IGNORES_LIMITS], ["lower"])])
async def test_the_charger_test(start, quirks, failed):
    world = await start(make_site(1), quirks=quirks, ocpp201=[1])
    world.plug(1)
    report = await report_of(world)
    assert steps(report, "failed") == failed
    assert failed or steps(report, "not tested") == ["phases"]


async def test_a_fault_is_shown_and_alerted_until_it_ends(start, hook):
    world = await start(make_site(1, alerts={"urls": [hook.url]}), simulated=False)
    async with raw_station(world) as station:
        await station.start()
        await station.status("Faulted")
        await station.event("Updated", "a", 1, info={"chargingState": "SuspendedEVSE"})
        await world.run(600, step=60)
        assert (await charger(world))["faulted"]
        await until(lambda: "CP-1 has a fault" in str(hook.messages))
        await station.status("Occupied")
        found = await charger(world)
        assert (found["faulted"], found["connectors"][0]["state"]) == (False, "paused_by_charger")
        events = ("RCD", "true", True), ("Fuse", "false", True), ("RCD", "false", False)
        for part, value, faulted in events:
            place = {
                "component": {"name": part, "evse": {"id": 1}},
                "variable": {"name": "Tripped"},
            }
            await station.call("NotifyEvent", {"eventData": [place | {"actualValue": value}]})
            assert (await charger(world))["faulted"] == faulted


async def test_tokens_have_types_and_a_key_code_stays_out_of_the_logs(start):
    world = await start(
        make_site(1, {"authorize": "listed", "tags": ["04A1B2C3"]}), simulated=False
    )
    await world.api.put("tags/471108", json={"token_type": "KeyCode", "parent": "FLEET"})
    async with raw_station(world) as station:

        async def show(text, kind):
            reply = await station.call("Authorize", {"idToken": {"idToken": text, "type": kind}})
            assert schemas.violation("AuthorizeResponse", reply) is None
            return reply["idTokenInfo"]

        assert (await show("04a1b2c3", "ISO14443"))["status"] == "Accepted"
        assert (await show("471108", "KeyCode"))["groupIdToken"]["idToken"] == "FLEET"
        assert (await show("471109", "KeyCode"))["status"] == "Invalid"
        await world.run(5)
        shown = json.dumps(
            [await world.items(p) for p in ("events", "chargers/CP-1/messages", "refused-tags")]
        )
        assert "04a1b2c3" in shown and "471108" not in shown and "471109" not in shown
        assert (await show("471108", "ISO14443"))["status"] == "Invalid"


async def test_the_local_list_is_switched_on_and_sent_in_parts(start):
    tags = [f"{n:08X}" for n in range(45)]
    config = make_site(1, {"authorize": "listed", "tags": [*tags, "VAN"], "local_list": True})
    world = await start(config, ocpp201=[1])
    firmware = world[1].firmware
    await until(lambda: len(firmware.local_list) == 46)
    types = [firmware.local_list[tag]["idToken"]["type"] for tag in (tags[0], "VAN")]
    assert (
        types == ["ISO14443", "Central"]
        and firmware.value("AuthCtrlr.LocalAuthorizeOffline") == "true"
    )
    world.assert_safe()


async def test_an_operators_calls_reach_the_station_and_a_profile_becomes_a_cap(start):
    world = await start(make_site(1), simulated=False)
    listed = await world.items("../../commands?protocol=ocpp2.0.1")
    async with raw_station(world) as station:
        await station.start()

        async def send(action, payload):
            response = await world.api.post(f"chargers/CP-1/commands/{action}", json=payload)
            await world.run(15)
            return response

        kept_here = "SetChargingProfile", "ClearChargingProfile", "SetNetworkProfile"
        for action, example in (each.values() for each in listed):
            if action not in kept_here:
                assert (await send(action, example)).status_code == 200
                assert example in station.sent(action)
        await send("SetChargingProfile", raw.COMMANDS["SetChargingProfile"])
        assert station.limit() == 10
        await send("ClearChargingProfile", {})
        assert station.limit() == 16 and {} not in station.sent("ClearChargingProfile")
        assert {each["chargingProfile"]["id"] for each in station.sent("SetChargingProfile")} == {
            99,
            100,
            201,
        }
        older = await send("GetConfiguration", {})
        assert older.status_code == 404 and "OCPP 2.0.1" in older.text
        assert (await send("Reset", {"type": "Soft"})).status_code == 422


async def test_a_charger_that_is_updated_keeps_its_history_and_is_commissioned_afresh(start):
    config = make_site(1, {"limit_a": 20})
    world = await start(config)
    world.plug(1)
    await world.run(120)
    world.cut_off(1)
    updated = make_station(
        config.chargers[0], config.site, world.clock.now, [Q.OLD_PROFILES], ocpp201=True
    )
    world.fleet.stations["CP-1"] = updated
    updated.uplink.retry_seconds = 0.02
    running = asyncio.create_task(updated.run(world.url))
    await world.run(5, step=1)
    assert (await charger(world))["connectors"][0]["counted_a"] == 16
    world.plug(1)
    await world.run(120)
    await world.restart()
    await world.run(60)
    assert world.amps() == [16] and world.next_car_a(1) == [0]
    assert (await charger(world))[
        "protocol"
    ] == "ocpp2.0.1" and "set up afresh" in await world.log()
    new, old = await world.items("sessions")
    assert (old["transaction_id"], old["estimated"], new["transaction_id"]) == (1, True, "tx-1")
    assert old["energy_kwh"] > 0.2 and new["stopped"] is None
    running.cancel()


async def test_the_subprotocol_decides_and_only_the_newer_is_compressed(start):
    world = await start(make_site(3), simulated=False)

    async def chosen(number, *offered):
        async with raw_charger(f"{world.url}/CP-{number}", subprotocols=offered) as raw:
            await raw.call("Heartbeat", {})
            return raw.socket.subprotocol, bool(raw.socket.protocol.extensions)

    assert await chosen(1, "ocpp2.1", "ocpp2.0.1", "ocpp1.6") == ("ocpp2.0.1", True)
    assert await chosen(2, "ocpp1.6") == ("ocpp1.6", False)
    assert await chosen(2, "ocpp2.0.1", "ocpp1.6") == ("ocpp1.6", False)  # as it has had before
    async with raw_charger(f"{world.url}/CP-3", subprotocols=["ocpp2.1"]) as raw:
        with pytest.raises(ConnectionClosed, match=r"ocpp1\.6 and ocpp2\.0\.1"):
            await raw.socket.wait_closed()
            await raw.send("Heartbeat", {})


async def test_a_frame_that_is_not_ocpp_gets_this_versions_error(start):
    world = await start(make_site(1), simulated=False)
    async with raw_station(world) as station:
        await station.raw.socket.send('[2,"x","Heartbeat",7]')
        assert (await station.raw.replies.get())[:3] == [4, "x", "FormatViolation"]
        await station.raw.send("Get15118EVCertificate", {})
        assert (await station.raw.replies.get())[2] == "NotSupported"


async def test_at_a_site_with_a_back_end_it_charges_no_car_and_says_why(start, hook):
    async with Backend() as backend:
        config = make_site(
            2, {"fallback_a": 6}, backend={"url": backend.url}, alerts={"urls": [hook.url]}
        )
        world = await start(config, ocpp201=[1])
        statuses = []
        world[1].uplink.on_answered = lambda _, reply: statuses.append(reply.get("idTokenInfo"))
        world[1].uplink.send(
            Message("Authorize", {"idToken": {"idToken": "TAG", "type": "ISO14443"}})
        )
        world.plug(1, 2)  # with no wait for that answer, as from its cache
        await world.run(120)
        await until(lambda: backend.chargers)
        assert world.amps() == [0, 16] and world.next_car_a(1) == [0]
        assert {each["status"] for each in statuses if each} == {"Invalid"}
        assert "cannot relay" in await world.problems(1)
        assert "cannot be billed" in (await world.session(1))["reason"]
        await until(lambda: "CP-1 charges no car" in str(hook.messages))
        assert list(backend.chargers) == ["CP-2"]


async def test_a_back_end_that_is_added_pauses_a_car_that_is_charging(start):
    world = await start(make_site(1), ocpp201=[1])
    world.plug(1)
    await world.run(60)
    async with Backend() as backend:
        world.reload(make_site(1, backend={"url": backend.url}))
        await world.run(30)
        assert world.amps() == [0] and "cannot be billed" in (await world.session(1))["reason"]
