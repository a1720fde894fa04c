"""Each alert comes in time, comes once, and ends with what is true."""

from csms.control import events
from csms.control.timekeeping import iso
from optimizer import Battery
from testbed.sites import MONDAY, make_site
from testbed.waiting import until
from tests.support.world import report_status

HOUR = 3600
EVENING = MONDAY + 10 * HOUR  # 18:00


async def depot(start, hook, *kwh, at=EVENING, site=None, **usual):
    site = {"reading_seconds": 60} | (site or {})
    world = await start(make_site(len(kwh), site, alerts={"urls": [hook.url]}), at=at)
    for number, need in enumerate(kwh, 1):
        times = [{"departure": "06:00", "target_kwh": need} | usual]
        await world.api.put(f"tags/{number}", json={"driver": f"Van {number}", "usual": times})
    return world


async def told(world, hook, hours, count):
    await world.run(hours * HOUR, step=60)
    await until(lambda: len(hook.messages) >= count)
    assert len(hook.messages) == count, hook.messages
    return hook.messages[-1]["message"] if count else None


async def page(world):
    found = (await world.api.get("readiness")).json()
    return found["ready"], {item["driver"]: item["state"] for item in found["items"]}


async def test_a_van_that_is_not_plugged_in(start, hook):
    world = await depot(start, hook, 20, 20)
    world.plug(1, tag="1", kwh=20)
    await told(world, hook, 1, count=0)
    assert await page(world) == (None, {"Van 1": "on_time", "Van 2": "due"})
    text = await told(world, hook, 1.1, count=1)
    assert text == "Van 2 has not been plugged in. It leaves at 06:00, and needs 20 kWh."
    assert await page(world) == (False, {"Van 2": "missing", "Van 1": "ready"})
    await world.restart()
    await told(world, hook, 0.5, count=1)
    world.plug(2, tag="2", kwh=20)
    assert await told(world, hook, 0.1, count=2) == "Van 2 has been plugged in."
    world[1].unplug()  # to free its bay
    await told(world, hook, 0.5, count=2)
    await world.restart()
    await told(world, hook, 0.1, count=2)
    assert await page(world) == (True, {"Van 2": "on_time", "Van 1": "ready"})


async def test_it_is_missed_by_its_own_time_or_not_at_all(start, hook):
    world = await depot(start, hook, 20, 20, 20, 20, arrival="21:00")
    await world.api.patch("tags/2", json={"must_come": False})
    await world.api.patch("tags/3", json={"blocked": True})
    await world.api.patch("tags/4", json={"usual": [{"departure": "06:00"}]})
    days = range(1, 8)
    rows = (
        f"4,{iso(EVENING - d * 86400 + 3 * HOUR)},{iso(EVENING - d * 86400 + 12 * HOUR)},9"
        for d in days
    )
    await world.api.post("history", content="\n".join(["tag,start,end,kwh", *rows]))
    await told(world, hook, 3.4, count=0)
    assert (await told(world, hook, 0.2, count=1)).startswith("Van 1 has not")
    await told(world, hook, 0.8, count=1)
    assert (await told(world, hook, 0.2, count=2)).startswith("Van 4 has not")
    await world.api.post("timetable", content="tag,departure,kwh\n1,2026-03-03 06:00,0")
    assert await told(world, hook, 0.1, count=3) == "Van 1 is no longer waited for."


async def test_a_van_that_will_leave_short(start, hook):
    world = await depot(start, hook, 60, at=EVENING + 4 * HOUR)
    await world.api.put("limit", json={"limit_a": 6})
    world.plug(1, tag="1", kwh=60)
    text = await told(world, hook, 0.3, count=1)
    assert text.startswith(
        "Van 1 will leave short. It will have about 33 of 60 kWh at CP-1 by 06:00"
    )
    await world.restart()
    await told(world, hook, 1, count=1)
    await world.api.delete("limit")
    assert await told(world, hook, 0.7, count=2) == "Van 1 should have its 60 kWh by 06:00."
    world[1].unplug()  # by mistake
    assert (await told(world, hook, 0.3, count=3)).startswith("Van 1 was unplugged with 13 of 60")


async def test_one_that_leaves_short_is_not_said_to_be_well(start, hook):
    world = await depot(start, hook, 60, at=EVENING + 11 * HOUR)
    world.plug(1, tag="1", kwh=60)
    assert "time is too short" in await told(world, hook, 1.1, count=1)
    world[1].unplug()
    assert await told(world, hook, 0.1, count=2) == "Van 1 has been unplugged, with 12 kWh."


async def test_a_van_that_takes_nothing_and_one_that_is_merely_full(start, hook):
    world = await depot(start, hook, 20, 10)
    world.plug(1, tag="1", kwh=0)
    world.plug(2, tag="2", kwh=8)
    text = await told(world, hook, 0.4, count=1)
    assert text.startswith("Van 1 is plugged in at CP-1 but takes nothing. It has 0 of 20 kWh")
    await told(world, hook, 2, count=1)
    assert await page(world) == (False, {"Van 1": "idle", "Van 2": "ready"})
    world[1].outlets[0].car.need_kwh = 20  # its timer has run out
    assert await told(world, hook, 1, count=2) == "Van 1 takes current again."


async def test_a_van_whose_card_was_not_shown(start, hook):
    world = await depot(start, hook, 20)
    report_status(world[1], "Preparing")
    assert "No session has been started" in await told(world, hook, 0.3, count=1)
    world.plug(1, tag="1", kwh=20)
    assert "any more" in await told(world, hook, 0.1, count=2)


async def test_they_can_be_switched_off(start, hook):
    world = await depot(start, hook, 20)
    world.reload(make_site(1, alerts={"urls": [hook.url], "vehicles": False}))
    await told(world, hook, 3, count=0)
    assert await page(world) == (False, {"Van 1": "missing"})


async def test_a_drivers_own_times_are_no_promise_but_a_row_of_the_timetable_is(start, hook):
    world = await depot(start, hook, 20)
    await world.api.patch("tags/1", json={"must_come": None})
    await world.api.patch("tags/1", json={"usual": [{"departure": "07:00"}]})
    await told(world, hook, 3, count=0)
    await world.api.post("timetable", content="tag,departure,kwh\n1,2026-03-03 06:00,9")
    assert (await told(world, hook, 0.1, count=1)).startswith("Van 1 has not")


async def test_a_visit_before_its_usual_time_counts_only_if_it_gave_enough(start, hook):
    world = await depot(start, hook, 10, 30, 10, at=EVENING - 3 * HOUR)
    world.plug(1, tag="1", kwh=10)
    world.plug(2, tag="2", kwh=30)
    await world.run(1.5 * HOUR, step=60)
    world[1].unplug()
    world[2].unplug()
    await world.run(2 * HOUR, step=60)
    world.plug(3, tag="3", kwh=10)  # and thinks better of it
    await world.run(2)
    world[3].unplug()
    await world.restart()
    text = await told(world, hook, 1.6, count=1)
    assert "Van 2 has not been plugged in since 16:30." in text
    assert await page(world) == (False, {"Van 1": "ready", "Van 2": "missing", "Van 3": "missing"})


async def test_a_van_that_tapers_long_before_its_standing_target_is_full(start, hook):
    world = await depot(start, hook, 60)
    world.plug(1, tag="1", kwh=60, battery=Battery(60), arrival_soc=0.7)
    await told(world, hook, 9, count=0)
    assert await page(world) == (True, {"Van 1": "ready"})
    await world.restart()
    await told(world, hook, 1, count=0)
    assert await page(world) == (True, {"Van 1": "ready"})


async def test_a_van_whose_card_is_refused_takes_nothing(start, hook):
    world = await depot(start, hook, 20)
    world.plug(1, tag="1", kwh=20)
    await world.run(5)
    world.site.tell(events.Judged(1, authorized=False))
    assert "takes nothing" in await told(world, hook, 0.3, count=1)


async def test_an_alert_does_not_give_a_strangers_tag_away(start, hook):
    world = await depot(start, hook, 20, at=EVENING - 6 * HOUR)
    world.plug(1, tag="SECRET", kwh=50)
    await world.run(5)
    wish = {"departure": iso(EVENING - 5 * HOUR), "target_kwh": 50}
    (await world.api.patch("sessions/1", json=wish)).raise_for_status()
    assert (await told(world, hook, 0.3, count=1)).startswith("The car on CP-1 will leave short")


async def test_a_van_without_a_session_is_not_forgotten_while_its_charger_is_away(start, hook):
    world = await depot(start, hook, 20, 20)
    report_status(world[1], "Preparing")
    await told(world, hook, 0.3, count=1)
    world.cut_off(1)
    await world.restart(online=1)
    await told(world, hook, 0.03, count=1)


async def test_a_van_that_takes_nothing_is_told_of_though_the_server_restarts(start, hook):
    world = await depot(start, hook, 20)
    world.plug(1, tag="1", kwh=0.02)
    await told(world, hook, 0.1, count=0)
    await world.restart()
    assert "takes nothing" in await told(world, hook, 0.3, count=1)
