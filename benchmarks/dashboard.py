"""The first view with a million readings stored and 200 chargers live, and what viewers cost."""

import asyncio
import time
from statistics import median

import numpy as np

from benchmarks.swarm.serving import serving
from csms import loop
from csms.control.events import Started
from csms.control.records.session import Session
from csms.store import records, tables
from csms.store.database import open_database
from testbed.browser import chromium
from testbed.report import table, target
from testbed.site_driver import client
from testbed.sites import TOKEN

CHARGERS, READINGS, SESSIONS, VIEWERS = 200, 1_000_000, 100_000, 20
DRAWN = """rows => document.querySelectorAll(".cars tbody tr").length >= rows
    && document.querySelector(".chart svg") && performance.now()"""


def store_history(database):
    now = time.time()
    state = records.session_changes(Session.of(Started("CP-1", 1, 0, "TAG", 0), now))["state"]
    with open_database(database).begin() as connection:
        for first in range(0, READINGS, 50_000):
            rows = [
                {"time": now - n * 0.15, "charger": f"CP-{n % CHARGERS + 1}", "digest": n}
                | {"site": "depot", "connector": 1, "energy_wh": n, "power_w": 4140}
                for n in range(first, first + 50_000)
            ]
            connection.execute(tables.readings.insert(), rows)
        data = {"cars": dict.fromkeys(map(str, range(1, CHARGERS + 1)), 2.7), "limit_kw": 552}
        data |= {"building_kw": 0, "price": None}
        rows = [{"site": "depot", "time": now - n * 300, "data": data} for n in range(1, 500)]
        connection.execute(tables.samples.insert(), rows)
        rows = [
            {"site": "depot", "charger": "CP-1", "connector": 1, "id_tag": f"TAG-{n % 500}"}
            | {"started": now - 7200, "stopped": now - n / 100, "stop_reason": "Local"}
            | {"authorized": True, "estimated": False, "energy_kwh": 9.5, "cost": 2.1}
            | {"state": state}
            for n in range(SESSIONS)
        ]
        connection.execute(tables.sessions.insert(), rows)


async def statement_ms(server):
    """The worst case: every stored session ended in this month."""
    async with client(server.http_port) as api:
        began = time.perf_counter()
        (await api.get("statement")).raise_for_status()
        return 1000 * (time.perf_counter() - began)


async def first_view_ms(server):
    """Until the timeline and a screenful of cars are drawn, and until all the cars are."""
    times = {20: [], CHARGERS: []}
    async with chromium() as browser:
        for _ in range(5):
            page, url = await browser.new_page(), f"http://127.0.0.1:{server.http_port}/"
            await page.request.post(f"{url}login", data={"token": TOKEN})
            await asyncio.sleep(2)  # for the browser's own start
            await page.goto(url, wait_until="commit")
            for rows, found in times.items():
                found.append(await (await page.wait_for_function(DRAWN, arg=rows)).json_value())
            await page.close()
    return [median(found) for found in times.values()]


async def view(server, number):
    """Asks what an open overview asks, as often."""
    await asyncio.sleep(number / VIEWERS)
    async with client(server.http_port) as api:
        while True:
            for second in range(20):
                (await api.get("live")).raise_for_status()
                if second == number:
                    (await api.get("timeline")).raise_for_status()
                await asyncio.sleep(1)


async def reply_ms(server, swarm, viewers):
    viewing = [asyncio.create_task(view(server, number)) for number in range(viewers)]
    await asyncio.sleep(3)
    swarm.take_reply_seconds()
    await swarm.all("live", 30, 2)
    for task in viewing:
        task.cancel()
    return 1000 * np.percentile(swarm.take_reply_seconds(), [50, 99])


async def main():
    async with serving(1, CHARGERS, 1, prepare=store_history) as (server, swarm):
        await swarm.start()
        await swarm.all("live", 60, 2)  # until every car has had its first charge
        alone, watched = [await reply_ms(server, swarm, viewers) for viewers in (0, VIEWERS)]
        living = asyncio.create_task(swarm.all("live", 600, 30))
        first, whole = await first_view_ms(server)
        statement = median([await statement_ms(server) for _ in range(5)])
        living.cancel()
    rows = [(n, *(f"{ms:.1f}" for ms in each)) for n, each in ((0, alone), (VIEWERS, watched))]
    table(["Open dashboards", "Median reply to chargers, ms", "99th percentile, ms"], rows)
    target(f"the first view within a second: {first:.0f} ms (every row: {whole:.0f})", first < 1000)
    target(f"a statement within a second: {statement:.0f} ms", statement < 1000)
    target("viewers add under 25 ms to the 99th percentile", watched[1] < alone[1] + 25)


if __name__ == "__main__":
    loop.run(main())
