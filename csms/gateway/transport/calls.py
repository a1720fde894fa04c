"""Our calls on one connection: one at a time (OCPP-J 4.1.1), the most urgent first."""

import asyncio
import heapq
import itertools
import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Protocol

from ocpp.messages import CallError, CallResult

from csms.control.driver.wire import (
    Call,
    CallFailedError,
    Conversation,
    Kind,
    NoReplyError,
    NotSentError,
    Payload,
    RefusedError,
    Result,
    Urgency,
)

MAX_QUEUED = 100  # beyond that, only limits are taken
LATE_REPLIES = 8  # calls that have timed out, and whose reply would still be heard


class CallWatch(Protocol):
    """Who finds out whether a charger hangs up on some kind of call."""

    def forbids(self, kind: Kind) -> bool: ...
    def see_sent(self, kind: Kind | None) -> None: ...
    def see_answer(self, kind: Kind | None) -> None: ...
    def see_life(self) -> None: ...
    def see_end(self) -> None: ...


@dataclass(order=True, slots=True)
class _Queued:
    urgency: Urgency
    order: int
    unique_id: str = field(compare=False)
    call: Call = field(compare=False)
    result: asyncio.Future[Payload] = field(compare=False)

    def fail(self, error: CallFailedError) -> None:
        if not self.result.done():
            self.result.set_exception(error)


class CallQueue:
    """Nothing is sent until it is opened."""

    def __init__(self, send: Callable[[str, Call], Awaitable[None]]) -> None:
        """`send` gets a call's id too."""
        self.closed = False
        self.is_open = False
        self.on_open: Callable[[], None] | None = None
        self.watch: CallWatch | None = None
        self._send: Callable[[str, Call], Awaitable[None]] | None = send
        self._queue: list[_Queued] = []
        self._current: _Queued | None = None
        self._overdue: dict[str, Callable[[Payload], None]] = {}
        self._order = itertools.count()
        self._prefix = secrets.token_hex(4)  # a reply from an earlier connection matches nothing
        self._pump: asyncio.Task[None] | None = None

    def call(self, call: Call) -> asyncio.Future[Payload]:
        order = next(self._order)
        future = asyncio.get_running_loop().create_future()
        queued = _Queued(call.urgency, order, f"{self._prefix}-{order}", call, future)
        if call.replaces is not None:
            for other in self._queue:
                if other.call.replaces == call.replaces:
                    other.fail(NotSentError("a newer call took its place"))
            self._queue = sorted(other for other in self._queue if not other.result.done())
        if self.closed:
            queued.fail(NotSentError("the charger is offline"))
        elif call.kind and self.watch and self.watch.forbids(call.kind):
            queued.fail(
                RefusedError("NotSupported", "it hangs up on this call, so it was not sent")
            )
        elif len(self._queue) >= MAX_QUEUED and call.urgency is Urgency.OTHER:
            queued.fail(NotSentError("too many calls are waiting for this charger"))
        else:
            heapq.heappush(self._queue, queued)
            self._start()
        return future

    async def converse(self, conversation: Conversation[Result]) -> Result:
        """Make a driver's calls, one after the other."""
        try:
            call = next(conversation)
            while True:
                try:
                    reply = await self.call(call)
                except CallFailedError as error:
                    call = conversation.throw(error)
                else:
                    call = conversation.send(reply)
        except StopIteration as end:
            result: Result = end.value
            return result

    def open(self) -> None:
        if self.is_open:
            return
        self.is_open = True
        self._start()
        if self.on_open and not self.closed:
            self.on_open()

    def close(self) -> None:
        self.closed = True
        if self._current:
            self._current.fail(NoReplyError("the connection closed before the reply"))
        for queued in self._queue:
            queued.fail(NotSentError("the charger is offline"))
        self._queue.clear()
        if self._pump:
            self._pump.cancel()
        # Each leads back to the connection, which can now be freed with no search for cycles.
        self._current = self._pump = self._send = None
        self._overdue.clear()

    def take_reply(self, reply: CallResult | CallError) -> None:
        """Replies that nobody waits for are dropped."""
        if (current := self._current) and current.unique_id == reply.unique_id:
            if self.watch:
                self.watch.see_answer(current.call.kind)
            if isinstance(reply, CallError):
                current.fail(RefusedError(reply.error_code, reply.error_description))
            elif not current.result.done():
                current.result.set_result(reply.payload)
        elif (late := self._overdue.pop(reply.unique_id, None)) and isinstance(reply, CallResult):
            late(reply.payload)

    def _start(self) -> None:
        if self.is_open and self._queue and self._pump is None:
            self._pump = asyncio.create_task(self._run())

    async def _run(self) -> None:
        while self._queue:
            self._current = heapq.heappop(self._queue)
            if not self._current.result.done():
                await self._make(self._current)
        self._current = None
        self._pump = None

    async def _make(self, queued: _Queued) -> None:
        assert self._send
        call = queued.call
        if self.watch:
            self.watch.see_sent(call.kind)
        try:
            async with asyncio.timeout(call.seconds):
                await self._send(queued.unique_id, call)
                await _end_of(queued.result)
        except TimeoutError:
            queued.fail(NoReplyError(f"the charger did not answer in {call.seconds:g} s"))
            if call.late:
                self._overdue[queued.unique_id] = call.late
            if len(self._overdue) > LATE_REPLIES:
                del self._overdue[next(iter(self._overdue))]


def _end_of(future: asyncio.Future[Payload]) -> asyncio.Future[None]:
    """As `asyncio.wait` does, at a fraction of the cost."""
    ended = future.get_loop().create_future()
    future.add_done_callback(lambda _: None if ended.done() else ended.set_result(None))
    return ended
