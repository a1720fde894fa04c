"""The server's CPU for each MeterValues, with 200 chargers sending as fast as they are answered."""

import asyncio
import sys
import time

from benchmarks.report import table, target
from benchmarks.serving import cpu_seconds, serving
from benchmarks.swarm import Charger, Swarm
from csms.cli import loop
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


async def measure(swarm, process):
    await flood(swarm, 5)
    before, began = cpu_seconds(process), time.monotonic()
    count = await flood(swarm, SECONDS)
    return 1e6 * (cpu_seconds(process) - before) / count, count / (time.monotonic() - began)


async def main():
    async with serving(1, CHARGERS, 1) as (server, swarm):
        await swarm.start()
        ours = await measure(swarm, server.process)
    port = free_port()
    with Daemon([sys.executable, "-m", "benchmarks.bare_server", str(port)], port) as daemon:
        swarm = Swarm(Charger(f"ws://127.0.0.1:{port}/{n}", True) for n in range(CHARGERS))
        await swarm.all("connect")
        await swarm.all("plug")
        bare = await measure(swarm, daemon.process)
        swarm.drop()
    rows = ("Taper, with SQLite and control", *ours), ("Bare `ocpp` and `websockets`", *bare)
    table(
        ["Server", "CPU per message, µs", "Messages a second"],
        [(name, f"{cpu:,.0f}", f"{rate:,.0f}") for name, cpu, rate in rows],
    )
    target(f"at most a third of the bare server: {ours[0] / bare[0]:.2f}", ours[0] <= bare[0] / 3)


if __name__ == "__main__":
    loop.run(main())
