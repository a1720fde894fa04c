"""Frames and their repair, meter values, tag lists and tables: any input, and too much of it."""

import io
import json
import random
import re
import zipfile
from datetime import UTC

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from csms.config.errors import InputError
from csms.files.tags import read_tags
from csms.gateway.transport import frames
from testbed import fuzz
from testbed.sites import make_site
from tests.support.raw import NOW, meter_values, raw_charger

WORDS = st.text("abcXYZ.-_ 09é", min_size=1, max_size=8)
KEYS = st.text("abcXYZ", min_size=1, max_size=6)
ATOMS = st.none() | st.booleans() | st.integers(-(10**17), 10**17)


def payloads_of(text):
    inner = st.recursive(
        ATOMS | text,
        lambda each: st.lists(each, max_size=3) | st.dictionaries(KEYS, each, max_size=3),
        max_leaves=12,
    )
    return st.dictionaries(KEYS, inner, max_size=4)


SLIPS = {
    "a comma before each end": lambda text: re.sub(r"([]}])", r",\1", text),
    "a comma after each start": lambda text: re.sub(r"([{[])", r"\1,", text),
    "two commas": lambda text: text.replace(",", ",,"),
    "no comma between objects": lambda text: text.replace("},{", "}{"),
    "no comma before a key": lambda text: re.sub(r',("\w+":)', r" \1", text),
    "bare keys": lambda text: re.sub(r'"(\w+)":', r"\1:", text),
    "single quotes": lambda text: text.replace('"', "'"),
    "no last brackets": lambda text: text[:-1],
    "too many brackets": lambda text: text + "}]",
    "Python's words": lambda text: text.replace("true", "True").replace("null", "None"),
    "rubbish around it": lambda text: f"\ufeff{text}\r\nOK\x00\x00",
}


@pytest.mark.parametrize("slip", SLIPS)
@given(payloads_of(WORDS))
def test_a_slip_gives_what_was_meant(slip, payload):
    text = SLIPS[slip](json.dumps([2, "1", "A", payload], separators=",:", ensure_ascii=False))
    assert frames.parse(text.encode()).payload == payload


@given(payloads_of(st.text(st.characters(codec="utf-8"), max_size=10)))
@settings(max_examples=300)
def test_repair_changes_nothing_that_was_sound(payload):
    assert frames.parse(f'[2,"1","A",{json.dumps(payload)},]'.encode()).payload == payload


@pytest.mark.parametrize(
    ("text", "payload"),
    [
        ('{"a":"{"b":"c","d":[1]}","e":2}', {"a": '{"b":"c","d":[1]}', "e": 2}),
        ('{"a":"OCMF|{"FV":"1"}|{"SD":"3"}","e":2}', {"a": 'OCMF|{"FV":"1"}|{"SD":"3"}', "e": 2}),
        ('{"a":"a 7" screen","b":"C:\\dir\\x"}', {"a": 'a 7" screen', "b": "C:\\dir\\x"}),
        ('{"a":12,5,"b":1.,"c":+3,"d":0412}', {"a": "12,5", "b": "1.", "c": 3, "d": "0412"}),
        ('{"t":2026-03-02T08:00:00Z,"s":Charging}', {"t": NOW, "s": "Charging"}),
        ('{"a":"x""b":"y"}', {"a": "x", "b": "y"}),
        ('{"a":[{"b":1,{"b":2}]}', {"a": [{"b": 1}, {"b": 2}]}),
        ('{"a":[{"b":1]}', {"a": [{"b": 1}]}),
    ],
)
def test_what_joining_strings_does(text, payload):
    assert frames.parse(f'[2,"1","A",{text}]'.encode()).payload == payload


def test_a_frame_that_is_cut_short_never_gives_a_wrong_value():
    whole = {"transactionId": 4711, "meterStop": 123456, "timestamp": NOW, "reason": "Local"}
    text = json.dumps([2, "1", "StopTransaction", whole])
    for length in range(text.index("{"), len(text)):
        assert frames.parse(text[:length].encode()).payload.items() <= whole.items()


@pytest.mark.parametrize("target", fuzz.TARGETS)
def test_spoiled_input_is_read_or_refused(target):
    for seed in range(1500):
        fuzz.TARGETS[target](random.Random(seed))


async def test_nearly_json_is_answered_and_used(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        number = await charger.start(1000)
        sound = json.dumps([2, "a", "MeterValues", meter_values(number, {"value": "1500"})])
        await charger.socket.send(sound.replace("[{", "[,{") + '[2,"b","Heartbeat",{}')
        assert [(await charger.replies.get())[:2] for _ in "ab"] == [[3, "a"], [3, "b"]]
    assert (await world.session(1))["energy_kwh"] == 0.5


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('{"meterValue":[%s{}]}' % ("{}," * 300_000), "400,000 values"),
        ("," * (4 * 2**20 - 100), "400,000 values"),
        ('{"meterValue":[%s{}]}' % ("{}," * 20_000), "20,000 readings"),
        (json.dumps({str(n): n for n in range(101)}), "100 members"),
        ("[" * 5000, "20 deep"),
    ],
    ids=lambda each: each[:15],
)
async def test_too_many_entries_are_refused_and_named(start, body, cause):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.socket.send(f'[2,"a","MeterValues",{body}]')
        reply = await charger.replies.get()
        assert reply[:2] == [4, "a"] and cause in reply[3] and cause in await world.problems(1)
        assert await charger.call("Heartbeat", {})
    assert await world.items("chargers/CP-1/readings") == []


async def test_a_stop_is_taken_however_many_readings_it_has(start, monkeypatch):
    monkeypatch.setattr("csms.gateway.shared.meter_values.MOST_READINGS", 10)
    world = await start(make_site(1), simulated=False)
    data = [{"timestamp": NOW, "sampledValue": [{"value": str(wh)}]} for wh in range(1001, 1031)]
    async with raw_charger(f"{world.url}/CP-1") as charger:
        stop = {"transactionId": await charger.start(1000), "meterStop": 2000, "timestamp": NOW}
        await charger.call("StopTransaction", stop | {"transactionData": data})
    kept = sorted(each["energy_wh"] for each in await world.items("chargers/CP-1/readings"))
    assert kept == [
        *range(1001, 1006),
        *range(1026, 1031),
    ] and "20 readings" in await world.problems(1)
    assert (await world.session(1))["energy_kwh"] == 1


def workbook(change):
    book = openpyxl.Workbook()
    book.active.append(["tag"]), book.active.append(["A"])
    book.save(sound := io.BytesIO())
    with (
        zipfile.ZipFile(sound) as source,
        zipfile.ZipFile(result := io.BytesIO(), "w", 8) as target,
    ):
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, change(part) if name.endswith("sheet1.xml") else part)
    return result.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"tag\n" + b"A\n" * 400_000, "20,000 tags"),
        (lambda: b"tag,expires\nA,2031-01-13 08:00" + b"9" * 30 + b" x", "is not a date"),
        (lambda: b"tag" + b"," * 10**6, "16,384 cells"),
        (lambda: workbook(lambda part: part + b" " * 17 * 2**20), "16 MiB"),
        (
            lambda: workbook(lambda part: part.replace(b'r="2"', b'r="2000000000"')),
            "1,048,576 rows",
        ),
    ],
)
def test_too_much_in_a_tag_list_is_refused_and_named(make, cause):
    with pytest.raises(InputError, match=cause):
        read_tags("tags", make(), UTC, None, set()).check(ignore_unknown=False)


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("prices", {"items": [{}] * 60_000}, "100,000 values"),
        ("limit", dict.fromkeys(map(str, range(101)), 0), "100 keys"),
        ("tags/A", dict.fromkeys(map(str, range(101)), 0), "100 keys"),
    ],
)
async def test_so_is_too_much_in_a_request(start, path, body, cause):
    world = await start(make_site(1), simulated=False)
    assert cause in (await world.api.put(path, json=body)).json()["detail"]


@given(
    payloads_of(
        st.text(st.characters(codec="utf-8")) | st.floats(-1e15, 1e15).map(lambda x: round(x, 3))
    )
)
def test_a_long_frame_is_read_as_a_short_one_is(payload):
    text = json.dumps([2, "1", "A", payload], ensure_ascii=False) + " " * frames.BYTES_AT_ONCE
    assert frames.parse(text.encode()).payload == payload


@pytest.mark.parametrize(
    ("text", "meant"),
    [('"AB', "AB"), ('"said "hi", ok"', 'said "hi", ok')],
)
def test_a_slip_in_one_value_does_not_shift_the_rest(text, meant):
    frame = f'[2,"1","StopTransaction",{{"idTag":{text},"meterStop":5,"transactionId":1}}]'
    payload = frames.parse(frame.encode()).payload
    assert payload == {"idTag": meant, "meterStop": 5, "transactionId": 1}


def test_a_stop_with_too_many_values_loses_only_its_readings():
    readings = ",".join(['{"sampledValue":[{}]}'] * 150_000)
    payload = f'{{"idTag":"[a]","transactionData":[{readings}],"meterStop":5,"transactionId":1}}'
    found = frames.parse(f'[2,"1","StopTransaction",{payload}]'.encode()).payload
    assert found == {"idTag": "[a]", "transactionData": [], "meterStop": 5, "transactionId": 1}
