"""Steps that tests of the pages share."""

from playwright.async_api import expect

from testbed.sites import TOKEN

HTML = "<img src=x onerror=alert(1)>"


async def log_in(page, world, token=TOKEN):
    await page.goto(f"http://127.0.0.1:{world.server.http_port}/")
    await page.get_by_label("API token").fill(token)
    await page.keyboard.press("Enter")
    await expect(page.locator("#clock")).to_contain_text("Live")


async def reaches(world, amps):
    await world.run(5)
    return world.amps() == amps
