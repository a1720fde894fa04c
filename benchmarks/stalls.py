"""How long one charger, or one upload, can keep another charger waiting."""

import asyncio
import io
import json
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl
import psutil
from websockets.asyncio.client import connect

from csms.control.timekeeping import iso
from testbed import report
from testbed.processes import Server
from testbed.sites import site_data

TARGET_MS = 100
MIB = 2**20


def call(action, body):
    return f'[2,"big","{action}",{body}]'


def readings(count, samples, first=0):
    entries = [
        {
            "timestamp": iso(time.time() - 60 * (count - n)),
            "sampledValue": [{"value": str(first + n + m)} for m in range(samples)],
        }
        for n in range(count)
    ]
    return json.dumps(entries, separators=",:")


def frames():
    meter_values = '{"connectorId":1,"meterValue":%s}'
    stop = '{"transactionId":1,"meterStop":9,"transactionData":%s}'
    signed = {"sampledValue": [{"format": "SignedData", "value": str(n)} for n in range(500)]}
    return {
        "300,000 empty readings": call("MeterValues", meter_values % f"[{'{},' * 300_000}{{}}]"),
        "4 MiB of commas": call("MeterValues", "," * (4 * MIB - 100)),
        "19,999 empty readings": call("MeterValues", meter_values % f"[{'{},' * 19_998}{{}}]"),
        "20,000 readings, 3.6 MiB": call("MeterValues", meter_values % readings(20_000, 7)),
        "The same in a stop": call("StopTransaction", stop % readings(20_000, 7, first=1)),
        "The same, with a slip in each": call(
            "MeterValues", meter_values % readings(20_000, 7, first=2).replace("]}", ",]}")
        ),
        "One reading of 190,000 samples": call("MeterValues", meter_values % readings(1, 190_000)),
        "100,000 signed values": call(
            "MeterValues", meter_values % json.dumps([signed] * 200, separators=",:")
        ),
        "190,000 lists in a DataTransfer": call("DataTransfer", f'{{"data":[{"[]," * 190_000}0]}}'),
        "4 MiB of text in a status": call(
            "StatusNotification", f'{{"info":"{"://:" * (MIB - 50)}"}}'
        ),
        "4 MiB of bare quotes": call("DataTransfer", '{"data":"' + 'a"' * (2 * MIB - 50) + '"}'),
        "4 MiB of backslashes": call("DataTransfer", '{"data":"' + "\\" * (4 * MIB - 100) + '",}'),
    }


def requests():
    rows = [
        ["tag", "driver", "expires"],
        *([f"{n:08X}", f"Van {n}", "13.01.2031"] for n in range(20_000)),
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(sheet := io.BytesIO())
    now = time.time()
    prices = [
        {"start": iso(now + 900 * n), "end": iso(now + 900 * n + 900), "price": 1}
        for n in range(2000)
    ]
    junk = json.dumps({"vendorId": "x", "data": [[]] * 49_000}, separators=",:")
    return {
        "20,000 tags in CSV": ("POST", "tags", "\n".join(map(",".join, rows))),
        "20,000 tags in .xlsx": ("POST", "tags", sheet.getvalue()),
        "500,000 tags": ("POST", "tags", "tag\n" + "A\n" * 500_000),
        "A tag list of commas": ("POST", "tags", "tag\n" + ("," * 16_000 + "\n") * 65),
        "2,000 prices": ("PUT", "prices", json.dumps({"items": prices})),
        "300,000 empty prices": ("PUT", "prices", f'{{"items":[{"{}," * 300_000}{{}}]}}'),
        "90,000 unknown keys": (
            "PUT",
            "limit",
            json.dumps({f"{n:x}": 0 for n in range(90_000)}, separators=",:"),
        ),
        "The same, to adopt a charger": (
            "POST",
            "chargers",
            json.dumps({f"{n:x}": 0 for n in range(90_000)}, separators=",:"),
        ),
        "49,000 lists in a raw command": ("POST", "chargers/CP-1/commands/DataTransfer", junk),
    }


async def answer_to(socket, unique_id):
    """It accepts every call meanwhile."""
    while (frame := json.loads(await socket.recv()))[0] == 2 or frame[1] != unique_id:
        if frame[0] == 2:
            await socket.send(json.dumps([3, frame[1], {"status": "Accepted"}]))
    return frame


def probe(url, stop_file):
    """In a process of its own. When each of its readings was sent, and how long the answer took."""

    async def run():
        waits = []
        async with connect(url, subprotocols=["ocpp1.6"], proxy=None) as socket:
            while not stop_file.exists():
                body = {"connectorId": 1, "meterValue": json.loads(readings(1, 1, len(waits)))}
                began = time.monotonic()
                await socket.send(json.dumps([2, "probe", "MeterValues", body]))
                await answer_to(socket, "probe")
                waits.append((began, time.monotonic() - began))
                await asyncio.sleep(0.01)
        return waits

    return asyncio.run(run())


async def send_frame(url, text):
    async with connect(url, subprotocols=["ocpp1.6"], proxy=None) as socket:
        await socket.send(text)
        return "taken" if (await answer_to(socket, "big"))[0] == 3 else "refused"


async def send_request(api, method, path, body):
    headers = {"Content-Type": "application/json"}
    reply = await api.request(method, path, content=body, headers=headers)
    return "taken" if reply.is_success else "refused"


async def measure(folder):
    data = site_data(2, {"local_list": True})
    async with (
        Server(folder, data, f"sqlite:///{folder}/taper.db") as server,
        server.client() as api,
    ):
        await server.start()
        url, process = (
            f"ws://127.0.0.1:{server.port}/ocpp/depot",
            psutil.Process(server.process.pid),
        )
        work = {"Nothing": lambda: asyncio.sleep(5, "")}
        work |= {
            name: lambda t=text: send_frame(f"{url}/CP-1", t) for name, text in frames().items()
        }
        work |= {name: lambda r=each: send_request(api, *r) for name, each in requests().items()}
        await asyncio.sleep(15)  # until the solvers' processes have started
        with ProcessPoolExecutor(1) as pool:
            probing = pool.submit(probe, f"{url}/CP-2", stop_file := folder / "stop")
            await asyncio.sleep(3)
            spans = {}
            try:
                for name, do in work.items():
                    began = time.monotonic()
                    outcome = await do()
                    seconds = time.monotonic() - began
                    await asyncio.sleep(1.5)
                    spans[name] = (
                        began,
                        time.monotonic(),
                        outcome,
                        seconds,
                        process.memory_info().rss,
                    )
            finally:
                stop_file.touch()
            waits = await asyncio.wrap_future(probing)
        return spans, waits, "cannot be written" in server.output


def main():
    with tempfile.TemporaryDirectory() as folder:
        spans, waits, outage = asyncio.run(measure(Path(folder)))
    during = {
        name: [1000 * wait for at, wait in waits if at + wait > began and at < ended]
        for name, (began, ended, *_) in spans.items()
    }
    usual_ms = statistics.median(during["Nothing"])
    rows = [
        [
            name,
            outcome,
            f"{seconds:.2f}",
            f"{max(during[name]):.0f}",
            f"{max(during[name]) / usual_ms:.0f}",
            rss // MIB,
        ]
        for name, (_, _, outcome, seconds, rss) in spans.items()
    ]
    report.table(
        ["Sent", "Outcome", "After s", "Other's longest wait, ms", "× its usual", "MiB"], rows
    )
    longest_ms = max(map(max, during.values()))
    report.target(
        f"no other charger waits over {TARGET_MS} ms: {longest_ms:.0f}", longest_ms <= TARGET_MS
    )
    report.target("no outage of the database is reported", not outage)


if __name__ == "__main__":
    main()
