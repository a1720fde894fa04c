"""The WebSocket handshake: who is this, and may it come in? (OCPP-J sections 3 and 6.2)"""

import logging
import socket
import ssl
from collections.abc import Sequence
from http import HTTPStatus
from typing import Protocol
from urllib.parse import unquote

from websockets import Request, Response, Subprotocol
from websockets.asyncio.server import Server, ServerConnection, serve

from csms.config.site import ChargerTable
from csms.config.text import printable
from csms.gateway.authentication import Authenticator
from csms.gateway.connection import Socket
from csms.gateway.frames import MAX_BYTES

OCPP = "ocpp1.6"
# Its records quote frames and headers, and port scanners fill it with tracebacks.
QUIET = logging.getLogger(f"{__name__}.websockets")
QUIET.setLevel(logging.CRITICAL)


class HandshakeError(Exception):
    def __init__(self, status: HTTPStatus, text: str) -> None:
        super().__init__(text)
        self.status = status


class Directory(Protocol):
    def find(self, site: str | None, charger: str) -> tuple[str, ChargerTable]:
        """The site's name and the charger's table. Raises `HandshakeError`."""

    def refused(self, site: str, charger: str, why: str) -> None: ...
    async def admit(self, connection: Socket) -> None: ...


class OcppServer:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._authenticator = Authenticator()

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
                raise HandshakeError(HTTPStatus.NOT_FOUND, "Connect to /ocpp/<site>/<charger id>.")
            site, table = self._directory.find(path[1] if len(path) == 3 else None, path[-1])
            if why := await self._authenticator.objection(connection, request, table):
                self._directory.refused(site, table.id, why)
                raise HandshakeError(HTTPStatus.UNAUTHORIZED, "Wrong credentials.")
        except HandshakeError as error:
            response = connection.respond(error.status, f"{error}\n")
            if error.status is HTTPStatus.UNAUTHORIZED:
                response.headers["WWW-Authenticate"] = 'Basic realm="taper"'
            return response
        if "upgrade" not in ",".join(request.headers.get_all("Connection")).lower():
            request.headers["Connection"] = "Upgrade"  # some firmware leaves it out
        connection.charger = site, table.id
        return None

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
