"""A node with more to do than time to do it."""

import asyncio
import gc
import math
import threading
import weakref
from functools import partial

from csms.control import events
from csms.control.chargers.commissioning import CHECKS_WAIT_SECONDS
from csms.control.planning.planner import LATE_SECONDS
from csms.runtime.pace import Pace
from csms.store.writer import STALLED_SECONDS
from testbed.backend import Backend
from testbed.sites import make_site
from testbed.waiting import until
from tests.support.world import spoil


def sites_on(pace, names, done):
    def decide(name, has_time):
        done.append(f"{name} plans" if has_time else name)

    steps = [partial(decide, name) for name in names]
    for step in steps:
        pace.join(step)
    return steps


async def test_sites_decide_in_turn_with_room_for_messages_between(monkeypatch):
    monkeypatch.setattr("csms.runtime.pace.TURN_SECONDS", -1)  # every decision fills a turn
    pace, done, loop = Pace(), [], asyncio.get_running_loop()

    def decide(site, has_time):
        done.append(site)
        loop.call_soon(done.append, "message")
        if site == "b":
            raise RuntimeError("a fault in one site")

    loop.set_exception_handler(lambda *_: None)
    for site in "abc":
        pace.join(step := partial(decide, site))
        pace.queue(step)
        pace.queue(step)
    await until(lambda: len(done) == 6)
    assert done == ["a", "message", "b", "message", "c", "message"]


async def test_what_is_urgent_goes_first_and_plans_go_last(monkeypatch):
    monkeypatch.setattr("csms.runtime.pace.TIME_EVERY_SECONDS", math.inf)
    pace, done = Pace(), []
    a, b, c, d = sites_on(pace, "abcd", done)
    pace.queue_for_time(a)
    pace.queue(b)
    pace.queue(c)
    pace.queue(d)
    pace.queue(d, urgent=True)
    pace.leave(c)
    await until(lambda: not pace.holds(a))
    assert done == ["d", "b", "a plans"]


async def test_a_plan_has_its_turn_however_many_decisions_wait(monkeypatch):
    monkeypatch.setattr("csms.runtime.pace.TIME_EVERY_SECONDS", -1)
    pace, done = Pace(), []
    a, b, c = sites_on(pace, "abc", done)
    pace.queue(b)
    pace.queue(c, urgent=True)
    pace.queue_for_time(a)
    await until(lambda: len(done) == 3)
    assert done[:2] == ["c", "a plans"]


async def test_urgent_decisions_without_end_leave_the_others_some_turns(monkeypatch):
    monkeypatch.setattr("csms.runtime.pace.URGENT_SECONDS", 0.01)
    pace, done = Pace(), []
    a, b = sites_on(pace, "ab", done)

    def metered(has_time):
        pace.queue(metered, urgent=True)

    pace.join(metered)
    pace.queue(metered, urgent=True)
    pace.queue(a)
    pace.queue_for_time(b)
    await until(lambda: sorted(done) == ["a", "b plans"])
    pace.leave(metered)


async def while_another_site_plans(world, seconds):
    pace = world.site.services.pace
    sites_on(pace, ["another"], [])
    pace.see_plan(asyncio.Future())
    for _ in range(seconds // 5):
        world.clock.time += 5
        world.fleet.tick()
        world.server.node.tick()
        await until(lambda: not (pace._deciding or world.site._tasks or world.fleet.busy))


async def test_a_foreign_profile_is_dealt_with_however_busy_the_node_is(start):
    world = await start(make_site(2, {"limit_a": 16}), ocpp201=[1])
    world.plug(1)
    await world.run(60)
    world.insides.installation.chargers["CP-1"].checks_wait_until = math.inf  # as after a boot
    profiles = world[1].profiles
    (ours,) = [each for each in profiles.installed if each.purpose == "TxProfile"]
    profiles.installed.remove(ours)
    profiles.set(abs(ours.connector), ours.profile | {"chargingProfileId": 777})
    world.plug(2)
    await while_another_site_plans(world, 120)
    assert 6 <= world.amps()[1] <= 16 - world.amps()[0]
    world.assert_safe()


async def test_the_checks_after_a_boot_wait_on_a_busy_node_but_not_for_long(start):
    world = await start(make_site(1))
    asked = []
    spoil(world[1], "GetConfiguration", asked.append)
    await while_another_site_plans(world, 5)
    world.site.tell(
        events.Booted("CP-1", firmware=world.site.status().charger("CP-1").identity.firmware)
    )
    await while_another_site_plans(world, CHECKS_WAIT_SECONDS - 5)
    assert not asked
    await while_another_site_plans(world, 15)
    assert asked


async def test_one_plan_at_a_time_unless_the_wait_is_far_too_long(monkeypatch):
    pace, done = Pace(), []
    a, b, c = sites_on(pace, "abc", done)
    pace.see_plan(first := asyncio.Future())
    pace.queue_for_time(a)
    pace.queue(b)
    await until(lambda: done)
    assert done == ["b"] and pace.holds(a)
    first.set_result(None)
    await until(lambda: done == ["b", "a plans"])

    pace.see_plan(asyncio.Future())
    monkeypatch.setattr("csms.runtime.pace.LONGEST_WAIT_SECONDS", -1)
    pace.queue_for_time(c)
    await until(lambda: done == ["b", "a plans", "c plans"])


async def test_a_site_follows_its_plan_and_lowers_limits_while_others_have_the_planner(start):
    world = await start(make_site(2, {"limit_a": 20}))
    pace, planner = world.site.services.pace, world.insides.planner
    world.plug(1)
    await world.run(60)
    plans, schedule = world.site.solving.plans_made, planner.schedule

    sites_on(pace, ["another"], [])
    pace.see_plan(theirs := asyncio.Future())
    world.site.tell(events.OperatorLimit(10))
    await until(lambda: world[1].outlets[0].allowed_a == 10)
    world.site.clock.time += 3 * LATE_SECONDS
    world.site.tell(events.OperatorLimit(8))
    await until(lambda: world[1].outlets[0].allowed_a == 8)
    assert planner.schedule is schedule and world.site.solving.plans_made == plans

    theirs.set_result(None)
    await world.run(0)
    assert world.site.solving.plans_made == plans + 1
    assert "equal shares" not in await world.log()


async def test_a_new_car_waits_for_its_sites_turn_but_a_lower_limit_does_not(start):
    world = await start(make_site(2))
    world.plug(1)
    await world.run(60)
    assert world.amps() == [16, 0]

    queue = (pace := world.site.services.pace).queue
    pace.queue = lambda step, urgent=False: urgent and queue(step, urgent=True)  # nothing else
    world.plug(2)
    await until(lambda: len(world.site.status().sessions) == 2)
    world.server.node.tick()
    assert world.insides.installation.chargers["CP-2"].connectors[0].target_a == 0

    world.site.tell(events.GridLimit(0, world.site.clock.now() + 60))
    await until(lambda: world[1].outlets[0].allowed_a == 0)
    world.site.clock.time += 61  # a change that comes with time is urgent too
    world.server.node.tick()
    await until(lambda: world[1].outlets[0].allowed_a > 0)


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


async def test_an_ended_connection_is_freed_with_no_search_for_cycles(start):
    world = await start(make_site(1))
    await world.run(10)
    connection = world.site.connections["CP-1"]
    parts = list(map(weakref.ref, (connection, connection._socket, connection._socket.protocol)))
    del connection
    gc.disable()
    try:
        world.cut_off(1)
        await until(lambda: not any(part() for part in parts))
    finally:
        gc.enable()


async def test_ended_connections_to_a_back_end_are_freed(start, monkeypatch):
    monkeypatch.setattr("csms.runtime.node.node.SWEEP_AFTER", 1)
    async with Backend() as backend:
        world = await start(make_site(1, backend={"url": backend.url}))
        node = world.server.node
        link = node.owned["depot"].reception.relay.link("CP-1")
        await until(lambda: link._line and link._line._connection)
        socket = weakref.ref(link._line._connection._socket)
        gc.disable()
        try:
            world.cut_off(1)
            await until(lambda: node.owned["depot"].relayed_ended)
            await until(lambda: socket() is None or socket().connection_lost_waiter.done())
            await world.run(0)
            node._sweep()
            assert socket() is None and not node.owned["depot"].relayed_ended
        finally:
            gc.enable()
