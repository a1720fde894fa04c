"""One machine with thousands of chargers, 50 to a site, half of them charging."""

import argparse
import asyncio
import contextlib
import re
import signal
import time
from collections import Counter
from typing import NamedTuple

import numpy as np

from benchmarks.swarm import serving
from benchmarks.swarm.processes import spread
from csms import loop
from testbed.report import table, target
from testbed.services import Postgres

PER_SITE, BEAT_SECONDS = 50, 30
ARRIVALS_A_SECOND, FIRST_CHARGES_SECONDS = 50, 120
FIRST_RELEASE, SECOND_RELEASE = "041b83f", "aa2bd44"
MOST_IN_ONE_PROCESS = 19_000  # as the first two releases are
P99, CPU = "99th percentile, ms", "CPU, % of a core"
MEMORY, EQUAL = "Most memory, MB", "Sites that fell back to equal shares"
STORM, COLD = "All reconnect at once: under control, s", "Killed and started: under control, s"


class Run(NamedTuple):
    commit: str | None  # None for the working tree
    chargers: int
    secure: bool = False

    def __str__(self):
        return f"{self.commit or 'This tree'}, {self.chargers:,}{', secure' * self.secure}"


async def seconds_for(work):
    began = time.monotonic()
    await work
    return time.monotonic() - began


async def steady(server, swarm, seconds):
    """For the length of a slot, so with one boundary and all that follows from one."""
    counters = "plans_total", "scip_slots_total"
    before = [await serving.metric(server, name) for name in counters]
    await swarm.do("take_reply_seconds")
    cpu = serving.cpu_seconds(server.process)
    seconds = await seconds_for(swarm.do("all", "live", seconds, BEAT_SECONDS))
    cpu = serving.cpu_seconds(server.process) - cpu
    ms = 1000 * np.percentile(np.concatenate(await swarm.do("take_reply_seconds")), [50, 99, 100])
    await asyncio.sleep(5)  # for a slot that was being decided just then
    after = [await serving.metric(server, name) for name in counters]
    planned, decided = (
        int(sum(a > b)) if len(a) else None  # 1.0.0 does not count them
        for a, b in zip(after, before, strict=True)
    )
    return {
        "Median reply, ms": ms[0],
        P99: ms[1],
        "Slowest, ms": ms[2],
        CPU: 100 * cpu / seconds,
        "Sites planned in that slot": planned,
        "Sites that SCIP decided": decided,
    }


async def cold_start(server, swarm):
    await server.start()
    await swarm.do("come_back")


async def measure(run, arguments, database, backend):
    async with serving.served(
        run.chargers // PER_SITE,
        PER_SITE,
        0.5,
        database,
        backend=backend,
        secure=run.secure,
        commit=run.commit,
        workers=None if run.commit else arguments.workers,
        slot_minutes=arguments.slot_minutes,
    ) as (server, car_parks):
        with spread(car_parks, arguments.swarm_processes) as swarm:
            result = {
                "Connected and set up, the first time, s": await seconds_for(swarm.do("meet"))
            }
            arrival_seconds = run.chargers / 2 / ARRIVALS_A_SECOND
            await swarm.do("all", "arrive", arrival_seconds, FIRST_CHARGES_SECONDS, BEAT_SECONDS)
            result |= await steady(server, swarm, 60 * arguments.slot_minutes)
            memory_mb = serving.memory_mb(server.process)
            await serving.forwarded(server)
            await swarm.do("drop")
            result[STORM] = await seconds_for(swarm.do("come_back"))
            result[MEMORY] = round(max(memory_mb, serving.memory_mb(server.process)))
            await server.stop(signal.SIGKILL)
            await swarm.do("drop")
            result[COLD] = await seconds_for(cold_start(server, swarm))
        result[EQUAL] = len(set(re.findall(r"(\S+): The solver .* equal shares", server.output)))
        errors = Counter(re.findall(r" ERROR +(?:site-\d+: |depot: )?(.*)", server.output))
        for text, count in errors.items():
            print(f"{run} logged {count} times: {text}", flush=True)
    return result


def shown(value):
    return "" if value is None else f"{round(value, 1):,}"


def judge(results, sizes):
    first, ours = results.get(Run(FIRST_RELEASE, sizes[0])), results[Run(None, sizes[0])]
    for name in (P99, CPU, STORM) if first else ():
        target(f"{name}: {ours[name] / first[name]:.2f} of 1.0.0's", ours[name] <= first[name])
    if secure := results.get(Run(None, sizes[0], secure=True)):
        ratio = secure[COLD] / ours[COLD]
        target(f"TLS and hashes at most triple a cold start: {ratio:.2f}", ratio <= 3)
    largest = results[Run(None, sizes[-1])]
    if first:
        ratio = largest[P99] / first[P99]
        target(f"at {sizes[-1]:,}, at most four times 1.0.0's {P99}: {ratio:.2f}", ratio <= 4)
    target("no site falls back to equal shares", not largest[EQUAL])
    target("under 2 GB", largest[MEMORY] < 2000)


async def main(arguments):
    sizes = arguments.chargers
    runs = [Run(commit, min(sizes[0], MOST_IN_ONE_PROCESS)) for commit in arguments.commits]
    runs += [Run(None, sizes[0]), *[Run(None, sizes[0], secure=True)] * arguments.secure]
    runs += [Run(None, size) for size in sizes[1:]]
    with (
        Postgres() if arguments.postgresql else contextlib.nullcontext() as postgres,
        serving.swarm_backend() if arguments.backend else contextlib.nullcontext() as backend,
    ):
        results = {
            run: await measure(run, arguments, postgres and postgres.new_database(), backend)
            for run in runs
        }
    rows = [
        [name, *(shown(result[name]) for result in results.values())] for name in results[runs[0]]
    ]
    table(["", *runs], rows)
    judge(results, sizes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chargers", type=int, nargs="+", default=[10_000, 25_000])
    parser.add_argument(
        "--commits",
        nargs="*",
        default=[FIRST_RELEASE, SECOND_RELEASE],
        help="run beside the working tree, at the first size (default: the first two releases)",
    )
    parser.add_argument("--secure", action="store_true", help="add a run with TLS and hashes")
    parser.add_argument("--postgresql", action="store_true", help="instead of SQLite")
    parser.add_argument("--backend", action="store_true", help="forwarding to a back end")
    parser.add_argument("--workers", type=int, help="of the working tree (default: its own choice)")
    parser.add_argument("--slot-minutes", type=int, default=5)
    parser.add_argument("--swarm-processes", type=int, help="default: one for each 12,500")
    loop.run(main(parser.parse_args()))
