"""The WebSocket handshake: who is this, and may it come in? (OCPP-J sections 3 and 6.2)"""

import logging
import re
import socket
import ssl
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Protocol
from urllib.parse import unquote

from websockets import Request, Response, Subprotocol
from websockets.asyncio.server import Server, ServerConnection, serve
from websockets.extensions.permessage_deflate import enable_server_permessage_deflate
from websockets.frames import CloseCode

from csms.config.text import printable
from csms.gateway.security.authentication import Authenticator, Claim
from csms.gateway.transport.connection import Socket
from csms.gateway.transport.frames import MAX_BYTES

# In a longer queue, every charger would have given up by the time that its turn came.
BACKLOG = 4096
TLS_BACKLOG = 1024
COMPRESSED = ("ocpp2.0.1",)  # whose server must offer it; in 1.6 it would only cost memory
# Chargers add such steps to the path by themselves.
NOT_A_SITE = re.compile(r"(ocpp)?[-_]?[vj]?[\d._]*j?|json|wss?|websocket|central.*", re.I)
# Its records quote frames and headers, and port scanners fill it with tracebacks.
QUIET = logging.getLogger(f"{__name__}.websockets")
QUIET.setLevel(logging.CRITICAL)


class HandshakeError(Exception):
    """A refusal, with the HTTP status and text that the charger gets."""

    def __init__(self, status: HTTPStatus, text: str, why: str = "") -> None:
        """`why` is for the log alone."""
        super().__init__(text)
        self.status = status
        self.why = why


class Directory(Protocol):
    """Who knows the sites and their chargers."""

    def has_site(self, name: str) -> bool: ...

    def find(self, site: str | None, charger: str) -> Claim:
        """Raises `HandshakeError`."""

    def refused(self, site: str | None, charger: str, why: str) -> None: ...
    async def admit(self, connection: Socket) -> None: ...


class OcppServer:
    """Listens for chargers, and hands those that may come in to the directory."""

    def __init__(self, directory: Directory, subprotocols: Mapping[str, str]) -> None:
        """`subprotocols` gives the protocol that each name stands for."""
        self._subprotocols = subprotocols
        self._directory = directory
        self._authenticator = Authenticator()

    async def open(self, listener: socket.socket, tls: ssl.SSLContext | None) -> Server:
        return await serve(
            self._handle,
            sock=listener,
            backlog=TLS_BACKLOG if tls else BACKLOG,
            ssl=tls,
            create_connection=Socket,
            process_request=self._check,
            process_response=self._trace,
            select_subprotocol=self._select,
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
        site, charger = self._place(request)
        try:
            if not charger:
                raise HandshakeError(HTTPStatus.NOT_FOUND, "Connect to /ocpp/<site>/<charger id>.")
            claim = self._directory.find(site, charger)
            site = claim.site
            if why := await self._authenticator.objection(connection, request, claim):
                raise HandshakeError(HTTPStatus.UNAUTHORIZED, "Wrong credentials.", why)
        except HandshakeError as error:
            self._directory.refused(site, charger, error.why or _asked_for(request, str(error)))
            response = connection.respond(error.status, f"{error}\n")
            if error.status is HTTPStatus.UNAUTHORIZED:
                response.headers["WWW-Authenticate"] = 'Basic realm="taper"'
            return response
        if "upgrade" not in ",".join(request.headers.get_all("Connection")).lower():
            request.headers["Connection"] = "Upgrade"  # some firmware leaves it out
        connection.charger = claim.site, charger
        connection.favourite = claim.protocol
        if self._select(connection, _offered(request)) in COMPRESSED:
            connection.protocol.available_extensions = enable_server_permessage_deflate(None)
        return None

    def _place(self, request: Request) -> tuple[str | None, str]:
        """The id is the path's last step (OCPP-J 3.1.1). The site may be any step before it."""
        path = [unquote(step) for step in request.path.partition("?")[0].split("/") if step]
        *before, charger = path or [""]
        if named := [step for step in before if self._directory.has_site(step)]:
            return named[-1], charger
        if len(before) == 2 and before[0].lower() == "ocpp":
            own_step = before[1] == charger or NOT_A_SITE.fullmatch(before[1])
            return None if own_step else before[1], charger  # a mistyped site is not guessed at
        return None, charger

    def _select(
        self, connection: ServerConnection, offered: Sequence[Subprotocol]
    ) -> Subprotocol | None:
        """The charger's first choice, unless it offers the site's favourite for it too."""
        assert isinstance(connection, Socket)
        known = [name for name in offered if name.lower() in self._subprotocols]
        favoured = [n for n in known if self._subprotocols[n.lower()] == connection.favourite]
        return next(iter(favoured + known), None)

    def _trace(self, connection: ServerConnection, _: Request, response: Response) -> None:
        """The library itself refuses a charger whose request is no WebSocket handshake."""
        place = getattr(connection, "charger", None)
        if place and response.status_code != HTTPStatus.SWITCHING_PROTOCOLS:
            cause = printable(str(connection.protocol.handshake_exc), 120)
            self._directory.refused(place[0], place[1], f"its handshake is faulty ({cause})")

    async def _handle(self, connection: ServerConnection) -> None:
        assert isinstance(connection, Socket) and connection.request
        offered = ",".join(connection.request.headers.get_all("Sec-WebSocket-Protocol"))
        if offered and connection.subprotocol is None:
            spoken = " and ".join(dict.fromkeys(self._subprotocols.values()))
            why = f"it speaks {printable(offered, 60)}, and Taper speaks {spoken}"
            self._directory.refused(*connection.charger, why)
            await connection.close(CloseCode.PROTOCOL_ERROR, f"only {spoken} are spoken here")
        else:
            await self._directory.admit(connection)


def _offered(request: Request) -> list[Subprotocol]:
    names = ",".join(request.headers.get_all("Sec-WebSocket-Protocol")).split(",")
    return [Subprotocol(name.strip()) for name in names]


def _asked_for(request: Request, answer: str) -> str:
    path = printable(request.path.partition("?")[0], 120)  # a query may hold a password
    return f"it asked for {path} and was told: {answer.removesuffix('.')}"
