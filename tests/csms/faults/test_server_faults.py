"""A real `csms serve` process is killed, starved and confused while the fleet's meters watch."""

import asyncio
import contextlib
import os
import random
import resource
import signal
import sqlite3
import subprocess
import sys

import psutil
import psycopg
import pytest

from simulators.charger.quirks import Quirk
from testbed import services
from testbed.processes import Server, csms, live_fleet
from testbed.sites import make_site, site_data
from testbed.waiting import free_port, until

QUICK = {"settle_seconds": 0.3, "reading_seconds": 1, "min_on_minutes": 0, "min_off_minutes": 0}


@contextlib.asynccontextmanager
async def serving(folder, database, chargers=3, environment=None, **site):
    data = site_data(chargers, QUICK | site)
    async with Server(
        folder, data, database or f"sqlite:///{folder}/taper.db", **environment or {}
    ) as server:
        await server.start()
        async with live_fleet(server.config, server.port, server.http_port) as live:
            yield server, live
            live.assert_safe()


async def test_kill_9_at_random_moments_loses_nothing(tmp_path, database):
    chance = random.Random(1)
    async with serving(tmp_path, database, chargers=8) as (server, live):
        live.plug(8)
        session = await until(lambda: live.items("sessions"))
        wish = {"target_kwh": 33, "soc": 0.4}
        (await live.api.patch(f"sessions/{session[0]['id']}", json=wish)).raise_for_status()
        (await live.api.put("limit", json={"limit_a": 30})).raise_for_status()
        live.fleet.meters.limits_a[None] = [30] * 3

        async def churn():
            while True:
                station = live[chance.randint(1, 7)]
                if not station.uplink.socket and len(station.uplink.queue) > 6:
                    await asyncio.sleep(0.05)
                    continue
                outlet = station.outlets[0]
                if outlet.transaction:
                    station.report(outlet, outlet.transaction)
                if chance.random() < 0.3:
                    station.unplug() if outlet.car else live.plug(int(station.table.id[3:]))
                await asyncio.sleep(0.01)

        churning = asyncio.create_task(churn())
        for _ in range(4):
            enough = len(live.of("StopTransaction")) + chance.randint(10, 25)
            await until(lambda: len(live.of("StopTransaction")) >= enough)  # noqa: B023
            await server.stop(signal.SIGKILL)
            await server.start()
        churning.cancel()
        await live.assert_nothing_lost()
        kept = await live.session(8)
        assert kept["target_kwh"] == 33 and kept["soc"] >= 0.4 and not kept["stopped"]
        assert (await live.api.get("../depot")).json()["operator_limit_a"] == 30


async def test_an_offline_charger_keeps_its_share_across_a_restart(tmp_path, database):
    async with serving(tmp_path, database, limit_a=24) as (server, live):
        live.plug(1)
        await until(lambda: live.amps()[0] == 16)
        live[1].uplink.drop(stay_offline=True)
        assert await server.stop(signal.SIGINT) == 0
        await server.start()
        live.plug(2)
        await until(lambda: live.amps() == [16, 8, 0])
        live[1].unplug()
        live.plug(1)
        await until(lambda: len(live[1].uplink.queue) > 4)
        assert live.amps() == [0, 8, 0]
        live[1].uplink.restore()
        await until(lambda: live.amps() == [12, 12, 0])
        await live.assert_nothing_lost()


@pytest.mark.parametrize("quirk", [Quirk.ANSWERS_LATE, Quirk.ANSWERS_NEVER, Quirk.ANSWERS_ERROR])
async def test_one_bad_charger_does_not_hold_up_the_rest(tmp_path, quirk):
    async with serving(tmp_path, None, limit_a=30, reply_seconds=1) as (_, live):
        live.plug(1)
        await until(lambda: live.amps()[0] == 16)
        live[1].uplink.late_seconds = 1.5
        live[1].quirks.add(quirk)
        live.plug(2, 3)
        await until(lambda: min(live.amps()) >= 6 and sum(live.amps()) >= 29)
        live[1].quirks.clear()
        await until(lambda: live.amps() == [10, 10, 10])


@contextlib.contextmanager
def locked(database):
    if database.startswith("sqlite"):
        with contextlib.closing(sqlite3.connect(database[10:], timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield
    else:
        with psycopg.connect(database) as connection:
            connection.execute("LOCK TABLE readings, sessions, chargers IN EXCLUSIVE MODE")
            yield


@contextlib.contextmanager
def full(server):
    process = psutil.Process(server.process.pid)
    before = process.rlimit(resource.RLIMIT_FSIZE)
    process.rlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))  # room for its log only
    yield
    process.rlimit(resource.RLIMIT_FSIZE, before)


async def survive(server, live, outage):
    live.plug(1, 2)
    await until(lambda: live.amps() == [16, 16, 0])
    with outage:
        await until(lambda: "cannot be written" in server.output)
        answered = len(live.of("MeterValues"))
        live.plug(3)
        assert (await live.api.put("limit", json={"limit_a": 14})).status_code == 503
        await until(lambda: sum(live.amps()) <= 14)
        assert len(live.of("MeterValues")) == answered and len(live.of("StartTransaction")) == 2
    await until(lambda: "working again" in server.output)
    (await live.api.delete("limit")).raise_for_status()
    await until(lambda: min(live.amps()) >= 6)
    await live.assert_nothing_lost()


async def test_a_locked_database(tmp_path, database):
    async with serving(tmp_path, database) as (server, live):
        await survive(server, live, locked(database))


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux")
async def test_a_full_disk(tmp_path):
    async with serving(tmp_path, None) as (server, live):
        await survive(server, live, full(server))


async def test_postgresql_going_down(tmp_path):
    @contextlib.contextmanager
    def down():
        postgres.stop()
        try:
            yield
        finally:
            postgres.start()

    with services.Postgres() as postgres:
        async with serving(tmp_path, postgres.new_database()) as (server, live):
            await survive(server, live, down())


async def planner_of(live):
    return (await live.api.get("../depot")).json()["planner"]


def solver_process(server, job):
    children = psutil.Process(server.process.pid).children()
    return next(child for child in children if child.cmdline()[-1] == job)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
async def test_a_solver_that_dies_or_hangs(tmp_path, how):
    async with serving(tmp_path, None, limit_a=30) as (server, live):
        live.plug(1)
        await until(lambda: planner_of(live))
        worker = solver_process(server, "plan")
        worker.suspend()
        live.plug(2, 3)
        await until(lambda: live.amps() == [10, 10, 10])
        worker.send_signal(how)
        await until(lambda: "goes on under equal shares" in server.output)
        await until(lambda: not worker.is_running())
        await live.api.delete("limit")
        await until(lambda: planner_of(live))


async def test_the_greedy_rule_serves_while_scip_is_dead(tmp_path):
    async with serving(tmp_path, None, limit_a=30, budget_seconds=60) as (server, live):
        solver_process(server, "decide").suspend()
        live.plug(1, 2)
        await until(lambda: live.amps() == [15, 15, 0])
        await until(lambda: planner_of(live))

        def fails():  # one that dies before its first problem is replaced without a word
            with contextlib.suppress(StopIteration, IndexError, psutil.Error):
                solver_process(server, "decide").kill()
            return "SCIP failed" in server.output

        await until(fails)
        live.plug(3)
        await until(lambda: live.amps() == [10, 10, 10])


async def test_the_clock_stepping_cuts_no_settle_time_short(tmp_path):
    (tmp_path / "step").write_text("0")
    (tmp_path / "sitecustomize.py").write_text(
        f"import pathlib, time\nreal, step = time.time, pathlib.Path({str(tmp_path / 'step')!r})\n"
        "time.time = lambda: real() + float(step.read_text())\n"
    )
    environment = {"PYTHONPATH": str(tmp_path)}
    async with serving(tmp_path, None, 2, environment, limit_a=20, settle_seconds=2) as (
        server,
        live,
    ):
        live[1].lag_seconds = 1.5
        for step in 86400, -86400:
            live.plug(1)
            await until(lambda: live.amps() == [16, 0])
            live.plug(2)
            await until(lambda: live[1].outlets[0].allowed_a < 16)
            (tmp_path / "next").write_text(str(step))
            os.replace(tmp_path / "next", tmp_path / "step")
            await until(lambda: live.amps() == [10, 10])
            live[1].unplug()
            live[2].unplug()
        assert server.output.count("clock stepped") == 2


async def test_mistakes_at_the_start_get_one_clear_message(tmp_path):
    def serve(*more):
        ports = "--port", free_port(), "--http-port", free_port()
        return asyncio.to_thread(csms, *server.arguments, *ports, *more)

    async with serving(tmp_path, None) as (server, _):
        for more, text in [
            ((), "another server already runs the site 'depot'"),
            (("--port", server.port), "already in use"),
            (
                ("--db", f"postgresql://u:hidden@127.0.0.1:{free_port()}/x"),
                "cannot use the database",
            ),
            (("--db", f"sqlite:///{tmp_path}/site.toml"), "not a database"),
        ]:
            ran = await serve(*more)
            assert ran.returncode == 1 and text in ran.stderr
            assert ran.stderr.count("\n") == 1 and "hidden" not in ran.stderr


async def test_a_first_start_is_preparing_and_no_error(start):
    world, compiled = await start(make_site(2, {"limit_a": 20})), asyncio.Event()
    solver = world.site.services.planner
    solver.preparing, plan = True, solver.plan
    solver.plan = lambda problem: _after(compiled, plan, problem)
    world.plug(1, 2)
    for _ in range(12):  # not `run`, which would wait for the plan
        world.clock.time += 5
        world.fleet.tick()
        world.server.node.tick()
        await until(lambda: not world.fleet.busy)
    await until(lambda: world.amps() == [10, 10])
    assert (await world.view())["preparing"]
    solver.preparing = False
    compiled.set()
    await world.run(10)
    assert (await world.view())["planner"]
    assert "is preparing" in (log := await world.log()) and "is late" not in log


async def _after(event, work, *arguments):
    await event.wait()
    return await work(*arguments)


def test_the_server_itself_loads_no_solver_and_no_plotting():
    code = "import sys, csms.cli.serve, csms.server; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "csms.gateway.transport.server" in loaded
    assert not loaded & {"cvxpy", "matplotlib", "numba", "pyscipopt", "scipy"}
