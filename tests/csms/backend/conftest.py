import pytest

from testbed.backend import Backend
from testbed.sites import make_site


@pytest.fixture
async def backend():
    async with Backend() as running:
        yield running


@pytest.fixture
def forwarded(start, backend):
    """A site in front of `backend` that lists no tags of its own."""

    async def starter(chargers=1, site=None, each=None, link=None, **options):
        table = {"url": backend.url, "retry_seconds": 0.05} | (link or {})
        config = make_site(chargers, {"authorize": "listed"} | (site or {}), each, backend=table)
        return await start(config, **options)

    return starter
