"""Standing departures: which trip each car that is here is for, and who is yet to come."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from csms.config.site import SiteTable
from csms.control.duties import Duty, Trip, last_at_minute
from csms.control.forecast.history import FALSE_START_KWH, MOST_DRIVERS, History
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import DAY
from optimizer.live.problem import SHORT_KWH

HOUR = 3600
DAYS_AHEAD = 7  # a departure that is further off says nothing of a visit
LATE_START_SECONDS = HOUR  # after its departure, a car that has its energy is there for the next
GIVEN_UP_SECONDS = 6 * HOUR  # and so is one that has not
GRACE_SECONDS = 1800  # after an arrival that is given, before a vehicle is missed
LATE_SECONDS = 1.5 * HOUR  # at least, after nine in ten of its arrivals
KNOWN_FROM_VISITS = 5  # its own, from which its usual arrival is learned
RECENT_VISITS = 20
KEPT_VISITS = 4  # of each tag, that may have been for its next trip
MORNING_HOUR = 10  # a vehicle that leaves before this is taken to stay overnight,
EVENING_MINUTES = 18 * 60, 20 * 60  # to come at the first of these, and is missed at the second
SLOW_KW = 7.0  # at which a need is turned into hours, while the charger is not known


class Due(NamedTuple):
    """A trip for which no car is plugged in."""

    tag: str
    trip: Trip
    comes_at: float  # as given, learned or assumed
    missed_at: float
    must_come: bool
    had_kwh: float | None  # if it has been here for this trip, and gone again
    filled: bool = False  # on that visit
    unplugged_at: float | None = None  # after a visit that was too early and too short to count


class Left(NamedTuple):
    """A visit that is over."""

    time: float
    kwh: float
    filled: bool
    departure: float  # that it was for; minus infinity for none


class Roster:
    """Each tag's duty, and what has become of it."""

    def __init__(self, site: SiteTable, history: History) -> None:
        self.duties: dict[str, Duty] = {}
        self._site = site
        self._history = history
        self._given = False  # until then, restored sessions keep what they have
        self._left: dict[str, deque[Left]] = {}  # the tag that was here longest ago is first
        self._day = date.min  # for which these have been worked out:
        self._trips: dict[str, list[Trip]] = {}
        self._times: dict[str, dict[Trip, tuple[float, float]]] = {}

    def configure(self, site: SiteTable) -> None:
        self._site = site
        self._day = date.min

    def take(self, duties: Mapping[str, Duty | None]) -> None:
        self._given = True
        for tag, duty in duties.items():
            self._trips.pop(tag, None)
            self._times.pop(tag, None)
            self.duties.pop(tag, None)
            if duty:
                self.duties[tag] = duty

    def apply(self, sessions: Iterable[ActiveSession], now: float) -> list[Session]:
        """Give each its trip. Returns the records that have changed."""
        changed = []
        for session in sessions if self._given else ():
            if session.record.take_trip(self._trip_of(session, now), now):
                session.revision += 1
                changed.append(session.record)
        return changed

    def see_departure(self, ended: Session) -> None:
        """A car that left hours late had been put down for its next trip by then."""
        tag = ended.id_tag.upper()
        left_at = ended.stopped or ended.started
        if tag in self.duties and (ended.stated_departure or 0.0) > left_at:
            trips = [t for t in self.trips(tag, left_at) if t.departure > _arrival(ended)]
            if nearest := min(trips, key=lambda t: abs(t.departure - left_at), default=None):
                ended.take_trip(nearest, ended.stated_at)
        kwh = ended.earlier_kwh + ended.energy_kwh
        if kwh < FALSE_START_KWH and not ended.filled:
            return
        visits = self._left.pop(tag, None) or deque(maxlen=KEPT_VISITS)
        visits.append(Left(left_at, kwh, ended.filled, ended.stated_departure or -math.inf))
        self._left[tag] = visits
        self._times.pop(tag, None)
        if len(self._left) > MOST_DRIVERS:
            del self._left[next(iter(self._left))]

    def trips(self, tag: str, now: float) -> list[Trip]:
        """From yesterday, for a week."""
        zone = self._site.zone
        if (today := datetime.fromtimestamp(now, zone).date()) != self._day:
            self._day = today
            self._trips = {}
            self._times = {}
        if tag not in self._trips:
            first = today - timedelta(1)
            self._trips[tag] = self.duties[tag].trips(first, today + timedelta(DAYS_AHEAD), zone)
        return self._trips[tag]

    def firm(self, now: float) -> list[str]:
        """The tags whose duties say on which days they come."""
        return [tag for tag, duty in self.duties.items() if duty.is_firm(now)]

    def foreseen(self, now: float) -> list[str]:
        """With those of whom no visit says it better."""
        knows = self._history.knows
        return [tag for tag, duty in self.duties.items() if duty.is_firm(now) or not knows(tag)]

    def watched(self, now: float) -> list[str]:
        """With those that have been here within a day."""
        left = self._left
        return [
            tag
            for tag, duty in self.duties.items()
            if duty.is_firm(now) or (tag in left and left[tag][-1].time > now - DAY)
        ]

    def due(
        self, tags: Iterable[str], present: Iterable[ActiveSession], now: float, until: float
    ) -> Iterator[Due]:
        """The trips ahead whose vehicles come before `until`, each tag's in order."""
        leaves_at: dict[str, float] = {}
        for session in present:
            tag = session.record.id_tag.upper()
            if tag in self.duties:
                trip = self._trip_of(session, now)
                times = now, session.record.stated_departure or now, trip.departure if trip else now
                leaves_at[tag] = max(*times, leaves_at.get(tag, now))
        for tag in tags:
            duty = self.duties[tag]
            before = -math.inf
            for trip in self.trips(tag, now):
                if trip.departure > leaves_at.get(tag, now):
                    comes_at, missed_at = self._arrival_for(tag, trip, before)
                    if comes_at >= until:
                        break
                    due = Due(tag, trip, comes_at, missed_at, duty.is_missed_for(trip), None)
                    yield self._with_visits(due)
                before = trip.departure

    def earlier_kwh(self, session: ActiveSession) -> float:
        """That it had on another charger just before."""
        since = _arrival(session.record) - HOUR if session.record.id_tag else math.inf
        left = self._left.get(session.record.id_tag.upper(), ())
        return sum(each.kwh for each in left if each.time > since)

    def _trip_of(self, session: ActiveSession, now: float) -> Trip | None:
        record = session.record
        if (tag := record.id_tag.upper()) not in self.duties:
            return None
        for trip in self.trips(tag, now):
            lacking_kwh = (trip.target_kwh or math.inf) - session.delivered_kwh
            hungry = lacking_kwh >= SHORT_KWH and not session.car.rests
            waited = GIVEN_UP_SECONDS if hungry else LATE_START_SECONDS
            # It is never put back to a trip that it has been taken off.
            passed = record.departure_source != "stated" and record.stated_at > trip.departure
            if trip.departure > max(_arrival(record), now - waited) and not passed:
                return trip
        return None

    def _with_visits(self, due: Due) -> Due:
        """One that ended before it usually comes counts only if it gave all that is needed:
        otherwise it was a stop between two rounds."""
        left = self._left.get(due.tag, ())
        its = [each for each in left if abs(each.departure - due.trip.departure) < GIVEN_UP_SECONDS]
        early = [each for each in its if each.time <= due.comes_at]
        visits = [each for each in left if each.time > due.comes_at]
        if sum(each.kwh for each in early + visits) > (due.trip.target_kwh or math.inf) - SHORT_KWH:
            visits = early + visits
        if not visits:
            return due._replace(unplugged_at=early[-1].time) if early else due
        return due._replace(had_kwh=sum(each.kwh for each in visits), filled=visits[-1].filled)

    def _arrival_for(self, tag: str, trip: Trip, before: float) -> tuple[float, float]:
        """When it comes, and when it is missed. `before` is its previous departure."""
        known = self._times.setdefault(tag, {})
        if trip not in known:
            if trip.arrival is not None:
                known[trip] = trip.arrival, trip.arrival + GRACE_SECONDS
            else:
                halfway = before + min((trip.departure - before) / 2, DAY / 4)
                earliest = halfway if math.isfinite(before) else -math.inf
                comes_at, missed_at = self._learned(tag, trip) or self._assumed(trip)
                known[trip] = max(comes_at, earliest), max(missed_at, earliest + GRACE_SECONDS)
        return known[trip]

    def _learned(self, tag: str, trip: Trip) -> tuple[float, float] | None:
        """From the times of day at which it came, on visits that ended at about this one's."""
        visits = self._history.of_driver(tag)
        local = datetime.fromtimestamp(trip.departure, self._site.zone)
        hour = local.hour + local.minute / 60
        apart = np.abs((visits["hour"] + visits["stay"] / HOUR - hour + 12) % 24 - 12)
        ahead = HOUR * ((hour - visits["hour"][apart < 3][-RECENT_VISITS:]) % 24)
        if len(ahead) < KNOWN_FROM_VISITS:
            return None
        late, usual, early = np.quantile(ahead, [0.1, 0.5, 0.9]).tolist()
        margin = min(max(LATE_SECONDS, (early - late) / 2), late / 2)
        comes, missed = (local - timedelta(seconds=s // 60 * 60) for s in (usual, late - margin))
        return comes.timestamp(), missed.timestamp()  # by the local clock, also if that changes

    def _assumed(self, trip: Trip) -> tuple[float, float]:
        site = self._site
        needed = HOUR * (trip.target_kwh or site.default_kwh) / SLOW_KW + HOUR
        if datetime.fromtimestamp(trip.departure, site.zone).hour < MORNING_HOUR:
            usual, late = (last_at_minute(m, trip.departure, site.zone) for m in EVENING_MINUTES)
            return usual, late
        return trip.departure - max(needed, site.default_stay_hours * HOUR), trip.departure - needed


def _arrival(session: Session) -> float:
    return session.arrived or session.started
