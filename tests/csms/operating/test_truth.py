"""What is shown is known, or says that it is not. A reason is the one that the allocation had."""

import pytest

from csms.control.timekeeping import iso
from simulators.charger.quirks import Quirk
from testbed.sites import MONDAY, make_site
from testbed.waiting import until
from tests.support.raw import raw_charger
from tests.support.world import spoil


async def story_of(world, number):
    await world.site.journal.committed()
    return (await world.api.get(f"sessions/{(await world.session(number))['id']}/story")).json()


async def test_an_offline_chargers_reading_is_stale_and_its_car_may_be_short(start):
    world = await start(make_site(2))
    world.plug(1, 2)
    await world.run(60)
    await world.state(1, hours=2, kwh=40)
    world.cut_off(1)
    await until(lambda: "CP-1" not in world.site.connections)
    lost_at = world.clock.time
    await world.run(30)
    site, session = await world.view(), await world.session(1)
    assert (site["power_kw"], site["cars_unread"], site["charging"]) == (11.04, 1, 1)
    assert session["power_state"] == "stale" and session["power_read_at"] < iso(world.clock.time)
    assert (
        session["shortfall_kwh"] == pytest.approx(40 - 22.2, abs=0.5)
        and session["ready_at"] is None
    )
    await world.restart(online=1)
    await world.run(30)
    assert (await story_of(world, 1))["offline"] == [{"start": lost_at, "end": None}]


async def test_power_that_has_never_been_reported_is_unknown(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        await charger.start()
        await charger.report("Charging")
        await world.run(60)
        assert charger.limits()[-1] > 0 and (await world.session(1))["power_state"] == "unknown"


async def test_measurands_that_a_reboot_has_lost_are_set_again_but_not_for_ever(start):
    world = await start(make_site(1), simulated=False)
    forgotten = {
        "key": "MeterValuesSampledData",
        "readonly": False,
        "value": "Energy.Active.Import.Register",
    }
    times = []
    for seconds in 300, 300, 10, 10, 10, 10:
        async with raw_charger(f"{world.url}/CP-1") as charger:
            charger.answer = lambda action, _: (
                action == "GetConfiguration" and {"configurationKey": [forgotten]}
            )
            await charger.call(
                "BootNotification", {"chargePointVendor": "V", "chargePointModel": "M"}
            )
            await world.run(seconds, step=10)
            times.append(sum("Power.Active" in str(payload) for _, payload in charger.calls))
    assert times == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(("kwh", "words"), [(0, "has taken nothing"), (0.5, "short of its target")])
async def test_a_van_that_takes_nothing_is_short_and_not_full(start, kwh, words):
    world = await start(make_site(1))
    world.plug(1, kwh=kwh)
    await world.run(5)
    await world.state(1, hours=8, kwh=40)
    await world.run(900, step=10)
    session = await world.session(1)
    assert session["reason"].startswith("Not charging") and words in session["reason"]
    assert session["shortfall_kwh"] == pytest.approx(40 - kwh, abs=0.1) and not session["ready_at"]
    world[1].unplug()
    await world.run(5)
    assert (await world.api.get("report")).json()["left_full"] == 0


async def test_a_pause_has_each_reason_that_it_really_had(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(120)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(60)
    changed_at = world.clock.time
    await world.api.put("grid-limit", json={"limit_a": 3, "until": iso(changed_at + 120)})
    await world.api.delete("limit")
    await world.run(240)
    first, second = (await story_of(world, 1))["pauses"]
    assert "the operator's limit" in first["reason"] and "grid operator's" in second["reason"]
    assert first["end"] == second["start"] == pytest.approx(changed_at, abs=10)
    assert second["end"] == pytest.approx(changed_at + 120, abs=10)


async def test_nobody_waits_for_cheaper_energy_at_one_price(start):
    world = await start(make_site(6, {"limit_a": 96}, tariff={"price": 0.3, "peak_per_kw": 20}))
    world.plug(1, 2, 3, 4, 5, 6)
    await world.run(5)
    for number in range(1, 7):
        await world.state(number, hours=10, kwh=5)
    await world.run(900, step=30)
    reasons = [each["reason"] for each in await world.items("sessions") if not each["limit_a"]]
    assert reasons and all("peak down" in each for each in reasons)


async def test_a_connector_that_is_to_leave_service_can_be_kept_in_it(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(10)

    async def order(what):
        reply = await world.api.post("chargers/CP-1/orders", json={"order": what, "connector": 1})
        await world.restart()
        (connector,) = (await world.api.get("chargers/CP-1")).json()["connectors"]
        return reply.json()["word"], connector["leaving_service"]

    assert await order("take out of service") == ("Scheduled", True)
    assert await order("put in service") == ("Accepted", False)


@pytest.mark.parametrize("ending", ["cancelled", "stopped", "too little"])
async def test_a_test_that_could_not_run_has_not_passed(start, ending):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(30)
    await world.api.post("chargers/CP-1/test")
    await world.run(200, step=2)
    earlier = (await world.api.get("chargers/CP-1/test")).json()
    assert earlier["result"] == "partly tested" and earlier["steps"][-1]["time"] > earlier["time"]
    world[1].unplug()
    world.plug(1, kwh=0)
    await world.run(10)
    await world.api.post("chargers/CP-1/test")
    if ending == "cancelled":
        await world.api.delete("chargers/CP-1/test")
    await (world.restart() if ending == "stopped" else world.run(200, step=2))
    report = (await world.api.get("chargers/CP-1/test")).json()
    assert (report["result"], report["running"]) == ("not tested", False)
    assert ending in report["steps"][0]["text"] and report["time"] > earlier["time"]
    assert not world.site.status().charger("CP-1").connector(1).occupied_with_a_trial


async def test_a_battery_level_from_the_driver_replaces_the_amount(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(5)
    link = (await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"] + "/session"
    for path, kept in ("sessions/1", True), (link, False):
        await world.api.patch(path, json={"target_kwh": 40})
        await world.api.patch(path, json={"soc": 0.9})
        assert ((await world.session(1))["target_kwh"] == 40) == kept


async def test_the_drivers_link_reaches_a_car_that_waits_for_its_next_transaction(start):
    world = await start(
        make_site(1, each={"autostart": True}), quirks=[Quirk.WAITS_FOR_REMOTE_START]
    )
    world.plug(1)
    await world.run(60)
    spoil(world[1], "RemoteStartTransaction", lambda _: {"status": "Rejected"})
    world[1].reboot()
    await until(lambda: world[1].boots == 2)
    await world.run(30)
    link = (await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"] + "/session"
    assert (await world.session(1))["stopped"]
    assert (await world.api.patch(link, json={"target_kwh": 7})).json()["session"][
        "target_kwh"
    ] == 7


@pytest.mark.parametrize(
    ("host", "public_url", "works"),
    [
        ("127.0.0.1", None, False), ("localhost:80", None, False), ("[::1]", None, False),
        ("192.168.1.9", None, True), ("localhost", "https://charge.example", True),
    ],
)  # fmt: skip
async def test_no_code_is_printed_that_a_phone_cannot_open(start, host, public_url, works):
    world = await start(make_site(1), public_url=public_url)
    text = (await world.api.get("qr", headers={"Host": host})).text
    assert ("<img" in text, "--public-url" in text) == (works, not works)
    assert (public_url or host) + "/d/depot/" in text


async def test_an_adopted_charger_is_edited_key_by_key(start):
    world = await start(make_site(1), simulated=False)
    await world.api.post(
        "chargers", json={"id": "NEW", "max_a": 32, "wiring": "L2L3L1", "password": "old"}
    )
    for path, body, status in [
        ("NEW", {"max_a": 2}, 422), ("NEW", {"max_amps": None}, 422), ("NEW", {"id": "X"}, 422),
        ("CP-1", {"max_a": 10}, 409), ("NEW", {"max_a": 10}, 200),
        ("NEW", {"password": "new"}, 200),
    ]:  # fmt: skip
        assert (await world.api.patch(f"chargers/{path}", json=body)).status_code == status
    await world.restart()
    edited = (await world.api.get("chargers/NEW")).json()
    assert edited["adopted_as"] == {"id": "NEW", "max_a": 10, "wiring": "L2L3L1"}
    async with raw_charger(world.url.replace("//", "//NEW:new@") + "/NEW") as charger:
        await charger.start()
        await world.run(30)
        assert max(charger.limits()) == 10


async def test_a_car_whose_transaction_a_pause_has_ended_is_still_shown(start):
    world = await start(make_site(1, each={"autostart": True}), quirks=[Quirk.STOPS_AT_ZERO])
    world.plug(1)
    await world.run(120)
    await world.state(1, hours=2, kwh=20)
    await world.api.put("limit", json={"limit_a": 0})
    await world.run(600, step=20)
    await world.api.put("limit", json={"limit_a": 0})
    (car,) = (await world.api.get("live")).json()["sessions"]
    assert car["stopped"] and "operator's limit" in car["reason"] and car["shortfall_kwh"] > 15
    await world.api.delete("limit")
    await world.run(120)
    await world.site.journal.committed()
    (pause,) = (await world.api.get(f"sessions/{car['id']}/story")).json()["pauses"]
    assert "operator's limit" in pause["reason"] and pause["end"] - pause["start"] > 550


async def test_it_waits_for_cheaper_energy_until_the_time_that_the_chart_shows(start):
    world = await start(make_site(1, tariff={"price": 0.0}))
    prices = {0: 0.4, 1: 0.3, 1.5: 0.4, 2: 0.1, 3: 0.4, 12: 0.4}
    items = [{"start": iso(MONDAY + 3600 * hour), "price": each} for hour, each in prices.items()]
    await world.api.put("prices", json={"items": items})
    world.plug(1)
    await world.run(5)
    await world.state(1, hours=4, kwh=14)
    said = set()
    while world.clock.time < MONDAY + 7000:
        await world.run(120, step=30)
        said.add((await world.session(1))["reason"])
    times = {each[-6:-1] for each in said if "cheaper energy" in each}
    assert "10:00" in times and times <= {"09:00", "10:00"}


async def test_a_time_with_no_server_is_in_the_story(start):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(120)
    world.clock.time += 1800
    await world.restart()
    (spell,) = (await story_of(world, 1))["unwatched"]
    assert spell["end"] - spell["start"] == pytest.approx(1800, abs=60)


async def test_out_of_service_follows_the_chargers_own_word(start):
    world = await start(make_site(1), simulated=False)
    async with raw_charger(f"{world.url}/CP-1") as charger:
        order = {"order": "take out of service", "connector": 1}
        assert (await world.api.post("chargers/CP-1/orders", json=order)).json()["accepted"]
        await charger.report("Available")
        await charger.report("Unavailable", connector=0)
        shown = (await world.api.get("chargers/CP-1")).json()
        assert shown["out_of_service"] and not shown["connectors"][0]["leaving_service"]
        order = {"order": "put in service", "connector": 0}
        assert (await world.api.post("chargers/CP-1/orders", json=order)).json()["accepted"]


@pytest.mark.parametrize("quirk", [Quirk.NO_METER_VALUES, Quirk.REJECTS_PROFILES])
async def test_a_problem_that_still_holds_cannot_be_dismissed(start, quirk):
    world = await start(make_site(1), quirks=[quirk])
    world.plug(1)
    await world.run(300)
    before = await world.problems(1)
    await world.api.delete("chargers/CP-1/problems")
    assert before and await world.problems(1) == before
