"""`csms serve` in its own process, with a swarm of chargers to match."""

import contextlib
import tempfile
from pathlib import Path

import psutil

from benchmarks.swarm import Charger, Swarm
from testbed.processes import Server
from testbed.sites import site_data, write_site


@contextlib.asynccontextmanager
async def serving(sites, chargers, charging_share, database=None, prepare=None, **site):
    """Each site can give its cars 4 A on average, so they must take turns."""
    site["limit_a"] = 4 * chargers * charging_share
    with tempfile.TemporaryDirectory() as path:
        folder, names = Path(path), ["depot", *(f"site-{n}" for n in range(1, sites))]
        database = database or f"sqlite:///{folder}/taper.db"
        if prepare:
            prepare(database)
        async with Server(folder, site_data(chargers, site), database) as server:
            for name in names[1:]:
                data = site_data(chargers, site | {"name": name})
                server.arguments += ["--config", write_site(folder / f"{name}.toml", data)]
            await server.start(f"/healthz?site={max(names)}")
            swarm = Swarm(
                Charger(
                    f"ws://127.0.0.1:{server.port}/ocpp/{name}/CP-{n + 1}",
                    n < chargers * charging_share,
                )
                for name in names
                for n in range(chargers)
            )
            try:
                yield server, swarm
            finally:
                swarm.drop()


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children()]


def cpu_seconds(process):
    """With its solver processes."""
    return sum(sum(member.cpu_times()[:2]) for member in family(process))


def memory_mb(process):
    return sum(member.memory_info().rss for member in family(process)) / 1e6
