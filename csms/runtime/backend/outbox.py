"""One charger's messages for the back end, in order. The first few are also kept in memory."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

import orjson
from sqlalchemy import Connection, RowMapping
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import NotStoredError
from csms.control.driver.wire import Payload
from csms.control.records.session import Session
from csms.runtime.backend.message import START, Message
from csms.runtime.backend.order import BillOrder
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import DATABASE_RETRY_SECONDS, Site
from csms.store import outbox, records, tables
from csms.store.records import Row

IN_MEMORY = 20  # the oldest messages; the rest are only in the database
REPEATS = 8  # a charger repeats only what it has sent last


class Mark(NamedTuple):
    """How far an outbox has come."""

    serial: int  # of the last that was added
    answers: int


class Outbox:
    """The database holds it, so that no message is lost with the server."""

    def __init__(
        self,
        site: Site,
        charger: str,
        tally: outbox.Tally,
        state: LinkState,
        order: BillOrder,
        on_change: Callable[[], None],
    ) -> None:
        self._site = site
        self._charger = charger
        self._state = state
        self._order = order
        self._on_change = on_change
        self._digests = deque(tally.digests, REPEATS)
        self._first: deque[Message] = deque()
        self.mark = Mark(tally.last_serial, answers=0)
        self._stored = self.mark
        self._read_until = 0 if tally.waiting else tally.last_serial  # into `_first`
        self._rewinds = 0
        self._preparing: asyncio.Task[None] | None = None
        self._bills: dict[int, Message] = {}  # that wait, by serial, with no payload
        self._set_aside_bills: dict[int, Message] = {}
        self.set_aside_sessions = tally.set_aside_sessions
        state.backlog = tally.waiting
        state.set_aside = tally.set_aside
        for row in tally.bills:
            (self._keep_set_aside if row["refusal"] else self._keep_waiting)(_message(row))

    @property
    def empty(self) -> bool:
        return not self._first and self._read_until == self.mark.serial

    @property
    def has_bills(self) -> bool:
        return bool(self._bills)

    @property
    def billed_sessions(self) -> set[int | None]:
        """Those whose start or stop waits."""
        return {bill.session for bill in self._bills.values()}

    def head(self) -> Message | None:
        """Only once it is stored, and the last answer too: a crash then repeats one at most."""
        if self._is_ready:
            return self._first[0]
        if self.empty:
            self._state.backlog = 0
        elif self._preparing is None:
            self._preparing = asyncio.create_task(self._prepare())
        return None

    def has_bill_behind(self, head: Message) -> bool:
        """One that could go if the head were set aside, as a start's own stop could not.
        Of any two bills, at most one is that stop."""
        return any(
            bill.serial > head.serial
            and not (head.action == START and bill.session == head.session)
            for bill in islice(reversed(self._bills.values()), 2)
        )

    def add(self, action: str, payload: Payload, session: Session | None, once: bool) -> None:
        """With `once`, a message that the charger repeats is left out."""
        digest = (
            records.digest(orjson.dumps(payload, option=orjson.OPT_SORT_KEYS)) if once else None
        )
        if digest is not None:
            if digest in self._digests:
                return
            self._digests.append(digest)
        message = self._next(action, payload, session)
        self._site.journal.add(tables.outbox, self._row(message) | {"digest": digest})
        self._count(message)
        if self._read_until == message.serial - 1 and len(self._first) < IN_MEMORY:
            self._first.append(message)
            self._read_until = message.serial

    def add_start(
        self, fresh: Session, payload: Payload, opening: Callable[[Connection], Session]
    ) -> asyncio.Future[Session]:
        """It joins in its session's own commit, and so only once."""
        message = self._next(START, payload, fresh)
        row = self._row(message)

        def job(connection: Connection) -> Session:
            if (session := opening(connection)) is fresh:
                connection.execute(tables.outbox.insert(), row | {"session": session.id})
            return session

        def count(stored: asyncio.Future[Session]) -> None:
            if not (stored.cancelled() or stored.exception()) and stored.result() is fresh:
                self._count(message._replace(session=fresh.id))
            self._on_change()

        (stored := self._site.journal.run(job)).add_done_callback(count)
        return stored

    def see_commit(self, mark: Mark) -> None:
        """All until that mark is stored."""
        self._stored = max(self._stored, mark)

    def finish(self, message: Message, refusal: str | None = None) -> bool:
        """Returns whether it was still waiting."""
        oldest_waiting = self._first[0].serial if self._first else self._read_until + 1
        if message.serial < oldest_waiting:
            return False
        if self._first and message.serial == oldest_waiting:
            self._first.popleft()
        else:  # earlier ones have been taken up again while it was on its way
            self._rewind()
        self._state.backlog -= 1
        if self._bills.pop(message.serial, None):
            self._state.bills = len(self._bills)
            self._order.remove(self._charger, message)
        row = {"site": self._site.name, "charger": self._charger, "serial": message.serial}
        if refusal:
            self._state.set_aside += 1
            self.set_aside_sessions.add(message.session or 0)
            if message.is_bill:
                self._keep_set_aside(message)
            self._site.journal.update(tables.outbox, row | {"refusal": refusal})
        else:
            self.mark = self.mark._replace(answers=self.mark.answers + 1)
            self._site.journal.update(tables.outbox, row | {"payload": None})
        return True

    async def end_set_aside(self, *, keep: bool) -> int:
        """They wait again, or else are discarded. Returns how many they are."""
        job = partial(outbox.end_set_aside, site=self._site.name, charger=self._charger, keep=keep)
        serials = await self._site.journal.run(job)
        bills = [
            self._set_aside_bills.pop(n) for n in sorted(serials & self._set_aside_bills.keys())
        ]
        for bill in bills:
            self._order.remove(self._charger, bill)
        self._state.set_aside -= len(serials)
        self._state.set_aside_bills = len(self._set_aside_bills)
        if keep:
            self._state.backlog += len(serials)
            for bill in bills:
                self._keep_waiting(bill)
            self._bills = dict(sorted(self._bills.items()))
            self._rewind()
        elif not self._state.set_aside:
            self.set_aside_sessions.clear()
        return len(serials)

    def close(self) -> None:
        if self._preparing:
            self._preparing.cancel()

    @property
    def _is_ready(self) -> bool:
        stored = self._stored
        answers_stored = stored.answers == self.mark.answers
        return bool(self._first) and self._first[0].serial <= stored.serial and answers_stored

    def _next(self, action: str, payload: Payload, session: Session | None) -> Message:
        self.mark = self.mark._replace(serial=self.mark.serial + 1)
        message = Message(
            serial=self.mark.serial,
            time=self._site.clock.now(),
            action=action,
            payload=orjson.dumps(payload).decode(),
            session=session.id if session else None,
            tag=session.id_tag.upper() if session else "",
        )
        return (
            message._replace(time=self._order.stamp(message.time)) if message.is_bill else message
        )

    def _row(self, message: Message) -> Row:
        row = {"site": self._site.name, "charger": self._charger, "digest": None}
        return row | {name: value for name, value in message._asdict().items() if name != "tag"}

    def _count(self, message: Message) -> None:
        self._state.backlog += 1
        if message.is_bill:
            self._keep_waiting(message)

    def _keep_waiting(self, bill: Message) -> None:
        self._bills[bill.serial] = bill._replace(payload="")
        self._state.bills = len(self._bills)
        self._order.add(self._charger, self._bills[bill.serial])

    def _keep_set_aside(self, bill: Message) -> None:
        self._set_aside_bills[bill.serial] = bill._replace(payload="")
        self._state.set_aside_bills = len(self._set_aside_bills)
        self._order.add_set_aside(self._charger, bill)

    def _rewind(self) -> None:
        self._first.clear()
        self._read_until = 0
        self._rewinds += 1

    async def _prepare(self) -> None:
        while not (self.empty or self._is_ready):
            mark = self.mark
            rewinds = self._rewinds
            if self._stored < mark or not self._read_until:
                with contextlib.suppress(NotStoredError):  # what is not there is not read
                    await self._site.journal.committed()
                self.see_commit(mark)
            if self._first or self.empty or (rows := await self._read()) is None:
                continue
            if rewinds == self._rewinds and not self._first:
                rows = [row for row in rows if row.serial <= mark.serial]
                self._first.extend(rows)
                self._read_until = rows[-1].serial if len(rows) == IN_MEMORY else mark.serial
        self._preparing = None
        self._on_change()

    async def _read(self) -> list[Message] | None:
        place = self._site.services.engine, self._site.name, self._charger
        try:
            rows = await asyncio.to_thread(outbox.waiting, *place, self._read_until, IN_MEMORY)
        except SQLAlchemyError:
            await asyncio.sleep(DATABASE_RETRY_SECONDS)
            return None
        return list(map(_message, rows))


def _message(row: RowMapping) -> Message:
    names = "serial", "time", "action", "payload", "session"
    return Message._make([*(row[name] for name in names), (row["id_tag"] or "").upper()])
