"""What chargers send, frame by frame."""

import pytest

from csms.gateway.v16 import raw as commands
from csms.gateway.v16 import schemas
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.raw import NOW, meter_values, raw_charger

ENERGY, POWER = "Energy.Active.Import.Register", "Power.Active.Import"


@pytest.mark.parametrize(
    ("samples", "kwh", "kw"),
    [
        ([{"value": 1750.5}], 0.7505, 0),
        ([{"Value": "1,8", "Unit": "KWH", "measurand": ENERGY.lower()}], 0.8, 0),
        ([], 0.5, 0),
        ([None, 7, {"value": None}, {"value": "1e400"}, {"value": "-5"}], 0.5, 0),
        ([{"value": "9999", "unit": "furlongs"}, {"value": "1600"}], 0.6, 0),
        ([{"value": "600", "phase": f"L{n}-N"} for n in (1, 2, 3)], 0.8, 0),
        ([{"value": "1", "phase": "L1"}, {"value": "1900"}], 0.9, 0),
        ([{"value": "1700"}, {"value": "1000", "context": "Transaction.Begin"}], 0.7, 0),
        ([{"value": "1234567", "format": "SignedData"}], 0.5, 0),
        (
            [{"value": "2", "unit": "kW", "measurand": POWER, "phase": p} for p in ("L1", "L2")],
            0.5,
            4,
        ),
        ([{"value": "0"}, {"value": "3000", "measurand": POWER}], 0.5, 3),
    ],
)
async def test_what_is_readable_is_used(start, samples, kwh, kw):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        transaction = await charger.start(1000)
        await charger.call("MeterValues", meter_values(transaction, {"value": "1500"}))
        assert await charger.call("MeterValues", meter_values(transaction, *samples)) == {}
    session = await world.session(1)
    assert (session["energy_kwh"], session["power_kw"]) == (kwh, kw)


async def test_every_call_from_a_charger_gets_a_valid_answer(start):
    world = await start(make_site(1), simulated=False)
    calls = {
        "BootNotification": {"chargePointVendor": "V", "chargePointModel": "M"},
        "Heartbeat": {},
        "StatusNotification": {"connectorId": 1, "errorCode": "GroundFailure", "status": "Faulted"},
        "Authorize": {"idTag": "A"},
        "DataTransfer": {"vendorId": "V"},
        "DiagnosticsStatusNotification": {"status": "Uploaded"},
        "FirmwareStatusNotification": {"status": "InstallationFailed"},
        "SecurityEventNotification": {"type": "TamperDetectionActivated", "timestamp": NOW},
        "StartTransaction": {},
        "MeterValues": {},
        "StopTransaction": {"idTag": 7},
    }
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for action, payload in calls.items():
            assert (
                schemas.violation(f"{action}Response", await charger.call(action, payload)) is None
            )
        for action, code in ("Reset", "NotSupported"), ("Dance", "NotImplemented"):
            await charger.send(action, {})
            assert (await charger.replies.get())[2] == code
    log = await world.log()
    assert all(word in log for word in ("GroundFailure", "InstallationFailed", "Tamper"))


async def test_a_refused_tag_is_recorded_and_gets_no_current(start):
    site = {"authorize": "listed", "tags": ["good"], "fallback_a": 6}
    world = await start(make_site(1, site), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for tag, status in ("GOOD", "Accepted"), ("bad", "Invalid"):
            assert await charger.call("Authorize", {"idTag": tag}) == {
                "idTagInfo": {"status": status}
            }
        await charger.start(tag="bad")
        assert set(await until(charger.limits)) == {0}
    assert (await world.session(1))["authorized"] is False


async def test_repeats_are_stored_once(start, database):
    world = await start(make_site(1), database, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        first = await charger.start()
        for _ in range(2):
            assert await charger.start() == first
            await charger.call("MeterValues", meter_values(first, {"value": "1500"}))
            await charger.stop(first, 2000)
            await charger.stop(-1, 2000)
        assert await charger.start(2000) > first
    assert [s["energy_kwh"] for s in await world.items("sessions")] == [0, 1]
    assert (
        len(await world.items("chargers/CP-1/readings"))
        == len(await world.items("stray-stops"))
        == 1
    )


async def test_one_charger_cannot_touch_anothers_transaction(start, database):
    world = await start(make_site(2), database, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as owner, raw_charger(f"{world.url}/CP-2") as other:
        transaction = await owner.start()
        await other.start()
        await other.call("MeterValues", meter_values(transaction, {"value": "9000"}))
        await other.stop(transaction, 9000)
    assert [(s["stopped"], s["energy_kwh"]) for s in await world.items("sessions")] == [
        (None, 0)
    ] * 2


async def test_a_late_stop_corrects_an_estimate(start, database):
    world = await start(make_site(1), database, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        first = await charger.start(1000)
        for meter_wh in 5000, 6000:
            await charger.start(meter_wh)
        await charger.stop(first, 4500)
    session = (await world.api.get(f"sessions/{first}")).json()
    assert (session["energy_kwh"], session["estimated"]) == (3.5, False)


async def test_awkward_text_and_numbers_are_stored(start, database):
    world = await start(make_site(1), database, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.call(
            "BootNotification", {"chargePointVendor": "a\x00\n\ud800'; --", "chargePointModel": 5}
        )
        await charger.start(
            10**30, tag="\x00" * 500, connector=10**12, time="9999-12-31T23:59:59-23:00"
        )
        await charger.call(
            "MeterValues", meter_values(10**20, {"value": "\x00"}, time=float("nan"))
        )
        await charger.stop(2**40, float("inf"))
    assert (await world.items("chargers"))[0]["vendor"].isprintable()
    assert len(await world.items("sessions")) == len(await world.items("stray-stops")) == 1


async def test_a_connector_that_the_site_file_lacks_is_controlled(start):
    world = await start(make_site(1, {"settle_seconds": 0}), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.start(connector=2)
        await until(lambda: 16 in charger.limits())
    assert "at least 2 connectors" in await world.problems(1)


async def test_every_command_reaches_the_charger(start):
    world = await start(make_site(1))
    for action, example in commands.COMMANDS.items():
        reply = await world.api.post(f"chargers/CP-1/commands/{action}", json=example)
        if "Certificate" in action or action.startswith(("Extended", "GetLog", "Signed")):
            assert reply.status_code == 502  # the simulator has no security extension, and says so
            continue
        assert (
            reply.status_code == 200
            and schemas.violation(f"{action}Response", reply.json()) is None
        )
        if action == "Reset":
            await until(lambda: world[1].boots == 2)
        await world.run(5)
    assert "Installed" in await world.log()
    world.assert_safe()


@pytest.mark.parametrize(
    ("action", "payload", "status", "text"),
    [
        ("SetChargingProfile", {}, 422, "required"),
        ("RemoteStartTransaction", {"idTag": "A", "chargingProfile": {}}, 422, "chargingProfile"),
        ("Reset", {"type": "Gentle"}, 422, "type"),
        ("Rest", {}, 404, "did you mean 'Reset'"),
        ("ClearCache", {}, 409, "offline"),
    ],
)
async def test_commands_are_refused_with_a_reason(start, action, payload, status, text):
    world = await start(make_site(1), simulated=False)
    reply = await world.api.post(f"chargers/CP-1/commands/{action}", json=payload)
    assert reply.status_code == status and text in reply.json()["detail"]
