"""One charger's connection to the back end. The charger is never kept waiting for long."""

import asyncio
import contextlib
import zlib
from collections.abc import Awaitable, Callable

import orjson

from csms.config.errors import NotStoredError
from csms.config.site import BackendTable
from csms.config.text import printable
from csms.control import events
from csms.control.commands import StopRemotely
from csms.control.driver.reports import Admission
from csms.control.driver.wire import (
    Call,
    CallFailedError,
    NoReplyError,
    Payload,
    RefusedError,
    Urgency,
)
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.transport.client import DialError
from csms.gateway.transport.connection import Connection, Peer
from csms.gateway.v16 import payloads
from csms.runtime.backend.commands import Commands
from csms.runtime.backend.memory import Known, Memory
from csms.runtime.backend.outbox import Entry, Outbox
from csms.runtime.backend.verdicts import Verdicts
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import Site

LONGEST_WAIT_SECONDS = 300  # between two attempts
STEADY_SECONDS = 60  # a connection that lasts so long starts the waits from the shortest again
ATTEMPTS = 10  # for a message that the back end fails on, over about twenty minutes
OTHER_ATTEMPTS = 4  # for one that is not of a transaction, and so must not hold those up
USUAL_HEARTBEAT_SECONDS = 300.0  # if the back end names no interval
LATE_SECONDS = 30  # a status that has waited longer is given its time


class Link:
    """Dials, boots, and forwards the outbox in order. It is the `Peer` of its connection."""

    def __init__(
        self,
        site: Site,
        name: str,
        chargers_end: Peer,
        state: LinkState,
        outbox: Outbox,
        memory: Memory,
        verdicts: Verdicts,
    ) -> None:
        self.outbox = outbox
        self.memory = memory
        self._site = site
        self._name = name
        self._chargers_end = chargers_end
        self._state = state
        self._verdicts = verdicts
        self._commands = Commands(site, memory, verdicts, self._beat_soon)
        self._connection: Connection | None = None
        self._work = asyncio.Event()
        self._waiting: dict[int, asyncio.Future[Admission | None]] = {}  # for starts that wait
        self._heartbeat_seconds = USUAL_HEARTBEAT_SECONDS
        self._heartbeat_at = 0.0
        self._boot_at = 0.0
        self._failures = 0

    @property
    def _charger(self) -> ChargerStatus:
        return self._site.status().charger(self._name)

    @property
    def _table(self) -> BackendTable:
        assert self._site.config.backend
        return self._site.config.backend

    @property
    def wanted(self) -> bool:
        """While the charger is offline, it is offline to the back end too."""
        known = self._name in self._site.controller.chargers
        return known and (self._name in self._site.connections or not self.outbox.empty)

    def wake(self) -> None:
        self._work.set()

    async def ask(self, action: str, payload: Payload) -> Payload | None:
        """The back end's reply, unless it takes longer than a driver should wait."""
        if self._connection is None:
            return None
        call = self._connection.calls.call
        with contextlib.suppress(CallFailedError, TimeoutError):
            async with asyncio.timeout(self._table.authorize_seconds):
                while self._booting and self._boot_at <= _now() and self._connection:
                    await asyncio.sleep(0.05)
                if not self._booting:
                    return await call(
                        Call(action, payload, self._table.reply_seconds, Urgency.RAISE)
                    )
        return None

    async def verdict(self, session: int) -> Admission | None:
        """On a start that is in the outbox, if it comes as quickly as an Authorize must."""
        self.wake()
        if not self._state.connected or self._booting or self._failures:
            return None
        waiting = self._waiting[session] = asyncio.get_running_loop().create_future()
        try:
            await asyncio.wait([waiting], timeout=self._table.authorize_seconds)
        finally:
            self._waiting.pop(session, None)
        return waiting.result() if waiting.done() else None

    async def run(self) -> None:
        failures = 0
        while True:
            while not self.wanted:
                await self._rest(None)
            began = _now()
            try:
                await self._converse(failures)
                continue
            except DialError as error:
                why = str(error)
            except NoReplyError:
                why = "it stopped answering"
            except (CallFailedError, NotStoredError):
                why = "it closed the connection"
            failures = 0 if _now() > began + STEADY_SECONDS else failures
            self._complain(f"No connection to the back end: {why}. Its messages are kept for it.")
            await asyncio.sleep(self._wait_seconds(failures))
            failures += 1

    # What the connection needs of its end.

    @property
    def storing(self) -> bool:
        return self._chargers_end.storing

    def notice(self, charger: str, kind: str, text: str) -> None:
        self._complain(f"On the connection to the back end: {text}")

    def log_frame(self, charger: str, action: str, frame: list[object], *, incoming: bool) -> None:
        self._chargers_end.log_frame(charger, f"{action} (back end)", frame, incoming=incoming)

    async def may_speak(self) -> None:
        await self._chargers_end.may_speak()
        if self._site.closed:
            raise asyncio.CancelledError

    async def answer(self, charger: str, action: str, payload: Payload) -> Payload:
        return await self._commands.answer(self._charger, action, payload)

    @property
    def _booting(self) -> bool:
        """Until its boot is accepted, a charger may send nothing else (4.2)."""
        return self.memory.boot is not None

    async def _converse(self, failures: int) -> None:
        """Returns if the link is no longer wanted."""
        table = self._charger.table
        passwords = self.memory.passwords(self._charger.table)
        password = passwords[failures % len(passwords)]
        socket = await self._site.services.dial(self._table, table.backend_id or table.id, password)
        connection = self._connection = Connection(socket, self._name, self)
        connection.calls.open()
        reading = asyncio.create_task(connection.run())
        reading.add_done_callback(lambda _: self.wake())
        self._state.connected = True
        self._boot_at = 0.0
        self._heartbeat_at = _now() + self._heartbeat_seconds
        if self._state.problem:
            self._state.problem = None
            self._site.log("info", "Connected to the back end.", self._name)
        try:
            while self.wanted:
                if connection.ended:
                    raise CallFailedError
                await self._step(connection)
        finally:
            self._connection = None
            self._state.connected = False
            for waiting in self._waiting.values():
                if not waiting.done():
                    waiting.set_result(None)
            connection.close()

    async def _step(self, connection: Connection) -> None:
        async def call(action: str, payload: Payload) -> Payload:
            return await connection.calls.call(Call(action, payload, self._table.reply_seconds))

        self._work.clear()
        if self._booting:
            await (self._boot(call) if _now() >= self._boot_at else self._rest(self._boot_at))
        elif entry := await self.outbox.head():
            await self._forward(entry, call)
        elif _now() >= self._heartbeat_at:
            self._heartbeat_at = _now() + self._heartbeat_seconds
            with contextlib.suppress(RefusedError):
                await call("Heartbeat", {})
        else:
            await self._rest(self._heartbeat_at)

    async def _boot(self, call: Callable[[str, Payload], Awaitable[Payload]]) -> None:
        reply = {}
        boot = self.memory.boot or {}
        with contextlib.suppress(RefusedError):
            reply = await call("BootNotification", boot)
        interval = max(fields.integer(reply.get("interval")) or 0, 0)
        if (status := payloads.status(reply)) != "accepted":
            self._boot_at = _now() + (min(interval, 3600) or 10 * self._table.retry_seconds)
            self._complain(f"The back end has not accepted its boot ({status or 'an error'}).")
            return
        self._state.problem = None
        self._heartbeat_seconds = interval or USUAL_HEARTBEAT_SECONDS
        self._heartbeat_at = _now() + self._heartbeat_seconds
        if self.memory.boot is boot:
            self.memory.set_boot(None)

    async def _forward(
        self, entry: Entry, call: Callable[[str, Payload], Awaitable[Payload]]
    ) -> None:
        payload = orjson.loads(entry.payload)
        starts = entry.action == "StartTransaction"
        if entry.session is not None and not starts:
            if (backend_id := self.memory.see_use(entry.session)) is not None:
                payload = payloads.with_transaction(payload, backend_id)
            elif await self._site.stored_session(self._name, entry.session):
                self._set_aside(entry, "the start of its transaction has not been taken")
                return
            # Otherwise the id is the back end's own, from before Taper stood in between.
        if (
            entry.action == "StatusNotification"
            and self._site.clock.now() > entry.time + LATE_SECONDS
        ):
            payload.setdefault(
                "timestamp", payloads.wire_time(entry.time)
            )  # or it would be taken for now
        try:
            reply = await call(entry.action, payload)
            if starts and fields.integer(fields.get(reply, "transactionId")) is None:
                raise RefusedError("FormationViolation", "its reply has no transactionId")
        except RefusedError as error:
            await self._fail(entry, error)
            return
        self._failures = 0
        self.outbox.finish(entry)
        info = payloads.admission(fields.get(reply, "idTagInfo"))
        if info and (tag := payloads.id_tag(payload)):
            self._verdicts.remember(tag, info)
        if starts and entry.session is not None:
            self._take_verdict(
                entry.session, fields.integer(fields.get(reply, "transactionId")) or 0, info
            )

    async def _fail(self, entry: Entry, error: RefusedError) -> None:
        """An error that blames the message would only come again."""
        self._failures += 1
        why = printable(f"it answered {error.code}: {error.description}", 200)
        of_a_transaction = entry.action in ("StartTransaction", "StopTransaction", "MeterValues")
        if error.unsupported and not of_a_transaction:  # such as a security event
            self._failures = 0
            self.outbox.finish(entry)
        elif (
            error.unsupported
            or error.blames_payload
            or self._failures >= (ATTEMPTS if of_a_transaction else OTHER_ATTEMPTS)
        ):
            self._set_aside(entry, why)
        else:
            await asyncio.sleep(self._wait_seconds(self._failures - 1))

    def _set_aside(self, entry: Entry, why: str) -> None:
        if not self._state.set_aside:
            text = f"A {entry.action} for the back end is set aside, and kept: {why}."
            self._site.log("warning", text, self._name)
        self._failures = 0
        self.outbox.finish(entry, why)

    def _take_verdict(self, session: int, backend_id: int, info: Admission | None) -> None:
        accepted = info is None or info.accepted
        self.memory.add(session, Known(backend_id, accepted))
        if (waiting := self._waiting.get(session)) and not waiting.done():
            waiting.set_result(info)
            return
        self.enforce(session)

    def enforce(self, session: int) -> None:
        """A refused transaction that Taper had let start loses its current, and is stopped."""
        active = self._site.status().session(session)
        known = self.memory.sessions.get(session)
        if active is None or known is None or active.record.authorized == known.accepted:
            return
        if known.accepted and (
            self._charger.retired or self._site.tags.get(active.record.id_tag).blocked
        ):
            return
        self._site.tell(events.Judged(session, known.accepted))
        if not known.accepted:
            self._site.spawn(self._stop(session))

    async def _stop(self, session: int) -> None:
        await self._site.journal.committed()  # the reduction goes first
        await self._site.attempt(self._name, StopRemotely(session))

    def _beat_soon(self, seconds: float | None) -> None:
        self._heartbeat_seconds = seconds or self._heartbeat_seconds
        self._heartbeat_at = _now() + (seconds or 0.5)  # after the reply to the trigger
        self.wake()

    async def _rest(self, until: float | None) -> None:
        timer = asyncio.get_running_loop().call_at(until + 1e-3, self.wake) if until else None
        await self._work.wait()
        self._work.clear()
        if timer:
            timer.cancel()

    def _wait_seconds(self, failures: int) -> float:
        """Each charger's waits differ, so that a site does not knock all at once."""
        own = 0.75 + zlib.crc32(self._name.encode()) % 100 / 200
        return float(
            min(self._table.retry_seconds * 2 ** min(failures, 20), LONGEST_WAIT_SECONDS) * own
        )

    def _complain(self, text: str) -> None:
        if self._state.problem is None:
            self._site.log("warning", text, self._name)
        self._state.problem = text


def _now() -> float:
    return asyncio.get_running_loop().time()
