"""When a car will leave and what it needs, from what its driver said and how drivers behaved.

Each past visit is one way that this session could turn out, weighted by how alike the two are.
The same tag counts most; then the same statement, which often is the same driver; then the time.
"""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from csms.config.site import SiteTable
from csms.control.series import DAY
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.session import Session
from optimizer.problem import Floats

SITE_VISITS = 3000
OWN_ENOUGH, SITE_ENOUGH = 3, 20  # visits, before history is used at all
NEIGHBOURS = 30
# Distances between visits; a visit's weight is exp(-distance).
OTHER_TAG, OTHER_KWH, OTHER_STAY, PER_HOUR, OTHER_KIND_OF_DAY = 8.0, 3.0, 4.0, 0.7, 1.0
PRIOR = 2.0  # the driver's word, or the default, counts less with each visit of their own
CLOCK_SHARE = 0.5  # how far a later arrival shortens the stay instead of moving it
CAUTION_SECONDS = 3600  # outcomes with less slack than others by this much count e times more
ON_TIME = 0.03  # a statement this close to the truth was right
OVERDUE_SECONDS = 5400
REFRESH_SECONDS = 600
RISK = 0.03  # of leaving before the time until which charging may be put off


@dataclass(frozen=True, slots=True, eq=False)
class Outlook:
    """Weighted ways in which a session may turn out, by departure."""

    departures: Floats
    needs_kwh: Floats
    weights: Floats
    learned: bool
    personal: bool  # it rests on this driver's word or habits

    def expect(self, delivered_kwh: float, max_kw: float, now: float) -> "Expectation":
        """One departure and target that stand for all the outcomes not yet ruled out."""
        left_kwh = self.needs_kwh - delivered_kwh
        staying = self.departures > now
        weights = self.weights * (staying & (left_kwh > 0))
        if not weights.any():
            overdue = not staying.any()
            weights = self.weights * (left_kwh > 0)
            need_kwh = weights @ left_kwh / weights.sum() if weights.any() else left_kwh.max()
            departure = now + OVERDUE_SECONDS if overdue else self.departures.max()
            return Expectation(float(departure), delivered_kwh + float(need_kwh), now)
        weights /= weights.sum()
        departures, left_kwh = self.departures[weights > 0], left_kwh[weights > 0]
        weights = weights[weights > 0]
        need_kwh = float(weights @ left_kwh)
        latest_starts = departures - 3600 * left_kwh / max_kw
        first = latest_starts.min()
        caution = math.log(weights @ np.exp((first - latest_starts) / CAUTION_SECONDS))
        departure = float(first - CAUTION_SECONDS * caution + 3600 * need_kwh / max_kw)
        earliest = float(departures[np.searchsorted(np.cumsum(weights), RISK)])
        return Expectation(
            departure=departure,
            target_kwh=delivered_kwh + need_kwh,
            made_at=now,
            sure_until=earliest if self.personal else None,
            certain=self.personal and bool(np.ptp(departures) < 900),
        )


@dataclass(frozen=True, slots=True)
class Expectation:
    """What the planner works towards."""

    departure: float
    target_kwh: float
    made_at: float
    sure_until: float | None = None  # charging may be put off until then, and no further
    certain: bool = False


@dataclass(frozen=True, slots=True)
class Visit:
    tag: str
    arrival: float
    departure: float
    kwh: float
    filled: bool  # otherwise the car may have wanted more than `kwh`
    stated_departure: float | None = None
    stated_kwh: float | None = None

    @staticmethod
    def of(session: Session) -> "Visit":
        arrival, departure = session.started, session.stopped or session.started
        began, ended = session.charger_started, session.charger_stopped
        # Messages from a charger's queue come late, and then its own times are the better ones.
        plausible = began and ended and began < ended and -120 < arrival - began < 30 * DAY
        if plausible and began and ended and abs(departure - arrival - (ended - began)) > 120:
            arrival, departure = began, ended
        return Visit(
            session.id_tag,
            session.arrived or arrival,
            departure,
            session.earlier_kwh + session.energy_kwh,
            session.filled,
            session.stated_departure,
            session.stated_kwh,
        )


class _Features(NamedTuple):
    """A visit as numbers, with NaN for what is not known."""

    arrival: float
    kwh: float
    tag: float
    hour: float
    weekend: float
    stay: float
    filled: float
    said_stay: float
    said_kwh: float


class History:
    def __init__(self, site: SiteTable) -> None:
        self._site = site
        self._rows: deque[_Features] = deque(maxlen=SITE_VISITS)
        self._table: Floats | None = None

    def add(self, visit: Visit) -> None:
        if visit.kwh >= 0.1:  # a false start says nothing of the driver
            self._rows.append(self._features(visit))
            self._table = None

    def coming_kwh(self, until: Floats, now: float) -> Floats | None:
        """What the cars needed that arrived before each time, yesterday or a week ago, whichever
        is more. None if the history does not reach back half a day."""
        times, kwhs, *_ = self._columns()
        if not (times < now - DAY / 2).any():
            return None
        totals = []
        for ago in DAY, 7 * DAY:
            later = times + ago > now
            totals.append((times[later] + ago < until[:, None]) @ kwhs[later])
        return np.asarray(np.maximum(*totals))

    def _columns(self) -> Floats:
        if self._table is None:
            self._table = np.array(self._rows).reshape(-1, len(_Features._fields)).T
        return self._table

    def _features(self, visit: Visit) -> _Features:
        local = datetime.fromtimestamp(visit.arrival, self._site.zone)
        said = (visit.stated_departure or 0.0) - visit.arrival
        return _Features(
            arrival=visit.arrival,
            kwh=visit.kwh,
            tag=hash(visit.tag.upper()) % 2**52 if visit.tag else math.nan,
            hour=local.hour + local.minute / 60,
            weekend=(local.weekday() + (local.hour >= 15)) % 7 >= 5,  # evenings count as tomorrow
            stay=visit.departure - visit.arrival,
            filled=visit.filled,
            said_stay=said if said >= 60 else math.nan,
            said_kwh=visit.stated_kwh or math.nan,
        )

    def outlook(self, session: Session) -> Outlook:
        _, kwhs, tags, hours, weekends, stays, filled, said_stays, said_kwhs = self._columns()
        this = self._features(Visit.of(session))
        later_hours = (this.hour - hours + 12) % 24 - 12
        own = tags == this.tag
        distance = PER_HOUR * np.abs(later_hours) + OTHER_KIND_OF_DAY * (weekends != this.weekend)
        distance += OTHER_TAG * ~own

        shorter = CLOCK_SHARE * later_hours * np.minimum(stays / 8, 3600)
        if (departure := session.stated_departure) is None:
            departure = session.started + self._site.default_stay_hours * 3600
            departures = session.started + stays - shorter
        else:
            off_hours = np.abs(said_stays - this.said_stay) / 3600
            distance += OTHER_STAY * (off_hours > 0.02) + 0.4 * off_hours
            ratios = _honest(stays / said_stays)
            late = (ratios - 1) * max(departure - session.stated_at, 0.0) - shorter * (ratios != 1)
            # Strangers' habits may hurry a car, but they don't make it wait.
            departures = departure + np.where(own | (off_hours <= 0.02), late, np.minimum(late, 0))

        if (need_kwh := session.stated_kwh) is not None:
            off = np.abs(np.log(said_kwhs / this.said_kwh))
            distance += OTHER_KWH * (off > 1e-4) + 2 * off
            # What a car takes beyond its target is spare current, not need.
            needs = need_kwh * np.where(filled, np.minimum(_honest(kwhs / said_kwhs), 1), 1)
        elif (soc := session.soc) is not None:
            needs = np.full(len(kwhs), need_kwh := this.kwh + session.battery.room_kwh(soc))
        else:
            needs, need_kwh = kwhs, self._site.default_kwh

        usable = np.isfinite(distance)  # a visit with no statement says nothing of statements
        knows_driver = (usable & own).sum() >= OWN_ENOUGH
        usable &= knows_driver or usable.sum() >= SITE_ENOUGH
        nearest = np.flatnonzero(usable)[np.argsort(distance[usable], kind="stable")[:NEIGHBOURS]]
        weights = np.exp(distance[nearest[:1]] - distance[nearest])
        departures = np.append(departures[nearest], departure)
        order = np.argsort(departures)
        return Outlook(
            departures[order],
            np.append(needs[nearest], need_kwh)[order],
            np.append(weights, math.exp(-PRIOR * (1 + weights @ own[nearest])))[order],
            learned=bool(len(nearest)),
            personal=bool(knows_driver) or session.stated_departure is not None,
        )


@dataclass(slots=True)
class Forecast:
    revision: int  # of the session, when the outlook was made
    outlook: Outlook
    expected: Expectation


class Forecasts:
    """What is expected of each car that is there."""

    def __init__(self, site: SiteTable) -> None:
        self.history = History(site)
        self._made: dict[int, Forecast] = {}  # by session id

    def expected(self, session: ActiveSession) -> Expectation | None:
        return self._made[session.id].expected if session.id in self._made else None

    def outlook(self, session: ActiveSession) -> Outlook | None:
        made = self._made.get(session.id)
        return made.outlook if made and made.revision == session.revision else None

    def refresh(self, sessions: Iterable[ActiveSession], now: float) -> None:
        for session in sessions:
            outlook = self.outlook(session)
            if outlook and 0 <= now - self._made[session.id].expected.made_at < REFRESH_SECONDS:
                continue
            outlook = outlook or self.history.outlook(session.record)
            max_kw = session.kw_per_a * session.connector.charger.table.max_a
            expected = outlook.expect(session.delivered_kwh, max_kw, now)
            self._made[session.id] = Forecast(session.revision, outlook, expected)

    def learn(self, ended: Session) -> None:
        self._made.pop(ended.id, None)
        if ended.authorized and not (ended.estimated or ended.continued):
            self.history.add(Visit.of(ended))


def _honest(ratios: Floats) -> Floats:
    return np.where(np.abs(ratios - 1) < ON_TIME, 1.0, np.minimum(ratios, 10))
