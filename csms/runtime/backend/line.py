"""A link's socket: dialling, calls and their outcomes, and the back end's end of the talk."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Protocol

from csms.config.site import BackendTable
from csms.control.driver.wire import Call, Payload
from csms.gateway.transport.client import DialError
from csms.gateway.transport.connection import Connection, Peer
from csms.runtime.backend.machine import CLOSED
from csms.runtime.site.site import Site


class Listener(Protocol):
    """Who is told what becomes of a line."""

    def see_connection(self) -> None: ...
    def see_loss(self, why: str) -> None: ...
    def answer(self, action: str, payload: Payload) -> Awaitable[Payload]: ...


class Line:
    """One attempt to connect, and the connection that comes of it. It is that one's `Peer`."""

    def __init__(self, site: Site, name: str, chargers_end: Peer, listener: Listener) -> None:
        self._site = site
        self._name = name
        self._chargers_end = chargers_end
        self._listener = listener
        self._connection: Connection | None = None
        self._task: asyncio.Task[None] | None = None
        self._noticed: set[str] = set()

    @property
    def ended(self) -> bool:
        return self._connection is not None and self._connection.ended

    def dial(self, table: BackendTable, identity: str, password: bytes | None) -> None:
        self._task = asyncio.create_task(self._run(table, identity, password))

    def call(self, call: Call) -> asyncio.Future[Payload]:
        assert self._connection
        return self._connection.calls.call(call)

    def call_then(self, call: Call, done: Callable[[asyncio.Future[Payload]], object]) -> None:
        """`done` has run before the back end's next frame is read."""
        self.call(call).add_done_callback(done)

    def hang_up(self) -> None:
        """The listener is told nothing more."""
        if self._task:
            self._task.cancel()
        if self._connection:
            self._connection.close()

    @property
    def storing(self) -> bool:
        return self._chargers_end.storing

    def notice(self, charger: str, kind: str, text: str) -> None:
        if kind not in self._noticed:
            self._noticed.add(kind)
            self._site.log("warning", f"On the connection to the back end: {text}", charger)

    def log_frame(self, charger: str, action: str, frame: list[object], *, incoming: bool) -> None:
        self._chargers_end.log_frame(charger, f"{action} (back end)", frame, incoming=incoming)

    async def may_speak(self) -> None:
        await self._chargers_end.may_speak()
        if self._site.closed:
            raise asyncio.CancelledError

    def answer(
        self, charger: str, action: str, payload: Payload, waited_seconds: float
    ) -> Awaitable[Payload]:
        return self._listener.answer(action, payload)

    async def _run(self, table: BackendTable, identity: str, password: bytes | None) -> None:
        try:
            socket = await self._site.services.dial(table, identity, password)
        except DialError as error:
            self._listener.see_loss(str(error))
            return
        self._connection = Connection(socket, self._name, self)
        self._connection.calls.open()
        self._listener.see_connection()
        await self._connection.run()
        await asyncio.sleep(0)  # the outcomes of its calls come first
        self._listener.see_loss(CLOSED)
