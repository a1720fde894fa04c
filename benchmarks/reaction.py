"""How long the real server takes to react, on the real clock."""

import asyncio
import json
import signal
import tempfile
import time
from pathlib import Path

import aiomqtt

from csms import loop
from testbed import services
from testbed.processes import Server, live_fleet, two_nodes
from testbed.report import target
from testbed.sites import site_data
from testbed.waiting import until


async def seconds_until(condition):
    began = time.monotonic()
    await until(condition)
    return time.monotonic() - began


async def arrivals(folder, settle_seconds=2):
    data, times = site_data(6, {"settle_seconds": settle_seconds}), []
    async with Server(folder, data, f"sqlite:///{folder}/arrivals.db") as server:
        await server.start()
        async with live_fleet(server.config, server.port, server.http_port) as live:
            live.plug(1)
            await asyncio.sleep(settle_seconds + 1)
            for number in range(2, 7):
                live.plug(number)
                await asyncio.sleep(0.5)  # by then the others have been lowered
                times.append(0.5 + await seconds_until(lambda: sum(live.amps()) >= 30))
                await asyncio.sleep(1)
    late = max(times) - settle_seconds
    target(f"30 of 32 A in use within 2 s after the settle time: {late:.2f} s", late < 2)


async def meter(folder):
    async def publish(building_a):
        amps = building_a + sum(live.amps())
        await client.publish("meter", json.dumps({f"l{n}_a": amps for n in (1, 2, 3)}))

    with services.mosquitto(folder) as broker:
        mqtt, times = {"url": f"mqtt://127.0.0.1:{broker.port}"}, []
        quick = {"settle_seconds": 0.5, "reading_seconds": 1}
        data = site_data(2, quick, mqtt=mqtt, meter={"topic": "meter", "delay_seconds": 0.5})
        async with Server(folder, data, f"sqlite:///{folder}/meter.db") as server:
            await server.start()
            async with (
                live_fleet(server.config, server.port, server.http_port) as live,
                aiomqtt.Client("127.0.0.1", broker.port) as client,
            ):
                live.plug(1, 2)
                for _ in range(5):
                    async with asyncio.timeout(60):  # a fall counts once the cars have reported
                        while sum(live.amps()) < 30:
                            await publish(0)
                            await asyncio.sleep(0.5)
                    for _ in range(6):
                        await publish(0)
                        await asyncio.sleep(0.5)
                    await publish(20)
                    times.append(await seconds_until(lambda: sum(live.amps()) <= 12))
    target(f"reductions within a second of the meter's reading: {max(times):.2f} s", max(times) < 1)


async def takeover(folder, postgres, how):
    async with two_nodes(folder, postgres.new_database()) as (owner, _, live):
        owner.process.send_signal(how)
        live.plug(3)
        seconds = await seconds_until(lambda: live.amps() == [10, 10, 10])
    target(f"a new car charges within 30 s of {how.name}: {seconds:.1f} s", seconds < 30)


async def main(folder):
    await arrivals(folder)
    await meter(folder)
    with services.Postgres() as postgres:
        for how in signal.SIGKILL, signal.SIGSTOP, signal.SIGTERM:
            await takeover(folder, postgres, how)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        loop.run(main(Path(folder)))
