"""Readiness, prices and dimming on the dashboard, and the drivers' own pages."""

import json
import re

import pytest
from playwright.async_api import expect

from csms.control.status import sentences
from csms.web.pages import STATIC
from testbed.browser import chromium
from testbed.price_service import PriceService
from testbed.sites import MONDAY, make_site
from tests.support.pages import HTML, log_in
from tests.support.routes import add_user, stranger

TARIFF = {"price": 0.3, "currency": "EUR"}


async def visit(world, tag, seconds=600, number=1):
    world.plug(number, tag=tag)
    await world.run(seconds, step=30)
    world[number].unplug()
    await world.run(5)


async def test_a_link_opens_one_drivers_own_until_it_ends(start, database):
    world = await start(make_site(2, {"tags": ["A"]}, tariff=TARIFF), database)
    api = world.api
    assert (await api.post("tag-links/unlisted")).status_code == 404
    await api.post("tag-links/a")
    for tag, driver in ("A", "One"), ("A2", "One"), ("B", "Two"):
        await api.patch(f"tags/{tag}", json={"driver": driver})
        await visit(world, tag)
    assert (await api.get("tag-links/A")).status_code == 404  # whoever had it may not be One
    link = (await api.post("tag-links/a")).json()["url"]
    await world.restart()
    assert (await api.get("tag-links/A")).json()["url"] == link
    viewer = await add_user(api, "viewer", "viewer")
    assert (await api.get("tag-links/A", headers=viewer)).status_code == 403
    async with stranger(world) as phone:
        month = (await phone.get(f"{link}/month")).json()
        line = (await world.items("statement"))[0]
        assert sorted(item["id"] for item in month["items"]) == line["session_ids"]
        assert month["total"]["cost"] == line["cost"] > 0
        world.plug(2, tag="B")
        await world.run(5)
        assert (await phone.patch(f"{link}/session", json={"target_kwh": 1})).status_code == 409
        world.plug(1, tag="a")
        usual = [{"departure": "17:00", "target_kwh": 9}]
        await phone.put(f"{link}/usual", json={"usual": usual})
        await world.run(5)
        own = (await phone.get(f"{link}/session")).json()
        assert (own["session"]["target_kwh"], own["usual"]) == (9, usual)
        assert '"A"' not in json.dumps([own, month]).upper()
        assert (await world.items("tags"))[0]["must_come"] is None
        for ending in (
            lambda: api.delete("tag-links/A"),
            lambda: api.post("tag-links/A"),
            lambda: api.patch("tags/A", json={"driver": "Three"}),
            lambda: api.delete("tags/A"),
        ):
            link = (await api.post("tag-links/A")).json()["url"]
            assert (await phone.get(link)).status_code == 200
            (await ending()).raise_for_status()
            for path in "", "/session", "/month":
                assert (await phone.get(link + path)).status_code == 404
            assert (await phone.put(f"{link}/usual", json={"usual": []})).status_code == 404


@pytest.mark.parametrize(
    "path", sorted(STATIC.glob("languages/*.json")), ids=lambda path: path.stem
)
def test_a_language_has_every_text_with_its_gaps_and_no_other(path):
    texts = {str(each) for each in sentences.Sentence}
    for table in "CHARGING", "STOPPED", "AWAITED", "WAITING", "WAITING_UNTIL":
        texts |= {*getattr(sentences, table).values()}
    for script in STATIC.rglob("*.js"):
        texts |= {*re.findall(r'\bt\(\s*"([^"]+)"', script.read_text())}
    for name in "drivers.py", "tag_links.py":
        source = (STATIC.parents[1] / "operations/catalogue" / name).read_text()
        texts |= {*re.findall(r'Error\("([A-Z][^"]+)"\)', source)}
    words = json.loads(path.read_text())
    assert set(words) == texts
    for text, own in words.items():
        assert {*re.findall(r"{\w+}", text)} == {*re.findall(r"{\w+}", own)}, text


@pytest.mark.parametrize(
    ("locale", "heading", "usual", "summary"),
    [
        ("de-AT", "Ihr Monat", "Mo–Fr 17:00, 12,5 kWh", "1,8 kWh · 0,55 EUR"),
        ("en-GB", "Your month", "Mon–Fri 17:00, 12.5 kWh", "1.8 kWh · 0.55 EUR"),
        ("fr-FR", "Your month", "Mon–Fri 17:00, 12,5 kWh", "1,8 kWh · 0,55 EUR"),
    ],
)
async def test_a_drivers_pages_follow_the_browser(start, locale, heading, usual, summary):
    world = await start(make_site(1, tariff=TARIFF))
    await world.api.put("tags/A", json={"driver": HTML})
    link = (await world.api.post("tag-links/A")).json()["url"]
    code = (await world.api.get("chargers/CP-1/connectors/1/link")).json()["url"]
    async with chromium() as browser:
        page = await browser.new_page(locale=locale, viewport={"width": 360, "height": 740})
        await page.goto(link)
        await expect(page.get_by_role("heading", name=heading)).to_be_visible()
        await expect(page.locator(".brand")).to_have_text(HTML)
        await page.locator("[name=departure]").fill("17:00")
        await page.locator("[name=kwh]").fill("12,5")
        await page.keyboard.press("Enter")
        await expect(page.get_by_text(usual)).to_be_visible()
        world.plug(1, tag="A")
        await world.run(600, step=30)
        german = locale.startswith("de")
        said = "Lädt und ist voraussichtlich bis 09:" if german else "should be ready by 09:"
        await expect(page.get_by_text(said)).to_be_visible()
        assert await page.evaluate("document.documentElement.scrollWidth") <= 360
        world[1].unplug()
        await world.run(5)
        await expect(page.locator("#summary")).to_have_text(summary)
        await expect(page.locator("#total")).to_have_text(summary)
        await world.api.delete("tag-links/A")
        await expect(page.locator("#lost")).to_contain_text("gilt nicht" if german else "no longer")
        await page.goto(code)
        await expect(page.locator("#summary")).to_have_text(summary)
        await world.run(3600, step=600)
        await expect(page.locator("#summary")).to_have_count(0)


async def test_an_operator_sets_a_depot_up_and_sees_what_is_wrong(start, page):
    with PriceService(lambda: MONDAY) as service:
        prices = {"source": "awattar", "url": f"{service.url}/awattar"}
        world = await start(make_site(2, prices=prices, tariff=TARIFF, dimming={"limit_kw": 11}))
    await world.api.put("tags/A", json={"driver": HTML})
    await log_in(page, world)
    await page.get_by_role("link", name="Ready").click()
    await expect(page.get_by_text("No departure has been given")).to_be_visible()

    async def upload(label, text):
        chooser = page.get_by_label(label)
        await chooser.set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": text})
        await page.locator("form", has=chooser).get_by_role("button", name="Upload").click()

    await upload("The timetable", b"tag,departure,energy_kwh\nB,tomorrow,9")
    await expect(page.get_by_role("alert")).to_contain_text("row 2: departure 'tomorrow'")
    await upload("The timetable", b"tag,departure,energy_kwh\nB,2026-03-02 09:00,30")
    await expect(page.get_by_text("It runs until 2026-03-02 09:00")).to_be_visible()
    await expect(page.get_by_text("B has not been plugged in.")).to_be_visible()
    await upload("The history", b"tag,start,end,kwh\nA,2026-02-02 08:00,2026-02-02 12:00,9")
    await expect(page.get_by_text("Taper knows 1 visit of 1 driver")).to_be_visible()

    await page.get_by_role("link", name="Tags").click()
    await page.get_by_role("button", name="Edit").click()
    await page.get_by_label("Leaves at").fill("16:00")
    await page.get_by_label("Needs, kWh").fill("20")
    await page.get_by_role("button", name="Add").click()
    await expect(page.locator("td", has_text="Mon–Fri 16:00, 20 kWh")).to_be_visible()
    await page.get_by_role("button", name="Make a link").click()
    await expect(page.get_by_label("Link")).to_have_value(re.compile("/d/depot/me/"))
    world.plug(1, tag="A")
    await world.api.put("dimming", json={"active": True})
    await world.run(120)
    for tab, text in [
        ("Ready", f"{HTML} should have its 20 kWh by 16:00."),
        ("Prices", f"{0.3 + service.per_mwh(MONDAY) / 1000:.4f} EUR"),
        ("Site", "within the limit"),
        ("Overview", "The grid operator has dimmed the chargers to 11 kW"),
    ]:
        await page.get_by_role("link", name=tab, exact=True).click()
        await expect(page.get_by_text(text).first).to_be_visible()
    assert [error for error in page.errors if "422" not in error] == []
