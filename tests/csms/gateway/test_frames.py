"""Frames that are broken, huge or too many."""

import asyncio
import contextlib
import json

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from websockets.exceptions import ConnectionClosed

from csms.control import events
from csms.control.actions import ChargerTimes, SendLimit
from csms.control.controller import Controller
from csms.control.timekeeping import Instant, iso
from csms.gateway.security.secrets import redact
from csms.gateway.transport import connection, frames
from csms.gateway.v16 import payloads, schemas
from csms.gateway.v16.driver import Ocpp16
from csms.gateway.v16.profiles import backstop, set_charging_profile
from testbed.sites import MONDAY, make_site
from testbed.waiting import until
from tests.support.raw import NOW, meter_values, raw_charger
from tests.support.safety import Bench

WORDS = st.sampled_from(
    "value unit measurand phase L1 L2 N kWh W A SoC Current.Import Power.Active.Import timestamp "
    "sampledValue meterValue connectorId transactionId status meterStop key 1 0 -1 1e12 "
    f"{NOW}".split()
)
ATOMS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | WORDS
VALUES = st.recursive(
    ATOMS, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS, inner, max_size=5)
)
SAMPLE = st.fixed_dictionaries(
    {"value": ATOMS}, optional=dict.fromkeys(["measurand", "unit", "phase"], WORDS)
)
ENTRY = st.fixed_dictionaries({"timestamp": ATOMS, "sampledValue": st.lists(SAMPLE, max_size=6)})


@given(
    st.binary(max_size=60) | VALUES.map(lambda value: json.dumps([2, "1", value, value]).encode())
)
@settings(max_examples=500)
def test_any_bytes_are_a_message_or_a_frame_error(data):
    with contextlib.suppress(frames.FrameError):
        assert isinstance(frames.parse(data).unique_id, str)


@given(
    st.lists(
        st.dictionaries(WORDS, VALUES)
        | st.fixed_dictionaries(
            {"connectorId": st.just(1), "meterValue": st.lists(ENTRY, max_size=3)}
        ),
        max_size=5,
    )
)
@settings(max_examples=300)
def test_any_payload_leaves_the_controller_sound(bodies):
    controller = Controller(make_site(1), Ocpp16)
    controller.handle(events.Started("CP-1", 1, 1, meter_wh=0), Instant(0, MONDAY))
    session = controller.status(Instant(0, MONDAY)).session(1)
    energies = []
    for second, raw in enumerate(bodies):
        payload = frames.parse(json.dumps([2, "1", "A", raw]).encode()).payload
        orjson.dumps(redact(payload))
        readings = [each.reading for each in payloads.readings("CP-1", payload)]
        for event in (
            *readings,
            payloads.booted("CP-1", payload),
            payloads.status_changed("CP-1", payload),
        ):
            controller.handle(event, Instant(second, MONDAY + second))
            controller.decide(Instant(second, MONDAY + second))
            energies.append(session.record.energy_kwh)
    assert energies == sorted(energies) and session.power_kw >= 0


def test_every_limit_is_valid_in_every_form():
    bench = Bench(make_site(1, {"limit_a": 64}, {"max_a": 64}))
    bench.charge(1, 6)
    dialect = Controller(bench.config, Ocpp16).driver("CP-1").dialect
    for form in dialect.default_forms() + dialect.limit_forms():
        for tenths in [0, *range(60, 640)]:
            bench.accept(bench.ask(1, 0))
            times = ChargerTimes(5.0, 5.0, 0.0)
            limit = SendLimit(bench.ask(1, tenths / 10), form, 69 * tenths, 3, times, 60)
            for payload in set_charging_profile(limit, form, alone=False), backstop(limit, form):
                assert schemas.violation("SetChargingProfile", payload) is None


@pytest.mark.parametrize(
    ("text", "payload"),
    [
        ('{"a":,"b":1}', {"a": None, "b": 1}),
        ('{"a": [1, 2,], "b": }', {"a": [1, 2], "b": None}),
        ('{"a":nan,"b":"x:,\\":,}",}', {"a": None, "b": 'x:,":,}'}),
    ],
)
def test_nearly_json_is_mended_outside_its_text(text, payload):
    assert frames.parse(f'[2,"1","A",{text}]'.encode()).payload == payload


async def test_frames_that_are_not_ocpp_disturb_nobody(start):
    world = await start(make_site(2), simulated=False)
    unanswerable = [
        "",
        "hello",
        "{}",
        "[]",
        "[9, 1]",
        '[3, "unasked", {}]',
        b"\xff\x00\x01",
        "[" * 100_000,
    ]
    answerable = [
        '[2, "a"]',
        '[2, "a", "Heartbeat", 5]',
        '[2,"a","Heartbeat",' + '{"a":' * 50 + "1" + "}" * 50 + "]",
    ]
    async with raw_charger(f"{world.url}/CP-1") as odd, raw_charger(f"{world.url}/CP-2") as sound:
        for frame in unanswerable + answerable:
            await odd.socket.send(frame)
        for _ in answerable:
            assert (await odd.replies.get())[:3] == [4, "a", "FormationViolation"]
        assert await odd.call("Heartbeat", {}) and await sound.call("Heartbeat", {})
        with contextlib.suppress(ConnectionClosed):
            for _ in range(2 * connection.MAX_BAD_FRAMES):
                await odd.socket.send("junk")
        await odd.socket.wait_closed()
        assert odd.socket.close_code == 1008 and await sound.call("Heartbeat", {})
    assert "not OCPP" in await world.problems(1)


async def test_an_oversized_frame_ends_only_that_connection(start):
    world = await start(make_site(2), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as odd, raw_charger(f"{world.url}/CP-2") as sound:
        with contextlib.suppress(ConnectionClosed):
            await odd.socket.send(" " * (frames.MAX_BYTES + 1))
        await odd.socket.wait_closed()
        assert await sound.call("Heartbeat", {})
    await until(lambda: "oversized" in world.insides.installation.chargers["CP-1"].problems.shown)


async def test_a_flood_is_slowed_while_others_are_served(start, monkeypatch):
    monkeypatch.setattr(connection, "BURST_FRAMES", 50)
    monkeypatch.setattr(connection, "FRAMES_PER_SECOND", 1)
    world = await start(make_site(2), simulated=False)
    async with (
        raw_charger(f"{world.url}/CP-1", close_timeout=0) as odd,
        raw_charger(f"{world.url}/CP-2") as sound,
    ):
        for _ in range(2000):
            await odd.send("Heartbeat", {})
        await until(lambda: "flood" in world.insides.installation.chargers["CP-1"].problems.shown)
        assert await sound.call("Heartbeat", {}) and odd.replies.qsize() < 500


@pytest.mark.parametrize("per_frame", [1, 10_080])
async def test_a_week_of_queued_readings_is_taken_whole(start, per_frame):
    world = await start(make_site(1), simulated=False)
    minutes = range(1, 10_081, 1 if per_frame > 1 else 5)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        transaction = await charger.start(0, time=iso(MONDAY - 7 * 86400))
        entries = [
            {
                "timestamp": iso(MONDAY - 7 * 86400 + 59 * minute),
                "sampledValue": [
                    {"value": str(120 * minute)},
                    {"value": "32", "measurand": "Current.Import", "phase": "L1"},
                ],
            }
            for minute in minutes
        ]
        parts = [entries[n : n + per_frame] for n in range(0, len(entries), per_frame)]
        for part in parts:
            await charger.send("MeterValues", meter_values(transaction) | {"meterValue": part})
        assert {
            reply[0] for reply in await asyncio.gather(*(charger.replies.get() for _ in parts))
        } == {3}
        assert await world.problems(1) == ""  # old currents are not held against today's limit
    assert (await world.session(1))["energy_kwh"] == 120 * minutes[-1] / 1000
    assert len(await world.items("chargers/CP-1/readings?limit=2000")) == len(minutes)
