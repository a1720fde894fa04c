"""Sessions, their readings, and what is said of them."""

import asyncio
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from sqlalchemy import ColumnElement

from csms.config.errors import InputError
from csms.control.records.session import Session
from csms.operations import inputs
from csms.operations.actors import Right
from csms.operations.errors import ConflictError, NotFoundError
from csms.operations.history import SessionFilter, Total
from csms.operations.operation import Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View, export
from csms.operations.views.export import ExportedRow
from csms.operations.views.session import session_view
from csms.operations.views.story import story_view
from csms.runtime.site.site import Site
from csms.store import queries, tables
from csms.store.records import session_from

EXPORTED_AT_ONCE = 1000


@dataclass(frozen=True)
class ListSessions(Read[Page]):
    """Newest first. With `active` None, both those that run and those that are over."""

    window: Window
    active: bool | None
    wanted: SessionFilter

    async def run_at(self, place: Place) -> Page:
        site = place.site
        if self.active:
            running = sorted(_running(site, self.wanted), key=lambda session: -session.id)
            return self.window.of(running, lambda session: session_view(site, session))
        return await self.window.rows(
            site,
            tables.sessions,
            *_where(site, self.wanted, finished=self.active is False),
            view=lambda row: session_view(site, _freshest(site, session_from(row))),
        )


@dataclass(frozen=True)
class AddUpSessions(Read[View]):
    """All that `ListSessions` would give, on however many pages."""

    active: bool | None
    wanted: SessionFilter

    async def run_at(self, place: Place) -> View:
        site = place.site
        total = Total()
        if self.active:
            for session in _running(site, self.wanted):
                total.add(session.energy_kwh, session.cost, session.currency)
        else:
            where = _where(site, self.wanted, finished=self.active is False)
            total = await asyncio.to_thread(Total.of, site.services.engine, site.name, where)
        return total.view(site)


class Batch(NamedTuple):
    """Some of an export's rows, and what gives the next."""

    rows: list[ExportedRow]
    rest: "ExportSessions | None"


@dataclass(frozen=True)
class ExportSessions(Read[Batch]):
    """The finished ones, newest first, some hundreds at a time. A last row may be their total."""

    wanted: SessionFilter
    total: Total | None  # of those before, if it is wanted
    before: int | None = None

    async def run_at(self, place: Place) -> Batch:
        site = place.site
        where = _where(site, self.wanted, finished=True)
        zone = site.config.site.zone
        currency = site.status().currency

        def read() -> list[ExportedRow]:
            engine = site.services.engine
            found = queries.export_page(engine, site.name, self.before, EXPORTED_AT_ONCE, *where)
            return list(export.rows(found, zone, currency, self.total))

        if rows := await asyncio.to_thread(read):
            return Batch(rows, replace(self, before=int(rows[-1][0])))
        return Batch([export.total_row(self.total.view(site))] if self.total else [], None)


@dataclass(frozen=True)
class ReadSession(Read[View]):
    """One that runs, or is over."""

    session: int

    async def run_at(self, place: Place) -> View:
        return session_view(place.site, await _find(place.site, self.session))


@dataclass(frozen=True)
class ListSignedValues(Read[list[View]]):
    """The records that the charger's meter signed in that session, oldest first."""

    session: int

    async def run_at(self, place: Place) -> list[View]:
        site = place.site
        found = await _find(site, self.session)
        rows = await asyncio.to_thread(
            queries.signed_values, site.services.engine, site.name, found
        )
        return [{"context": row["context"] or None, "value": row["value"]} for row in rows]


@dataclass(frozen=True)
class ReadStory(Read[View]):
    """Power, limit and energy over time, pauses and promises."""

    session: int

    async def run_at(self, place: Place) -> View:
        site = place.site
        found = await _find(site, self.session)
        now = site.clock.now()
        readings, notes = await asyncio.to_thread(
            queries.story, site.services.engine, site.name, found, now
        )
        return story_view(found, readings, notes, now)


@dataclass(frozen=True)
class ListStrayStops(Read[Page]):
    """Stops that match no session."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        return await self.window.rows(place.site, tables.stray_stops)


@dataclass(frozen=True)
class ChangeSession(Change[None]):
    """Its departure, its target, its battery or its priority."""

    session: int
    change: inputs.SessionChange

    async def run_at(self, place: Place) -> None:
        site = place.site
        await _find(site, self.session)
        if site.status().present_car(self.session) is None:
            raise ConflictError("this session has ended")
        site.tell(self.change.event(self.session, site.clock.now()))
        place.record(self.change.in_words(self.session))


@dataclass(frozen=True)
class PassOnWish(Change[None]):
    """For whichever car is on that connector.

    `unheard` is a span in which the wish may have waited: it is not for a car that came then.
    """

    needs: ClassVar[Right] = Right.SIGNAL
    charger: str
    connector: int
    wish: inputs.DriverWish
    unheard: tuple[float, float] | None = None

    async def run_at(self, place: Place) -> None:
        site = place.site
        known = self.charger in site.chargers
        connector = place.charger(self.charger).connector(self.connector) if known else None
        if (session := connector.present_car if connector else None) is None:
            raise InputError("no car is on that connector")
        if self.unheard and self.unheard[0] < session.record.started < self.unheard[1]:
            raise InputError("it may have been meant for the car before this one")
        site.tell(self.wish.event(session.record.id, site.clock.now()))
        place.record(self.wish.in_words(session.record.id))


async def _find(site: Site, number: int) -> Session:
    if active := site.status().session(number):
        return active.record
    session = await asyncio.to_thread(queries.find_session, site.services.engine, site.name, number)
    if session is None:
        raise NotFoundError(f"there is no session {number} at this site")
    return _freshest(site, session)


def _freshest(site: Site, session: Session) -> Session:
    if session.charger not in site.chargers:
        return session
    return site.status().charger(session.charger).recent_session(session.id) or session


def _running(site: Site, wanted: SessionFilter) -> list[Session]:
    records = (each.record for each in site.status().sessions)
    now = site.clock.now()
    return [each for each in records if wanted.admits_running(each, site.config.site.zone, now)]


def _where(site: Site, wanted: SessionFilter, *, finished: bool) -> list[ColumnElement[bool]]:
    where = wanted.where(site.config.site.zone, site.clock.now())
    return [*where, tables.sessions.c.stopped.is_not(None)] if finished else where
