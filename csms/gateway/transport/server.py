"""The WebSocket handshake: who is this, and may it come in? (OCPP-J sections 3 and 6.2)"""

import asyncio
import contextlib
import logging
import re
import socket
import ssl
from collections.abc import Mapping, Sequence
from functools import partial
from http import HTTPStatus
from typing import NamedTuple, Protocol
from urllib.parse import unquote

from websockets import CloseCode, Request, Response, ServerProtocol, Subprotocol
from websockets.extensions.permessage_deflate import enable_server_permessage_deflate

from csms.config.text import printable
from csms.gateway.security.authentication import Authenticator, Claim
from csms.gateway.security.holders import Tls
from csms.gateway.transport import open_files
from csms.gateway.transport.frames import MAX_BYTES
from csms.gateway.transport.websocket import Socket

# In a longer queue, every charger would have given up by the time that its turn came.
BACKLOG = 4096
TLS_BACKLOG = 1024
OPEN_SECONDS = 30  # for the handshake of TLS, and again for the request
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


class Arrival(NamedTuple):
    """What another of the server's processes has already found out about a connection."""

    received: bytes = b""
    tls: Tls | None = None
    site: str | None = None


class Directory(Protocol):
    """Who knows the sites and their chargers."""

    def has_site(self, name: str) -> bool: ...

    async def site_of(self, charger: str) -> str | None:
        """For an address that names none. Raises `HandshakeError`."""

    async def hand_over(self, connection: Socket, arrival: Arrival) -> bool:
        """Returns whether the site is another worker's, which has then taken the connection."""

    def find(self, site: str | None, charger: str) -> Claim:
        """Raises `HandshakeError`."""

    async def refused(self, site: str | None, charger: str, why: str) -> None: ...
    async def admit(self, connection: Socket, site: str, charger: str) -> None: ...


class OcppServer:
    """Listens for chargers, and hands those that may come in to the directory."""

    def __init__(
        self, directory: Directory, subprotocols: Mapping[str, str], authenticator: Authenticator
    ) -> None:
        """`subprotocols` gives the protocol that each name stands for."""
        self._subprotocols = subprotocols
        self._directory = directory
        self._authenticator = authenticator
        self._tasks: set[asyncio.Task[None]] = set()

    async def listen(self, listener: socket.socket, tls: ssl.SSLContext | None) -> asyncio.Server:
        return await asyncio.get_running_loop().create_server(
            partial(self._socket, Arrival()),
            sock=listener,
            backlog=TLS_BACKLOG if tls else BACKLOG,
            ssl=tls,
            ssl_handshake_timeout=OPEN_SECONDS if tls else None,
        )

    async def take(
        self, accepted: socket.socket, tls: ssl.SSLContext | None, arrival: Arrival
    ) -> None:
        """A connection that another process has accepted."""
        with contextlib.suppress(OSError):
            await asyncio.get_running_loop().connect_accepted_socket(
                partial(self._socket, arrival),
                accepted,
                ssl=tls,
                ssl_handshake_timeout=OPEN_SECONDS if tls else None,
            )

    async def close(self) -> None:
        """Ends the connections that no site has ended, such as those in their handshake."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _socket(self, arrival: Arrival) -> Socket:
        def on_connection(connection: Socket) -> None:
            task = asyncio.create_task(self._handle(connection, arrival))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

        protocol = ServerProtocol(max_size=MAX_BYTES, logger=QUIET)
        return Socket(protocol, on_connection, arrival.received)

    async def _handle(self, connection: Socket, arrival: Arrival) -> None:
        try:
            if place := await self._shake_hands(connection, arrival):
                await self._directory.admit(connection, *place)
        except asyncio.CancelledError:
            connection.transport.abort()
            raise
        finally:
            await connection.close()

    async def _shake_hands(self, connection: Socket, arrival: Arrival) -> tuple[str, str] | None:
        """The site's name and the charger's id, if it has been let in."""
        if connection.gone:
            return None
        descriptor = connection.transport.get_extra_info("socket").fileno()
        protocol = connection.protocol
        protocol.receive_data(head := await connection.request(OPEN_SECONDS))
        if not isinstance(request := next(iter(protocol.events_received()), None), Request):
            connection.answer(head)
            connection.transport.close()
            return None
        site, charger = self._place(request)
        tls = arrival.tls or Tls.of(connection.transport.get_extra_info("ssl_object"))
        try:
            if not charger:
                raise HandshakeError(HTTPStatus.NOT_FOUND, "Connect to /ocpp/<site>/<charger id>.")
            site = site or arrival.site or await self._directory.site_of(charger)
            if open_files.is_one_too_many(descriptor):
                why = "the server may open no more files; raise `ulimit -n`, or add --workers"
                raise HandshakeError(HTTPStatus.SERVICE_UNAVAILABLE, "The server is full.", why)
            if await self._directory.hand_over(connection, Arrival(tls=tls, site=site)):
                return None
            claim = self._directory.find(site, charger)
            if why := await self._authenticator.objection(tls, request, claim):
                raise HandshakeError(HTTPStatus.UNAUTHORIZED, "Wrong credentials.", why)
        except HandshakeError as error:
            await self._directory.refused(
                site, charger, error.why or _asked_for(request, str(error))
            )
            protocol.send_response(_refusal(protocol, error))
            connection.answer(head)
            return None
        protocol.send_response(self._accept(protocol, request, claim))
        connection.answer(head)
        offered = ",".join(request.headers.get_all("Sec-WebSocket-Protocol"))
        if protocol.handshake_exc:
            cause = printable(str(protocol.handshake_exc), 120)
            await self._directory.refused(claim.site, charger, f"its handshake is faulty ({cause})")
        elif offered and protocol.subprotocol is None:
            spoken = " and ".join(dict.fromkeys(self._subprotocols.values()))
            why = f"it speaks {printable(offered, 60)}, and Taper speaks {spoken}"
            await self._directory.refused(claim.site, charger, why)
            await connection.close(CloseCode.PROTOCOL_ERROR, f"only {spoken} are spoken here")
        elif not connection.gone:  # or it would take the place of its own next attempt
            return claim.site, charger
        return None

    def _accept(self, protocol: ServerProtocol, request: Request, claim: Claim) -> Response:
        """The library itself refuses a request that is no WebSocket handshake."""
        if "upgrade" not in ",".join(request.headers.get_all("Connection")).lower():
            request.headers["Connection"] = "Upgrade"  # some firmware leaves it out
        chosen = self._select(_offered(request), claim.protocol)
        protocol.select_subprotocol = lambda _: chosen  # type: ignore[method-assign,assignment]
        if chosen and chosen.lower() in COMPRESSED:
            protocol.available_extensions = enable_server_permessage_deflate(None)
        return protocol.accept(request)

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

    def _select(self, offered: Sequence[Subprotocol], favourite: str | None) -> Subprotocol | None:
        """The charger's first choice, unless it offers the site's favourite for it too."""
        known = [name for name in offered if name.lower() in self._subprotocols]
        favoured = [name for name in known if self._subprotocols[name.lower()] == favourite]
        return next(iter(favoured + known), None)


def _refusal(protocol: ServerProtocol, error: HandshakeError) -> Response:
    response = protocol.reject(error.status, f"{error}\n")
    if error.status is HTTPStatus.UNAUTHORIZED:
        response.headers["WWW-Authenticate"] = 'Basic realm="taper"'
    return response


def _offered(request: Request) -> list[Subprotocol]:
    names = ",".join(request.headers.get_all("Sec-WebSocket-Protocol")).split(",")
    return [Subprotocol(name.strip()) for name in names]


def _asked_for(request: Request, answer: str) -> str:
    path = printable(request.path.partition("?")[0], 120)  # a query may hold a password
    return f"it asked for {path} and was told: {answer.removesuffix('.')}"
