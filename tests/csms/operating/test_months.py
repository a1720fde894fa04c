"""Statements, the month's report, a session's story, and importing tags."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest

from simulators.charger.quirks import Quirk
from testbed.sites import make_site

LAST_EVENING = datetime.fromisoformat("2026-10-31T23:40:00+01:00").timestamp()
TARIFF = {"price": 0.3125, "currency": "NOK"}


async def test_a_statement_adds_up_on_the_sites_clock(start, database):
    config = make_site(3, {"timezone": "Europe/Oslo", "limit_a": 40}, tariff=TARIFF)
    world = await start(config, database, at=LAST_EVENING, quirks={3: [Quirk.NEVER_STOPS]})
    for tag in "a", "B":
        await world.api.put(f"tags/{tag}", json={"driver": "=Driver, One"})
    for seconds in 300, 1200, 300:  # the second ends in November in Oslo, but not yet in UTC
        for number, tag in enumerate(("A", "b", "0412E3"), 1):
            world.plug(number, tag=tag)
        await world.run(seconds, step=30)
        for number in 1, 2, 3:
            world[number].unplug()
        await world.run(10)
    await world.api.put("tags/B", json={"driver": "Driver Two"})  # from now on
    statement = (await world.api.get("statement?month=2026-11")).json()
    sessions = [s for s in await world.items("sessions") if s["stopped"].startswith("2026-11")]
    shown = [(item["driver"], item["sessions"], item["estimated"]) for item in statement["items"]]
    assert shown == [("=Driver, One", 4, 0), ("0412E3", 2, 2)]
    for key in "energy_kwh", "cost":
        assert statement["total"][key] == round(sum(s[key] for s in sessions), 4) > 0
        assert statement["total"][key] == round(sum(item[key] for item in statement["items"]), 4)
    assert (await world.api.get("statement?month=2026-10")).json()["total"]["sessions"] == 3
    text = (await world.api.get("statement.csv?month=2026-11")).content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["driver"] for row in rows] == ["'=Driver, One", "'0412E3"]
    assert float(rows[0]["energy_kwh"]) == statement["items"][0]["energy_kwh"]
    assert (await world.api.get("statement?month=11/2026")).status_code == 422


async def test_a_story_and_what_taper_did(start):
    tariff = {"price": 0.4, "periods": [{"from": "09:00", "to": "20:00", "price": 0.1}]}
    world = await start(make_site(2, tariff=tariff))
    world.plug(1, kwh=5)
    world.plug(2, kwh=500)
    await world.run(5)
    await world.state(1, hours=6, kwh=5)
    await world.run(600, step=10)
    world[2].unplug()
    await world.run(6000, step=30)
    world[1].unplug()
    await world.run(5)
    session = await world.session(1)
    story = (await world.api.get(f"sessions/{session['id']}/story")).json()
    assert "cheaper energy until 09:00" in story["pauses"][0]["reason"]
    assert story["pauses"][0]["end"] - story["start"] == pytest.approx(3600, abs=60)
    assert story["points"][-1][2] == session["energy_kwh"] == 5 and story["first_promise_kept"]
    assert max(kw for _, kw in story["limits"]) == 11.04 and story["promises"]
    report = (await world.api.get("report")).json()
    assert report["cost_at_once"] - report["cost"] == pytest.approx(1.5, abs=0.1)
    assert (report["left_full"], report["visits"], report["promises_kept"]) == (1, 2, 1)
    assert report["peak_kw"] == pytest.approx(11, abs=1.5)
    assert (await world.api.get("report?month=2020-01")).json()["peak_kw"] is None


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        "tag,driver,expires\n04a1,Fahrer Ü,2026-12-31\n1234,,\n".encode(),
        "Cards\r\n\r\nRFID;Name;Valid until\r\n04A1;Fahrer Ü;31.12.2026\r\n;;\r\n'1234;;".encode(
            "cp1252"
        ),
        "Card number\tDriver\tExpiry date\n04A1\tFahrer  Ü\t12/31/2026\n1234\n".encode("utf-16"),
        workbook(
            ["Tag", "Driver", "Expires"],
            ["04A1", "Fahrer Ü", datetime.fromisoformat("2026-12-31")],
            [1234],
        ),
    ],
    ids=["plain", "excel-csv", "utf-16", "xlsx"],
)
async def test_a_list_of_tags_as_people_save_it(start, data):
    world = await start(make_site(0, {"timezone": "Europe/Oslo"}))
    await world.api.put("tags/1234", json={"blocked": True})
    assert (await world.api.post("tags", content=data)).json() == {"added": 1, "known": 1}
    assert [
        (t["tag"], t["driver"], t["expires"], t["blocked"]) for t in await world.items("tags")
    ] == [
        ("04A1", "Fahrer Ü", "2026-12-31T23:59:59+01:00", False),
        ("1234", None, None, True),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "tag,driver\nA,One\n1.23E+11,Two\na,Three\n",
            "row 3: a spreadsheet has rounded the tag to 1.23E+11; "
            "format that column as text; row 4",
        ),
        ("tag,expires\nA,01/02/2027\n", "the day or the month first"),
        ("tag,chargers\nA,CP-9\n", "there is no charger 'CP-9'"),
        ("colour\nred\n", "no column for tag"),
    ],
)
async def test_a_bad_list_imports_nothing(start, text, cause):
    world = await start(make_site(0))
    assert cause in (await world.api.post("tags", content=text)).json()["detail"]
    assert await world.items("tags") == []
