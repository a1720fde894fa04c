"""The people's port: the pages and the API."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterator

import uvicorn
from sqlalchemy import Engine

from csms.operations.door import Door
from csms.server.ports import Ports
from csms.server.settings import Settings
from csms.store.database import needed_to_start
from csms.web.access import Access
from csms.web.app import create_app


class _Http(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the command handles them


@contextlib.asynccontextmanager
async def serving_people(
    door: Door, engine: Engine, settings: Settings, ports: Ports
) -> AsyncIterator[str | None]:
    """Gives the API's token, if one was made at this start."""
    with needed_to_start():
        access, new_token = Access.load(engine, settings.token)
    scheme = "wss" if settings.tls_cert else "ws"
    http = _Http(
        uvicorn.Config(
            create_app(door, access, scheme, ports.numbers[0], settings.public_url),
            ssl_certfile=settings.tls_cert,
            ssl_keyfile=settings.tls_key,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,  # a driver's link is a key
            server_header=False,
            timeout_graceful_shutdown=1,
        )
    )
    serving = asyncio.create_task(http.serve([ports.for_people]))
    try:
        yield new_token
    finally:
        http.should_exit = True
        await serving
