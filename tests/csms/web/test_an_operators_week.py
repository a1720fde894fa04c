"""Each of an operator's tasks in Chromium, from the first click to its effect on a charger."""

from playwright.async_api import expect

from csms.config.load import parse_site
from simulators.charger.quirks import Quirk
from testbed.sites import make_site, site_data, write_site
from testbed.waiting import until
from testbed.webhook import SECRET, Webhook
from tests.support.pages import HTML, log_in, reaches

PHONE = {"width": 360, "height": 740}


async def go_to(page, tab):
    await page.locator("nav").get_by_role("link", name=tab).press("Enter")


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).press("Enter")


async def fits(page):
    return await page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


async def test_looking_after_a_charger_on_a_phone(start, page):
    world = await start(make_site(1), quirks=[Quirk.WAITS_FOR_REMOTE_START, Quirk.SIGNED_VALUES])
    station, outlet = world[1], world[1].outlets[0]
    await page.set_viewport_size(PHONE)
    page.on("dialog", lambda dialog: dialog.accept())
    await log_in(page, world)
    await go_to(page, "Chargers")
    await page.get_by_role("link", name="CP-1").press("Enter")
    await press(page, "Start")
    await expect(page.locator("#toast")).to_contain_text("The charger answered: Rejected")
    world.plug(1)
    await press(page, "Start")
    await until(lambda: reaches(world, [16]))
    await world.run(60)
    await expect(page.locator(".figure")).to_contain_text("11.0 of 11.0 kW")
    await expect(page.locator(".connectors svg .charged")).to_be_visible()

    await press(page, "Test this charger")
    await expect(page.get_by_text("Testing, for a few minutes")).to_be_visible()
    await world.run(160, step=2)
    await expect(page.get_by_text("Partly tested: 6 of 7 steps passed")).to_be_visible()
    assert await fits(page)
    await page.emulate_media(media="print")
    await expect(page.get_by_text("date and signature")).to_be_visible()
    await page.emulate_media(media="screen")
    await page.get_by_role("link", name="CP-1").press("Enter")

    await page.get_by_label("MeterValueSampleInterval").fill("20")
    await page.keyboard.press("Enter")
    await until(lambda: station.firmware.sample_seconds == 20)
    assert await fits(page)
    await page.get_by_role("button", name="Stop").evaluate("button => button.click()")
    await page.get_by_role("button", name="Unlock").focus()
    await until(lambda: outlet.transaction is None)
    await expect(page.get_by_role("button", name="Start")).to_be_visible()
    await page.keyboard.press("Enter")  # the focus has stayed, though the buttons have changed
    await expect(page.locator("main")).to_contain_text("Unlocked")
    station.unplug()
    await expect(page.get_by_text("No session is running")).to_be_visible()
    await press(page, "Take out of service")
    await until(lambda: not outlet.operative)
    await press(page, "Put in service")
    await until(lambda: outlet.operative)
    await press(page, "Reset")
    await until(lambda: station.boots == 2)

    await go_to(page, "History")
    await page.locator("tbody a").first.press("Enter")
    for text in "Ended: Remote", "is being tested", "OCMF|":
        await expect(page.locator("main")).to_contain_text(text)
    await expect(page.locator("svg .energy")).to_be_visible()
    assert await fits(page) and page.errors == []


async def test_from_a_refused_tag_to_a_statement(start, page):
    world = await start(
        make_site(1, {"authorize": "listed"}, tariff={"price": 0.5, "currency": "EUR"})
    )
    await page.set_viewport_size(PHONE)
    await log_in(page, world)
    world.plug(1, tag="NEW")
    await world.run(5)
    await go_to(page, "Tags")
    await press(page, "Add")
    await press(page, "Edit")
    await expect(page.get_by_label("Driver", exact=True)).to_be_focused()
    await page.keyboard.type(HTML)
    await page.get_by_label("Valid until").fill("2026-12-31")
    await page.keyboard.press("Enter")
    await expect(page.locator("tbody")).to_contain_text("until 2026-12-31")
    listed = {
        "name": "cards.csv",
        "mimeType": "text/csv",
        "buffer": b"RFID;Name\n04A1;Driver Two\n",
    }
    await page.get_by_label("File", exact=True).set_input_files(listed)
    await press(page, "Preview")
    await press(page, "Import")
    await expect(page.locator(".preview")).to_have_count(0)
    await expect(page.locator("tbody")).to_contain_text("Driver Two")
    assert await fits(page)

    world[1].unplug()
    world.plug(1, tag="NEW", kwh=1)
    await world.run(420, step=20)
    await go_to(page, "Overview")
    await page.get_by_role("link", name=HTML, exact=True).press("Enter")
    await expect(page.locator("main")).to_contain_text("1.00 kWh")
    world[1].unplug()
    await world.run(5)
    await go_to(page, "Month")
    await expect(page.locator("tbody tr").first).to_contain_text(f"{HTML}11.0000.50 EUR")
    await expect(page.locator(".tiles")).to_contain_text("1 of 1 car: full")
    async with page.expect_download() as download:
        await page.get_by_role("link", name="Export as CSV").press("Enter")
    assert (await download.value).suggested_filename == "statement-2026-03.csv"
    assert await fits(page) and await page.locator("main img").count() == 0 and page.errors == []


async def test_reloading_and_a_test_alert_but_not_for_a_viewer(start, page, tmp_path, monkeypatch):
    monkeypatch.setenv("CSMS_READ_TOKEN", "viewer")
    path = write_site(tmp_path / "site.toml", data := site_data(1))
    world = await start(parse_site(data), site_files={"depot": path})
    world.plug(1)
    await log_in(page, world)
    await go_to(page, "Site")
    write_site(path, site_data(1, {"limit_a": "lots"}))
    await press(page, "Reload the site file")
    await expect(page.locator("main")).to_contain_text("site.limit_a")
    with Webhook() as hook:
        write_site(path, site_data(1, {"limit_a": 9}, alerts={"urls": [hook.url]}))
        await press(page, "Reload the site file")
        await until(lambda: reaches(world, [9]))
        await press(page, "Send a test")
        await expect(page.locator("main")).to_contain_text("Took its last message")
    assert len(hook.messages) == 1 and SECRET not in await page.content()

    await page.context.clear_cookies()
    await log_in(page, world, "viewer")
    for place, text in ("site", "Alerts"), ("tags", "No tags"), ("charger/CP-1", "Session 1"):
        await page.goto(f"{page.url.split('#')[0]}#{place}")
        await expect(page.locator("main")).to_contain_text(text)
        assert await page.locator("main button").count() == 0
    viewer = {"Authorization": "Bearer viewer"}
    for route in "reload", "alerts/test", "tags", "chargers/CP-1/test", "chargers/CP-1/password":
        assert (await world.api.post(route, headers=viewer)).status_code == 403
