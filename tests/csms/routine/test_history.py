"""An old system's export, to start from."""

import json

from csms.control.timekeeping import iso
from csms.runtime.routine.past import PastVisit, merge
from testbed.sites import MONDAY, make_site

DAY = 86400


def export(days, tag="early", hours=3, kwh=7):
    times = ((MONDAY - day * DAY, MONDAY - day * DAY + hours * 3600) for day in days)
    return "".join(f"{tag},{iso(start)},{iso(end)},{kwh}\n" for start, end in times)


HEADER = "driver,arrival,departure,energy_kwh\n"


async def guess(world, number):
    await world.run(5)
    session = await world.session(number)
    return session["departure_source"], int(session["departure"][11:13]), session["target_kwh"]


async def test_drivers_are_known_on_the_first_day_and_nothing_is_billed(start, database):
    world = await start(make_site(2, tariff={"price": 0.3}), database)
    await world.api.put("tags/04AB", json={"driver": "Late Driver"})
    world.plug(1, tag="EARLY")
    assert (await guess(world, 1))[0] == "default"
    file = HEADER + export(range(1, 21)) + export(range(1, 21), "late  driver", 10, 33)
    reply = (await world.api.post("history", content=file + "early,never,,1\n")).json()
    assert (reply["added"], reply["drivers"], reply["skipped"]) == (40, 2, 1)
    assert reply["faults"] == ["row 42: arrival 'never' is not a date with a time of day"]
    assert await guess(world, 1) == ("learned", 11, 7)
    await world.restart()
    world.plug(2, tag="04ab")
    assert await guess(world, 2) == ("learned", 18, 33)
    again = (await world.api.post("history", content=file + export([21]))).json()
    assert (again["added"], again["known"], again["visits"]) == (1, 40, 41)
    assert len(await world.items("sessions")) == 2
    assert (await world.api.get("statement?month=2026-02")).json()["items"] == []
    await world.api.delete("history")
    await world.restart()
    assert (await guess(world, 2))[0] == "default"


async def test_tapers_own_export_adds_nothing(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(600, step=30)
    world[1].unplug()
    await world.run(5)
    own = (await world.api.get("sessions.csv")).content
    reply = (await world.api.post("history", content=own)).json()
    assert (reply["added"], reply["known"]) == (0, 1)


async def test_any_form_that_a_replay_reads(start):
    world = await start(make_site(1))
    item = {
        "connectionTime": "Mon, 02 Feb 2026 08:00:00 GMT",
        "disconnectTime": "Mon, 02 Feb 2026 16:00:00 GMT",
        "kWhDelivered": 9.5,
        "userID": "7",
        "padding": "," * 2**21,
    }
    acn = {"content": json.dumps({"_items": [item | {"padding": [item["padding"]]}]})}
    reply = await world.api.post("history", headers={"Content-Type": "application/json"}, **acn)
    assert reply.json()["added"] == 1
    odd = "who,a,b,c,power,lot\n8,03/02/2026 08:00,03/02/2026 09:00,04/02/2026 09:00,5,x\n"
    question = (await world.api.post("history", content=odd)).json()["detail"]
    assert "--" not in question
    assert "column=arrival=a" in question
    columns = ["arrival=a", "departure=b", "energy_kwh=power", "driver=who"]
    asked = {"column": columns, "where": "lot=x"}
    assert "dates=day-first" in (await world.api.post("history", params=asked, content=odd)).text
    reply = await world.api.post("history", params=asked | {"dates": "day-first"}, content=odd)
    assert reply.json()["last"] == "2026-02-03T08:00:00+00:00"
    future = await world.api.post("history", content=HEADER + export([-3]))
    assert "no session to learn from" in future.json()["detail"]


async def test_an_old_export_still_says_who_will_come(start):
    world = await start(make_site(1))
    weekdays = [day for day in range(95, 130) if -day % 7 < 5]
    await world.api.post("history", content=HEADER + export(weekdays))
    arrivals = world.insides.forecasts.history.up_to(world.clock.time - 60)["arrival"]
    days_ago = sorted(round((MONDAY - time) / DAY) for time in arrivals)
    assert days_ago[:10] == [3, 4, 5, 6, 7, 10, 11, 12, 13, 14]


def test_strangers_who_are_alike_count_as_often_as_one_file_has_them():
    stranger = PastVisit("", MONDAY, MONDAY + 3600, 5)
    first = merge([], [stranger, stranger._replace()], own=[])
    assert first.added == 2
    assert merge(first.visits, [stranger._replace() for _ in range(3)], own=[])[1:] == (1, 2, 0)


def test_only_what_forecasts_use_is_kept():
    rare = PastVisit("RARE", 0, 1, 5)
    visits = [rare, *(PastVisit("BUSY", 1000 * n, 1000 * n + 9, 5) for n in range(1, 4001))]
    merged = merge([], visits, own=[])
    assert (merged.added, merged.too_old, merged.visits[0]) == (3001, 1000, rare)
    assert merge(merged.visits, [each._replace() for each in visits], own=[]).added == 0


async def test_a_name_that_has_been_given_a_tag_since_is_not_added_twice(start):
    world = await start(make_site(1))
    file = HEADER + export(range(1, 6), "Van  One")
    await world.api.post("history", content=file)
    await world.api.put("tags/04AB", json={"driver": "van one"})
    reply = (await world.api.post("history", content=file)).json()
    assert (reply["added"], reply["visits"], reply["drivers"]) == (0, 5, 1)
    world.plug(1, tag="04AB")
    assert (await guess(world, 1))[0] == "learned"
