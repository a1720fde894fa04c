"""A connection's bytes, with neither side allowed to run far ahead of the other."""

import asyncio
from typing import cast

READ_AHEAD_BYTES = 2**16


class Stream(asyncio.Protocol):
    """Whoever reads it takes from the front of `received`."""

    transport: asyncio.Transport

    def __init__(self, received: bytes = b"") -> None:
        self.received = bytearray(received)
        self._loop = asyncio.get_running_loop()
        self.heard_at = self._loop.time()
        self._lost = False
        self._reading = True
        self._writing = True
        self._waiters: list[asyncio.Future[None]] = []

    @property
    def gone(self) -> bool:
        return self._lost or self.transport.is_closing()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self.heard_at = self._loop.time()
        self.received += data
        if self._reading and len(self.received) > READ_AHEAD_BYTES:
            self._reading = False
            self.transport.pause_reading()
        self._wake()

    def connection_lost(self, exc: Exception | None) -> None:
        self._lost = True
        self._wake()

    def pause_writing(self) -> None:
        self._writing = False

    def resume_writing(self) -> None:
        self._writing = True
        self._wake()

    async def pour_into(self, other: "Stream") -> None:
        """Until this one has ended and is empty, or the other has ended."""
        while not other.gone and (self.received or not self._lost):
            if self.received:
                other.transport.write(bytes(self.received))
                self.received.clear()
                await other.drain()
            else:
                await self._more()

    async def drain(self) -> None:
        while not (self._writing or self._lost):
            await self._change()

    def _more(self) -> asyncio.Future[None]:
        if not (self._reading or self.gone):
            self._reading = True
            self.transport.resume_reading()
        return self._change()

    def _change(self) -> asyncio.Future[None]:
        self._waiters.append(waiter := self._loop.create_future())
        return waiter

    def _wake(self) -> None:
        while self._waiters:
            if not (waiter := self._waiters.pop()).done():
                waiter.set_result(None)
