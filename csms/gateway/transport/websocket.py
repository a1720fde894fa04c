"""The server's end of a WebSocket (RFC 6455), on the protocol of the `websockets` library.

That library's asyncio layer costs more than all that Taper does with a short message. So this
takes its place, and also reads and writes the usual frame itself: one whole, uncompressed message.
"""

import asyncio
import contextlib
from collections.abc import Callable
from typing import cast

from websockets import CloseCode, ConnectionClosed, Frame, Opcode, ServerProtocol, State
from websockets.frames import apply_mask  # type: ignore[attr-defined]

from csms.gateway.transport.frames import MAX_BYTES
from csms.gateway.transport.stream import Stream

LONGEST_REQUEST = 2**15  # in bytes, with its headers
CLOSE_SECONDS = 1
# A frame's first two bytes (section 5.2).
WHOLE_TEXT = 0x81
WHOLE_BINARY = 0x82
MASKED = 0x80
LENGTH_BYTES = {126: 2, 127: 8}


class Socket(Stream):
    """It reads a frame only when the next message is asked for."""

    def __init__(
        self, protocol: ServerProtocol, on_connection: Callable[["Socket"], None], received: bytes
    ) -> None:
        """`received` is what another process has read of it."""
        super().__init__(received)
        self.protocol = protocol
        self.subprotocol: str | None = None
        self._on_connection = on_connection
        self._open = False
        self._fragments: bytearray | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._on_connection(self)

    async def request(self, seconds: float) -> bytes:
        """The HTTP request, which stays in `received`. Or what has come instead of one."""
        data = self.received
        deadline = self._loop.time() + seconds
        while (end := data.find(b"\r\n\r\n", 0, LONGEST_REQUEST)) < 0:
            hopeless = not b"GET ".startswith(data[:4]) or b"\n\n" in data
            if hopeless or self._lost or len(data) >= LONGEST_REQUEST:
                return bytes(data[:LONGEST_REQUEST])
            timer = self._loop.call_at(deadline, self.transport.abort)
            try:
                await self._more()
            finally:
                timer.cancel()
        return bytes(data[: end + 4])

    def answer(self, request: bytes) -> None:
        """Sends the protocol's response, whatever it is."""
        del self.received[: len(request)]
        self.subprotocol = self.protocol.subprotocol
        self._flush()

    async def recv(self, decode: bool = False) -> bytes:
        """The next message, never decoded. Raises `ConnectionClosed`."""
        data = self.received
        while self._open:
            start, end = _payload_of(data) if len(data) > 1 else (2, 2)
            if end > len(data) and (start > len(data) or end - start <= MAX_BYTES):
                if self._lost:
                    break
                await self._more()
                continue
            whole = data[0] in (WHOLE_TEXT, WHOLE_BINARY) and self._fragments is None
            if whole and data[1] & MASKED and end - start <= MAX_BYTES:
                payload: bytes = apply_mask(data[start:end], data[start - 4 : start])
                del data[:end]
                return payload
            self.protocol.receive_data(bytes(data[:end]))
            del data[:end]
            if (message := self._take_unusual()) is not None:
                return message
            await self.drain()
            await asyncio.sleep(0)  # a stream of pings must not hold up other chargers
        raise self._closed()

    async def send(self, message: bytes, text: bool = True) -> None:
        """Always as text. Raises `ConnectionClosed`."""
        if not self._open or self.gone:
            raise self._closed()
        if self.protocol.extensions or (size := len(message)) >= 2**16:
            self.protocol.send_text(message)
            self._flush()
        elif size < 126:
            self.transport.write(b"%c%c%b" % (WHOLE_TEXT, size, message))
        else:
            self.transport.write(b"%c%c%b%b" % (WHOLE_TEXT, 126, size.to_bytes(2), message))
        if not self._writing:
            await self.drain()

    def ping(self) -> None:
        if self._open and not self.gone:
            self.protocol.send_ping(b"")
            self._flush()

    async def close(self, code: int = CloseCode.NORMAL_CLOSURE, reason: str = "") -> None:
        """It reads on until the other side has hung up, or that side might never see the reason."""
        if self._open and not self.gone:
            self.protocol.fail(code, reason)
            self._flush()
        self._open = False
        self._wake()
        try:
            if not self._lost:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(CLOSE_SECONDS):
                        while not self._lost:
                            self.received.clear()
                            await self._more()
        finally:
            self.transport.abort()
            self.protocol.parser.close()  # it refers to its protocol, which would never be freed

    def _take_unusual(self) -> bytes | None:
        """A control frame, a fragment or a compressed message. Returns a message once whole."""
        self._flush()
        for frame in cast(list[Frame], self.protocol.events_received()):
            if frame.opcode in (Opcode.TEXT, Opcode.BINARY, Opcode.CONT):
                gathered = self._fragments or bytearray()
                gathered += frame.data
                self._fragments = None if frame.fin else gathered
                if frame.fin:
                    return bytes(gathered)
        return None

    def _flush(self) -> None:
        self._open = self.protocol.state is State.OPEN
        for data in self.protocol.data_to_send():
            if self.gone:
                return
            if data:
                self.transport.write(data)
            elif self.transport.can_write_eof():
                self.transport.write_eof()
            else:
                self.transport.close()

    def _closed(self) -> ConnectionClosed:
        protocol = self.protocol
        return ConnectionClosed(
            protocol.close_rcvd, protocol.close_sent, protocol.close_rcvd_then_sent
        )


def _payload_of(data: bytearray) -> tuple[int, int]:
    """Where the first frame's begins and ends. Its end is known once its beginning has come."""
    size = data[1] & ~MASKED
    start = 2 + LENGTH_BYTES.get(size, 0)
    if start > 2:
        size = int.from_bytes(data[2:start])
    if data[1] & MASKED:
        start += 4
    return start, start + size
