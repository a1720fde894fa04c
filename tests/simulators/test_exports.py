"""Sessions as other programs export them."""

import json
import shlex
from datetime import UTC, datetime

import pytest

from csms.config.errors import InputError
from simulators.files.sessions import Dialect, read_sessions

CAME, LEFT = (datetime(2024, 3, 22, hour, tzinfo=UTC).timestamp() for hour in (8, 16))
A, B = "2024-03-22 08:00", "2024-03-22 16:00"
ACN = {
    "_id": "5c41", "sessionID": "s1", "stationID": "2-39", "userID": "007", "kWhDelivered": 7.5,
    "connectionTime": "Fri, 22 Mar 2024 08:00:00 GMT", "doneChargingTime": None,
    "disconnectTime": "Fri, 22 Mar 2024 16:00:00 GMT",
    "userInputs": [{"kWhRequested": 9, "userID": 7}, {"kWhRequested": 12, "userID": 7}],
}  # fmt: skip


@pytest.fixture
def read(tmp_path):
    def reader(text, **dialect):
        (path := tmp_path / "export").write_text(text)
        return read_sessions(path, Dialect(**dialect))

    return reader


@pytest.mark.parametrize(
    "text",
    [
        f"user_id;plugin_time;plugout_time;connection_time;energy_session\nu;{A};{B};8,0;7,5",
        "sessionId,kwhTotal,dollars,created,ended,startTime,endTime,chargeTimeHrs\n"
        "1,7.5,0,0024-03-22 08:00:00,0024-03-22 16:00:00,8,16,8",
        f"For March\n\nSession ended at,Session started at,Energy price,Wh total\n{B},{A},2,7500",
        f",Bis,Ab,Verbrauch\n0,{B},{A},7.5",
        "Start Date,Start Time,End Date,End Time,Total kWh\n22/03/2024,08:00,22/03/2024,16:00,7.5",
        "transaction_pk,charge_box_id,connector_id,id_tag,start_timestamp,start_value,"
        "stop_timestamp,stop_value,stop_reason\n"
        '8,CP,1,T,2024-03-23T08:00:00.000Z,9000,"","",""\n'
        "7,CP,1,T,2024-03-22T08:00:00.000Z,1500,2024-03-22T16:00:00.000Z,9000,Local",
        json.dumps({"_meta": {"site": "x"}, "_items": [ACN]}, indent=2),
        json.dumps([ACN]),
        f'{{"_meta": {{}}, "_items": [{json.dumps(ACN)},\n',
    ],
)
def test_each_gives_the_same_stay(read, text):
    assert [(s.arrival, s.departure, s.energy_kwh) for s in read(text).stays] == [(CAME, LEFT, 7.5)]


def test_acn_keeps_the_driver_and_what_they_last_said(read):
    (stay,) = read(json.dumps([ACN])).stays
    assert (stay.id, stay.driver, stay.charger, stay.stated_kwh) == ("s1", "007", "2-39", 12)


def test_it_says_what_it_took_for_what(read):
    found = read(f"created,ended,kwhTotal,Card number\n{A},{B},7.5,X").recognised
    assert found == {
        "arrival": "created",
        "departure": "ended",
        "energy_kwh": "kwhTotal",
        "driver": "Card number",
    }


def test_one_message_has_flags_for_all_that_is_unclear(read):
    text = f"t one,t two,t three,kWh A,kWh B\n{A},{B},{B},7.5,9"
    with pytest.raises(InputError, match="energy_kwh could be kWh A or kWh B") as refused:
        read(text)
    pasted = shlex.split(str(refused.value).rpartition("for example: ")[2])[1::2]
    (stay,) = read(text, columns=dict(flag.split("=") for flag in pasted)).stays
    assert (stay.arrival, stay.departure, stay.energy_kwh) == (CAME, LEFT, 7.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps([ACN])[:-40], "not readable as JSON"),
        ('[{"a":' + "[" * 100_000, "nested too deeply"),
        ('{"sessions": 1}', "under `_items`"),
    ],
    ids=["cut", "deep", "other"],
)
def test_broken_json(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
