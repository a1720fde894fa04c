"""A message's readings: each is stored, and told as being of the present or of the past."""

import asyncio
from dataclasses import dataclass, field
from functools import partial

from csms.control import events
from csms.control.driver.reports import MeterValue, Readings
from csms.control.records.session import Session
from csms.runtime.reception.names import Names
from csms.runtime.reception.placing import Placing
from csms.runtime.site.site import Site
from csms.store import records, tables

# Of one message. Work is counted in samples, and a row to be stored is worth several.
ROW_WORK = 10
WORK_AT_ONCE = 300  # before other chargers have their turn,
WORK_IN_A_COMMIT = 2000  # and before it is stored, as their own commits wait behind it
HELD_UP_SECONDS = 2.0  # a message that has waited so long for its turn, or its answer
REMEMBERED = 8  # messages of each charger, by which a repeat is known
NOBODY = 0  # no session has this id
UNREADABLE = (
    "Some of its readings have a value or unit that cannot be read. They are stored, but not used."
)


@dataclass(slots=True)
class _Recent:
    """Digests of a charger's last readings."""

    latest: int | None = None
    unheard: list[int] = field(default_factory=list)  # it may not have heard their answer in time


class ReadingsDesk:
    """A charger that hears no answer sends the same again, by when its limit may be another."""

    def __init__(self, site: Site, names: Names, placing: Placing) -> None:
        self._placing = placing
        self._site = site
        self._names = names
        self._recent: dict[str, _Recent] = {}

    def see_no_answer(self, charger: str) -> None:
        """To its last readings, as far as can be known: it was slow, or the connection is new."""
        recent = self._recent.get(charger)
        if recent and recent.latest is not None and recent.latest not in recent.unheard:
            recent.unheard = [*recent.unheard, recent.latest][-REMEMBERED:]

    async def take(
        self, charger: str, readings: Readings, session: Session | None, waited_seconds: float
    ) -> None:
        """`session` is the one that the message names."""
        recent = self._recent.get(charger) or self._recent.setdefault(charger, _Recent())
        past = readings.past or waited_seconds > HELD_UP_SECONDS
        work = 0
        unstored = 0
        for count, value in enumerate(readings.values):
            reading = value.reading
            if count == 0 and session is None and not readings.past:
                session = await self._adopt(reading)
            row = self._store(value, session)
            if count == 0 and not readings.past:
                recent.latest = digest = row["digest"]
                if digest in recent.unheard:
                    recent.unheard.remove(digest)
                    past = True
            reading.past = past
            self._site.tell(reading)
            if session and session.trail and session.stopped is not None:
                self._add_unless_recent(session, reading)
            if not value.readable:
                self._site.tell(events.Noticed(charger, "unreadable", UNREADABLE))
            work += value.samples + ROW_WORK * (1 + len(value.signed))
            if work >= WORK_AT_ONCE:
                unstored = (unstored + work) if unstored < WORK_IN_A_COMMIT else 0
                work = 0
                await (asyncio.sleep(0) if unstored else self._site.journal.committed())

    def _add_unless_recent(self, session: Session, reading: events.Reading) -> None:
        site = self._site
        if site.status().charger(session.charger).recent_session(session.id) is None:
            site.change(partial(site.controller.add_reading, session, reading))

    async def _adopt(self, reading: events.Reading) -> Session | None:
        if reading.session is not None:
            return await self._names.adopt_named(reading)
        self._placing.see_reading(reading)
        await self._names.adopt_unclaimed(reading.charger, reading.connector, reading)
        return None

    def _store(self, value: MeterValue, session: Session | None) -> records.Row:
        site = self._site
        reading = value.reading
        if session:
            reading.session = session.id
            reading.connector = session.connector if session.trail else reading.connector
        elif site.status().charger(reading.charger).recent_session(reading.session):
            reading.session = NOBODY  # another server's id, which happens to be one of ours
        row = records.reading_row(value, site.clock.now())
        if reading.session is None:
            connector = site.status().charger(reading.charger).connector(reading.connector)
            row["session"] = connector.session_id if connector else None
        site.journal.add(tables.readings, row)
        for signed in value.signed:
            site.journal.add(tables.signed_values, records.signed_row(row, signed))
        return row
