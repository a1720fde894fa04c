"""A connection to a charger or a back end: read its frames, answer its calls, and carry ours."""

import asyncio
import logging
from collections import deque
from collections.abc import Awaitable
from typing import Literal, Protocol

import orjson
from ocpp.messages import Call, CallError, CallResult
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from csms.config.errors import NotStoredError
from csms.control.driver import wire
from csms.control.driver.wire import RefusedError
from csms.gateway.heartbeat import HEARTBEAT_SECONDS
from csms.gateway.transport import frames
from csms.gateway.transport.calls import CallQueue
from csms.gateway.transport.websocket import Socket

logger = logging.getLogger(__name__)

# The types of frame (OCPP-J 4.1.3).
CALL = 2
RESULT = 3
ERROR = 4

SILENT_SECONDS = 10 * HEARTBEAT_SECONDS  # after which it is closed
BOOT_WAIT_SECONDS = 0.5  # for a BootNotification, before calls are made without one
BOOT_LOOKS = 4  # in which that time is counted, so that it is longer on a busy node
MAX_WAITING_CALLS = 32  # of one charger's, that have not been answered yet
MAX_WAITING_BYTES = 2**20
MAX_BAD_FRAMES = 100  # in a row
# A week of readings from two connectors passes at full speed. After that, reading slows down.
BURST_FRAMES = 50_000
FRAMES_PER_SECOND = 100
FRAME_BYTES = 2048  # a larger frame counts as several


class WebSocket(Protocol):
    """A `Socket`, or the library's own connection to a back end."""

    @property
    def subprotocol(self) -> str | None: ...

    async def recv(self, decode: Literal[False]) -> bytes: ...
    async def send(self, message: bytes, *, text: bool) -> None: ...
    async def close(self, code: int, reason: str) -> None: ...


class Peer(Protocol):
    """Who speaks on our end of a connection."""

    @property
    def storing(self) -> bool:
        """Whether the database takes commits."""

    def notice(self, charger: str, kind: str, text: str) -> None: ...
    def log_frame(
        self, charger: str, action: str, frame: list[object], *, incoming: bool
    ) -> None: ...

    async def may_speak(self) -> None:
        """Waits while another node may own the site."""

    def answer(
        self, charger: str, action: str, payload: wire.Payload, waited_seconds: float
    ) -> Awaitable[wire.Payload]:
        """It has waited so long behind earlier calls. Raises `RefusedError` for a CALLERROR."""


class Connection:
    """It answers calls in their order, and reads replies to ours meanwhile."""

    def __init__(self, socket: WebSocket, charger: str, system: Peer) -> None:
        self.charger = charger
        self.subprotocol = socket.subprotocol
        self.calls = CallQueue(self._send_call)
        self._loop = asyncio.get_running_loop()
        self._socket = socket
        self._system = system
        self._inbox: deque[tuple[Call, int, float]] = deque()  # with its size and its arrival
        self._inbox_bytes = 0
        self._worker: asyncio.Task[None] | None = None
        self._sending = asyncio.Lock()
        self._called = ""
        self._credit = float(BURST_FRAMES)
        self._credit_at = self._loop.time()
        self._bad_frames = 0
        self._pinged_at = 0.0
        self._closing: asyncio.Task[None] | None = None

    async def run(self) -> None:
        """Until the connection ends."""
        self._wait_for_boot(BOOT_LOOKS)
        try:
            while self._closing is None:
                data = await self._socket.recv(decode=False)
                await self._take(data)
                # Let other chargers have their turn, unless it would be waited for anyway.
                if (seconds := self._delay(len(data))) or getattr(self._socket, "received", True):
                    await asyncio.sleep(seconds)
        except ConnectionClosed as closed:
            if closed.sent and closed.sent.code == CloseCode.MESSAGE_TOO_BIG:
                text = f"It sent a frame above the limit of {frames.MAX_BYTES // 2**20} MiB."
                self._notice("oversized", f"{text} It was disconnected.")
        finally:
            self.close()

    @property
    def ended(self) -> bool:
        return self._closing is not None

    @property
    def overdue(self) -> bool:
        """Whether it is open, but has missed several heartbeats."""
        heard_at = getattr(self._socket, "heard_at", self._loop.time())
        return self._loop.time() > heard_at + 3 * HEARTBEAT_SECONDS

    def close(self, code: int = CloseCode.NORMAL_CLOSURE, reason: str = "") -> asyncio.Task[None]:
        if self._closing is None:
            self.calls.close()
            if self._worker:
                self._worker.cancel()
                self._worker = None
            self._closing = self._loop.create_task(self._socket.close(code, reason))
        return self._closing

    def check_life(self) -> None:
        """Any traffic counts as life: some chargers never answer a ping."""
        assert isinstance(self._socket, Socket)
        now = self._loop.time()
        if (silence := now - self._socket.heard_at) >= SILENT_SECONDS:
            self._socket.transport.abort()
        elif min(silence, now - self._pinged_at) > 1.5 * HEARTBEAT_SECONDS and not self._closing:
            self._pinged_at = now
            self._socket.ping()  # a pong is not waited for

    def _wait_for_boot(self, looks: int) -> None:
        """Some chargers drop calls that come before the answer to their BootNotification."""
        if not looks:
            self.calls.open()
        elif not (self.calls.is_open or self.calls.closed):
            seconds = BOOT_WAIT_SECONDS / BOOT_LOOKS
            self._loop.call_later(seconds, self._wait_for_boot, looks - 1)

    async def _take(self, data: bytes) -> None:
        if self.calls.watch:
            self.calls.watch.see_life()
        reading = frames.read(data)
        try:
            while True:
                next(reading)
                await asyncio.sleep(0)
        except StopIteration as end:
            messages: list[frames.Message] = end.value
        except frames.FrameError as error:
            await self._refuse(error)
            return
        self._bad_frames = 0
        for message in messages:
            await self._take_message(message, len(data))

    async def _take_message(self, message: frames.Message, size: int) -> None:
        if isinstance(message, CallResult):
            self._system.log_frame(
                self.charger,
                self._called,
                [RESULT, message.unique_id, message.payload],
                incoming=True,
            )
            self.calls.take_reply(message)
            return
        if isinstance(message, CallError):
            frame = [ERROR, message.unique_id, message.error_code, message.error_description]
            self._system.log_frame(self.charger, self._called, frame, incoming=True)
            self.calls.take_reply(message)
            return
        while len(self._inbox) >= MAX_WAITING_CALLS or self._inbox_bytes > MAX_WAITING_BYTES:
            if not self._system.storing or self._closing:
                return  # it will ask again, and its replies to our reductions must still be read
            await asyncio.sleep(0.005)
        self._inbox.append((message, size, self._loop.time()))
        self._inbox_bytes += size
        if self._worker is None and self._closing is None:
            self._worker = self._loop.create_task(self._answer_calls())

    async def _answer_calls(self) -> None:
        while self._inbox:
            call, size, came_at = self._inbox.popleft()
            self._inbox_bytes -= size
            frame: list[object] = [CALL, call.unique_id, call.action, call.payload]
            self._system.log_frame(self.charger, call.action, frame, incoming=True)
            try:
                reply = await self._system.answer(
                    self.charger, call.action, call.payload, self._loop.time() - came_at
                )
                frame = [RESULT, call.unique_id, reply]
            except RefusedError as error:
                frame = [ERROR, call.unique_id, error.code, error.description, {}]
            except NotStoredError:  # its cause has been logged, and the charger will ask again
                continue
            except Exception:
                # After a few errors a charger drops the message, so silence loses less.
                logger.exception("%s: could not handle a call", self.charger)
                continue
            await self._send(call.action, frame)
            self.calls.open()
        self._worker = None

    async def _refuse(self, error: frames.FrameError) -> None:
        if isinstance(error, frames.LimitError):
            self._notice("excessive", f"It sent a frame that is past a limit: {error}.")
        else:
            text = f"It sent a frame that is not OCPP-J: {error}. Check its protocol setting."
            self._notice("bad-frame", text)
        self._bad_frames += 1
        if self._bad_frames > MAX_BAD_FRAMES:
            self.close(CloseCode.POLICY_VIOLATION, "too many frames that are not OCPP")
        elif error.unique_id is not None:
            is_201 = (self.subprotocol or "").lower() == "ocpp2.0.1"
            code = "FormatViolation" if is_201 else "FormationViolation"
            await self._send("", [ERROR, error.unique_id, code, str(error), {}])

    def _notice(self, kind: str, text: str) -> None:
        self._system.notice(self.charger, kind, text)

    def _delay(self, size: int) -> float:
        now = self._loop.time()
        credit = min(self._credit + (now - self._credit_at) * FRAMES_PER_SECOND, BURST_FRAMES)
        self._credit = credit - 1 - size // FRAME_BYTES
        self._credit_at = now
        if self._credit >= 0:
            return 0.0
        text = f"It floods the server, and is now read at {FRAMES_PER_SECOND} frames a second."
        self._notice("flood", f"{text} Lengthen its reporting intervals.")
        return -self._credit / FRAMES_PER_SECOND

    async def _send_call(self, unique_id: str, call: wire.Call) -> None:
        self._called = call.action
        await self._send(call.action, [CALL, unique_id, call.action, call.payload])

    async def _send(self, action: str, frame: list[object]) -> None:
        # First come, first sent: a TxProfile must follow the StartTransaction reply.
        async with self._sending:
            await self._system.may_speak()
            self._system.log_frame(self.charger, action, frame, incoming=False)
            try:
                await self._socket.send(orjson.dumps(frame), text=True)
            except ConnectionClosed:
                return
