"""When a vehicle leaves, as a rule and by the timetable."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple

Source = Literal["stated", "usual", "timetable"]  # of a departure or a target


class Usual(NamedTuple):
    """A departure in every week. Times are minutes of the local day."""

    weekdays: frozenset[int]
    departure: int
    target_kwh: float | None = None
    arrival: int | None = None  # by when it is plugged in, in the day before that


class Trip(NamedTuple):
    """One departure."""

    departure: float
    target_kwh: float | None = None
    arrival: float | None = None
    source: Source = "timetable"


@dataclass(frozen=True, slots=True)
class Duty:
    """All that stands for one tag."""

    usual: tuple[Usual, ...] = ()
    timetable: tuple[Trip, ...] = ()  # in order
    must_come: bool | None = None  # None if only for the timetable's trips

    def is_missed_for(self, trip: Trip) -> bool:
        return trip.source == "timetable" if self.must_come is None else self.must_come

    def is_firm(self, now: float) -> bool:
        """Whether it says on which days its vehicle comes. A driver's usual times do not."""
        return bool(self.must_come and self.usual) or any(
            row.departure > now for row in self.timetable[-1:]
        )

    def trips(self, first: date, last: date, zone: tzinfo) -> list[Trip]:
        """In order. A timetable's rows take the place of the usual trips on their day, and one
        that asks for no energy is a day off."""
        rows: dict[date, list[Trip]] = {}
        for row in self.timetable:
            rows.setdefault(datetime.fromtimestamp(row.departure, zone).date(), []).append(row)
        trips = []
        for day in (first + timedelta(days) for days in range((last - first).days + 1)):
            usual = [_on(day, each, zone) for each in self.usual if day.weekday() in each.weekdays]
            listed = [_completed(row, usual) for row in rows.get(day, ()) if row.target_kwh != 0]
            trips += listed if day in rows else usual
        return sorted(trips, key=lambda trip: trip.departure)


@lru_cache(maxsize=2**14)
def at_minute(day: date, minute: int, zone: tzinfo) -> float:
    """Of a time that daylight saving skips or repeats, the earlier reading: nobody is late then."""
    local = datetime.combine(day, time(), zone) + timedelta(minutes=minute)
    return min(local.timestamp(), local.replace(fold=1).timestamp())


def last_at_minute(minute: int, before: float, zone: tzinfo) -> float:
    """When the local clock last shows that."""
    day = datetime.fromtimestamp(before, zone).date()
    same_day = at_minute(day, minute, zone)
    return same_day if same_day < before else at_minute(day - timedelta(1), minute, zone)


def _on(day: date, usual: Usual, zone: tzinfo) -> Trip:
    departure = at_minute(day, usual.departure, zone)
    arrival = None if usual.arrival is None else last_at_minute(usual.arrival, departure, zone)
    return Trip(departure, usual.target_kwh, arrival, "usual")


def _completed(row: Trip, usual: list[Trip]) -> Trip:
    """What a row leaves out is as on the nearest usual trip of its day."""
    like = min(usual, key=lambda trip: abs(trip.departure - row.departure), default=row)
    arrival = like.arrival if like.arrival and like.arrival < row.departure else None
    return Trip(row.departure, row.target_kwh or like.target_kwh, row.arrival or arrival)
