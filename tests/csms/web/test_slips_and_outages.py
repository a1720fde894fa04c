"""In Chromium, at a desk and on a phone: slips of the hand, live data, and a server that leaves."""

import pytest
from playwright.async_api import expect
from websockets.exceptions import InvalidStatus

from testbed.sites import make_site
from testbed.waiting import until
from tests.support.pages import HTML, log_in
from tests.support.raw import raw_charger
from tests.support.routes import PASSWORD


@pytest.fixture(params=[1400, 360])
async def page(page, request):
    await page.set_viewport_size({"width": request.param, "height": 740})
    yield page
    assert await page.evaluate("document.documentElement.scrollWidth") <= request.param


async def visit(page, world, place):
    await page.goto(f"http://127.0.0.1:{world.server.http_port}/#{place}")


async def tab_to(page, target):
    await expect(target).to_be_visible()
    for _ in range(80):
        if await target.evaluate("node => node === document.activeElement"):
            return
        await page.keyboard.press("Tab")
    pytest.fail("the keyboard does not reach it")


async def type_into(page, label, text):
    await tab_to(page, page.get_by_label(label, exact=True))
    await page.keyboard.type(text)


async def press(page, name, role="button"):
    await tab_to(page, page.get_by_role(role, name=name, exact=True))
    await page.keyboard.press("Enter")


async def test_from_the_shared_token_to_a_user_with_the_keyboard_alone(start, page):
    world = await start(make_site(1))
    page.on("dialog", lambda dialog: dialog.accept())
    await log_in(page, world)
    await press(page, "Users", "link")
    await type_into(page, "Name", "night shift")
    await page.keyboard.press("Tab")
    await page.keyboard.press("ArrowDown")
    await type_into(page, "Password", f"{PASSWORD}\n")
    await expect(page.locator("tbody").first).to_contain_text("night shiftoperatorall")
    await press(page, "Log out")
    await page.wait_for_url("**/login")
    await type_into(page, "Name", "Night Shift")
    await type_into(page, "Password", f"{PASSWORD}\n")
    await expect(page.locator("#clock")).to_contain_text("Live")
    await type_into(page, "Your limit, A", "12,5\n")
    await expect(page.get_by_role("link", name="Users")).to_have_count(0)
    await press(page, "Audit", "link")
    await expect(page.locator("tbody")).to_contain_text(
        "night shiftpagesSet the operator's limit to 12.5 A"
    )
    await expect(page.locator(".banner")).to_contain_text("holds the chargers to 12.5 A")
    await press(page, "Lift")
    await expect(page.locator(".banner")).to_have_count(0)
    await press(page, "night shift", "link")
    await press(page, "Make a token")
    token = {"Authorization": f"Bearer {await page.locator('.banner code').inner_text()}"}
    assert (await world.api.get("live", headers=token)).is_success
    await press(page, "Revoke")
    await expect(page.get_by_text("There are none.")).to_be_visible()
    assert (await world.api.get("live", headers=token)).status_code == 401
    await world.api.delete("../../users/night shift")
    await expect(page.get_by_role("heading", name="Log in")).to_be_visible()


async def test_one_intent_is_one_change_to_one_field(start, page):
    world = await start(make_site(1))
    await world.api.post("tags", content="tag,priority\nA,2\nB,1\nC,1")
    questions = []
    page.on("dialog", lambda dialog: questions.append(dialog.message) or dialog.accept())
    await log_in(page, world)
    await visit(page, world, "tags")
    await page.get_by_role("button", name="Block").first.dblclick(delay=250)
    await expect(page.get_by_text("✕ Blocked")).to_be_visible()
    await type_into(page, "Tag", "a")
    await type_into(page, "Driver", f"{HTML}\n")
    await expect(page.locator("tbody")).to_contain_text(HTML)
    await page.get_by_role("button", name="Forget").nth(1).dblclick(delay=250)
    await expect(page.locator("tbody tr")).to_have_count(2)
    found = [(each["tag"], each["blocked"], each["priority"]) for each in await world.items("tags")]
    assert found == [("A", True, 2), ("C", False, 1)] and len(questions) == 1


async def test_what_is_typed_outlasts_live_data(start, page):
    world = await start(make_site(2))
    for name in "NEW-1", "NEW-2":
        with pytest.raises(InvalidStatus):
            async with raw_charger(f"{world.url}/{name}"):
                pass
    await log_in(page, world)
    await visit(page, world, "chargers")
    await page.get_by_label("Rating").last.fill("12,5")
    await page.get_by_role("button", name="Adopt").first.click()
    await expect(page.get_by_label("Rating")).to_have_count(1)
    await page.get_by_role("button", name="Adopt").click()
    await page.get_by_role("link", name="NEW-2").click()
    await page.get_by_label("Wiring").fill("L2L3L1")
    await page.keyboard.press("Enter")
    await expect(page.locator("main")).to_contain_text("12.5 A on L2L3L1")

    world.plug(1, 2)
    await world.run(60)
    await visit(page, world, "overview")
    await type_into(page, "Target on CP-2", "12")
    await world.state(2, hours=1, kwh=90)  # which moves its row to the top
    await expect(page.locator(".cars tbody tr").first).to_contain_text("CP-2")
    await page.keyboard.type(",5\n")
    await expect(page.get_by_label("Target on CP-2")).to_have_value("12.5")
    await page.get_by_label("Departure on CP-2").fill("2026-03-01T10:00")
    await page.keyboard.press("Enter")
    await expect(page.locator("#toast")).to_have_text("That time has passed.")
    await expect(page.get_by_label("Departure on CP-2")).to_have_value("2026-03-02T09:01")
    assert (await world.session(2))["target_kwh"] == 12.5 and page.errors == []


async def test_a_command_ends_with_the_chargers_answer_and_a_way_back(start, page):
    world = await start(make_site(1))
    world.plug(1, kwh=0)
    await world.run(30)
    await log_in(page, world)
    await visit(page, world, "charger/CP-1")
    await press(page, "Take out of service")
    await expect(page.locator(".answer")).to_contain_text("The charger answered: Scheduled")
    await page.reload()
    await press(page, "Put in service")
    await until(lambda: world[1].outlets[0].operative)
    await press(page, "Test this charger")
    await press(page, "Cancel the test")
    await expect(page.locator(".head")).to_contain_text("Not tested")
    await expect(page.locator("main .good")).to_have_count(0)


async def test_the_last_state_stays_with_its_age_while_the_server_is_away(start, page):
    world = await start(make_site(12))
    world.plug(*range(1, 13))
    await world.run(30)
    await log_in(page, world)
    await page.get_by_label("Your limit, A").fill("20")
    last = page.locator(".cars tbody tr").last
    await last.scroll_into_view_if_needed()
    await page.context.set_offline(True)
    await expect(page.locator("#lost")).to_contain_text(" s old")
    await expect(page.locator("#lost")).to_be_in_viewport()
    await expect(last).to_be_in_viewport()
    await page.get_by_role("button", name="Set").click()
    await expect(page.locator("#toast")).to_contain_text("not known whether that was done")
    await page.context.set_offline(False)
    await expect(page.locator("#lost")).to_have_count(0)
    await expect(page.get_by_label("Your limit, A")).to_have_value("20")


async def test_the_drivers_latest_word_counts(start, page):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(30)
    await page.goto((await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"])
    await type_into(page, "Or in kWh", "12,5\n")
    await expect(page.locator("#figures")).to_contain_text("of 12.5 kWh")
    await type_into(page, "Or battery now, %", "95\n")
    await expect(page.get_by_label("Or in kWh")).to_have_value("")
    assert (await world.session(1))["target_kwh"] < 5
    world.cut_off(1)
    await expect(page.locator("#figures")).to_contain_text("Power not known since 08:00")


async def test_the_history_is_filtered_and_added_up(start, page):
    world = await start(make_site(2, tariff={"price": 0.5, "currency": "EUR"}))
    await world.api.patch("tags/A", json={"driver": "Driver Ölfeld"})
    world.plug(1, tag="A", kwh=0.5)
    world.plug(2, tag="B", kwh=0.25)
    await world.run(240, step=20)
    world[1].unplug(), world[2].unplug()
    await world.run(5)
    await log_in(page, world)
    await visit(page, world, "history")
    await expect(page.locator(".figure")).to_contain_text("2 sessions · 0.75 kWh")
    await type_into(page, "Search", "ölf")
    await expect(page.locator(".figure")).to_have_text("1 session · 0.50 kWh · 0.25 EUR")
    async with page.expect_download() as download:
        await press(page, "Export as CSV", "link")
    assert len((await (await download.value).path()).read_text().splitlines()) == 3


async def test_a_field_that_was_only_touched_saves_nothing(start, page):
    world = await start(make_site(1))
    world.plug(1)
    await world.run(30)
    await log_in(page, world)
    target = page.get_by_label("Target on CP-1")
    for kwh, undo in (40, "Backspace"), (30, "Escape"):
        await target.click()
        for key in "End", "5", undo, "Tab":
            await page.keyboard.press(key)
        await world.state(1, hours=8, kwh=kwh)
        await expect(target).to_have_value(str(kwh))
    assert {each["via"] for each in await world.items("audit")} == {"API"}


async def test_a_building_over_the_limit_is_not_called_safe(start, page):
    world = await start(make_site(1, meter={"blind_limit_a": 6}))
    await world.api.put("meter", json={"l1_a": 40, "l2_a": 40, "l3_a": 40})
    await log_in(page, world)
    await expect(page.locator(".tile.bad")).to_contain_text("The building alone")
