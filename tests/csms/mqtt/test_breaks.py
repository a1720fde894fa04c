"""Quiet topics, and breaks in the connection to a real broker."""

import asyncio
import contextlib
import json
import socket

import aiomqtt
import pytest

from csms.control.timekeeping import iso
from csms.mqtt import bridge
from testbed import services
from testbed.sites import MONDAY, make_site
from testbed.waiting import PATIENCE_SECONDS, until

GRID_LIMIT, STATUS = "taper/depot/set/grid-limit", "taper/depot/status"


class Cable:
    """Between Taper and the broker."""

    def __init__(self, broker_port):
        self._broker_port, self._writers, self.plugged = broker_port, [], True

    async def carry(self, reader, writer):
        async def pump(source, sink):
            with contextlib.suppress(OSError):
                while data := await source.read(65536):
                    sink.write(data)
            sink.close()

        if not self.plugged:
            return writer.close()
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._broker_port)
        self._writers += [writer, far_writer]
        return await asyncio.gather(pump(reader, far_writer), pump(far_reader, writer))

    def pull(self):
        self.plugged = False
        while self._writers:
            self._writers.pop().transport.abort()


@pytest.fixture
async def linked(start, tmp_path):
    """A world, the cable to its broker, and another client of that broker."""
    async with contextlib.AsyncExitStack() as stack:
        broker = stack.enter_context(services.mosquitto(tmp_path))
        client = await stack.enter_async_context(aiomqtt.Client("127.0.0.1", broker.port))
        proxy = await asyncio.start_server((cable := Cable(broker.port)).carry, "127.0.0.1", 0)
        stack.callback(proxy.close)
        stack.callback(cable.pull)

        async def starter(site=None, **tables):
            url = f"mqtt://127.0.0.1:{proxy.sockets[0].getsockname()[1]}"
            world = await start(make_site(1, site, mqtt={"url": url}, **tables))
            await status_becomes(client, b"online")
            return world, cable, client

        yield starter


async def status_becomes(client, wanted):
    await client.subscribe(STATUS)
    async with asyncio.timeout(PATIENCE_SECONDS):
        async for message in client.messages:
            if message.payload == wanted:
                return


async def send_limit(client, amps, **options):
    body = json.dumps({"limit_a": amps, "until": iso(MONDAY + 9000)})
    await client.publish(GRID_LIMIT, body, qos=1, **options)


async def test_a_rise_on_one_phase_does_not_wait_for_the_others(linked):
    meter = {"topic": ["l1", "l2", "l3"], "stale_seconds": 60, "margin_a": 0}
    world, _, client = await linked({"limit_a": 25}, meter=meter)
    installation = world.insides.installation
    for topic in meter["topic"]:
        await client.publish(topic, "0")
    await until(lambda: not installation.supply.meters[None].blind(world.clock.elapsed()))
    world.plug(1)
    await world.run(40)
    assert world.amps() == [16]
    await client.publish("l1", "33")
    await until(lambda: installation.supply.meters[None].lines[0].building_a == 17)
    await world.run(10)
    assert world.amps() == [8]


async def test_a_limit_sent_during_a_break_arrives(linked):
    world, cable, client = await linked()
    cable.pull()
    await status_becomes(client, b"offline")
    await send_limit(client, 6)
    cable.plugged = True
    await until(lambda: world.insides.installation.supply.grid.limit_a == 6)


@pytest.mark.parametrize("later_by_http", [False, True])
async def test_a_retained_limit_does_not_overrule_a_later_one(linked, later_by_http):
    world, cable, client = await linked()
    await send_limit(client, 25, retain=True)
    await until(lambda: world.insides.installation.supply.grid.limit_a == 25)
    if later_by_http:
        await world.api.put("grid-limit", json={"limit_a": 6, "until": iso(MONDAY + 9000)})
    else:
        for tenths in range(100, 59, -1):
            await send_limit(client, tenths / 10)
    await until(lambda: world.insides.installation.supply.grid.limit_a == 6)
    cable.pull()
    await status_becomes(client, b"offline")
    cable.plugged = True
    await status_becomes(client, b"online")
    prices = {"items": [{"start": iso(MONDAY), "price": 1}]}
    await client.publish("taper/depot/set/prices", json.dumps(prices), qos=1)
    await until(lambda: world.insides.prices.known)  # so the retained one has come too
    assert world.insides.installation.supply.grid.limit_a == 6


async def test_the_will_of_an_earlier_node_is_corrected(linked):
    _, _, client = await linked()
    await client.publish(STATUS, "offline", qos=1, retain=True)
    await status_becomes(client, b"offline")
    await status_becomes(client, b"online")


async def test_a_write_to_a_broker_that_has_hung_up_leaves_no_traceback(caplog):
    loop = asyncio.get_running_loop()
    with socket.socket() as closed:
        number = closed.fileno()
        bridge._Client("127.0.0.1")._on_socket_register_write(None, None, closed)
    await asyncio.sleep(0.01)
    assert caplog.text == ""
    loop.call_soon(loop.add_writer, number, print)  # anybody else's is still logged
    await asyncio.sleep(0.01)
    assert "add_writer" in caplog.text


@pytest.mark.parametrize("how", ["reload", "restart"])
async def test_a_removed_chargers_retained_topics_go(start, tmp_path, request, how):
    broker = (stack := contextlib.ExitStack()).enter_context(services.mosquitto(tmp_path))
    request.addfinalizer(stack.close)
    mqtt = {"url": f"mqtt://127.0.0.1:{broker.port}"}
    world = await start(make_site(2, mqtt=mqtt))

    async def chargers_kept():
        """All that is retained comes before a message that is published afterwards."""
        kept = []
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            await client.subscribe("#")
            await client.publish("end")
            async for message in client.messages:
                if message.topic.value == "end":
                    break
                if message.retain:
                    kept.append(f"{message.topic} {message.payload}")
        return [sum(name in each for each in kept) for name in ("CP-1", "CP-2")]

    async def kept(*counts):
        return await chargers_kept() == list(counts)

    await until(lambda: kept(8, 8))
    world.cut_off(2)
    if how == "reload":
        world.reload(make_site(1, mqtt=mqtt))
        await world.run(30)
    else:
        world.server.node.configs["depot"] = make_site(1, mqtt=mqtt)
        await world.restart(online=1)
    await until(lambda: kept(8, 0))
