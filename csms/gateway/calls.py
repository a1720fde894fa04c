"""Our calls on one connection: one at a time (OCPP-J 4.1.1), the most urgent first."""

import asyncio
import heapq
import itertools
import secrets
from collections.abc import Awaitable, Callable, Hashable
from dataclasses import dataclass, field
from enum import IntEnum

from ocpp.messages import Call, CallError, CallResult

from csms.gateway import schemas
from csms.gateway.schemas import Payload

MAX_QUEUED = 100
LATE_REPLIES = 8


class Urgency(IntEnum):
    REDUCTION = 0
    RAISE = 1
    OTHER = 2


class CallFailedError(Exception):
    pass


class NotSentError(CallFailedError):
    pass


class NoReplyError(CallFailedError):
    pass


class RefusedError(CallFailedError):
    """A CALLERROR, as it came or as it is to be sent."""

    def __init__(self, code: str, description: str) -> None:
        super().__init__(f"the charger answered {code}: {description}")
        self.code, self.description = code, description
        self.unsupported = code in ("NotImplemented", "NotSupported")
        self.blames_payload = code.endswith("Violation")


@dataclass(order=True, slots=True)
class _Queued:
    urgency: Urgency
    order: int
    call: Call = field(compare=False)
    seconds: float = field(compare=False)
    replaces: Hashable = field(compare=False)
    late: Callable[[Payload], None] | None = field(compare=False)
    result: asyncio.Future[Payload] = field(compare=False)

    def fail(self, error: CallFailedError) -> None:
        if not self.result.done():
            self.result.set_exception(error)


class CallQueue:
    def __init__(self, send: Callable[[Call], Awaitable[None]]) -> None:
        self._send = send
        self._queue: list[_Queued] = []
        self._current: _Queued | None = None
        self._overdue: dict[str, Callable[[Payload], None]] = {}
        self._order = itertools.count()
        self._prefix = secrets.token_hex(4)  # a reply from an earlier connection matches nothing
        self._pump: asyncio.Task[None] | None = None
        self._open = self.closed = False

    def call(
        self,
        action: str,
        payload: Payload,
        seconds: float,
        urgency: Urgency = Urgency.OTHER,
        replaces: Hashable = None,
        late: Callable[[Payload], None] | None = None,
        relayed: bool = False,
    ) -> asyncio.Future[Payload]:
        """A call that is still queued under the same `replaces` is dropped. `late` gets a reply
        that comes after `seconds`. A payload that is `relayed` goes as it is, valid or not."""
        if not relayed and (cause := schemas.violation(action, payload)):
            raise ValueError(f"an invalid {action} was about to be sent: {cause}")
        order = next(self._order)
        call = Call(f"{self._prefix}-{order}", action, payload)
        future = asyncio.get_running_loop().create_future()
        queued = _Queued(urgency, order, call, seconds, replaces, late, future)
        if replaces is not None:
            for other in self._queue:
                if other.replaces == replaces:
                    other.fail(NotSentError("a newer call took its place"))
            self._queue = sorted(other for other in self._queue if not other.result.done())
        if self.closed:
            queued.fail(NotSentError("the charger is offline"))
        elif len(self._queue) >= MAX_QUEUED and urgency is Urgency.OTHER:
            queued.fail(NotSentError("too many calls are waiting for this charger"))
        else:
            heapq.heappush(self._queue, queued)
            self._start()
        return future

    async def attempt(
        self, action: str, payload: Payload, seconds: float, replaces: Hashable = None
    ) -> Payload:
        """The reply, or nothing if the call fails."""
        try:
            return await self.call(action, payload, seconds, replaces=replaces)
        except CallFailedError:
            return {}

    def open(self) -> None:
        self._open = True
        self._start()

    def close(self) -> None:
        self.closed = True
        if self._current:
            self._current.fail(NoReplyError("the connection closed before the reply"))
        for queued in self._queue:
            queued.fail(NotSentError("the charger is offline"))
        self._queue.clear()
        if self._pump:
            self._pump.cancel()

    def take_reply(self, reply: CallResult | CallError) -> None:
        """Replies that nobody waits for are dropped."""
        if (current := self._current) and current.call.unique_id == reply.unique_id:
            if isinstance(reply, CallError):
                current.fail(RefusedError(reply.error_code, reply.error_description))
            elif not current.result.done():
                current.result.set_result(reply.payload)
        elif (late := self._overdue.pop(reply.unique_id, None)) and isinstance(reply, CallResult):
            late(reply.payload)

    def _start(self) -> None:
        if self._open and self._queue and self._pump is None:
            self._pump = asyncio.create_task(self._run())

    async def _run(self) -> None:
        while self._queue:
            queued = self._current = heapq.heappop(self._queue)
            if queued.result.done():
                continue
            try:
                async with asyncio.timeout(queued.seconds):
                    await self._send(queued.call)
                    await asyncio.wait([queued.result])
            except TimeoutError:
                queued.fail(NoReplyError(f"the charger did not answer in {queued.seconds:g} s"))
                if queued.late:
                    self._overdue[queued.call.unique_id] = queued.late
                    if len(self._overdue) > LATE_REPLIES:
                        del self._overdue[next(iter(self._overdue))]
        self._current = self._pump = None
