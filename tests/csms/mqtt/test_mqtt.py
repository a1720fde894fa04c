import asyncio
import json
import ssl
import subprocess

import aiomqtt
import pytest
import trustme

from csms.config.errors import InputError
from csms.control.timekeeping import iso
from csms.mqtt.meter import MeterParser
from csms.operations.meter_units import meter_read
from testbed import services
from testbed.processes import Server, live_fleet
from testbed.sites import MONDAY, make_site, site_data
from testbed.waiting import PATIENCE_SECONDS, until


def read_amps(config, topic, payload):
    values = MeterParser(config.site, None, config.meter).read(topic, payload)
    return meter_read(config.site, None, config.meter, values).amps


@pytest.mark.parametrize(
    ("table", "payloads", "amps"),
    [
        ({}, [{"l1_a": 1, "l2_a": "2.5", "l3_a": -3}], (1, 2.5, -3)),
        ({"paths": [["Main.", "I1"]]}, [{"Main.": {"I1": 1.5}}], (1.5,) * 3),
        (
            {"paths": [["a.b", 1], "c.d", ["e"]]},
            [{"a.b": [0, 1], "c": {"d": 2}, "e": 3}],
            (1, 2, 3),
        ),
        ({}, [12.5], (12.5,) * 3),
        ({"unit": "W"}, [6900], (10,) * 3),
        ({"unit": "kW", "paths": ["p.0", "p.1", "p.2"]}, [{"p": [2.3, 0, 4.6]}], (10, 0, 20)),
        (
            {"topic": ["0", "1", "2"], "paths": ["current"]},
            [{"current": n} for n in (4, 5, 6)],
            (4, 5, 6),
        ),
    ],
)
def test_meter_shapes(table, payloads, amps):
    config = make_site(mqtt={"url": "mqtt://127.0.0.1"}, meter={"topic": "0"} | table)
    read = [read_amps(config, str(n), json.dumps(each).encode()) for n, each in enumerate(payloads)]
    assert [a for each in read for a in each if a is not None] == pytest.approx(amps)


@pytest.mark.parametrize(
    "payload", [b"", b"NaN", b"true", b"\xff", b'{"l1_a": 1}', b"1e9", b"[" * 9999]
)
def test_an_unreadable_meter_is_never_taken_for_zero(payload):
    config = make_site(meter={})
    with pytest.raises(InputError):
        read_amps(config, "", payload)


async def retained(client, topic, wanted=lambda payload: True):
    await client.subscribe(topic)
    async with asyncio.timeout(PATIENCE_SECONDS):
        async for message in client.messages:
            if message.topic.matches(topic) and wanted(message.payload):
                await client.unsubscribe(topic)
                return message.payload
    return None


async def test_the_chargers_follow_the_building_and_outlast_the_broker(tmp_path):
    async def run_meter():
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            while True:
                amps = building_a + sum(live.amps())
                await client.publish(
                    "meter", json.dumps(dict.fromkeys(("l1_a", "l2_a", "l3_a"), amps))
                )
                await asyncio.sleep(0.1)

    with services.mosquitto(tmp_path) as broker:
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            await client.publish("meter", "0", retain=True, qos=1)
        data = site_data(
            2,
            {"settle_seconds": 0.3, "reading_seconds": 1},
            mqtt={"url": f"mqtt://127.0.0.1:{broker.port}"},
            meter={"topic": "meter", "stale_seconds": 3, "blind_limit_a": 14, "margin_a": 0},
        )
        async with Server(tmp_path, data, f"sqlite:///{tmp_path}/taper.db") as server:
            await server.start()
            async with live_fleet(server.config, server.port, server.http_port) as live:
                live.plug(1, 2)
                await until(
                    lambda: "Connected to the MQTT" in server.output and live.amps() == [7, 7]
                )
                assert "being read" not in server.output  # the retained reading does not count
                meter = asyncio.create_task(run_meter())
                for building_a in 0, 20, 0, 20, 0:
                    await until(lambda: sum(live.amps()) == 32 - building_a)  # noqa: B023
                meter.cancel()
                broker.stop()
                await until(lambda: live.amps() == [7, 7])
                broker.start()
                meter = asyncio.create_task(run_meter())
                await until(lambda: live.amps() == [16, 16])
                meter.cancel()
                live.assert_safe()
        async with aiomqtt.Client("127.0.0.1", broker.port) as client:
            assert await retained(client, "taper/depot/status", b"offline".__eq__)  # the last will


async def test_signals_in_and_state_out_over_tls_with_a_password(start, tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tls := tmp_path / "tls.pem"
    )
    subprocess.run(
        [services.program("mosquitto_passwd"), "-b", "-c", tmp_path / "users", "me", "p@ss"],
        check=True,
    )
    settings = f"password_file {tmp_path}/users", f"certfile {tls}", f"keyfile {tls}"
    with services.mosquitto(tmp_path, *settings) as broker:
        mqtt = {"url": f"mqtts://me:p%40ss@127.0.0.1:{broker.port}", "ca_file": str(ca)}
        world = await start(make_site([{"id": "CP-1"}, {"id": "a+#"}], mqtt=mqtt))
        context = ssl.create_default_context(cafile=ca)
        async with aiomqtt.Client(
            "127.0.0.1", broker.port, username="me", password="p@ss", tls_context=context
        ) as client:
            assert await retained(client, "taper/depot/status") == b"online"
            world.plug(1)
            await world.run(10)
            for topic, body in {
                "set/prices": "nonsense",
                "chargers/CP-1/1/set": {"target_kwh": 17},
                "set/solar": {"items": [{"start": iso(MONDAY), "kw": 5}]},
                "set/grid-limit": {"limit_a": 9, "until": iso(MONDAY + 3600)},
            }.items():
                await client.publish(f"taper/depot/{topic}", json.dumps(body), qos=1)
            await client.publish(
                "taper/depot/set/prices",
                json.dumps({"items": [{"start": iso(MONDAY), "price": -0.1}]}),
            )
            site = json.loads(await retained(client, "taper/depot/state", lambda p: b"-0.1" in p))
            assert (site["grid_limit_a"], site["building_kw"]) == (9, -5)
            topic = "taper/depot/chargers/CP-1/1/session"
            session = json.loads(await retained(client, topic, lambda p: b"stated" in p))
            assert session["target_kwh"] == 17 and "id_tag" not in session
            found = await retained(
                client, "homeassistant/binary_sensor/+/config", lambda p: b"a+#" in p
            )
            assert json.loads(await retained(client, json.loads(found)["state_topic"]))["online"]
        await world.run(0)
        log = await world.log()
        assert "set/prices was ignored" in log and "p@ss" not in log
