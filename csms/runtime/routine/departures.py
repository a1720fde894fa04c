"""Each tag's usual times and its rows of the timetable, kept and handed to the controller."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from csms.config.values import DAYS, minute_of_day
from csms.control import events
from csms.control.duties import Duty, Trip, Usual
from csms.control.timekeeping import DAY
from csms.runtime.site.site import Site

KEPT_SECONDS = 2 * DAY  # for which a row that has passed still says when a vehicle last left


class Departures:
    """The timetable. Usual times are stored with their tags."""

    def __init__(self, site: Site, stored: dict[str, list[list[Any]]]) -> None:
        self._site = site
        self.timetable = {tag: [Trip(*row) for row in rows] for tag, rows in stored.items()}
        self._told: dict[str, Duty | None] = {}
        site.tags.on_change.append(self._see_tag)
        site.tell(events.DutiesGiven(self._news(site.tags.with_usual_times() | set(stored))))

    def add(self, trips: Mapping[str, list[Trip]], *, replace: bool) -> None:
        """They take the place of their tags' rows on the same days, or with `replace` of all that
        lie ahead."""
        now = self._site.clock.now()
        changed = []
        for tag in {*trips, *self.timetable}:
            new = trips.get(tag, [])
            days = {self._day(trip) for trip in new}
            old = self.timetable.get(tag, [])
            kept = [
                trip
                for trip in old
                if trip.departure > now - KEPT_SECONDS
                and not (replace and trip.departure > now)
                and not (days and self._day(trip) in days)
            ]
            if (rows := sorted(kept + new, key=lambda trip: trip.departure)) != old:
                self._put(tag, rows)
                changed.append(tag)
        self._site.tell(events.DutiesGiven(self._news(changed)))

    def ahead(self) -> list[tuple[str, Trip]]:
        now = self._site.clock.now()
        rows = [(tag, t) for tag, own in self.timetable.items() for t in own if t.departure > now]
        return sorted(rows, key=lambda row: (row[1].departure, row[0]))

    def _day(self, trip: Trip) -> date:
        return datetime.fromtimestamp(trip.departure, self._site.config.site.zone).date()

    def _put(self, tag: str, rows: list[Trip]) -> None:
        self.timetable.pop(tag, None)
        if rows:
            self.timetable[tag] = rows
        self._site.journal.put("timetable", tag, [list(row[:3]) for row in rows] or None)

    def _see_tag(self, tag: str) -> None:
        if news := self._news([tag]):
            self._site.tell(events.DutiesGiven(news))

    def _news(self, tags: Iterable[str]) -> dict[str, Duty | None]:
        duties = {tag: self._duty(tag) for tag in tags}
        news = {tag: duty for tag, duty in duties.items() if duty != self._told.get(tag)}
        self._told |= news
        return news

    def _duty(self, name: str) -> Duty | None:
        tag = self._site.tags.get(name)
        rows = self.timetable.get(name, ())
        if tag.blocked or not (tag.usual or rows):
            return None
        return Duty(tuple(map(_usual, tag.usual or ())), tuple(rows), tag.must_come)


def by_tag(rows: Iterable[tuple[str, float, float | None, float | None]]) -> dict[str, list[Trip]]:
    trips = defaultdict(list)
    for tag, departure, kwh, arrival in rows:
        trips[tag].append(Trip(departure, kwh, arrival))
    return trips


def _usual(given: Mapping[str, Any]) -> Usual:
    return Usual(
        weekdays=frozenset(map(DAYS.index, given.get("days", DAYS))),
        departure=minute_of_day(given["departure"]),
        target_kwh=given.get("target_kwh"),
        arrival=minute_of_day(given["arrival"]) if "arrival" in given else None,
    )
