"""Two real nodes behind the HAProxy configuration that is shipped, on a real PostgreSQL."""

import asyncio
import contextlib
import signal
import threading
from types import SimpleNamespace

import pytest
from sqlalchemy.exc import SQLAlchemyError

from csms.runtime.node import ownership
from testbed.processes import HAPROXY_CONFIG, STANDBY, two_nodes
from testbed.waiting import until
from tests.support.raw import meter_values, raw_charger


@pytest.fixture
async def cluster(tmp_path, postgres):
    async with two_nodes(tmp_path, postgres.new_database()) as nodes_and_fleet:
        yield nodes_and_fleet


async def test_the_owner_is_killed(cluster):
    a, b, live = cluster
    await a.stop(signal.SIGKILL)
    live.plug(3)
    await until(b.healthy)
    await until(lambda: live.amps() == [10, 10, 10])


async def test_the_owner_is_frozen_past_its_lease_and_thawed(cluster):
    a, b, live = cluster
    async with raw_charger(f"ws://127.0.0.1:{a.port}/ocpp/depot/CP-4") as direct:
        await until(
            lambda: any(
                action == "ChangeConfiguration" and "Data" in p["key"] for action, p in direct.calls
            )
        )
        await direct.call("MeterValues", meter_values(0))
        a.process.send_signal(signal.SIGSTOP)
        live.plug(3)
        await until(b.healthy)
        await until(lambda: live.amps() == [10, 10, 10])
        calls = len(direct.calls)
        await direct.send("Heartbeat", {})
        await direct.send("StartTransaction", {"connectorId": 1, "idTag": "LATE", "meterStart": 0})
        a.process.send_signal(signal.SIGCONT)
        await direct.socket.wait_closed()
        assert direct.replies.empty() and len(direct.calls) == calls
    assert not await a.healthy() and await b.healthy()


async def test_a_renewal_that_a_freeze_broke_is_not_taken_for_an_outage(monkeypatch):
    thawed = threading.Event()

    def claim():
        if thawed.is_set():
            return {}  # another node has the site by now
        thawed.wait()
        raise SQLAlchemyError("terminating connection due to idle-in-transaction timeout")

    owner = ownership.Ownership(SimpleNamespace(expire=True, claim=claim))
    monkeypatch.setattr(ownership, "ATTEMPT_SECONDS", 0.2)
    assert await owner.claim() is None
    monkeypatch.setattr(ownership, "ATTEMPT_SECONDS", 90)
    thawed.set()
    assert await owner.claim() == {}


async def test_a_rolling_restart_interrupts_no_charging(cluster):
    a, b, live = cluster
    lowest = []

    async def watch():
        while True:
            lowest.append(min(live.amps()[:2]))
            await asyncio.sleep(0.01)

    watching = asyncio.create_task(watch())
    for leaving, staying in (a, b), (b, a):
        assert await leaving.stop(signal.SIGTERM) == 0
        await until(staying.healthy)
        await leaving.start(STANDBY)
        enough = len(live.of("MeterValues")) + 4
        await until(lambda: len(live.of("MeterValues")) >= enough)  # noqa: B023
    watching.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await watching
    assert min(lowest) == 15


async def test_the_proxy_finds_the_owner_before_its_checks_have_caught_up(tmp_path, postgres):
    """Just after a handover it still counts the old owner as up."""
    behind = tmp_path / "haproxy.cfg"
    shipped = HAPROXY_CONFIG.read_text()
    behind.write_text(shipped.replace("/healthz?site=depot", STANDBY))
    assert behind.read_text() != shipped
    async with two_nodes(tmp_path, postgres.new_database(), behind) as (_, _, live):
        assert [(await live.api.get("sessions")).status_code for _ in range(6)] == [200] * 6
