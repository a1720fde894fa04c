"""Whatever ends, ends: a fault of the database, and an accusation."""

import asyncio
import sqlite3
import threading
import time

import pytest
from sqlalchemy import event

from csms.control import events
from csms.control.timekeeping import iso
from csms.store import tables, writer
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.raw import meter_values, raw_charger


def reading(world, number, amps):
    samples = [
        {"measurand": "Current.Import", "phase": phase, "value": str(amps)}
        for phase in ("L1", "L2", "L3")
    ]
    return meter_values(number, *samples, time=iso(world.clock.time))


async def lowered_to_10_a(world):
    await world.api.put("limit", json={"limit_a": 10})
    await world.run(15)


async def test_a_reading_that_is_sent_again_accuses_nobody(start):
    world = await start(make_site(1, {"limit_a": 16}), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        number = await charger.start(time=iso(world.clock.time))
        await world.run(30)
        await charger.call("MeterValues", old := reading(world, number, 16))
        await lowered_to_10_a(world)
    for _ in range(3):  # as it does while the database is away, and no answer comes
        async with raw_charger(f"{world.url}/CP-1") as charger:
            await charger.call("MeterValues", old)
            await world.run(10)
    assert "It drew" not in await world.problems(1)
    assert world.site.status().charger("CP-1").clock_ahead_seconds == 0


async def test_nor_does_one_that_has_waited_for_the_database(start, tmp_path):
    world = await start(make_site(1, {"limit_a": 16}), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        number = await charger.start(time=iso(world.clock.time))
        await world.run(30)
        lock = sqlite3.connect(tmp_path / "taper.db", isolation_level=None)
        lock.execute("BEGIN IMMEDIATE")
        for wh in 1, 2:
            untimed = reading(world, number, 16)
            untimed["meterValue"][0] |= {"timestamp": wh * "?"}
            await charger.send("MeterValues", untimed)
        await until(lambda: not world.site.status().writable)
        world.site.tell(events.OperatorLimit(10))
        await until(lambda: world.site.status().session(number).limit_a == 10)
        world.clock.time += 33
        lock.close()
        await charger.replies.get(), await charger.replies.get()
        await world.run(5)
        assert "It drew" not in await world.problems(1)
        assert (await world.view())["safe"]


@pytest.mark.parametrize("offences", [1, 2])
async def test_a_false_accusation_ends_after_obedient_readings(start, offences):
    site = {"limit_a": 10, "min_off_minutes": 0}
    world = await start(make_site(1, site))
    world.plug(1)
    await world.run(60)
    for _ in range(offences):
        world.site.tell(events.Reading("CP-1", 1, 1, world.clock.time, phase_a=(16, 16, 16)))
    await world.run(5)
    assert "It drew 16" in await world.problems(1) and not (await world.view())["safe"]
    await world.restart()
    await world.run(30 * 3 * offences + 90)
    assert await world.problems(1) == "" and (await world.view())["safe"] and world.amps() == [10]


async def test_connections_that_were_made_to_a_read_only_file_are_not_kept(start):
    """Root may write any file, so each new connection is made read-only as SQLite would."""
    world = await start(make_site(1))
    engine = world.site.services.engine

    def read_only(connection, _):
        connection.execute("PRAGMA query_only = true")

    event.listen(engine, "connect", read_only)
    engine.dispose()
    for each in [engine.connect() for _ in range(3)]:
        each.close()
    world.site.log("info", "Something to store.")
    await until(lambda: not world.site.status().writable)
    event.remove(engine, "connect", read_only)
    await until(lambda: world.site.status().writable)
    for _ in range(10):
        world.site.log("info", "More to store.")
        await world.site.journal.committed()
    assert (await world.log()).count("cannot be written") == 1


@pytest.mark.parametrize("slow", ["the process", "each statement", "one statement"])
async def test_only_a_database_that_does_not_answer_is_an_outage(start, monkeypatch, slow):
    world = await start(make_site(1), simulated=False)
    monkeypatch.setattr(writer, "STALLED_SECONDS", 0.4)
    monkeypatch.setattr(writer, "LOOK_SECONDS", 0.05)
    loop, gate = asyncio.get_running_loop(), threading.Event()

    def job(connection):
        if slow == "the process":
            loop.call_soon_threadsafe(lambda: (time.sleep(1), gate.set()))
            gate.wait()
        for _ in range(40 if slow == "each statement" else 0):
            gate.clear()
            loop.call_soon_threadsafe(loop.call_later, 0.03, gate.set)
            gate.wait()
            connection.execute(tables.leases.select())
        if slow == "one statement":
            gate.wait()

    done = world.site.journal.run(job)
    if slow == "one statement":
        await until(lambda: not world.site.status().writable)
        gate.set()
    await done
    await world.run(0)
    assert ("cannot be written" in await world.log()) == (slow == "one statement")


async def test_two_claims_at_once_take_a_site_once(start, database):
    world = await start(make_site(1), database, simulated=False)
    node = world.server.node
    await node._drop("depot")
    await asyncio.gather(node.claim(), node.claim())
    await node.sites["depot"].journal.committed()
    assert (await world.log()).count("This server now controls the site") == 2
