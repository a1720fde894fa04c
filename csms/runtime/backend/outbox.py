"""One charger's messages for the back end, in order. The first few are also kept in memory."""

import asyncio
from collections import deque
from functools import partial
from typing import NamedTuple

import orjson
from sqlalchemy.exc import SQLAlchemyError

from csms.control.driver.wire import Payload
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import Site
from csms.store import outbox, records, tables
from csms.store.records import Row

IN_MEMORY = 20  # the oldest messages; the rest are only in the database
REPEATS = 8  # a charger repeats only what it has sent last


class Entry(NamedTuple):
    """One message that waits."""

    serial: int
    time: float
    action: str
    payload: str
    session: int | None


class Outbox:
    """The database holds it, so that no message is lost with the server."""

    def __init__(self, site: Site, charger: str, tally: outbox.Tally, state: LinkState) -> None:
        self._site = site
        self._charger = charger
        self._state = state
        state.backlog = tally.waiting
        state.set_aside = tally.set_aside
        self._digests = deque(tally.digests, REPEATS)
        self._first: deque[Entry] = deque()
        self._last_serial = tally.last_serial
        self._read_until = 0 if tally.waiting else tally.last_serial  # into `_first`
        self._rewinds = 0
        self.changes = 0
        self._stored_changes = 0

    @property
    def empty(self) -> bool:
        return not self._first and self._read_until == self._last_serial

    def add(self, action: str, payload: Payload, session: int | None, once: bool) -> None:
        """With `once`, a message that the charger repeats is left out."""
        row = self.next_row(action, payload, session)
        if once:
            row["digest"] = records.digest(orjson.dumps(payload, option=orjson.OPT_SORT_KEYS))
            if row["digest"] in self._digests:
                self._state.backlog -= 1
                return
            self._digests.append(row["digest"])
        self._site.journal.add(tables.outbox, row)
        if self._read_until == row["serial"] - 1 and len(self._first) < IN_MEMORY:
            self._first.append(Entry(*(row[name] for name in Entry._fields)))
            self._read_until = row["serial"]

    def next_row(self, action: str, payload: Payload, session: int | None = None) -> Row:
        """It takes its place in the order. The caller has it stored in the next commit."""
        self._last_serial = self._last_serial + 1
        self.changes = self.changes + 1
        self._state.backlog += 1
        return {
            "site": self._site.name,
            "charger": self._charger,
            "serial": self._last_serial,
            "time": self._site.clock.now(),
            "action": action,
            "payload": orjson.dumps(payload).decode(),
            "session": session,
            "digest": None,
        }

    def see_commit(self, changes: int) -> None:
        """All that was added or answered until `self.changes` had that value is stored."""
        self._stored_changes = max(self._stored_changes, changes)

    async def head(self) -> Entry | None:
        """Only once it is stored, and the last answer too: a crash then repeats one at most."""
        while not self.empty:
            changes = self.changes
            last_serial = self._last_serial
            rewinds = self._rewinds
            if self._stored_changes < changes:
                await self._site.journal.committed()
                self.see_commit(changes)
            if self._first and self._first[0].serial <= last_serial:
                return self._first[0]
            if (
                not self._first
                and (rows := await self._read()) is not None
                and rewinds == self._rewinds
            ):
                rows = [row for row in rows if row.serial <= last_serial]
                self._first.extend(rows)
                self._read_until = rows[-1].serial if len(rows) == IN_MEMORY else last_serial
        self._state.backlog = 0
        return None

    def finish(self, entry: Entry, refusal: str | None = None) -> None:
        if self._first and self._first[0] is entry:
            self._first.popleft()
        self.changes += 1
        self._state.backlog -= 1
        row = {"of_site": self._site.name, "of_charger": self._charger, "of_serial": entry.serial}
        if refusal:
            self._state.set_aside += 1
            self._site.journal.update(outbox.SET_ASIDE, row | {"why": refusal})
        else:
            self._site.journal.update(outbox.ANSWER, row)

    async def take_up_again(self) -> int:
        """Those that were set aside. Returns how many they are."""
        job = partial(outbox.take_up_again, site=self._site.name, charger=self._charger)
        count = await self._site.journal.run(job)
        self._state.set_aside = 0
        self._state.backlog = self._state.backlog + count
        self._first.clear()
        self._read_until = 0
        self._rewinds = self._rewinds + 1
        return count

    async def _read(self) -> list[Entry] | None:
        place = self._site.services.engine, self._site.name, self._charger
        try:
            rows = await asyncio.to_thread(outbox.waiting, *place, self._read_until, IN_MEMORY)
        except SQLAlchemyError:
            await asyncio.sleep(1)
            return None
        return [Entry(*(row[name] for name in Entry._fields)) for row in rows]
