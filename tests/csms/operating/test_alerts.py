"""One message when something starts, and one when it ends."""

import logging
import socket

import pytest

from csms.config.errors import InputError
from csms.control import events
from testbed.sites import make_site
from testbed.waiting import free_port, until
from testbed.webhook import SECRET
from tests.support.metered import Metered


async def online(world, count):
    await until(lambda: len(world.site.connections) == count)


async def told(world, hook, count, seconds=40):
    await world.run(seconds, step=2)
    await until(lambda: len(hook.messages) >= count)
    assert len(hook.messages) == count
    return hook.messages[-1]["message"]


async def test_a_storm_is_one_message_and_a_restart_repeats_nothing(start, hook):
    world = await start(make_site(4, alerts={"urls": [hook.url], "offline_minutes": 0.5}))
    world.cut_off(4)
    await online(world, 3)
    await world.run(10)
    world[4].uplink.restore()  # too brief to tell of
    await online(world, 4)
    await world.run(10)
    world.cut_off(1, 2, 3)
    await online(world, 1)
    assert (await told(world, hook, 1)).split("\n") == [f"CP-{n} is offline." for n in (1, 2, 3)]
    await world.restart(online=1)
    await world.run(60)
    assert len((await world.api.get("alerts")).json()["items"]) == 3
    for number in 1, 2, 3:
        world[number].uplink.restore()
    await online(world, 4)
    assert (await told(world, hook, 2)).count("is online again") == 3
    assert [message["type"] for message in hook.messages] == ["failure", "success"]


async def test_each_kind_starts_and_ends(start, hook):
    meter = {"blind_limit_a": 16, "stale_seconds": 10_000}
    world = await start(make_site(1, meter=meter, alerts={"urls": [hook.url]}))
    world.site.tell(events.MeterRead((0, 0, 0)))
    fault = events.StatusChanged("CP-1", 1, events.State.FAULTED, error="<b>GroundFailure")
    changes = [
        (fault, "CP-1 has a fault. Connector 1 reports <b>GroundFailure"),
        (events.StatusChanged("CP-1", 1, events.State.FREE), "no fault any more"),
        (events.StoreChanged(False), "database cannot be written"),
        (events.StoreChanged(True), "database works again"),
        (events.Reading("CP-1", 1, phase_a=(50, 50, 50)), "site is not safe"),
        (events.Reading("CP-1", 1, phase_a=(0, 0, 0)), "safe again"),
    ]
    for count, (event, words) in enumerate(changes, 1):
        world.site.tell(event)
        assert words in await told(world, hook, count)
    world.clock.time += 10_000
    assert await told(world, hook, 7) == "The meter is silent."


async def test_a_back_end_that_is_down(start, hook):
    backend = {"url": f"ws://127.0.0.1:{free_port()}"}
    world = await start(make_site(1, backend=backend, alerts={"urls": [hook.url]}))
    await until(lambda: world.site.backend_links["CP-1"].problem)
    assert "back end is down" in await told(world, hook, 1, seconds=80)


async def test_a_dead_receiver_holds_nothing_up_and_keeps_its_secret(start, hook, caplog):
    caplog.set_level(logging.DEBUG)
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        dead = f"json://user:{SECRET}@127.0.0.1:{deaf.getsockname()[1]}/{SECRET}?rto=1"
        world = await start(make_site(2, alerts={"urls": [dead, hook.url], "offline_minutes": 0}))
        world.cut_off(2)
        await online(world, 1)
        world.plug(1)
        assert await told(world, hook, 1) == "CP-2 is offline." and world.amps() == [16, 0]
        response = await world.api.post("alerts/test")
    await world.run(5)
    assert [receiver["works"] for receiver in response.json()["receivers"]] == [False, True]
    assert "Receiver 1 (json) did not take an alert" in (log := await world.log())
    assert SECRET not in response.text + log + caplog.text + repr(world.site.config)


def test_a_url_that_apprise_does_not_know_is_named_by_its_place():
    with pytest.raises(InputError, match=r"alerts.urls\[1\]: is not a URL") as refused:
        make_site(1, alerts={"urls": [f"nonsense://{SECRET}"]})
    assert SECRET not in str(refused.value)


async def test_a_distrusted_meter_is_told_once_with_the_reason_and_so_is_its_return(start, hook):
    world = await start(make_site(1, meter={"blind_limit_a": 12}, alerts={"urls": [hook.url]}))
    rig = Metered(world, building=5, frozen=True)
    world.plug(1)
    for frozen, words in (True, "distrusted, so the chargers share"), (False, "trusted again"):
        rig.meter.frozen = frozen
        await rig.run(300)
        await until(lambda: any(words in each["message"] for each in hook.messages))  # noqa: B023
    [told_first] = [each["message"] for each in hook.messages if "distrusted" in each["message"]]
    assert "did not move" in told_first
