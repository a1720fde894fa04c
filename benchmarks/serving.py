"""`csms serve` in its own process, with a swarm of chargers to match."""

import asyncio
import contextlib
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from benchmarks.swarm import Charger, Swarm
from csms.config.passwords import hash_password
from testbed.processes import Server
from testbed.services import Daemon
from testbed.sites import site_data, write_site
from testbed.waiting import free_port

PASSWORD = "0123456789abcdefghij"


@contextlib.asynccontextmanager
async def serving(
    sites,
    chargers,
    charging_share,
    database=None,
    prepare=None,
    backend=None,
    secure=False,
    kind=Charger,
    **site,
):
    """Each site can give its cars 4 A on average, so they must take turns. If `secure`, the
    chargers use TLS, and passwords that the site files hold as hashes."""
    site["limit_a"] = 4 * chargers * charging_share
    with tempfile.TemporaryDirectory() as path:
        folder, names = Path(path), ["depot", *(f"site-{n}" for n in range(1, sites))]
        database = database or f"sqlite:///{folder}/taper.db"
        if prepare:
            prepare(database)
        tables, tls = {"backend": {"url": backend}} if backend else {}, None

        def data_of(name):
            listed = [{"id": f"CP-{n + 1}"} for n in range(chargers)]
            if secure:  # each has a salt of its own
                with ThreadPoolExecutor() as threads:
                    hashes = threads.map(hash_password, [PASSWORD] * chargers)
                for table, hashed in zip(listed, hashes, strict=True):
                    table["password_hash"] = hashed
            return site_data(listed, site | {"name": name}, **tables)

        async with Server(folder, data_of("depot"), database) as server:
            if secure:
                tls = server.use_tls(folder)
                tls.set_ecdh_curve("prime256v1")  # a handshake's cost depends much on the curve
            for name in names[1:]:
                server.arguments += ["--config", write_site(folder / f"{name}.toml", data_of(name))]
            await server.start(f"/healthz?site={max(names)}")
            swarm = Swarm(
                kind(
                    (f"wss://CP-{n + 1}:{PASSWORD}@" if secure else "ws://")
                    + f"127.0.0.1:{server.port}/ocpp/{name}/CP-{n + 1}",
                    n < chargers * charging_share,
                    tls,
                )
                for name in names
                for n in range(chargers)
            )
            try:
                yield server, swarm
            finally:
                swarm.drop()


@contextlib.contextmanager
def swarm_backend():
    port = free_port()
    with Daemon([sys.executable, "-m", "benchmarks.swarm_backend", str(port)], port):
        yield f"ws://127.0.0.1:{port}"


async def metric(server, name):
    async with server.client() as api:
        text = (await api.get("../../../metrics")).text
    return np.array(re.findall(rf"^taper_{name}{{\S+ (\S+)", text, re.M), float)


async def forwarded(server):
    """Waits until no backlog is left."""
    while isinstance(server, Server) and server.config.backend:
        if not (await metric(server, "backend_backlog")).any():
            return
        await asyncio.sleep(1)


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children()]


def cpu_seconds(process):
    """With its solver processes."""
    return sum(sum(member.cpu_times()[:2]) for member in family(process))


def memory_mb(process):
    return sum(member.memory_info().rss for member in family(process)) / 1e6
