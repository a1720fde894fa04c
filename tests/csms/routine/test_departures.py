"""Usual times, the timetable, and the driver's own word."""

import io
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from csms.control.duties import Duty, Trip, Usual
from csms.control.timekeeping import iso
from testbed.sites import make_site

BERLIN = {"timezone": "Europe/Berlin"}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
USUAL = [{"days": WEEKDAYS, "departure": "06:00", "target_kwh": 40}]
HEADER = "tag,departure,energy_kwh\n"


def berlin(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Berlin")).timestamp()


async def said(world, number=1):
    await world.run(5)
    session = await world.session(number)
    keys = "departure_source", "target_kwh", "target_source"
    return session["departure"][5:16], *(session[key] for key in keys)


async def test_a_row_overrules_usual_times_and_the_driver_overrules_both(start, database):
    world = await start(make_site(1, BERLIN), database, at=berlin("2026-03-02 18:00"))
    assert (await world.api.put("tags/van", json={"usual": USUAL})).json()["usual"] == USUAL
    world.plug(1, tag="Van")
    assert await said(world) == ("03-03T06:00", "usual", 40, "usual")
    await world.api.post("timetable", content=f"{HEADER}van,2026-03-03 07:30,55")
    assert await said(world) == ("03-03T07:30", "timetable", 55, "timetable")
    await world.restart()
    assert await said(world) == ("03-03T07:30", "timetable", 55, "timetable")
    await world.api.post("timetable", content=f"{HEADER}van,2026-03-03 05:00,")
    assert await said(world) == ("03-03T05:00", "timetable", 40, "timetable")
    await world.api.post("timetable", content=f"{HEADER}van,2026-03-03 05:00,0")  # a day off
    assert await said(world) == ("03-04T06:00", "usual", 40, "usual")
    path = f"sessions/{(await world.session(1))['id']}"
    await world.api.patch(path, json={"departure": "2026-03-02T23:00:00+01:00"})
    await world.api.delete("timetable")
    assert await said(world) == ("03-02T23:00", "stated", 40, "usual")
    await world.api.patch(path, json={"target_kwh": 12})
    await world.api.put("tags/van", json={"priority": 2})  # which leaves its usual times
    await world.restart()
    assert await said(world) == ("03-02T23:00", "stated", 12, "stated")
    assert (await world.items("tags"))[0]["usual"] == USUAL


async def test_what_no_longer_stands_is_taken_back(start):
    world = await start(make_site(2, BERLIN), at=berlin("2026-03-02 18:00"))
    await world.api.patch("tags/a", json={"usual": USUAL})
    await world.api.patch("tags/b", json={"usual": USUAL})
    world.plug(1, tag="A")
    world.plug(2, tag="B")
    await world.run(5)
    await world.api.patch("tags/a", json={"usual": None})
    assert (await said(world))[1::2] == ("default", "default")
    await world.api.patch(f"sessions/{(await world.session(2))['id']}", json={"soc": 0.9})
    _, source, kwh, _ = await said(world, 2)
    assert (source, round(kwh)) == ("usual", 5)


@pytest.mark.parametrize(
    ("evening", "departure"),
    [
        ("2026-03-28 20:00", "2026-03-29T06:00:00+02:00"),
        ("2026-10-24 20:00", "2026-10-25T06:00:00+01:00"),
    ],
)
async def test_usual_times_follow_daylight_saving(start, evening, departure):
    world = await start(make_site(1, BERLIN), at=berlin(evening))
    await world.api.put("tags/tag", json={"usual": [{"departure": "6:00"}]})
    world.plug(1)
    await world.run(5)
    assert (await world.session(1))["departure"] == departure


def test_a_time_that_is_skipped_or_repeated_is_the_earlier():
    duty = Duty((Usual(frozenset(range(7)), 150),))
    zone = ZoneInfo("Europe/Berlin")
    days = date(2026, 3, 29), date(2026, 10, 25)
    times = [iso(duty.trips(day, day, zone)[0].departure)[11:16] for day in days]
    assert times == ["00:30", "00:30"]


def test_rows_replace_all_usual_trips_of_their_day_alone():
    shifts = tuple(Usual(frozenset(range(7)), 60 * hour, 20, 60 * (hour - 2)) for hour in (6, 14))
    duty = Duty(shifts, (Trip(berlin("2026-03-03 15:00")),))
    trips = duty.trips(date(2026, 3, 3), date(2026, 3, 4), ZoneInfo("Europe/Berlin"))
    assert [trip.source for trip in trips] == ["timetable", "usual", "usual"]
    assert trips[0] == Trip(berlin("2026-03-03 15:00"), 20, berlin("2026-03-03 12:00"))


async def test_a_van_that_stays_is_there_for_its_next_trip_and_a_late_one_is_not(start):
    world = await start(make_site(2, BERLIN), at=berlin("2026-03-03 05:30"))
    for number, kwh in (1, 2), (2, 40):
        usual = [{"departure": "06:00", "target_kwh": kwh}]
        await world.api.put(f"tags/{number}", json={"usual": usual})
        world.plug(number, tag=str(number), kwh=kwh)
    await world.run(2 * 3600, step=60)
    assert [(await said(world, n))[0] for n in (1, 2)] == ["03-04T06:00", "03-03T06:00"]
    world[1].unplug()
    assert (await said(world))[0] == "03-03T06:00"


async def test_somebody_who_comes_on_a_saturday_does_not_wait_for_monday(start):
    tariff = {"price": 0.4, "periods": [{"days": ["sun"], "price": 0.1}]}
    world = await start(make_site(2, BERLIN, tariff=tariff), at=berlin("2026-03-07 10:00"))
    for tag, leaves in ("staff", "17:00"), ("van", "06:00"):
        usual = [{"days": WEEKDAYS, "departure": leaves, "target_kwh": 20}]
        await world.api.put(f"tags/{tag}", json={"usual": usual})
    world.plug(1, tag="staff")
    world.plug(2, tag="van")
    await world.run(900, step=30)
    assert world.amps() == [16, 0]


@pytest.mark.parametrize(("late_kwh", "left_for_the_night"), [(42, (0, 4)), (3, (20, 30))])
async def test_a_van_that_is_due_is_planned_for(start, late_kwh, left_for_the_night):
    """The night is cheap, but the late van may need all of it."""
    tariff = {"price": 0.4, "periods": [{"from": "00:00", "to": "04:00", "price": 0.1}]}
    site = BERLIN | {"limit_a": 16, "reading_seconds": 120}
    world = await start(make_site(2, site, tariff=tariff), at=berlin("2026-03-02 18:00"))
    rows = f"A,2026-03-03 04:00,30,\nB,2026-03-03 04:00,{late_kwh},23:45"
    await world.api.post("timetable", content=f"tag,departure,energy_kwh,arrival\n{rows}")
    await world.run(5)
    world.plug(1, tag="A", kwh=30)
    await world.run(5.75 * 3600, step=120)
    least_kwh, most_kwh = left_for_the_night
    assert least_kwh <= 30 - round((await world.session(1))["energy_kwh"]) <= most_kwh


async def test_those_who_would_find_no_bay_are_not_planned_for(start):
    tariff = {"price": 0.4, "periods": [{"from": "00:00", "to": "04:00", "price": 0.1}]}
    site = BERLIN | {"limit_a": 32, "reading_seconds": 120}
    world = await start(make_site(2, site, tariff=tariff), at=berlin("2026-03-02 18:00"))
    usual = [{"departure": "06:00", "target_kwh": 20, "arrival": "22:00"}]
    for number in range(30):
        await world.api.put(f"tags/{number}", json={"usual": usual})
    world.plug(1, tag="1", kwh=20)
    world.plug(2, tag="2", kwh=20)
    await world.run(5 * 3600, step=120)
    assert max([(await world.session(number))["energy_kwh"] for number in (1, 2)]) < 3
    assert [each["state"] for each in await world.items("readiness")].count("on_time") == 2


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


async def test_a_timetable_as_people_save_it(start):
    world = await start(make_site(1, BERLIN | {"authorize": "listed", "tags": ["A"]}))
    leaves = datetime.fromisoformat("2026-03-03 06:00")
    files = [
        f"{HEADER}a,2026-03-03T05:00Z,40.5",
        "Tourenplan\r\n\r\nKarte;Abfahrt;Energie (kWh)\r\nA;03.03.2026 06:00;40,5\r\nSumme;;40,5",
        "Tag\tDate\tDeparture\tEnergy Wh\nA\t3 March 2026\t6:00\t40500".encode("utf-16"),
        "Karte;Datum;Abfahrt;Energie\nA;Di, 03.03.2026;06:00 Uhr;40,5",
        "Karte;Datum;Abfahrt;Energie\nA;03.03.2026;6.00;40,5",
        workbook(["Week 10"], ["tag", "departure", "energy_kwh"], ["A", leaves, 40.5]),
        workbook(["tag", "date", "departure", "kWh"], ["A", leaves.date(), leaves.time(), 40.5]),
    ]
    row = {"tag": "A", "departure": "2026-03-03T06:00:00+01:00", "energy_kwh": 40.5}
    for file in files:
        await world.api.delete("timetable")
        assert (await world.api.post("timetable", content=file)).json()["unknown_tags"] == []
        assert await world.items("timetable") == [row | {"arrival": None}]
    later = f"{HEADER}b,{leaves + timedelta(1)},10\nb,2026-02-01 06:00,10"
    reply = (await world.api.post("timetable", content=later)).json()
    assert (reply["departures"], reply["passed"], reply["unknown_tags"]) == (1, 1, ["B"])
    assert [each["tag"] for each in await world.items("tags")] == ["A"]
    assert len(await world.items("timetable")) == 2
    await world.api.post("timetable?replace=true", content=later)
    assert [each["tag"] for each in await world.items("timetable")] == ["B"]


async def test_what_cannot_be_used_changes_nothing_and_says_why(start):
    world = await start(make_site(1, BERLIN))
    good = f"{HEADER}A,2026-03-03 06:00,40\n"
    for file, cause in [
        (f"{good}B,soon,40", "row 3: departure 'soon' is not a date"),
        (f"{good}B,2026-03-03 06:00,-4", "row 3: energy_kwh '-4' is not from 0 to 1000"),
        (f"{good}B,2026-03-03 06:00,40,5", "row 3: it has more cells than the header"),
        (f"{good}a,2026-03-03 06:00,41", "row 3: that departure of 'A' is listed twice"),
        (f"{good},2026-03-03 06:00,41", "row 3: the tag is missing"),
        (f"{good}B,2062-03-03 06:00,41", "more than 400 days ahead"),
        (f"{HEADER}A,04/03/2026 06:00,40", "could have the day or the month first"),
        (f"{HEADER}A,2025-03-03 06:00,40", "every departure in it has passed"),
        ("tag,departure\nA,2026-03-03 06:00", "no column for energy_kwh"),
        ("tag,departure,kwh,arrival\nA,2026-03-03 06:00,4,2026-02-02 18:00", "more than a week"),
        (workbook(["tag", "departure", "kWh"], ["A", date(2026, 3, 4), 9]), "but no time of day"),
        (HEADER, "there are no departures"),
        (good + "B,2026-03-03 06:00,1\n" * 50_000, "more than the limit of 50,000 rows"),
    ]:
        reply = await world.api.post("timetable", content=file)
        assert (reply.status_code, cause in reply.text) == (422, True), reply.text
    assert (await world.api.post("timetable", content=b"x" * 9 * 2**20)).status_code == 413
    assert await world.items("timetable") == []
    for usual, cause in [
        ([{"departure": "25:00"}], "write a time of day"),
        ([{"departure": "06:00", "days": ["someday"]}], "is not a day"),
        ([{"departure": "06:00"}, {"departure": "6:00", "days": ["Friday"]}], "fri 06:00 is given"),
        ([{"departure": "06:00", "target_kwh": 0}], "greater than 0"),
    ]:
        assert cause in (await world.api.put("tags/A", json={"usual": usual})).json()["detail"]


async def test_a_timetable_may_name_vans_merge_days_and_give_a_day_off_with_no_time(start):
    world = await start(make_site(1, BERLIN | {"authorize": "listed", "tags": ["00123456"]}))
    await world.api.put("tags/04A1", json={"driver": "Van 6"})
    file = workbook(
        ["Fahrzeug", "Datum", "Abfahrt", "Energie", "Rückkehr"],
        ["Van 6", date(2026, 3, 3), "06:00", 40, "17:00"],
        [123456, None, "07:00", 30],
        ["van  6", date(2026, 3, 4), None, 0],
    )
    reply = (await world.api.post("timetable", content=file)).json()
    assert (reply["unknown_tags"], reply["ignored_columns"]) == ([], ["Rückkehr"])
    rows = [
        (r["tag"], r["departure"][8:16], r["energy_kwh"]) for r in await world.items("timetable")
    ]
    assert rows == [("04A1", "03T06:00", 40), ("00123456", "03T07:00", 30), ("04A1", "04T23:59", 0)]


@pytest.mark.parametrize(("must_come", "stays"), [(None, False), (True, True)])
async def test_a_drivers_own_times_do_not_pass_to_the_next_holder(start, must_come, stays):
    world = await start(make_site(1))
    await world.api.put("tags/A", json={"driver": "One", "usual": USUAL, "must_come": must_come})
    assert (await world.api.patch("tags/A", json={"priority": 2})).json()["usual"]
    assert bool((await world.api.patch("tags/A", json={"driver": "Two"})).json()["usual"]) == stays
