"""The charger's side of the connection: reconnecting, and a queue that outlasts outages (3.7)."""

import asyncio
import base64
import contextlib
import itertools
import random
import re
import ssl
from collections import deque
from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import Any

import orjson
from ocpp.exceptions import OCPPError
from ocpp.messages import Call, CallResult, unpack
from websockets import Subprotocol
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException
from websockets.frames import Opcode

from csms.gateway.v16 import schemas
from csms.gateway.v201 import schemas as schemas201
from simulators.charger import Payload
from simulators.charger.outlet import Transaction
from simulators.charger.quirks import Quirk

ATTEMPTS = 3  # before a transaction message that gets errors is dropped
OF_TRANSACTIONS = "StartTransaction", "StopTransaction", "MeterValues", "TransactionEvent"
VIOLATION = {"ocpp1.6": schemas.violation, "ocpp2.0.1": schemas201.violation}


class BusyError(Exception):
    """It is answered with InternalError."""


class ViolationError(Exception):
    """The central system has broken a limit that the station has stated."""


@dataclass(eq=False)
class Message:
    action: str
    payload: Payload
    transaction: Transaction | None = None  # its id is filled in once it is known
    then: Callable[[Payload], None] | None = None
    otherwise: Callable[[], None] = lambda: None  # if it is dropped with no answer
    errors: int = 0
    overtakes: bool = False  # it goes ahead of the transaction messages (3.7)
    kept: bool = False  # in the queue, as if it were one of them

    @property
    def queued_offline(self) -> bool:
        return (self.action in OF_TRANSACTIONS or self.kept) and not self.overtakes


@dataclass(frozen=True)
class Address:
    url: str
    user: str
    password: bytes | None = None
    tls: ssl.SSLContext | None = None


class Uplink:
    def __init__(
        self,
        quirks: Set[str],
        answer: Callable[[str, Payload], Payload],
        greet: Callable[[], list[Message]],
        subprotocol: str = "ocpp1.6",
    ) -> None:
        self.subprotocol = subprotocol
        self._quirks, self._answer, self._greet = quirks, answer, greet
        self.reply_seconds, self.late_seconds, self.retry_seconds = 30.0, 20.0, 1.0
        self.backlog_seconds = 0.0  # before each message that was queued while offline
        self.queue: deque[Message] = deque()
        self.socket: ClientConnection | None = None
        self.failure = ""
        self.password: bytes | None = None  # set over OCPP; it replaces the address's
        self.on_answered: Callable[[Message, Payload], None] = lambda message, reply: None
        self.on_called: Callable[[str, Payload], None] = lambda action, payload: None
        self.invalid: list[str] = []  # what the central system sent against the schemas
        self._ids = itertools.count(1)
        self._reply: tuple[str, asyncio.Future[Any]] | None = None
        self._work, self._reachable = asyncio.Event(), asyncio.Event()
        self._reachable.set()

    @property
    def busy(self) -> bool:
        return self._reachable.is_set() and (self.socket is None or bool(self.queue))

    def send(self, message: Message) -> None:
        if not (self.socket or message.queued_offline):
            return
        place = len(self.queue)
        while message.overtakes and place > 1 and self.queue[place - 1].queued_offline:
            place -= 1
        self.queue.insert(place, message)
        self._work.set()

    def drop(self, stay_offline: bool = False) -> None:
        if stay_offline:
            self._reachable.clear()
        if self.socket:
            self.socket.transport.abort()
            self.socket = None

    def restore(self) -> None:
        self._reachable.set()

    async def run(self, address: Address) -> None:
        while True:
            await self._reachable.wait()
            try:
                async with self._connect(address) as socket:
                    await self.converse(socket)
            except* (OSError, WebSocketException) as group:
                self.failure = str(group.exceptions[0]) or "no answer"
            self.socket = None
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError  # a task group drops it if the link fails just then
            await asyncio.sleep(self.retry_seconds * random.uniform(0.5, 1))

    def _connect(self, address: Address) -> connect:
        quirks = self._quirks

        class Bent(ClientConnection):
            def __init__(self, protocol: Any, **options: Any) -> None:
                send_frame, send_request = protocol.send_frame, protocol.send_request

                def without_pong(frame: Any) -> None:
                    if frame.opcode is not Opcode.PONG or Quirk.NO_PONG not in quirks:
                        send_frame(frame)

                def without_upgrade(request: Any) -> None:
                    if Quirk.NO_UPGRADE_HEADER in quirks:
                        del request.headers["Connection"]
                    send_request(request)

                protocol.send_frame, protocol.send_request = without_pong, without_upgrade
                super().__init__(protocol, **options)

        headers = {}
        if (password := self.password or address.password) is not None:
            credentials = base64.b64encode(f"{address.user}:".encode() + password)
            headers["Authorization"] = f"Basic {credentials.decode()}"
        secure: dict[str, Any] = {"ssl": address.tls} if address.tls else {}
        return connect(
            address.url,
            subprotocols=None
            if Quirk.NO_SUBPROTOCOL in quirks
            else [Subprotocol(self.subprotocol)],
            additional_headers=headers,
            create_connection=Bent,
            compression=None if self.subprotocol == "ocpp1.6" else "deflate",
            ping_interval=None,
            proxy=None,
            close_timeout=1,
            **secure,
        )

    async def converse(self, socket: ClientConnection) -> None:
        """Until the connection ends."""
        if not self._reachable.is_set():
            return
        self.socket, self.failure = socket, ""
        dropped = [message for message in self.queue if not message.queued_offline]
        greeting, kept = self._greet(), [each for each in self.queue if each.queued_offline]
        first = [each for each in greeting if not each.kept]
        self.queue = deque([*first, *kept, *(each for each in greeting if each.kept)])
        for message in dropped:
            message.otherwise()
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._send_queue(socket, kept if self.backlog_seconds else []))
            while True:
                try:
                    message = unpack(await socket.recv())
                except OCPPError as error:
                    self.invalid.append(str(error))
                    continue
                if isinstance(message, Call):
                    tasks.create_task(self._serve(socket, message))
                elif (
                    self._reply
                    and self._reply[0] == message.unique_id
                    and not self._reply[1].done()
                ):
                    self._reply[1].set_result(message)

    async def _send_queue(self, socket: ClientConnection, backlog: list[Message]) -> None:
        while True:
            if not self.queue:
                self._work.clear()
                await self._work.wait()
                continue
            message = self.queue[0]
            if any(message is each for each in backlog):
                await asyncio.sleep(self.backlog_seconds)
            if message.transaction:
                message.payload["transactionId"] = message.transaction.id or -1
            self._reply = unique_id, waiting = str(next(self._ids)), asyncio.Future[Any]()
            frame = orjson.dumps([2, unique_id, message.action, message.payload])
            if message.action == "MeterValues" and Quirk.EMPTY_TRANSACTION_ID in self._quirks:
                frame = re.sub(rb'"transactionId":-?\d+', b'"transactionId":', frame)
            await socket.send(frame, text=True)
            reply = None
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(self.reply_seconds):
                    reply = await waiting
            if isinstance(reply, CallResult):
                self._check(f"{message.action}Response", reply.payload)
                self.on_answered(message, reply.payload)
                if message.then:
                    message.then(reply.payload)
            else:
                if reply is not None:
                    message.errors += 1
                if message.queued_offline and message.errors < ATTEMPTS:
                    continue
                message.otherwise()
            if self.queue and self.queue[0] is message:
                self.queue.popleft()

    async def _serve(self, socket: ClientConnection, call: Call) -> None:
        quirks = self._quirks
        booting = (
            bool(self.queue) and self.queue[0].action == "BootNotification" and not self._answered()
        )
        self.on_called(call.action, call.payload)
        if Quirk.ANSWERS_NEVER in quirks or (booting and Quirk.DEAF_BEFORE_BOOT in quirks):
            return
        if Quirk.ANSWERS_LATE in quirks:
            await asyncio.sleep(self.late_seconds)
        frame: list[object]
        try:
            if not self._check(call.action, call.payload):
                frame = [4, call.unique_id, "FormationViolation", "", {}]
            elif Quirk.ANSWERS_ERROR in quirks:
                raise BusyError
            else:
                frame = [3, call.unique_id, self._answer(call.action, call.payload)]
        except ViolationError as error:
            self.invalid.append(f"{call.action}: {error}")
            frame = [4, call.unique_id, "OccurrenceConstraintViolation", "", {}]
        except BusyError:
            frame = [4, call.unique_id, "InternalError", "", {}]
        except (FileNotFoundError, NotImplementedError):  # no such schema, or no such handler
            frame = [4, call.unique_id, "NotImplemented", "", {}]
        await socket.send(orjson.dumps(frame), text=True)

    def _answered(self) -> bool:
        return self._reply is not None and self._reply[1].done()

    def _check(self, name: str, payload: Payload) -> bool:
        if cause := VIOLATION[self.subprotocol](name, payload):
            self.invalid.append(f"{name}: {cause}")
        return cause is None
