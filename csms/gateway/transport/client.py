"""Connecting to a back end, as a charger would (OCPP-J 3.1 and 6.2)."""

import base64
import functools
import ssl
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from websockets import Subprotocol
from websockets.asyncio.client import connect
from websockets.asyncio.connection import Connection as WebSocket
from websockets.exceptions import InvalidStatus, WebSocketException

from csms.config.site import BackendTable
from csms.config.text import printable
from csms.gateway.transport.frames import MAX_BYTES
from csms.gateway.transport.server import QUIET

SUBPROTOCOL = "ocpp1.6"  # the relay is 1.6 by nature
OPEN_SECONDS = 20
PING_SECONDS = 60
STATUSES = {
    401: "it refuses the password",
    403: "it refuses the password",
    404: "it does not know this id",
}


class DialError(Exception):
    """Its text says why, for the operator."""


class _Connect(connect):
    def process_redirect(self, exc: Exception) -> Exception | str:
        return exc  # the password is for this address alone


async def dial(table: BackendTable, identity: str, password: bytes | None) -> WebSocket:
    url = urlsplit(table.url)
    url = url._replace(path=f"{url.path.rstrip('/')}/{quote(identity, safe='*:')}")
    headers = {}
    if password is not None:
        credentials = base64.b64encode(f"{identity}:".encode() + password)
        headers["Authorization"] = f"Basic {credentials.decode()}"
    try:
        secure: dict[str, Any] = {"ssl": _tls(table.ca_file)} if url.scheme == "wss" else {}
        return await _Connect(
            url.geturl(),
            subprotocols=[Subprotocol(SUBPROTOCOL)],
            additional_headers=headers,
            user_agent_header="Taper",
            compression=None,
            open_timeout=OPEN_SECONDS,
            ping_interval=PING_SECONDS,
            ping_timeout=None,  # some never answer one; a call with no reply ends the connection
            close_timeout=1,
            max_size=MAX_BYTES,
            max_queue=2,
            proxy=None,
            logger=QUIET,
            **secure,
        )
    except InvalidStatus as error:
        code = error.response.status_code
        raise DialError(
            f"{STATUSES.get(code, 'it refuses the connection')} (HTTP {code})"
        ) from None
    except (OSError, WebSocketException) as error:
        raise DialError(printable(str(error), 150) or "it does not answer") from None


def _tls(ca_file: str | None) -> ssl.SSLContext:
    return _context(ca_file, Path(ca_file).read_bytes() if ca_file else b"")


@functools.lru_cache(maxsize=256)
def _context(ca_file: str | None, content: bytes) -> ssl.SSLContext:
    """Making one is slow, so it is kept until the file has other content."""
    return ssl.create_default_context(cafile=ca_file)
