"""The grid operator's signal, judged by the simulated chargers' own power."""

import csv
import io

import aiomqtt
import pytest
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from csms.config.errors import InputError
from csms.control.timekeeping import NEVER
from testbed import services
from testbed.sites import make_site
from testbed.waiting import free_port, until
from tests.support.metered import Metered

DIMMING = {"limit_kw": 12}


def kw(world):
    outlets = [outlet for station in world.fleet.stations.values() for outlet in station.outlets]
    return sum(outlet.kw for outlet in outlets)


async def dim(world, active=True):
    return (await world.api.put("dimming", json={"active": active})).raise_for_status().json()


async def state(world):
    found = (await world.api.get("dimming")).json()
    return found["active"], found["signal"]


async def record(world):
    text = (await world.api.get("dimming.csv")).content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))[::-1]


async def test_it_holds_until_it_is_lifted_and_leaves_a_record(start, database):
    world = await start(make_site(3, {"limit_a": 48}, dimming=DIMMING), database)
    world.plug(1, 2, 3)
    await world.run(120)
    assert kw(world) > 33
    assert (await dim(world))["kept"] is False
    await world.run(20)
    assert 10.5 < kw(world) <= 12
    await world.restart()
    for _ in range(30):
        await world.run(10)
        assert kw(world) <= 12
    assert (await world.view())["dimmed_kw"] == 12
    reasons = [(await world.session(number))["reason"] for number in (1, 2, 3)]
    assert any(each.startswith("Charging") and "dimmed the site" in each for each in reasons)
    await dim(world)
    await dim(world, False)
    await world.run(60)
    assert kw(world) > 33
    world.assert_safe()
    rows = await record(world)
    events = list(dict.fromkeys(row["event"] for row in rows))
    assert events[1:4] == ["began", "above the limit", "within the limit"]
    assert events[4:] == ["server last seen", "still within", "ended"]
    assert all(float(row["measured_kw"]) <= 12 for row in rows if row["event"] == "still within")
    actions = [each["action"] for each in await world.items("audit")]
    assert actions == [f"Set the dimming signal to {word}" for word in ("inactive", "active")]


@pytest.mark.parametrize("voltage", [0.92, 1.1])
@pytest.mark.parametrize(
    ("site", "chargers"),
    [
        ({}, [{"wiring": "L1"}, {"wiring": "L2"}, {"wiring": "L2L3L1"}, {"profile_unit": "W"}]),
        ({}, [{"kind": "dc", "max_kw": 30}, {}]),
        ({"supply": "delta"}, [{"wiring": "L1-L2", "max_a": 32}, {"wiring": "L2-L3", "max_a": 32}]),
        ({"supply": "split"}, [{"max_a": 40}, {"wiring": "L1"}, {"max_a": 32}]),
        ({"fallback_a": 6}, [{}, {}, {}, {}]),
    ],
)
async def test_it_is_the_chargers_power_together_on_any_site(start, site, chargers, voltage):
    chargers = [{"id": f"CP-{number}"} | each for number, each in enumerate(chargers, 1)]
    config = make_site(chargers, {"limit_a": 100} | site, dimming=DIMMING)
    world = await start(config, voltage=voltage)
    await dim(world)
    await world.run(20)
    world.plug(*range(1, len(chargers) + 1))
    seen_kw = []
    for _ in range(60):
        await world.run(5)
        seen_kw.append(kw(world))
    assert 7.5 < max(seen_kw) <= 12.001
    await dim(world, False)
    await world.run(180)
    assert kw(world) > 12.5


async def test_the_laws_minimum_lets_one_car_charge(start):
    world = await start(make_site(1, dimming={"limit_kw": 4.2}))
    await dim(world)
    world.plug(1)
    await world.run(120)
    assert world.amps() == [6]
    world.reload(make_site(1, dimming={"limit_kw": 4}))
    await world.run(20)
    assert "the grid operator has dimmed" in (await world.session(1))["reason"]
    world.reload(make_site(1))
    await world.run(60)
    assert (world.amps(), (await record(world))[-1]["event"]) == ([16], "ended")
    assert (await world.api.put("dimming", json={"active": True})).status_code == 409


@pytest.mark.parametrize(
    ("building_a", "faults", "least_kw", "most_kw"),
    [
        (20, {}, 10.5, 12),
        (-15, {}, 17, 12 + 10.35),
        (15, {"turned": frozenset({0, 1, 2})}, 0, 12),  # which reads as export
    ],
)
async def test_the_building_is_not_counted_and_the_sun_is_added(
    start, building_a, faults, least_kw, most_kw
):
    config = make_site(3, {"limit_a": 80}, dimming=DIMMING, meter={"blind_limit_a": 40})
    world = await start(config)
    metered = Metered(world, building_a, **faults)
    await dim(world)
    await metered.run(20)
    world.plug(1, 2, 3)
    for _ in range(40):
        await metered.run(10)
        assert kw(world) <= most_kw
    assert kw(world) > least_kw
    metered.set_building(building_a + 15)  # a cloud
    await metered.run(20)
    assert kw(world) <= 12


async def test_a_meter_that_freezes_stops_lending_the_sun(start):
    config = make_site(4, {"limit_a": 80}, dimming=DIMMING, meter={"blind_limit_a": 40})
    world = await start(config)
    metered = Metered(world, -20, noise_a=0.05)
    await dim(world)
    await metered.run(20)
    world.plug(1, 2, 3, 4)
    await metered.run(600)
    assert 18 < kw(world) < 40 * 0.69  # so the blind limit is no reason to test the meter
    metered.meter.frozen = True
    metered.set_building(2)
    await metered.run(380)
    assert kw(world) <= 12


async def test_a_charger_that_is_offline_is_not_said_to_be_within_it(start):
    world = await start(make_site(2, dimming={"limit_kw": 5}))
    world.plug(1, 2)
    await world.run(120)
    world.cut_off(1)
    await until(lambda: len(world.site.connections) == 1)
    await dim(world)
    await world.run(180)
    assert world.amps() == [16, 0]
    last = (await record(world))[-1]
    assert (last["event"], last["cars_unread"]) == ("still above", "1")
    assert not (await world.view())["safe"]


@pytest.mark.parametrize(("when_lost", "meanwhile"), [("keep", False), ("dim", True)])
async def test_a_signal_that_is_lost(start, hook, when_lost, meanwhile):
    dimming = DIMMING | {"stale_seconds": 60, "when_lost": when_lost}
    world = await start(make_site(1, dimming=dimming, alerts={"urls": [hook.url]}))
    await dim(world, False)
    await world.run(55)
    assert await state(world) == (False, "heard")
    await world.run(30)
    await world.restart()
    await world.run(10)
    assert await state(world) == (meanwhile, "lost")
    await dim(world, False)
    await world.run(20)
    assert await state(world) == (False, "heard")
    await until(lambda: len(hook.messages) == 2)
    assert ("are not dimmed" not in hook.messages[0]["message"]) is meanwhile


@pytest.mark.parametrize("keys", [{}, {"stale_seconds": 86400}])
async def test_a_contact_that_never_speaks_or_cannot_be_reached(start, tmp_path, keys):
    async def is_lost():
        await world.run(10)
        return await state(world) == (False, "lost")

    with services.mosquitto(tmp_path) as broker:
        mqtt = {"url": f"mqtt://127.0.0.1:{broker.port}"}
        world = await start(make_site(1, mqtt=mqtt, dimming=DIMMING | {"topic": "typo"} | keys))
        await until(lambda: world.server.node.owned["depot"].dimming._down_since == NEVER)
        await world.run(610, step=10)
        assert await is_lost() is not bool(keys)
    await until(is_lost)
    assert world.clock.elapsed() < 86400


async def test_a_contact_over_mqtt(start, tmp_path):
    with services.mosquitto(tmp_path) as broker:
        async with aiomqtt.Client("127.0.0.1", broker.port) as relay:
            await relay.publish("site/dimmed", "ON", qos=1, retain=True)
            mqtt = {"url": f"mqtt://127.0.0.1:{broker.port}"}
            world = await start(make_site(1, mqtt=mqtt, dimming=DIMMING | {"topic": "site/dimmed"}))

            async def becomes(active):
                await until(lambda: world.server.node.owned["depot"].dimming.active is active)

            await becomes(True)
            for payload, active in ("0", False), ('{"state": true}', True), ("off", False):
                await relay.publish("site/dimmed", payload, qos=1)
                await becomes(active)
            await world.restart()  # the retained ON comes again, and is older than the last word
            await relay.publish("site/dimmed", "perhaps", qos=1)

            async def has_complained():
                return "none of true, false" in await world.log()

            await until(has_complained)
            assert await state(world) == (False, "heard")
            await relay.publish("site/dimmed", "true", qos=1)
            await becomes(True)

    async def is_lost():
        await world.run(10)
        return await state(world) == (True, "lost")

    await until(is_lost)


@pytest.mark.parametrize("function", ["discrete", "coil", "holding", "input"])
async def test_a_contact_over_modbus(start, function):
    closed = [True]

    async def answer(code, first, address, count, registers, _):
        registers[:] = [0xFFFF * closed[0]] * len(registers)

    block = SimData(0, values=[0] * 8, datatype=DataType.REGISTERS)
    address = "127.0.0.1", free_port()
    server = ModbusTcpServer(SimDevice(1, simdata=[block], action=answer), address=address)
    await server.serve_forever(background=True)
    modbus = {"host": address[0], "port": address[1], "function": function, "address": 3}
    dimming = {"modbus": modbus | {"poll_seconds": 0.05}, "invert": True, "when_lost": "dim"}
    world = await start(make_site(1, dimming=DIMMING | dimming))

    async def becomes(*wanted):
        async def has_become():
            await world.run(10)
            return await state(world) == wanted

        await until(has_become)

    for closed[0] in True, False, True:
        await becomes(not closed[0], "heard")
    await server.shutdown()
    await becomes(True, "lost")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"topic": "a"}, r"needs an \[mqtt\] table"),
        ({"topic": "a", "modbus": {"host": "h"}}, "not both"),
        ({"when_lost": "dim"}, "needs stale_seconds"),
    ],
)
def test_the_site_file_says_what_is_lacking(keys, cause):
    with pytest.raises(InputError, match=cause):
        make_site(dimming=DIMMING | keys)
