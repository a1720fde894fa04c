"""The manual's depot and office, each from its page's own site file."""

import csv
import io
import random

import aiomqtt
import numpy as np
import pytest

from csms.files.tags import read_tags
from csms.files.timetable import read_timetable
from optimizer.live.problem import SHORT_KWH
from simulators.stay import Stay
from testbed import services
from testbed.fault_search.server import InlineSolver
from testbed.price_service import MARKET
from testbed.waiting import until
from testbed.week import Depot, at, blocks, local, open_week


@pytest.fixture(autouse=True)
def inline_solver(monkeypatch):
    monkeypatch.setattr("csms.runtime.node.node.Solver", InlineSolver)


def test_the_depots_sample_files_are_read():
    tags, timetable = (text.encode() for text in blocks("depot.md", "csv"))
    listed = read_tags("tags", tags, MARKET, None, []).tags
    rows = read_timetable("timetable", timetable, MARKET, None).rows
    assert {row.tag for row in rows} == {*listed}


@pytest.mark.timeout(1500)
async def test_a_depot_runs_by_itself_for_a_week(tmp_path):
    depot = Depot.drawn(seed=1)
    async with depot.played(f"sqlite:///{tmp_path}/taper.db", seed=1) as week:
        saving, unavoidable_kwh = week.yardsticks()
        assert max(unavoidable_kwh) < 0.01
        assert max(week.result.shortfalls_kwh()) < SHORT_KWH
        assert saving >= 0.85
        assert week.fleet.meters.overload_a == 0
        await until(lambda: len(week.hook.messages) >= 2)
        assert (await week.api.get("alerts")).json()["items"] == []
    forgotten = depot.forgotten
    name = forgotten.driver.replace("VAN", "Van ")
    ((text, told_at),) = week.alerts.items()
    assert text.startswith(f"{name} has not been plugged in.")
    assert forgotten.arrival < told_at < at(forgotten.row, 22)
    told = [message["message"] for message in week.hook.messages]
    assert told == [text, f"{name} did not come before it was to leave."]
    days = [time // 86400 for time, *_ in week.prices.requests]
    assert max(map(days.count, days)) <= 100  # as aWATTar asks


def staff(days):
    """Ten drivers with habits of their own."""
    for driver in range(10):
        chance = random.Random(driver)
        comes, hours, kwh = chance.uniform(7, 9.5), chance.uniform(6, 9), chance.uniform(8, 28)
        for day in (day for day in days if day % 7 < 5 and chance.random() < 0.9):
            arrival = at(day, comes + chance.uniform(-0.3, 0.3))
            departure = arrival + 60 * round(60 * (hours + chance.uniform(-0.4, 0.4)))
            need_kwh = round(kwh * chance.uniform(0.8, 1.2), 1)
            yield Stay(f"{driver}/{day}", arrival, departure, need_kwh, f"KARTE{driver}")


@pytest.mark.timeout(900)
async def test_an_office_runs_by_itself_for_a_week(tmp_path):
    stays = list(staff(range(7)))
    cards = "Karte;Name\n" + "".join(f"karte{n};Fahrer {n}\n" for n in range(10))
    export = "RFID;Beginn;Ende;Verbrauch (kWh)\n" + "".join(
        f"{s.driver};{local(s.arrival)};{local(s.departure)};{s.energy_kwh}\n".replace(".", ",")
        for s in staff(range(-70, -28))
    )
    database = f"sqlite:///{tmp_path}/taper.db"
    with services.mosquitto(tmp_path) as broker:
        mqtt = {"url": f"mqtt://127.0.0.1:{broker.port}"}
        async with (
            open_week("office.md", 10, stays, database, mqtt=mqtt) as week,
            aiomqtt.Client("127.0.0.1", broker.port) as relay,
        ):
            api = week.api
            dimming = week.server.node.owned["office"].dimming

            async def switch(active):
                await relay.publish("office/dimmed", str(active).lower(), qos=1, retain=True)
                await until(lambda: dimming.signal is active)

            await switch(False)
            (await api.post("tags", content=cards)).raise_for_status()
            assert (await api.post("history", content=export)).json()["drivers"] == 10
            link = (await api.post("tag-links/karte3")).json()["url"]

            await week.play_until(at(0, 11))
            truth = {s.driver: s for s in stays if s.arrival < at(0, 11)}
            sessions = (await api.get("sessions")).json()["items"]
            assert len(sessions) == len(truth) > 5
            for session in sessions:
                leaves = np.datetime64(session["departure"][:16]) - np.timedelta64(1, "h")
                assert abs(60 * leaves.astype(int) - truth[session["id_tag"]].departure) < 3600

            await week.play_until(at(2, 11))
            await switch(True)
            await week.play_until(at(2, 13))
            await switch(False)
            await week.play_until(at(7, 5))

            kw = week.result.load_kw(np.arange(at(2, 11) + 300, at(2, 13) + 1, 300))
            assert 14 < kw.max() <= 17.4
            assert week.result.percent > 99.5
            assert week.fleet.meters.overload_a == 0
            text = (await api.get("dimming.csv?month=2027-03")).content.decode("utf-8-sig")
            record = [row for row in csv.DictReader(io.StringIO(text)) if row["active"] == "True"]
            assert (record[-1]["time"][:16], record[-1]["via"]) == ("2027-03-24T11:00", "MQTT")
            assert len(record) >= 120
            assert max(float(row["measured_kw"]) for row in record[:-3]) <= 17.4
            statement = (await api.get("statement")).json()
            assert statement["total"]["sessions"] == len(stays)
            line = next(item for item in statement["items"] if item["driver"] == "Fahrer 3")
            own = (await api.get(f"{link}/month")).json()
            assert own["total"] == {key: line[key] for key in own["total"]}
            assert own["total"]["cost"] > 0
            assert week.alerts == {}
