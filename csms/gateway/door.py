"""The WebSocket handshake: who is this, and may it come in? (OCPP-J sections 3 and 6.2)"""

import asyncio
import base64
import binascii
import hashlib
import logging
import socket
import ssl
from collections.abc import Sequence
from http import HTTPStatus
from typing import Protocol
from urllib.parse import unquote

from websockets import Request, Response, Subprotocol
from websockets.asyncio.server import Server, ServerConnection, serve

from csms.config import passwords
from csms.config.site import ChargerTable
from csms.config.text import printable
from csms.gateway.frames import MAX_BYTES
from csms.gateway.link import Socket

OCPP = "ocpp1.6"
# Its records quote frames and headers, and port scanners fill it with tracebacks.
QUIET = logging.getLogger(f"{__name__}.websockets")
QUIET.setLevel(logging.CRITICAL)


class TurnedAwayError(Exception):
    def __init__(self, status: HTTPStatus, text: str) -> None:
        super().__init__(text)
        self.status = status


class Directory(Protocol):
    def find(self, site: str | None, charger: str) -> tuple[str, ChargerTable]:
        """The site's name and the charger's table. Raises `TurnedAwayError`."""

    def refused(self, site: str, charger: str, why: str) -> None: ...
    async def admit(self, connection: Socket) -> None: ...


class Door:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._verified: dict[str, bytes] = {}  # by hash, so that reconnecting is cheap

    async def open(self, listener: socket.socket, tls: ssl.SSLContext | None) -> Server:
        return await serve(
            self._handle,
            sock=listener,
            backlog=4096,
            ssl=tls,
            create_connection=Socket,
            process_request=self._check,
            select_subprotocol=_select,
            compression=None,
            ping_interval=None,
            open_timeout=30,
            close_timeout=1,
            max_size=MAX_BYTES,
            max_queue=2,
            server_header=None,
            logger=QUIET,
        )

    async def _check(self, connection: ServerConnection, request: Request) -> Response | None:
        assert isinstance(connection, Socket)
        path = [unquote(part) for part in request.path.partition("?")[0].split("/") if part]
        try:
            if not 2 <= len(path) <= 3 or path[0].lower() != "ocpp":
                raise TurnedAwayError(HTTPStatus.NOT_FOUND, "Connect to /ocpp/<site>/<charger id>.")
            site, table = self._directory.find(path[1] if len(path) == 3 else None, path[-1])
            if why := await self._objection(connection, request, table):
                self._directory.refused(site, table.id, why)
                raise TurnedAwayError(HTTPStatus.UNAUTHORIZED, "Wrong credentials.")
        except TurnedAwayError as error:
            response = connection.respond(error.status, f"{error}\n")
            if error.status is HTTPStatus.UNAUTHORIZED:
                response.headers["WWW-Authenticate"] = 'Basic realm="taper"'
            return response
        if "upgrade" not in ",".join(request.headers.get_all("Connection")).lower():
            request.headers["Connection"] = "Upgrade"  # some firmware leaves it out
        connection.charger = site, table.id
        return None

    async def _objection(self, connection: Socket, request: Request, table: ChargerTable) -> str:
        tls = connection.transport.get_extra_info("ssl_object")
        if table.security_profile in (2, 3) and tls is None:
            return "it did not use TLS"
        if table.security_profile == 3:
            subject = (tls.getpeercert() or {}).get("subject", ())
            names = [value for part in subject for key, value in part if key == "commonName"]
            return "" if table.id in names else "it showed no certificate with its id as the name"
        if not (table.password or table.password_hash):
            return ""
        headers = request.headers.get_all("Authorization")
        scheme, _, encoded = (headers[0] if headers else "").partition(" ")
        try:
            credentials = base64.b64decode(encoded.strip() + "==")
        except (binascii.Error, ValueError):
            credentials = b""
        user = f"{table.id}:".encode()  # an id may itself hold a colon
        if scheme.lower() != "basic" or not credentials.startswith(user):
            return "it gave no password, or not its id as the user name"
        return (
            "" if await self._matches(credentials[len(user) :], table) else "its password was wrong"
        )

    async def _matches(self, given: bytes, table: ChargerTable) -> bool:
        if table.password:
            return passwords.matches_plain(given, table.password.get_secret_value())
        hashed, digest = table.password_hash or "", hashlib.sha256(given).digest()
        if self._verified.get(hashed) != digest:
            if not await asyncio.to_thread(passwords.matches_hash, given, hashed):
                return False
            self._verified[hashed] = digest
        return True

    async def _handle(self, connection: ServerConnection) -> None:
        assert isinstance(connection, Socket) and connection.request
        offered = ",".join(connection.request.headers.get_all("Sec-WebSocket-Protocol"))
        if offered and connection.subprotocol is None:
            why = f"it speaks {printable(offered, 60)}, and Taper speaks {OCPP}"
            self._directory.refused(*connection.charger, why)
            await connection.close(1002, f"only {OCPP} is spoken here")
        else:
            await self._directory.admit(connection)


def _select(_: ServerConnection, offered: Sequence[Subprotocol]) -> Subprotocol | None:
    return next((name for name in offered if name.lower() in (OCPP, f"{OCPP}j")), None)
