"""A node with more to do than time to do it."""

import asyncio
import gc
import threading
import weakref
from functools import partial

from csms.control import events
from csms.runtime.pace import Pace
from csms.store.writer import STALLED_SECONDS
from testbed.sites import make_site
from testbed.waiting import until


async def test_sites_decide_in_turn_with_room_for_messages_between(monkeypatch):
    monkeypatch.setattr("csms.runtime.pace.TURN_SECONDS", -1)  # every decision fills a turn
    pace, done, loop = Pace(), [], asyncio.get_running_loop()
    pace.shared = True

    def decide(site):
        done.append(site)
        loop.call_soon(done.append, "message")
        if site == "b":
            raise RuntimeError("a fault in one site")

    loop.set_exception_handler(lambda *_: None)
    for site in "abc":
        pace.queue(partial(decide, site))
    await until(lambda: len(done) == 6)
    assert done == ["a", "message", "b", "message", "c", "message"]


async def test_a_new_car_waits_for_its_sites_turn_but_a_lower_limit_does_not(start):
    world = await start(make_site(2))
    world.site.services.pace.shared = True
    world.plug(1)
    await world.run(60)
    assert world.amps() == [16, 0]

    world.site.services.pace.queue = lambda _: None  # its turn never comes
    world.plug(2)
    await until(lambda: len(world.site.status().sessions) == 2)
    world.server.node.tick()
    assert world.insides.installation.chargers["CP-2"].connectors[0].target_a == 0

    world.site.tell(events.OperatorLimit(0))
    await until(lambda: world[1].outlets[0].allowed_a == 0)


async def test_a_long_commit_is_a_failure_only_once_its_jobs_stop(start):
    world = await start(make_site(1))
    writer, journal = world.server.node.writer, world.site.journal
    reached, release = threading.Event(), threading.Event()
    await journal.committed()
    seen = writer._statements_done
    journal.run(lambda _: None)
    held = journal.run(lambda _: (reached.set(), release.wait()))
    try:
        await asyncio.to_thread(reached.wait)
        writer._alarm.cancel()
        writer._watch(seen, STALLED_SECONDS)  # as when its patience ends
        assert writer.failure is None
        await until(lambda: writer.failure == "it does not answer")
    finally:
        release.set()
    await held
    assert writer.failure is None


async def test_ended_connections_are_freed(start, monkeypatch):
    monkeypatch.setattr("csms.runtime.node.node.SWEEP_AFTER", 1)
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
