"""`csms serve` in its own process, with a swarm of chargers to match."""

import asyncio
import contextlib
import re
import ssl
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.swarm.chargers import Charger, Swarm
from csms.config.passwords import hash_password
from testbed.processes import Server
from testbed.release import unpack
from testbed.services import Daemon
from testbed.sites import site_data, write_site
from testbed.waiting import free_port

PASSWORD = "0123456789abcdefghij"
COMPILE = """
try:
    from optimizer.live.planner import warm_up
except ImportError:  # 1.0.0 had only the offline planner
    from optimizer.fast import warm_up
warm_up()
"""


class CarParks(NamedTuple):
    """All that it takes to make the chargers, in this process or another."""

    port: int
    names: list[str]
    chargers: int  # at each
    charging_share: float
    authorities: bytes  # that they trust; empty unless they use TLS and passwords

    @property
    def size(self):
        return len(self.names) * self.chargers

    def swarm(self, share=0, shares=1, kind=Charger):
        scheme, secure = "ws", {}
        if self.authorities:
            tls = ssl.create_default_context(cadata=self.authorities)
            tls.set_ecdh_curve("prime256v1")  # a handshake's cost depends much on the curve
            scheme, secure = "wss", {"tls": tls, "password": PASSWORD}
        return Swarm(
            kind(
                f"{scheme}://127.0.0.1:{self.port}/ocpp/{name}/CP-{n + 1}",
                n < self.chargers * self.charging_share,
                **secure,
            )
            for name in self.names[share::shares]
            for n in range(self.chargers)
        )


@contextlib.asynccontextmanager
async def serving(*arguments, kind=Charger, **options):
    """The server, and its swarm in this process."""
    async with served(*arguments, **options) as (server, car_parks):
        swarm = car_parks.swarm(kind=kind)
        try:
            yield server, swarm
        finally:
            swarm.drop()


@contextlib.asynccontextmanager
async def served(
    sites,
    chargers,
    charging_share,
    database=None,
    prepare=None,
    backend=None,
    secure=False,
    commit=None,
    workers=None,
    **site,
):
    """Each site can give its cars 4 A on average, so they must take turns. If `secure`, the
    chargers use TLS, and passwords that the site files hold as hashes. With no `commit`, the
    server is the working tree's."""
    site["limit_a"] = 4 * chargers * charging_share
    with tempfile.TemporaryDirectory() as path:
        folder, names = Path(path), ["depot", *(f"site-{n}" for n in range(1, sites))]
        database = database or f"sqlite:///{folder}/taper.db"
        if prepare:
            prepare(database)
        tables = {"backend": {"url": backend}} if backend else {}

        def data_of(name):
            listed = [{"id": f"CP-{n + 1}"} for n in range(chargers)]
            if secure:  # each has a salt of its own
                with ThreadPoolExecutor() as threads:
                    hashes = threads.map(hash_password, [PASSWORD] * chargers)
                for table, hashed in zip(listed, hashes, strict=True):
                    table["password_hash"] = hashed
            return site_data(listed, site | {"name": name}, **tables)

        environment = unpack(commit, folder) if commit else {}
        async with Server(folder, data_of("depot"), database, **environment) as server:
            trusted = server.use_tls(folder).get_ca_certs(binary_form=True) if secure else []
            for name in names[1:]:
                server.arguments += ["--config", write_site(folder / f"{name}.toml", data_of(name))]
            if workers:
                server.arguments += ["--workers", str(workers)]
            await asyncio.to_thread(_compile, server)
            await server.start(f"/healthz?site={max(names)}")
            yield server, CarParks(server.port, names, chargers, charging_share, b"".join(trusted))


def _compile(server):
    """An unpacked commit would otherwise compile its planner while it is measured."""
    subprocess.run([sys.executable, "-c", COMPILE], env=server.environment, check=True)


@contextlib.contextmanager
def swarm_backend():
    port = free_port()
    with Daemon([sys.executable, "-m", "benchmarks.swarm.backend", str(port)], port):
        yield f"ws://127.0.0.1:{port}"


async def metric(server, name):
    async with server.client() as api:
        text = (await api.get("../../../metrics", timeout=120)).text
    return np.array(re.findall(rf"^taper_{name}{{\S+ (\S+)", text, re.M), float)


async def forwarded(server):
    """Waits until no backlog is left."""
    while isinstance(server, Server) and server.config.backend:
        if not (await metric(server, "backend_backlog")).any():
            return
        await asyncio.sleep(1)


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def cpu_seconds(process):
    """With its solver processes."""
    return sum(sum(member.cpu_times()[:2]) for member in family(process))


def memory_mb(process):
    return sum(member.memory_info().rss for member in family(process)) / 1e6
