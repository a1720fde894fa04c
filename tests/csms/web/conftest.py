import pytest
from playwright.async_api import expect

from testbed.browser import chromium

expect.set_options(timeout=60_000)


@pytest.fixture
async def page():
    async with chromium() as browser:
        page = await browser.new_page(
            timezone_id="Asia/Tokyo", viewport={"width": 1400, "height": 900}
        )
        page.errors = []
        page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        yield page
