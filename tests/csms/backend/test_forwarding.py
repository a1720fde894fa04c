"""What the back end hears, and what happens while it is away."""

import asyncio
import itertools
import signal
import ssl

import pytest
import trustme
from ocpp import exceptions

from simulators.charger.quirks import Quirk
from testbed.backend import Backend
from testbed.processes import Server, live_fleet
from testbed.sites import make_site, site_data
from testbed.waiting import until
from tests.support.raw import NOW, meter_values, raw_charger
from tests.support.relay import drained, link_of

OF_TRANSACTIONS = ("StartTransaction", "MeterValues", "StopTransaction")


def record(station, said):
    station.uplink.on_answered = lambda message, _: said.append((message.action, message.payload))


def without_ids(messages, actions=OF_TRANSACTIONS):
    return [
        (action, {key: value for key, value in payload.items() if key != "transactionId"})
        for *_, action, payload in messages
        if action in actions
    ]


async def test_it_hears_a_whole_session_unchanged_under_its_own_ids(forwarded, backend):
    said, each = [], {"backend_id": "DE*ABC*1", "backend_password": "theirs", "password": "ours"}
    world = await forwarded(
        each=each, quirks=[Quirk.SIGNED_VALUES], prepare=lambda s: record(s, said)
    )
    await until(lambda: backend.of("Heartbeat"))
    world.plug(1)
    await world.run(120)
    assert world.amps() == [16]
    world[1].unplug()
    await world.run(5)
    await drained(world)
    everything = (*OF_TRANSACTIONS, "BootNotification", "StatusNotification")
    assert without_ids(backend.heard, everything) == without_ids(said, everything)
    named = backend.of("MeterValues") + backend.of("StopTransaction")
    assert {payload["transactionId"] for payload in named} == {7001} and len(named) > 3
    assert backend.passwords == {"DE*ABC*1": b"theirs"} and backend.of("Authorize", "DE*ABC*1")
    assert await link_of(world) == {
        "connected": True,
        "problem": None,
        "backlog": 0,
        "set_aside": 0,
    }
    world.cut_off(1)
    await until(lambda: not backend.chargers)


async def test_it_authorises_and_its_last_word_holds_while_it_is_away(forwarded, backend):
    good = {"status": "Accepted", "parentIdTag": "FLEET", "expiryDate": "2026-03-02T09:00:00Z"}
    backend.tags = {"GOOD": good, "LISTED-BAD": {"status": "Blocked"}}
    world = await forwarded(site={"tags": ["LISTED", "LISTED-BAD"]}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        statuses = charger.statuses
        await until(lambda: world.site.backend_links["CP-1"].connected)
        assert (await charger.call("Authorize", {"idTag": "GOOD"}))["idTagInfo"] == good
        assert await statuses("LISTED-BAD") == ["Blocked"]
        assert (await charger.call("DataTransfer", {"vendorId": "x"}))[
            "data"
        ] == "from the back end"
        await backend.__aexit__()
        assert await statuses("good", "LISTED-BAD", "LISTED", "NEW") == [
            "Accepted",
            "Blocked",
            "Accepted",
            "Invalid",
        ]
        world.clock.time += 3600
        assert await statuses("GOOD") == ["Invalid"]  # it is forgotten, and not in the site's list


async def test_a_start_with_no_authorize_gets_the_back_ends_word(forwarded, backend):
    backend.tags = {"BAD": {"status": "Blocked"}}
    world = await forwarded(each={"connectors": 2}, link={"authorize_seconds": 25}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await until(lambda: world.site.backend_links["CP-1"].connected)
        for connector, tag, status in (1, "BAD", "Blocked"), (2, "UNLISTED", "Accepted"):
            start = {"connectorId": connector, "idTag": tag, "meterStart": 0, "timestamp": NOW}
            assert (await charger.call("StartTransaction", start))["idTagInfo"]["status"] == status
    assert [session["authorized"] for session in await world.items("sessions")] == [True, False]


async def test_cars_charge_while_it_hangs_and_a_late_refusal_ends_one(forwarded, backend):
    backend.tags, thaw = {"BAD": {"status": "Invalid"}}, asyncio.Event()
    backend.bend = lambda action: thaw.wait()
    world = await forwarded(2, {"authorize": "anyone"}, link={"authorize_seconds": 0.05})
    world.plug(1, tag="BAD")
    world.plug(2)
    await world.run(60)
    assert world.amps() == [16, 16] and (await link_of(world))["backlog"] > 2
    thaw.set()
    await until(lambda: backend.of("StopTransaction"))
    await world.run(15)
    assert world.amps() == [0, 16] and backend.of("StopTransaction")[0]["reason"] == "Remote"


async def test_a_long_backlog_survives_a_new_owner_and_goes_in_order(forwarded, backend, database):
    said, backend.refusing = [], True
    world = await forwarded(
        site={"authorize": "anyone"}, database=database, prepare=lambda s: record(s, said)
    )
    for _ in range(2):
        world.plug(1)
        await world.run(600, step=30)
        world[1].unplug()
        await world.run(5)
        await world.restart()
    assert "refuses the password" in await world.log()

    async def metrics_agree():  # what the charger says after the restart is still being added
        backlog = (await link_of(world))["backlog"]
        metrics = (await world.api.get("../../../metrics")).text
        shown = f'taper_backend_backlog{{charger="CP-1",site="depot"}} {backlog}' in metrics
        return shown and backlog

    assert await until(metrics_agree) > 40
    backend.refusing = False
    await drained(world)
    assert (
        without_ids(backend.heard) == without_ids(said)
        and backend.heard[0][1] == "BootNotification"
    )
    assert [stop["transactionId"] for stop in backend.of("StopTransaction")] == [7001, 7002]


async def test_waits_grow(forwarded, backend):
    backend.refusing = True
    await forwarded()
    await until(lambda: len(backend.knocks) > 5)
    waits = [later - earlier for earlier, later in itertools.pairwise(backend.knocks)]
    assert all(wait >= 0.7 * 0.05 * 2**count for count, wait in enumerate(waits[:5]))


async def test_what_a_charger_repeats_is_forwarded_once(forwarded, backend):
    world = await forwarded(simulated=False)
    for _ in range(2):
        async with raw_charger(f"{world.url}/CP-1") as charger:
            number = await charger.start()
            await charger.call("MeterValues", meter_values(number, {"value": "1500"}))
            await charger.stop(number, 2000)
            await charger.stop(555, 9000)  # begun before Taper stood in between
            await drained(world)
        await world.restart()
    heard = [(action, payload.get("transactionId")) for _, action, payload in backend.heard]
    assert [each for each in heard if each[0] in OF_TRANSACTIONS] == [
        ("StartTransaction", None),
        ("MeterValues", 7001),
        ("StopTransaction", 7001),
        ("StopTransaction", 555),
    ]


async def test_a_refused_message_is_kept_and_can_be_sent_again(forwarded, backend):
    errors = [exceptions.InternalError(), exceptions.PropertyConstraintViolationError()]

    def bend(action):
        if action == "StartTransaction" and errors:
            raise errors.pop(0)

    backend.bend = bend
    world = await forwarded(site={"authorize": "anyone"}, simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.stop(await charger.start(), 2000)
        await drained(world)
        await world.site.journal.committed()
        kept = await world.items("chargers/CP-1/set-aside?limit=1")
        assert [each["action"] for each in kept] == ["StartTransaction", "StopTransaction"]
        assert "PropertyConstraintViolation" in kept[0]["refusal"] and not backend.of(
            "StopTransaction"
        )
        assert (await world.api.post("chargers/CP-1/set-aside")).json() == {"messages": 2}
        await drained(world)
    assert backend.of("StopTransaction")[0]["transactionId"] == 7001


async def test_nothing_else_is_sent_until_the_boot_is_accepted(forwarded, backend):
    backend.boot_status = "Pending"
    world = await forwarded(site={"authorize": "anyone"})
    world.plug(1)
    await world.run(30)
    assert (await backend.send("CP-1", "ClearCache"))["status"] == "Accepted"
    assert world.amps() == [16] and {action for _, action, _ in backend.heard} == {
        "BootNotification"
    }
    backend.boot_status = "Accepted"
    await until(lambda: backend.of("StartTransaction"))


@pytest.mark.parametrize("trusted", [True, False])
async def test_over_tls(start, tmp_path, trusted):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("localhost").configure_cert(tls)
    (authority if trusted else trustme.CA()).cert_pem.write_to_path(path := tmp_path / "ca.pem")
    async with Backend(tls) as backend:
        world = await start(make_site(1, backend={"url": backend.url, "ca_file": str(path)}))
        link = world.site.backend_links["CP-1"]
        await until(lambda: backend.heard or link.problem)
        assert bool(backend.heard) == trusted and (trusted or "certificate verify" in link.problem)


async def test_kill_9_loses_nothing_and_repeats_at_most_the_last(tmp_path, backend):
    site = {"reading_seconds": 1, "settle_seconds": 0.2}
    data = site_data(2, site, backend={"url": backend.url, "retry_seconds": 0.1})

    def repeats(name, live):
        """And one more, once the back end has heard all that the charger said."""
        heard = without_ids(each for each in backend.heard if each[0] == name)
        said = without_ids((action, sent) for who, action, sent, _ in live.answered if who == name)
        return [each for each, _ in itertools.groupby(heard)] == said and len(heard) - len(said) + 1

    backend.bend = lambda action: asyncio.sleep(0.4)  # so that it dies with a call under way
    async with Server(tmp_path, data, f"sqlite:///{tmp_path}/taper.db") as server:
        await server.start()
        async with live_fleet(server.config, server.port, server.http_port) as live:
            live.plug(1, 2)
            await until(lambda: len(backend.of("MeterValues")) > 2)
            await server.stop(signal.SIGKILL)
            live[1].unplug()
            await server.start()
            live[2].unplug()
            await until(lambda: len(backend.of("StopTransaction")) == 2)
            for name in "CP-1", "CP-2":
                assert await until(lambda name=name: repeats(name, live)) <= 2


async def test_behind_a_second_taper(start, tmp_path):
    """Its limits are caps to the first, and both keep the same session."""
    upper = await start(make_site(1, {"limit_a": 10}, {"password": "p"}), simulated=False)
    config = make_site(1, {"limit_a": 32}, {"password": "p"}, backend={"url": upper.url})
    lower = await start(config, f"sqlite:///{tmp_path}/lower.db")

    async def both_run(seconds):
        for _ in range(seconds // 5):
            await asyncio.gather(lower.run(5), upper.run(5))
            await drained(lower)

    await until(lambda: upper.site.controller.driver("CP-1").dump()["metering_set"])
    lower.plug(1)
    await both_run(120)
    assert lower.amps() == [10] and (await upper.view())["safe"]
    lower[1].unplug()
    await both_run(10)
    kwh = [(await world.session(1))["energy_kwh"] for world in (lower, upper)]
    assert kwh[0] == kwh[1] > 0.1 and await upper.problems(1) == ""
