"""`csms` as a real process, and a fleet on the real clock."""

import asyncio
import contextlib
import json
import os
import signal
import ssl
import subprocess
import sys
import time
from collections import Counter
from datetime import datetime
from pathlib import Path

import httpx
import trustme

from csms.config.load import parse_site
from simulators.fleet import Fleet
from testbed import services
from testbed.site_driver import SiteDriver, client
from testbed.sites import TOKEN, site_data, write_site
from testbed.waiting import free_port, until

CSMS = [sys.executable, "-m", "csms"]
HAPROXY_CONFIG = Path(__file__).parents[1] / "deploy" / "haproxy.cfg"
STANDBY = "/healthz?standby=true"


def csms(*arguments, **options):
    return subprocess.run([*CSMS, *map(str, arguments)], capture_output=True, text=True, **options)


class Server:
    def __init__(self, folder, data, database, **environment):
        self.port, self.http_port = free_port(), free_port()
        self.config, self._tls = parse_site(data), None
        self.log_path = folder / f"server-{self.port}.log"
        self.arguments = [
            "serve", "--config", write_site(folder / "site.toml", data), "--db", database,
            "--host", "127.0.0.1", "--port", str(self.port), "--http-port", str(self.http_port),
        ]  # fmt: skip
        self.environment = os.environ | {"CSMS_API_TOKEN": TOKEN} | environment
        self.environment["CSMS_PROOF_KEY"] = str(folder / "proof.key")

    async def start(self, health="/healthz"):
        with self.log_path.open("a") as log:
            command = [*CSMS, *self.arguments]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self.environment)
        await until(lambda: self.healthy(health))

    def forget(self, *variables):
        self.environment = {k: v for k, v in self.environment.items() if k not in variables}

    def use_tls(self, folder, authority=None):
        """Returns what a client needs to trust it."""
        authority, path = authority or trustme.CA(), folder / "server.pem"
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(path)
        authority.configure_trust(tls := ssl.create_default_context())
        self._tls, self.arguments = tls, [*self.arguments, "--tls-cert", path]
        return tls

    def client(self):
        return client(self.http_port, self._tls)

    async def healthy(self, path="/healthz"):
        assert self.process.poll() is None, self.output
        with contextlib.suppress(httpx.TransportError):
            async with self.client() as api:
                return (await api.get(f"../../..{path}")).is_success

    async def stop(self, how=signal.SIGKILL):
        self.process.send_signal(how)
        return await asyncio.to_thread(self.process.wait)

    @property
    def output(self):
        return self.log_path.read_text()

    async def __aenter__(self):
        return self

    async def __aexit__(self, *_):
        if hasattr(self, "process"):
            await self.stop()
            assert "Traceback" not in self.output, self.output


class LiveFleet(SiteDriver):
    """Remembers every transaction message that was answered."""

    def __init__(self, config, api):
        self.fleet, self.api, self.answered = Fleet(config, time.time), api, []
        for name, station in self.fleet.stations.items():
            station.uplink.retry_seconds, station.uplink.reply_seconds = 0.2, 3
            station.uplink.on_answered = lambda m, reply, name=name: self.answered.append(
                (name, m.action, m.payload, reply)
            )

    def of(self, action):
        return [(name, sent, reply) for name, kind, sent, reply in self.answered if kind == action]

    async def all_set_up(self):
        stations = self.fleet.stations.values()
        await until(lambda: all("Current.Import" in s.firmware.measurands for s in stations))

    async def assert_nothing_lost(self):
        await until(lambda: not self.fleet.busy)
        starts, stops, values = map(self.of, ("StartTransaction", "StopTransaction", "MeterValues"))
        sessions = {session["id"]: session for session in await self.items("sessions")}
        begun = {reply["transactionId"]: sent["meterStart"] for _, sent, reply in starts}
        assert sorted(reply["transactionId"] for _, _, reply in starts) == sorted(sessions)
        for _, sent, _ in stops:
            session = sessions[sent["transactionId"]]
            assert session["stopped"] and not session["estimated"]
            assert round(session["energy_kwh"] * 1000) == sent["meterStop"] - begun[session["id"]]
        for charger in self.fleet.stations:
            # Two different readings may be made in one millisecond, and both must be kept.
            different = {json.dumps(sent): sent for name, sent, _ in values if name == charger}
            sent_at = Counter(
                datetime.fromisoformat(sent["meterValue"][0]["timestamp"]).timestamp()
                for sent in different.values()
            )
            rows = await self.items(f"chargers/{charger}/readings")
            stored_at = Counter(row["charger_time"] for row in rows)
            made_since = dict.fromkeys(stored_at.keys() - sent_at.keys(), 1)
            assert dict(stored_at) == dict(sent_at) | made_since


@contextlib.asynccontextmanager
async def live_fleet(config, port, http_port):
    async def tick():
        while True:
            live.fleet.tick()
            await asyncio.sleep(0.03)

    async with client(http_port) as api:
        live = LiveFleet(config, api)
        async with live.fleet.connected(f"ws://127.0.0.1:{port}/ocpp/depot"):
            ticking = asyncio.create_task(tick())
            try:
                await live.all_set_up()
                yield live
            finally:
                ticking.cancel()


@contextlib.asynccontextmanager
async def two_nodes(folder, database, proxy_config=HAPROXY_CONFIG):
    """The owner, the standby, and a fleet behind HAProxy in which two of three cars charge."""
    haproxy = services.program("haproxy")
    data = site_data(4, {"limit_a": 30, "settle_seconds": 0.3, "reading_seconds": 1})
    port, http_port = free_port(), free_port()
    async with Server(folder, data, database) as a, Server(folder, data, database) as b:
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
            [haproxy, "-db", "-n", "200", "-f", proxy_config], port, env=os.environ | addresses
        ):
            async with live_fleet(simulated, port, http_port) as live:
                live.plug(1, 2)
                await until(lambda: live.amps() == [15, 15, 0])
                assert not await b.healthy()
                yield a, b, live
                await live.assert_nothing_lost()
                live.assert_safe()
