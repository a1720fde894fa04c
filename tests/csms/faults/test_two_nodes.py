"""Two real nodes behind the HAProxy configuration that is shipped, on a real PostgreSQL."""

import asyncio
import contextlib
import os
import signal
from pathlib import Path

import pytest

from tests.support import services
from tests.support.processes import Server, live_fleet
from tests.support.raw import meter_values, raw_charger
from tests.support.sites import site_data
from tests.support.waiting import free_port, until

CONFIG = Path(__file__).parents[3] / "deploy" / "haproxy.cfg"
STANDBY = "/healthz?standby=true"


@pytest.fixture
async def cluster(tmp_path, postgres):
    haproxy, database = services.program("haproxy"), postgres.new_database()
    data = site_data(4, {"limit_a": 30, "settle_seconds": 0.3, "reading_seconds": 1})
    port, http_port = free_port(), free_port()
    async with Server(tmp_path, data, database) as a, Server(tmp_path, data, database) as b:
        await a.start()
        await b.start(STANDBY)
        addresses = {"OCPP_BIND": f"127.0.0.1:{port}", "HTTP_BIND": f"127.0.0.1:{http_port}"}
        for name, node in ("A", a), ("B", b):
            addresses |= {
                f"{name}_HOST": "127.0.0.1",
                f"{name}_OCPP": str(node.port),
                f"{name}_HTTP": str(node.http_port),
            }
        simulated = a.config.model_copy(update={"chargers": a.config.chargers[:3]})
        with services.Daemon(
            [haproxy, "-db", "-n", "200", "-f", CONFIG], port, env=os.environ | addresses
        ):
            async with live_fleet(simulated, port, http_port) as live:
                live.plug(1, 2)
                await until(lambda: live.amps() == [15, 15, 0])
                assert not await b.healthy()
                yield a, b, live
                await live.assert_nothing_lost()
                live.assert_safe()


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
