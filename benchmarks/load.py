"""One node with thousands of chargers, 50 to a site, half of them charging."""

import argparse
import asyncio
import contextlib
import gc
import re
import time
from collections import Counter

import numpy as np

from benchmarks.serving import cpu_seconds, forwarded, memory_mb, metric, serving, swarm_backend
from csms.cli import loop
from testbed.report import table, target
from testbed.services import Postgres

PER_SITE, BEAT_SECONDS, SLOT_SECONDS = 50, 30, 300
ARRIVALS_A_SECOND, FIRST_CHARGES_SECONDS = 50, 120


async def plans(server):
    return await metric(server, "plans_total")


async def measure(chargers, database, **options):
    """The steady part ends 90 s after a slot's boundary, at which every site is planned at once."""
    sites, minutes = chargers // PER_SITE, SLOT_SECONDS // 60
    async with serving(sites, PER_SITE, 0.5, database, slot_minutes=minutes, **options) as (
        server,
        swarm,
    ):
        gc.disable()  # a pause in the swarm would count against the server
        began = time.monotonic()
        await swarm.meet()
        met = time.monotonic() - began
        await swarm.all(
            "arrive", chargers / 2 / ARRIVALS_A_SECOND, FIRST_CHARGES_SECONDS, BEAT_SECONDS
        )
        swarm.take_reply_seconds()
        cpu, began = cpu_seconds(server.process), time.monotonic()
        to_boundary = (-time.time() - 5) % SLOT_SECONDS + 5
        living = asyncio.create_task(swarm.all("live", to_boundary + 90, BEAT_SECONDS))
        await asyncio.sleep(to_boundary - 3)
        before = await plans(server)
        await asyncio.sleep(3)
        boundary = time.monotonic()
        while not (await plans(server) > before).all() and not living.done():
            await asyncio.sleep(2)
        planned = time.monotonic() - boundary
        await living
        cpu = (cpu_seconds(server.process) - cpu) / (time.monotonic() - began)
        ms = 1000 * np.percentile(swarm.take_reply_seconds(), [50, 99, 100])
        memory = memory_mb(server.process)
        await forwarded(server)

        swarm.drop()
        began = time.monotonic()
        await swarm.all("connect")
        await swarm.until_all("controlled")
        back, storm_memory = time.monotonic() - began, memory_mb(server.process)
        gc.enable()
        errors = Counter(re.findall(r" ERROR +(?:site-\d+: |depot: )?(.*)", server.output))
        for text, count in errors.items():
            print(f"The server logged {count} times: {text}")
    return {
        "All connected and set up for the first time, s": met,
        "Median reply, ms": ms[0],
        "99th percentile, ms": ms[1],
        "Slowest, ms": ms[2],
        "CPU, % of a core": 100 * cpu,
        "Memory with solvers, MB": memory,
        "Every site planned after a boundary, s": planned,
        "All reconnected and under control, s": back,
        "Memory after that, MB": storm_memory,
    }


async def main(arguments):
    with (
        Postgres() if arguments.postgresql else contextlib.nullcontext() as postgres,
        swarm_backend() if arguments.backend else contextlib.nullcontext() as backend,
    ):
        sizes, options = arguments.chargers, {"backend": backend, "secure": arguments.secure}
        results = [
            await measure(size, postgres and postgres.new_database(), **options) for size in sizes
        ]
    rows = [[name, *(f"{result[name]:,.1f}" for result in results)] for name in results[0]]
    table(["Chargers", *(f"{size:,}" for size in sizes)], rows)
    _, _, p99, _, _, memory, planned, back, storm_memory = results[-1].values()
    target("99th-percentile reply under 250 ms", p99 < 250)
    target("under 2 GB", max(memory, storm_memory) < 2000)
    target("every site planned within a minute of its slot's start", planned < 60)
    target("back under control within two minutes", back < 120)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chargers", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--postgresql", action="store_true", help="instead of SQLite")
    parser.add_argument("--secure", action="store_true", help="with TLS and hashed passwords")
    parser.add_argument("--backend", action="store_true", help="forwarding to a back end")
    loop.run(main(parser.parse_args()))
