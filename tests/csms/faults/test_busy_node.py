"""A node with more to do than time to do it."""

import asyncio
import gc
import threading
import weakref

from csms.control import events
from csms.runtime.pace import LONGEST_REST_SECONDS, Pace
from testbed.sites import make_site
from testbed.waiting import until


def test_a_site_rests_longer_the_more_sites_there_are():
    pace, rests = Pace(), []
    for pace.sites in 1, 11, 10_000:
        rests.append(pace.rest_seconds(0.005))
    assert rests == [0, 0.1, LONGEST_REST_SECONDS]


async def test_a_resting_site_waits_with_a_new_car_but_not_with_a_lower_limit(start):
    world = await start(make_site(2))
    world.plug(1)
    await world.run(60)
    world.site.services.pace.rest_seconds = lambda _: 1e6
    world.site.tell(events.Noticed("CP-1", "any", "It leads to a decision, and so to a rest."))
    await world.lockstep.rest()

    world.plug(2)
    await until(lambda: len(world.site.controller.sessions) == 2)
    world.server.node.tick()
    assert world.site.controller.chargers["CP-2"].connectors[0].target_a == 0

    world.site.tell(events.OperatorLimit(0))
    await until(lambda: world[1].outlets[0].allowed_a == 0)


async def test_a_long_commit_is_a_failure_only_once_its_jobs_stop(start):
    world = await start(make_site(1))
    writer, journal = world.server.node.writer, world.site.journal
    reached, release = threading.Event(), threading.Event()
    await journal.committed()
    seen = writer._jobs_done
    journal.run(lambda _: None)
    held = journal.run(lambda _: (reached.set(), release.wait()))
    try:
        await asyncio.to_thread(reached.wait)
        writer._alarm.cancel()
        writer._watch(0.01, seen)  # as when its patience ends
        assert writer.failure is None
        await until(lambda: writer.failure == "it does not answer")
    finally:
        release.set()
    await held
    assert writer.failure is None


async def test_ended_connections_are_freed(start, monkeypatch):
    monkeypatch.setattr("csms.runtime.node.SWEEP_AFTER", 1)
    world = await start(make_site(1))
    await world.run(10)
    connection = weakref.ref(world.site.connections["CP-1"])
    gc.disable()
    try:
        world.cut_off(1)
        await until(lambda: not (world.site.connections or world.site.busy))
        await until(lambda: connection() is None or connection()._closing.done())
        world.server.node._check_connections()
        assert connection() is None
    finally:
        gc.enable()
