import contextlib

from playwright.async_api import async_playwright

from testbed.services import program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@contextlib.asynccontextmanager
async def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=path, args=QUIET) as browser,
    ):
        yield browser
