"""Feed the parsers that we wrote with spoiled input. `python -m testbed.fuzz` runs for a while."""

import argparse
import contextlib
import io
import json
import logging
import math
import random
import sys
import time
import traceback
import warnings
import zipfile
from datetime import UTC
from pathlib import Path

import openpyxl
import orjson

from csms.config.errors import InputError
from csms.control.controller import Controller
from csms.control.driver import reports
from csms.control.driver.wire import RefusedError
from csms.files.table import first_cells, read_table
from csms.files.tags import read_tags
from csms.gateway.security.secrets import redact
from csms.gateway.transport import frames
from csms.gateway.v16.driver import Ocpp16
from csms.gateway.v201.driver import Ocpp201
from csms.store import records
from testbed.sites import make_site

NOW = "2026-03-02T08:00:00Z"
SAMPLES = [
    {"value": "1234.5", "unit": "Wh"},
    {"value": "15.9", "measurand": "Current.Import", "phase": "L1", "unit": "A"},
    {"value": "3.6", "measurand": "Power.Active.Import", "unit": "kW", "location": "Outlet"},
    {"value": "231", "measurand": "Voltage", "phase": "L1-N"},
    {"value": 'OCMF|{"FV":"1.0"}|{"SD":"30"}', "format": "SignedData"},
]
READINGS = [{"timestamp": NOW, "sampledValue": SAMPLES}]
CALLS = {
    "MeterValues": {"connectorId": 1, "transactionId": 7, "meterValue": READINGS},
    "StopTransaction": {
        "transactionId": 7,
        "meterStop": 9,
        "timestamp": NOW,
        "transactionData": READINGS,
    },
    "StartTransaction": {"connectorId": 1, "idTag": "04A1", "meterStart": 5, "timestamp": NOW},
    "StatusNotification": {"connectorId": 1, "errorCode": "NoError", "status": "Charging"},
    "BootNotification": {"chargePointVendor": "Maker", "chargePointModel": "One"},
}
SAMPLES_201 = [
    {
        "value": 1.2345,
        "context": "Transaction.Begin",
        "unitOfMeasure": {"unit": "Wh", "multiplier": 3},
    },
    {"value": 15.9, "measurand": "Current.Import", "phase": "L1", "unitOfMeasure": {"unit": "A"}},
    {"value": 9, "context": "Transaction.End", "signedMeterValue": {"signedMeterData": "T0NNRg=="}},
]
READINGS_201 = [{"timestamp": NOW, "sampledValue": SAMPLES_201}] * 2
SCHEDULE = {
    "chargingRateUnit": "A",
    "duration": 60,
    "chargingSchedulePeriod": [{"startPeriod": 0, "limit": 8}],
}
CONNECTOR = {"name": "Connector", "evse": {"id": 1, "connectorId": 1}}
CALLS_201 = {
    "TransactionEvent": {
        "eventType": "Ended",
        "timestamp": NOW,
        "triggerReason": "Trigger",
        "seqNo": 3,
        "offline": False,
        "transactionInfo": {
            "transactionId": "a",
            "chargingState": "Idle",
            "stoppedReason": "Local",
        },
        "evse": CONNECTOR["evse"],
        "idToken": {"idToken": "04A1", "type": "KeyCode"},
        "meterValue": READINGS_201,
    },
    "MeterValues": {"evseId": 1, "meterValue": READINGS_201},
    "StatusNotification": {"evseId": 1, "connectorId": 2, "connectorStatus": "Occupied"},
    "NotifyEvent": {
        "eventData": [
            {"component": CONNECTOR, "variable": {"name": name}, "actualValue": "true"}
            for name in ("AvailabilityState", "Problem")
        ]
    },
    "BootNotification": {"chargingStation": {"vendorName": "Maker", "model": "One"}},
    "ReportChargingProfiles": {"requestId": 1, "chargingProfile": [{"id": 1, "stackLevel": 0}]},
    "NotifyEVChargingNeeds": {
        "evseId": 1,
        "chargingNeeds": {"departureTime": NOW, "acChargingParameters": {"energyAmount": 9000.0}},
    },
    "NotifyEVChargingSchedule": {"evseId": 1, "chargingSchedule": SCHEDULE},
    "NotifyChargingLimit": {
        "chargingLimit": {"chargingLimitSource": "EMS"},
        "chargingSchedule": [SCHEDULE],
    },
}
TAGS = [
    ["RFID", "Driver", "Valid until", "Blocked", "Priority", "Chargers"],
    ["04A1", "Fleet 1", "31.12.2030", "no", "1,5", "CP-1"],
    ["0412E3", "Fleet 2", "2031-01-13 08:00", "yes", "", ""],
]
PIECES = [
    *(bytes([each]) for each in b"\"'{}[],:;\\ \t\r\n\x00\xff|.-e0"),
    b"\\u", b"\\ud800", b"null", b"nan", b"1e999", b"9" * 30, b"\xef\xbb\xbf", b"\xc2\xb2",
    b"99999", b"0001-01-01T00:00:00+23:59", b"9999-12-31", b"[]", b"{}", b'=""',
]  # fmt: skip
ODD_VALUES = [None, True, -1, 1e308, 2**63, "", "nan", "-0", "1e400", [], {}, [[]], [None], "\x00"]


def spoiled(chance, data):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at = chance.randrange(len(data) + 1)
        end = at + chance.choice([0, 1, 1, 5, 40])
        data[at:end] = chance.choice(
            [b"", chance.choice(PIECES), data[at:end] * chance.choice([2, 50]), chance.randbytes(1)]
        )
    return bytes(data)


def bent(chance, value):
    """Sound JSON of another shape."""
    if chance.random() < 0.06:
        return chance.choice(ODD_VALUES)
    if isinstance(value, dict):
        return {
            chance.choice([key] * 9 + [key.upper()]): bent(chance, v) for key, v in value.items()
        }
    return [bent(chance, each) for each in value] if isinstance(value, list) else value


def frame(chance):
    action = chance.choice(list(CALLS))
    _read_call(spoiled(chance, orjson.dumps([2, "id", action, CALLS[action]])))


def meter_values(chance):
    action = chance.choice(list(CALLS))
    _read_call(json.dumps([2, "id", action, bent(chance, CALLS[action])]).encode())


def calls_201(chance):
    action = chance.choice(list(CALLS_201))
    data = json.dumps([2, "id", action, bent(chance, CALLS_201[action])]).encode()
    _read_call(spoiled(chance, data) if chance.random() < 0.3 else data, _driver_201)


def tag_list(chance):
    with contextlib.suppress(InputError):
        for tag, values in read_tags("tags", _file(chance), UTC, None, {"CP-1"}).tags.items():
            assert tag == tag.upper() and tag.isprintable() and orjson.dumps(values)
            assert math.isfinite(values.get("expires") or 0)


def table(chance):
    data = _file(chance)
    with contextlib.suppress(InputError):
        first_cells(Path("file"), data)
        found = read_table(Path("file"), {"tag": ["rfid"], "name": ["driver"]}, ["tag"], data=data)
        assert {len(column.cells) for column in found.columns.values()} == {len(found.lines)}


TARGETS = {each.__name__: each for each in (frame, meter_values, calls_201, tag_list, table)}
_driver = Controller(make_site(1), Ocpp16).driver("CP-1")
_driver_201 = Controller(make_site(1), Ocpp201).driver("CP-1")


def _read_call(data, driver=_driver):
    """Whatever is read can be logged, stored, answered and passed on."""
    try:
        message = frames.parse(data)
        understood = driver.understand(
            getattr(message, "action", "") or "", getattr(message, "payload", {})
        )
    except (frames.FrameError, RefusedError) as error:
        orjson.dumps([str(error), getattr(error, "unique_id", None)])
        return
    orjson.dumps([message.unique_id, redact(message.payload)], option=orjson.OPT_SORT_KEYS)
    for report in understood.reports:
        for value in report.values if isinstance(report, reports.Readings) else ():
            row = records.reading_row(value, 0.0)
            figures = [each for each in row.values() if isinstance(each, float)]
            assert all(map(math.isfinite, figures)) and (row["energy_wh"] or 0) >= 0
    orjson.dumps(understood.reply(reports.Answer()))


def _file(chance):
    if chance.random() < 0.9:
        separator = chance.choice(",;\t")
        text = "\n".join(separator.join(f'"{cell}"' for cell in row) for row in TAGS)
        return spoiled(chance, text.encode(chance.choice(["utf-8", "utf-8", "utf-16", "cp1252"])))
    book = openpyxl.Workbook()
    for row in TAGS:
        book.active.append(row)
    book.save(sound := io.BytesIO())
    with zipfile.ZipFile(sound) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        victim = chance.choice(["xl/worksheets/sheet1.xml"] * 5 + source.namelist())
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, spoiled(chance, part) if name == victim else part)
    return result.getvalue()


def main():
    parser = argparse.ArgumentParser(prog="python -m testbed.fuzz", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each parser")
    parser.add_argument("--first", type=int, default=1_000_000, help="the first seed")
    flags = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")  # openpyxl's, of each spoiled workbook
    failures = 0
    for name, target in TARGETS.items():
        seed, until, slowest = flags.first, time.monotonic() + flags.seconds, 0.0
        while (began := time.monotonic()) < until and failures < 10:
            try:
                target(random.Random(seed))
            except Exception:
                failures += 1
                print(f"{name}, seed {seed}: {traceback.format_exc(-2)}", flush=True)
            seed, slowest = seed + 1, max(slowest, time.monotonic() - began)
        print(f"{name}: {seed - flags.first:,} inputs, the slowest in {1000 * slowest:.0f} ms")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
