"""One command on several cores is one server to chargers, people and whatever has started it."""

import asyncio
import contextlib
import re
import signal
import ssl
from functools import partial

import psutil
import pytest
import trustme
from websockets.exceptions import InvalidStatus

from csms.config.errors import StartError
from csms.gateway.transport import open_files
from csms.server.workers import front, shares
from csms.store.database import open_database
from csms.store.leases import Leases
from testbed.processes import Server, csms, live_fleet
from testbed.site_driver import client
from testbed.sites import make_site, site_data, write_site
from testbed.waiting import free_port, until
from tests.support.raw import meter_values, raw_charger

QUICK = {"limit_a": 30, "settle_seconds": 0.3, "reading_seconds": 1}
NAMES = "depot", "mall", "yard"


def three_sites(folder, database=None, **each):
    """Each has a worker of its own, a CP-1, and a charger with its own name."""
    data = [site_data([{"id": "CP-1"}, {"id": n}], QUICK | {"name": n}, each) for n in NAMES]
    server = Server(folder, data[0], database or f"sqlite:///{folder}/taper.db")
    for name, site in zip(NAMES[1:], data[1:], strict=True):
        server.arguments += ["--config", write_site(folder / f"{name}.toml", site)]
    server.arguments += ["--workers", "3"]
    return server


def workers_of(server):
    return psutil.Process(server.process.pid).children()


async def status(url, **options):
    """It tries so often that each worker gets the connection first."""
    found = set()
    for _ in NAMES:
        try:
            async with raw_charger(url, **options) as charger:
                await charger.call("Heartbeat", {})
                found.add(101)
        except InvalidStatus as error:
            found.add(error.response.status_code)
    (alike,) = found
    return alike


async def test_chargers_and_people_see_one_server(tmp_path):
    async with three_sites(tmp_path) as server, server.client() as api:
        await server.start()
        root = f"ws://127.0.0.1:{server.port}"

        async def get(path):
            return (await api.get(f"../{path}")).raise_for_status()

        async def has_logged(site, text):
            return text in (await get(f"{site}/events")).text

        assert len(workers_of(server)) == 3
        listed = (await api.get("../../sites")).json()["items"]
        assert listed == [{"name": name, "owned": True} for name in NAMES]
        for name in NAMES:
            assert await status(f"{root}/{name}") == await status(f"{root}/{name}/CP-1") == 101
            async with raw_charger(f"{root}/ocpp/{name}/CP-1") as charger:
                await charger.stop(await charger.start(tag=name), meter_wh=3000)
                reply = await api.post(f"../{name}/chargers/CP-1/commands/ClearCache", json={})
                assert reply.json() == {"status": "Accepted"}
            _, row, total = (await get(f"{name}/sessions.csv?total=true")).text.splitlines()
            assert f'"{name}"' in row and total.startswith('"Total"') and ",2.0," in total
            assert (await api.get(f"../../../healthz?site={name}")).is_success
        metrics = (await api.get("../../../metrics")).text
        assert re.findall(r'^taper_site_owned{site="(\w+)"} 1', metrics, re.M) == list(NAMES)
        assert len(re.findall(r"^taper_worker_resident_memory_bytes{", metrics, re.M)) == 3

        assert (await api.get("../nowhere")).status_code == 404
        assert (await api.get("../../../healthz?site=nowhere")).status_code == 503
        assert (await api.get("../yard/chargers/none")).status_code == 404
        assert (await api.put("../yard/limit", json={"limit_a": -1})).status_code == 422
        user = {"role": "viewer", "password": "a long password", "sites": ["yard"]}
        assert (await api.put("../../users/guard", json=user)).is_success

        assert await status(f"{root}/CP-1") == await status(f"{root}/new") == 404
        for name in NAMES:
            await until(partial(has_logged, name, "Several sites"))
            assert '"new"' in (await get(f"{name}/unknown-chargers")).text
        (await api.post("../mall/chargers", json={"id": "new"})).raise_for_status()
        assert await status(f"{root}/new") == 101
        assert '"new"' not in (await get("yard/unknown-chargers")).text

        write_site(tmp_path / "yard.toml", site_data([{"id": "added"}], {"name": "yard"}))
        server.process.send_signal(signal.SIGHUP)
        await until(lambda: server.output.count("has been read again") == 3)
        assert await status(f"{root}/added") == 101

        family = psutil.Process(server.process.pid).children(recursive=True)
        assert await server.stop(signal.SIGTERM) == 0
        assert not any(each.is_running() for each in family)
        assert "ERROR" not in server.output


async def test_tls_and_certificates_hold_whichever_worker_has_the_connection(tmp_path):
    authority, plain_port = trustme.CA(), free_port()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    def showing(name):
        context = ssl.create_default_context(cafile=tmp_path / "ca.pem")
        authority.issue_cert("x.invalid", common_name=name).configure_cert(context)
        return context

    async with three_sites(tmp_path, security_profile=3) as server:
        trusting = server.use_tls(tmp_path, authority)
        server.arguments += ["--tls-client-ca", tmp_path / "ca.pem", f"--plain-port={plain_port}"]
        await server.start()
        root, own = f"wss://127.0.0.1:{server.port}", showing("CP-1")
        files = [each.num_fds() for each in workers_of(server)]
        assert await status(f"{root}/yard/CP-1", ssl=trusting) == 401
        assert await status(f"{root}/yard/CP-1", ssl=showing("yard")) == 401
        assert await status(f"ws://127.0.0.1:{plain_port}/yard/CP-1") == 401
        assert await status(f"{root}/yard/CP-1", ssl=own) == 101
        assert await status(f"{root}/mall/CP-1", ssl=own) == 401  # it has become the yard's

        large = meter_values(None, {"value": "1", "unit": "Wh"})
        large["meterValue"] = [{"timestamp": n, "pad": "x" * 10_000} for n in range(300)]
        for _ in NAMES:
            async with raw_charger(f"{root}/yard/CP-1", ssl=own) as old:
                await old.call("MeterValues", large)
                async with raw_charger(f"{root}/yard/CP-1", ssl=own):
                    await old.socket.wait_closed()
                    assert "newer" in old.socket.close_reason
        for _ in range(20):
            await status(f"{root}/yard/CP-1", ssl=own)
        grown = zip(workers_of(server), files, strict=True)
        assert all(each.num_fds() < before + 15 for each, before in grown)


@pytest.mark.parametrize("victim", ["front", "worker"])
async def test_one_death_ends_them_all_and_nothing_is_lost(tmp_path, database, victim):
    data = site_data(3, QUICK)
    async with Server(tmp_path, data, database) as server:
        other = write_site(tmp_path / "mall.toml", site_data(9, {"name": "mall"}))
        server.arguments += ["--config", other, "--workers", "2"]
        await server.start()
        async with live_fleet(server.config, server.port, server.http_port) as live:
            live.plug(1, 2)
            await until(lambda: live.amps() == [15, 15, 0])
            workers = workers_of(server)
            (server.process if victim == "front" else workers[0]).kill()
            ended = await asyncio.to_thread(server.process.wait)
            if victim == "worker":
                assert ended == 1 and "a worker was killed by signal 9" in server.output
            await until(lambda: not any(map(is_alive, workers)))

            await server.start("/healthz?site=depot")
            live.plug(3)
            await until(lambda: live.amps() == [10, 10, 10])
            for number in 1, 2, 3:
                live[number].unplug()
            await until(lambda: len(live.of("StopTransaction")) == 3)
            await live.assert_nothing_lost()
            live.assert_safe()


async def test_a_stop_that_reaches_every_process_is_a_clean_one(tmp_path, postgres):
    async with three_sites(tmp_path, database := postgres.new_database()) as server:
        await server.start()
        first, *others = workers_of(server)
        first.terminate()
        await until(lambda: not is_alive(first))
        assert await asyncio.to_thread(server.process.wait) == 0 and "Stopped." in server.output
        assert not any(map(is_alive, others))
    assert Leases(open_database(database), NAMES).claim().keys() == set(NAMES)


async def test_a_worker_that_hangs_ends_the_server(monkeypatch):
    monkeypatch.setattr(front, "LOOK_SECONDS", 0.01)
    workers = front.Workers()
    await workers.add(["depot"], [])  # with no assignment, it answers nothing
    with pytest.raises(StartError, match="a worker was killed by signal 9"):
        await workers.watch()
    await workers.stop()


async def test_a_worker_that_dies_at_the_start_is_named(tmp_path):
    server = three_sites(tmp_path)
    ending = asyncio.create_task(asyncio.to_thread(csms, *server.arguments))

    def a_worker():
        for each in psutil.Process().children():
            with contextlib.suppress(psutil.Error):
                if str(server.port) in each.cmdline():
                    return each.children()[1:]
        return []

    (await until(a_worker))[0].kill()
    ended = await ending
    assert ended.returncode == 1 and "Traceback" not in ended.stderr
    assert "a worker was killed by signal 9" in ended.stderr


async def test_a_full_server_turns_chargers_away_and_controls_those_that_it_has(start, monkeypatch):
    world = await start(make_site(2))
    world.cut_off(2)
    monkeypatch.setattr("csms.gateway.transport.open_files.most", lambda: open_files.KEPT_FREE)
    assert await status(f"{world.url}/CP-2") == 503
    world.plug(1)
    await world.run(20)
    assert world.amps() == [16, 0] and "may open no more files" in await world.log()


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


async def test_a_standby_with_workers_takes_every_site_over(tmp_path, postgres):
    database = postgres.new_database()
    async with three_sites(tmp_path, database) as a, three_sites(tmp_path, database) as b:
        await a.start()
        await b.start("/healthz?standby=true")
        assert await status(f"ws://127.0.0.1:{b.port}/yard/CP-1") == 503
        async with client(b.http_port, site="yard") as api:
            assert (await api.put("limit", json={})).status_code == 503
        assert await a.stop(signal.SIGTERM) == 0
        for name in NAMES:
            await until(partial(b.healthy, f"/healthz?site={name}"))
            assert await status(f"ws://127.0.0.1:{b.port}/{name}/CP-1") == 101


async def test_what_a_worker_cannot_start_with_is_told_once(tmp_path):
    async with Server(tmp_path, site_data(1), f"sqlite:///{tmp_path}/taper.db") as running:
        await running.start()
        arguments = three_sites(tmp_path).arguments
        for more, code, text in [
            ([], 1, "another server already runs the site 'depot'"),
            (["--policy", "missing:share"], 2, "missing"),
            (["--workers", "0"], 2, "not a number from 1"),
        ]:
            ended = await asyncio.to_thread(csms, *arguments, *more)
            assert ended.returncode == code and "Traceback" not in ended.stderr
            assert sum(text in line for line in ended.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("sites", "cores", "files", "tls", "count"),
    [
        (1, 8, 20, False, 1),  # a site is never split
        (79, 8, 20_000, False, 1),
        (200, 2, 20_000, False, 2),
        (200, 64, 20_000, False, 5),
        (500, 1, 20_000, False, 2),
        (500, 2, 20_000, True, 4),
        (500, 2, 10**6, True, 2),
    ],
)
def test_how_many_workers_there_are(sites, cores, files, tls, count):
    assert shares.usual_count([make_site(50)] * sites, cores, files, tls=tls) == count


def test_each_site_is_in_one_share_and_they_are_even():
    configs = [make_site(size, {"name": f"s{size}"}) for size in (1, 60, 2, 30, 29, 3)]
    sizes = [[len(each.chargers) for each in share] for share in shares.divide(configs, 2)]
    assert sizes == [[60, 3, 1], [30, 29, 2]]
    assert len(shares.divide(configs, 9)) == 6
