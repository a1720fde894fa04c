"""The server's CPU for each reading, with 200 chargers sending as fast as they are answered."""

import asyncio
import sys
import time

from benchmarks.load import SECOND_RELEASE
from benchmarks.swarm.chargers import Charger, Station, Swarm
from benchmarks.swarm.serving import cpu_seconds, forwarded, serving, swarm_backend
from csms import loop
from testbed.report import table, target
from testbed.services import Daemon
from testbed.waiting import free_port

CHARGERS, SECONDS = 200, 15


async def flood(swarm, seconds):
    async def send(charger):
        while time.monotonic() < end:
            await charger.report(1)

    end = time.monotonic() + seconds
    await asyncio.gather(*map(send, swarm))
    return len(swarm.take_reply_seconds())


async def measure(swarm, server):
    """The time to forward what has queued up meanwhile counts too."""
    process = server.process
    await flood(swarm, 5)
    await forwarded(server)
    before, began = cpu_seconds(process), time.monotonic()
    count = await flood(swarm, SECONDS)
    await forwarded(server)
    return 1e6 * (cpu_seconds(process) - before) / count, count / (time.monotonic() - began)


async def main():
    async with serving(1, CHARGERS, 1) as (server, swarm):
        await swarm.start()
        ours = await measure(swarm, server)
    async with serving(1, CHARGERS, 1, kind=Station) as (server, swarm):
        await swarm.start()
        events = await measure(swarm, server)
    async with serving(1, CHARGERS, 1, commit=SECOND_RELEASE) as (server, swarm):
        await swarm.start()
        earlier = await measure(swarm, server)
    with swarm_backend() as url:
        async with serving(1, CHARGERS, 1, backend=url) as (server, swarm):
            await swarm.start()
            forwarding = await measure(swarm, server)
    port = free_port()
    with Daemon([sys.executable, "-m", "benchmarks.swarm.bare_server", str(port)], port) as daemon:
        swarm = Swarm(Charger(f"ws://127.0.0.1:{port}/{n}", True) for n in range(CHARGERS))
        await swarm.all("connect")
        await swarm.all("plug")
        bare = await measure(swarm, daemon)
        swarm.drop()
    rows = [
        ("Taper, with SQLite and control", *ours),
        ("The same, as TransactionEvent in 2.0.1", *events),
        ("The same, forwarding to a back end", *forwarding),
        ("Version 1.1.0", *earlier),
        ("Bare `ocpp` and `websockets`", *bare),
    ]
    table(
        ["Server", "CPU per message, µs", "Messages a second"],
        [(name, f"{cpu:,.0f}", f"{rate:,.0f}") for name, cpu, rate in rows],
    )
    target(f"at most a seventh of the bare server: {ours[0] / bare[0]:.3f}", ours[0] <= bare[0] / 7)
    ratio = events[0] / ours[0]
    target(f"a TransactionEvent costs at most 1.5 times as much: {ratio:.2f}", ratio <= 1.5)
    ratio = forwarding[0] / ours[0]
    target(f"forwarding at most doubles it: {ratio:.2f}", ratio <= 2)


if __name__ == "__main__":
    loop.run(main())
