"""Sessions are right whatever the order and form of a charger's messages."""

import itertools
from xml.etree import ElementTree

import pytest

from csms.control.forecast.history import if_unfilled
from csms.control.timekeeping import iso
from simulators.charger.quirks import Quirk as Q
from testbed.sites import MONDAY, make_site
from tests.support.raw import meter_values, raw_charger


def status(name, time=None):
    payload = {"connectorId": 1, "errorCode": "NoError", "status": name}
    return payload | ({"timestamp": iso(time)} if time else {})


@pytest.mark.parametrize("named_first", [False, True])
async def test_a_reading_that_overtakes_the_queue_is_not_counted_twice(start, named_first):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        first = await charger.start(1000)
        if named_first:
            await charger.call("MeterValues", meter_values(first, {"value": "2000"}))
        unnamed = meter_values(None, {"value": "41000"}, time=iso(MONDAY + 20))
        await charger.call("MeterValues", {k: v for k, v in unnamed.items() if v is not None})
        await charger.stop(first, 11000)
        await charger.stop(await charger.start(11000), 41000)
    assert [each["energy_kwh"] for each in await world.items("sessions")] == [30, 10]


BEGINNINGS = [["Preparing", "start", "Charging"], ["start", "Preparing", "Charging"],
              ["Preparing", "Charging", "start"]]  # fmt: skip
ENDINGS = [
    order
    for order in itertools.permutations(["reading", "stop", "Finishing", "Available"])
    if order.index("Finishing") < order.index("Available")
]


@pytest.mark.parametrize("stamped", [False, True])
async def test_statuses_and_transaction_messages_come_in_any_order(start, stamped):
    orders = list(itertools.product(BEGINNINGS, ENDINGS))
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        for count, (beginning, ending) in enumerate(orders):
            wh, transaction = 1000 + 5000 * count, None
            for step in *beginning, "wait", *ending:
                now = world.clock.time
                if step == "start":
                    transaction = await charger.start(wh, time=iso(now))
                elif step == "wait":
                    await world.run(3600, step=3600)
                elif step == "reading":
                    reading = meter_values(transaction, {"value": str(wh + 4900)}, time=iso(now))
                    await charger.call("MeterValues", reading)
                elif step == "stop":
                    await charger.stop(transaction, wh + 5000, iso(now))
                else:
                    await charger.call("StatusNotification", status(step, stamped and now))
            await world.run(60, step=60)
            assert (await world.view())["circuits"][0]["allowed_a"] == 0, (beginning, ending)
    sessions = await world.items("sessions")
    assert [(s["energy_kwh"], s["estimated"], bool(s["stopped"])) for s in sessions] == [
        (5, False, True)
    ] * len(orders)
    visits = world.insides.forecasts.history.of_site()
    assert visits[["wanted_kwh", "stay"]].tolist() == [(if_unfilled(5), 3600)] * len(orders)


@pytest.mark.parametrize("clock_went_back", [False, True])
async def test_a_status_from_before_the_start_ends_nothing_unless_the_clock_has_gone_back(
    start, clock_went_back
):
    world = await start(make_site(1), simulated=False)
    now = world.clock.time
    async with raw_charger(f"{world.url}/CP-1") as charger:
        transaction = await charger.start(1000, time=iso(now))
        read_at = iso(now - 300 * clock_went_back)
        await charger.call(
            "MeterValues", meter_values(transaction, {"value": "1000"}, time=read_at)
        )
        await charger.call("StatusNotification", status("Available", now - 290))
        assert bool((await world.session(1))["stopped"]) == clock_went_back


async def test_a_start_from_a_reset_clock_repeats_only_its_connectors_latest(start, database):
    world = await start(make_site(1), database=database, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        ids = [await charger.start(1000, time=iso(seconds)) for seconds in (0, 0, 360, 0, 0)]
    assert ids[0] == ids[1] < ids[2] < ids[3] == ids[4]
    assert [each["stopped"] is None for each in await world.items("sessions")] == [1, 0, 0]


async def test_a_visit_from_the_queue_is_remembered_by_its_own_times(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(
            await charger.start(0, time=iso(MONDAY - 9000)), 7000, iso(MONDAY - 1800)
        )
    (visit,) = world.insides.forecasts.history.of_site()
    assert (visit["arrival"], visit["stay"]) == (MONDAY - 9000, 7200)


async def test_signed_values_are_kept_once_and_exported(start, database):
    world = await start(make_site(1), database, simulated=False)
    records = ['OCMF|{"RV":1.0,"ID":"<&>"}|{"SD":"30"}', "x" * 3000 + "\x00"]
    samples = [{"value": v, "format": "SignedData", "context": "Transaction.End"} for v in records]
    async with raw_charger(f"{world.url}/CP-1") as charger:
        stop = {"transactionId": await charger.start(), "meterStop": 3000, "timestamp": iso(MONDAY)}
        stop["transactionData"] = [{"timestamp": iso(MONDAY), "sampledValue": samples}]
        for _ in range(2):
            await charger.call("StopTransaction", stop)
        assert not await world.problems(1)
    session = (await world.api.get("sessions/1")).json()
    assert [each["value"] for each in session["signed_values"]] == records
    assert session["energy_kwh"] == 2
    exported = ElementTree.fromstring((await world.api.get("sessions/1/signed-values.xml")).content)
    plain, encoded = exported.iter("signedData")
    assert (plain.text, plain.get("format"), encoded.get("encoding")) == (
        records[0],
        "OCMF",
        "base64",
    )


async def test_a_reading_that_is_nearly_json_is_used(start):
    world = await start(make_site(1), quirks=[Q.EMPTY_TRANSACTION_ID])
    world.plug(1)
    await world.run(100)
    session = await world.session(1)
    assert session["power_kw"] == 11.04 and session["energy_kwh"] > 0.25
