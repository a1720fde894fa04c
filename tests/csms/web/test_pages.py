"""The pages, in real Chromium."""

import re

import pytest
from playwright.async_api import expect
from websockets.exceptions import InvalidStatus

from testbed.sites import make_site
from testbed.waiting import until
from tests.support.metered import Metered
from tests.support.pages import HTML, log_in, reaches
from tests.support.raw import raw_charger
from tests.support.world import report_status


async def test_the_live_view_and_an_edit_by_keyboard(start, page):
    world = await start(make_site(2, {"limit_a": 24, "timezone": "Europe/Oslo"}))
    await log_in(page, world)
    await expect(page.get_by_text("No car is plugged in")).to_be_visible()
    world.plug(1, 2)
    await world.run(120)
    await expect(page.locator(".cars tbody tr")).to_have_count(2)
    await expect(page.locator(".tiles")).to_contain_text("✓ Safe")
    await expect(page.locator("svg .lane")).to_have_count(2)

    await page.get_by_label("Departure on CP-2").fill("2026-03-02T10:00")
    await page.keyboard.press("Enter")
    await until(lambda: reaches(world, [8, 16]))
    assert (await world.session(2))["departure"] == "2026-03-02T10:00:00+01:00"
    await expect(page.locator(".cars tbody tr", has_text="CP-2")).to_contain_text("kWh short")

    for tab, text in (
        ("Log", "started on connector"),
        ("History", "Nothing here"),
        ("Tags", "No tags yet"),
    ):
        await page.get_by_role("link", name=tab, exact=True).press("Enter")
        await expect(page.locator("main")).to_contain_text(text)
    await page.get_by_label("Tag", exact=True).fill("abc")
    await page.keyboard.press("Enter")
    await page.get_by_role("button", name="Block").click()
    await expect(page.locator("main")).to_contain_text("✕ Blocked")
    assert page.errors == []

    await page.context.set_offline(True)
    await expect(page.get_by_role("alert")).to_contain_text("No connection")
    await expect(page.get_by_text("✕ Blocked")).to_be_visible()
    await expect(page.locator("main")).to_have_css("filter", "grayscale(1)")
    await page.context.set_offline(False)
    await expect(page.locator("main")).to_have_css("filter", "none")


async def test_adopting_a_charger_whose_vendor_is_html(start, page):
    world = await start(make_site(0))
    await log_in(page, world)
    await expect(page.locator("main")).to_contain_text(f":{world.server.port}/ocpp/depot")
    with pytest.raises(InvalidStatus):
        async with raw_charger(f"{world.url}/NEW-1"):
            pass
    await page.locator("nav").get_by_role("link", name="Chargers").click()
    await page.get_by_role("button", name="Adopt").click()
    await expect(page.locator("tbody")).to_contain_text("database")
    async with raw_charger(f"{world.url}/NEW-1") as charger:
        await charger.call("BootNotification", {"chargePointVendor": HTML, "chargePointModel": "M"})
        await expect(page.locator("tbody")).to_contain_text(HTML)
        await page.get_by_role("link", name="NEW-1").click()
        await page.get_by_label("Action").select_option("ClearCache")
        await page.get_by_role("button", name="Send").click()
        await expect(page.locator("pre")).to_contain_text("Accepted")
        await charger.call("DataTransfer", {"vendorId": HTML})
        await expect(page.locator("tbody").last).to_contain_text(HTML)
    assert await page.locator("main img").count() == 0
    await page.goto(page.url.split("#")[0] + "api/docs")
    await expect(page.get_by_text("/api/sites/{site}/limit").first).to_be_visible()
    assert page.errors == []


async def test_the_drivers_page_on_a_phone(start, page):
    world = await start(make_site(2, {"limit_a": 24}))
    await page.set_viewport_size({"width": 360, "height": 740})
    await page.goto((await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"])
    await expect(page.get_by_text("No car is charging here")).to_be_visible()
    world.plug(1, 2)
    await world.run(120)
    await page.get_by_role("button", name="In 1 h").click()
    await page.get_by_role("button", name="10 kWh").click()
    await expect(page.get_by_role("button", name="10 kWh")).to_have_attribute(
        "aria-pressed", "true"
    )
    await until(lambda: reaches(world, [16, 8]))
    await expect(page.locator("#headline")).to_contain_text("Ready by 09:00")
    assert await page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.errors == []


@pytest.mark.parametrize("connector", [0, 1])
async def test_a_faulted_charger_is_red_and_has_nothing_to_dismiss(start, page, connector):
    world = await start(make_site(1))
    await log_in(page, world)
    await page.get_by_role("link", name="Chargers", exact=True).click()
    await expect(page.locator("tbody .pill.good")).to_contain_text("Available")
    report_status(world[1], "Faulted", "GroundFailure", connector)
    await expect(page.locator("tbody .pill.bad")).to_contain_text(re.compile("[Ff]ault"))
    await page.get_by_role("link", name="CP-1").click()
    await expect(page.locator(".banner.warn")).to_contain_text("GroundFailure")
    await expect(page.locator("main .pill.good")).to_have_count(0)
    await expect(page.get_by_role("button", name="Reset")).to_be_visible()
    await expect(page.get_by_role("button", name="Dismiss problems")).to_have_count(0)


async def test_a_distrusted_meter_is_explained_and_its_test_gives_the_keys(start, page):
    world = await start(make_site(3, {"fallback_a": 6}, meter={"blind_limit_a": 18}))
    rig = Metered(world, building=6, turned=frozenset({1}))
    await log_in(page, world)
    await rig.run(10)
    await expect(page.locator(".circuits")).to_contain_text("No car has tested the meter yet")
    await expect(page.locator(".circuits")).to_contain_text("fallback_a keeps 18 A")
    world.plug(1)
    await rig.run(80)
    await expect(page.locator(".banner", has_text="distrusted")).to_contain_text("A clamp may face")
    await page.goto(f"http://127.0.0.1:{world.server.http_port}/#charger/CP-1")
    await page.get_by_role("button", name="Test the meter").click()
    await expect(page.locator("main")).to_contain_text("Testing, for a few minutes")
    await rig.run(400)
    await expect(page.locator("pre")).to_have_text("scale = [1, -1, 1]")


async def test_a_201_stations_page_has_its_own_settings_and_commands(start, page):
    world = await start(make_site(1), ocpp201=[1])
    await log_in(page, world)
    await page.goto(f"{page.url.partition('#')[0]}#charger/CP-1")
    await expect(page.locator("main")).to_contain_text("OCPP 2.0.1")
    await page.get_by_label("SampledDataCtrlr.TxUpdatedInterval").fill("45")
    await page.keyboard.press("Enter")
    await until(lambda: world[1].firmware.sample_seconds == 45)
    await page.get_by_label("Action").select_option("GetLocalListVersion")
    await page.get_by_role("button", name="Send").click()
    await expect(page.locator("pre")).to_contain_text("versionNumber")
    assert page.errors == [] and world[1].uplink.invalid == []
