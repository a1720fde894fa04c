"""The timetable, the history to start from, and whether every vehicle will be ready."""

import asyncio
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from csms.config.errors import InputError
from csms.config.text import printable
from csms.control.duties import Trip
from csms.control.timekeeping import DAY, iso
from csms.files.sessions import Dialect, Row, read_rows
from csms.files.timetable import read_timetable
from csms.operations.catalogue.tags import Upload
from csms.operations.operation import Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.operations.views.readiness import readiness_view
from csms.runtime.routine import departures, past
from csms.runtime.site.site import Site
from csms.store import queries

FURTHEST_DAYS = 400
MOST_LISTED = 20  # of unknown tags, and of rows that were skipped
FLAG = re.compile(r"--(column|dates|decimal) '?")  # the readers speak as `csms replay` does


@dataclass(frozen=True)
class ReadReadiness(Read[View]):
    """Each vehicle that has a departure, the worst first."""

    async def run_at(self, place: Place) -> View:
        return readiness_view(place.site)


@dataclass(frozen=True)
class ListTimetable(Read[tuple[Page, str | None]]):
    """The rows that lie ahead, the soonest first, and the time of the last."""

    window: Window

    async def run_at(self, place: Place) -> tuple[Page, str | None]:
        zone = place.site.config.site.zone

        def view(row: tuple[str, Trip]) -> View:
            tag, trip = row
            return {
                "tag": tag,
                "departure": iso(trip.departure, zone),
                "energy_kwh": trip.target_kwh,
                "arrival": trip.arrival and iso(trip.arrival, zone),
            }

        rows = place.owned.departures.ahead()
        return self.window.of(rows, view), iso(rows[-1][1].departure, zone) if rows else None


@dataclass(frozen=True)
class ImportTimetable(Change[View]):
    """All of a file, or none of it. It gives no tag the right to charge."""

    upload: Upload
    replace: bool  # all rows that lie ahead, and not only those of its tags on its days

    async def run_at(self, place: Place) -> View:
        site = place.site
        zone = site.config.site.zone
        name = printable(self.upload.name)
        try:
            rows, ignored = await asyncio.to_thread(
                read_timetable, name, self.upload.content, zone, self.upload.dates, _tag_of(site)
            )
        except InputError as error:
            raise InputError(str(error).partition(" Say which is decimal")[0]) from None
        now = site.clock.now()
        ahead = [row.time for row in rows if row.time > now]
        if not ahead:
            last = iso(max(row.time for row in rows), zone)
            raise InputError(f"{name}: every departure in it has passed; the last was at {last}")
        if max(ahead) > now + FURTHEST_DAYS * DAY:
            when = iso(max(ahead), zone)
            raise InputError(f"{name}: {when} is more than {FURTHEST_DAYS} days ahead")
        recent = (row for row in rows if row.time > now - departures.KEPT_SECONDS)
        place.owned.departures.add(departures.by_tag(recent), replace=self.replace)
        tags = {row.tag for row in rows}
        place.record(f"Took the timetable {name}: departures = {len(ahead)}, tags = {len(tags)}")
        return {
            "departures": len(ahead),
            "passed": len(rows) - len(ahead),
            "tags": len(tags),
            "first": iso(min(ahead), zone),
            "last": iso(max(ahead), zone),
            "unknown_tags": _unknown(site, tags),
            "ignored_columns": [printable(title, 40) for title in ignored],
        }


@dataclass(frozen=True)
class ClearTimetable(Change[None]):
    """The usual times apply again."""

    async def run_at(self, place: Place) -> None:
        place.owned.departures.add({}, replace=True)
        place.record("Cleared the timetable")


@dataclass(frozen=True)
class ReadHistory(Read[View]):
    """What is remembered of the uploads."""

    async def run_at(self, place: Place) -> View:
        return _history_view(place)


@dataclass(frozen=True)
class ImportHistory(Change[View]):
    """Another system's sessions, to learn from. A row that cannot be used is left out."""

    name: str
    content: bytes = field(repr=False)
    dialect: Dialect

    async def run_at(self, place: Place) -> View:
        site = place.site
        name = printable(self.name)
        dialect = replace(self.dialect, zone=site.config.site.zone)
        try:
            found = await asyncio.to_thread(read_rows, Path(name), self.content, dialect)
        except InputError as error:
            raise InputError(FLAG.sub(r"\1=", str(error)).replace("--column:", "column:")) from None
        now = site.clock.now()
        tags = _tags_by_driver(site)
        visits = [_visit(row, tags) for row in found.rows if row.departure <= now]
        if not visits:
            first = found.skipped[0] if found.skipped else None
            why = f"row {first.line}: {first.cause}" if first else "it has none that is over"
            raise InputError(f"{name}: there is no session to learn from; {why}")
        since = min(visit.arrival for visit in visits) - DAY
        engine = site.services.engine
        own = await asyncio.to_thread(queries.starts_between, engine, site.name, since, now)
        store = place.owned.past
        before = None
        while before is not store.visits:  # another upload may end meanwhile
            before = store.visits
            # A name in an earlier upload may have been given its tag since.
            old = [v._replace(tag=tags[v.tag]) if v.tag in tags else v for v in before]
            merged = await asyncio.to_thread(past.merge, old, visits, own)
        store.keep(merged.visits)
        place.record(f"Took the history {name}: visits added = {merged.added}")
        return _history_view(place) | {
            "added": merged.added,
            "known": merged.known,
            "too_old": merged.too_old,
            "not_over": len(found.rows) - len(visits),
            "skipped": len(found.skipped),
            "faults": [f"row {row.line}: {row.cause}" for row in found.skipped[:MOST_LISTED]],
            "recognised_columns": found.recognised,
        }


@dataclass(frozen=True)
class ForgetHistory(Change[None]):
    """All that has been uploaded. Taper's own sessions stay."""

    async def run_at(self, place: Place) -> None:
        place.owned.past.keep([])
        place.record("Forgot the history that had been uploaded")


def _history_view(place: Place) -> View:
    visits = place.owned.past.visits
    zone = place.site.config.site.zone
    tags = {visit.tag for visit in visits} - {""}
    return {
        "visits": len(visits),
        "drivers": len(tags),
        "first": iso(visits[0].arrival, zone) if visits else None,
        "last": iso(visits[-1].arrival, zone) if visits else None,
        "unknown_tags": _unknown(place.site, tags),
    }


def _unknown(site: Site, tags: set[str]) -> list[str]:
    """Some of those that the site would turn away."""
    if site.config.site.authorize == "anyone" or site.config.backend:
        return []
    return sorted(tags - site.tags.names())[:MOST_LISTED]


def _tags_by_driver(site: Site) -> dict[str, str]:
    """An export may have the driver's name where Taper has a tag. One with two tags is unclear."""
    tags = defaultdict(list)
    for tag, driver in site.tags.drivers().items():
        tags[driver.upper()].append(tag)
    names = site.tags.names()
    return {name: own[0] for name, own in tags.items() if len(own) == 1 and name not in names}


def _tag_of(site: Site) -> Callable[[str], str]:
    """A timetable may have a vehicle's name, and a spreadsheet drops a number's leading zeros."""
    names = site.tags.names()
    shortened = Counter(tag.lstrip("0") for tag in names if tag.isdigit())
    meant = {tag.lstrip("0"): tag for tag in names if shortened[tag.lstrip("0")] == 1}
    meant |= _tags_by_driver(site)
    return lambda cell: cell if cell in names else meant.get(" ".join(cell.split()), cell)


def _visit(row: Row, tags: dict[str, str]) -> past.PastVisit:
    name = " ".join(row.driver.upper().split())
    return past.PastVisit(
        tag=tags.get(name, name),
        arrival=row.arrival,
        departure=row.departure,
        kwh=row.energy_kwh,
        charger=printable(row.charger, 64),
        stated_departure=row.stated_departure,
        stated_kwh=row.stated_kwh,
        max_kw=row.max_kw,
        phases=row.phases,
    )
