"""Past visits: the site's latest, and each driver's own."""

import math
import zlib
from collections import deque
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from csms.config.site import SiteTable
from csms.control.records.traits import RECENT_VISITS, Traits, recall
from csms.control.records.visit import OWN_VISITS, SITE_VISITS, Visit
from csms.control.timekeeping import DAY

MOST_DRIVERS = 10_000  # that are remembered, which bounds memory
SATURDAY = 5
WEEK = 7 * DAY
FALSE_START_KWH = 0.1  # a visit with less says nothing of the driver
USUAL_GAP_SECONDS = 2 * DAY  # since the last visit, for a driver who has had none
# How close to the truth a statement was, as a share of it.
ON_TIME = 0.03
ABOUT_RIGHT = 0.12


class Features(NamedTuple):
    """A visit as numbers, with NaN for what is not known."""

    arrival: float
    hour: float
    weekday: float  # an evening counts as the next day
    gap: float  # the logarithm of the time since the driver's last visit
    stay: float
    wanted_kwh: float
    said_stay: float
    said_kwh: float
    tag: float  # its `tag_number`
    charger: float  # its number in `History.chargers`
    phases: float  # of its car; 0 if not known
    limit_a: float  # the car's own; infinite if it showed none


COLUMNS = np.dtype([(name, np.float64) for name in Features._fields])
Visits = np.ndarray[tuple[int], np.dtype[np.void]]


def if_unfilled(kwh: float) -> float:
    """What a car that left with that much, and still hungry, is taken to have wanted."""
    return 1.15 * kwh + 1.0


def tag_number(tag: str) -> int:
    """0 for no tag."""
    return zlib.crc32(tag.upper().encode(errors="replace")) + 1 if tag else 0


class History:
    """The visits that are remembered: the site's latest, and each driver's own."""

    def __init__(self, site: SiteTable) -> None:
        self.zone = site.zone
        self.chargers = {"": 0}  # a number for each id
        self.last_left_asleep = -math.inf  # when a car last did
        self._latest: Visits = np.zeros(0, COLUMNS)
        self._newer: list[Features] = []  # joined to the others when they are next read
        self._own: dict[str, deque[Features]] = {}  # the driver who was here longest ago is first
        self._cars: dict[str, deque[Traits]] = {}  # for the same tags
        # Another system's, which count as older than all of those.
        self._imported: dict[str, list[Visit]] = {}
        self._imported_rows: dict[str, Visits] = {}  # the same, once they have been asked for
        self._imported_latest: Visits = np.zeros(0, COLUMNS)

    def start_from(self, visits: Sequence[Visit]) -> None:
        """They are in the order of their arrival, and replace any that were given before."""
        visits = [visit for visit in visits if visit.kwh >= FALSE_START_KWH]
        self._imported = {}
        self._imported_rows = {}
        for visit in visits:
            if visit.tag:
                self._imported.setdefault(visit.tag.upper(), []).append(visit)
        self._imported_latest = self._in_turn(visits[-SITE_VISITS:])

    def add(self, visit: Visit) -> None:
        if visit.kwh < FALSE_START_KWH and not (visit.traits and visit.traits.sleeps):
            return
        tag = visit.tag.upper()
        self._imported_rows.pop(tag, None)  # they have what is known of its car
        if visit.traits and visit.traits.left_asleep:
            self.last_left_asleep = max(self.last_left_asleep, visit.departure)
        if tag and visit.traits:
            self._cars.setdefault(tag, deque(maxlen=OWN_VISITS)).append(visit.traits)
        self._newer.append(row := self.features(visit))
        if tag:
            own = self._own.pop(tag, None) or deque(maxlen=OWN_VISITS)
            self._own[tag] = own
            own.append(row)
            if len(self._own) > MOST_DRIVERS:
                del self._own[forgotten := next(iter(self._own))]
                self._cars.pop(forgotten, None)

    def car_of(self, tag: str) -> Traits:
        imported = self._imported.get(tag := tag.upper(), ())[-RECENT_VISITS:]
        return recall(
            [*(each.traits for each in imported if each.traits), *self._cars.get(tag, ())]
        )

    def busy_share(self, now: float) -> float:
        """The share of the last week's days on which cars came, today too. 0 on the first day."""
        days_ago = np.union1d(np.round((now - self.up_to(now)["arrival"]) / DAY), [0])
        return float((days_ago < 7).sum() / min(days_ago[-1] + 1, 7)) if days_ago[-1] else 0.0

    def is_weekend(self, time: float) -> bool:
        return datetime.fromtimestamp(time, self.zone).weekday() >= SATURDAY

    def knows(self, tag: str) -> bool:
        return tag in self._own or tag in self._imported

    def of_driver(self, tag: str) -> Visits:
        own = np.array(list(self._own.get(tag.upper(), ())), COLUMNS)
        if len(own) < OWN_VISITS and (imported := self._imported.get(tag := tag.upper())):
            if tag not in self._imported_rows:
                self._imported_rows[tag] = self._in_turn(imported[-OWN_VISITS:])
            return np.append(self._imported_rows[tag][len(own) - OWN_VISITS :], own)
        return own

    def of_site(self) -> Visits:
        own = self.seen_here()
        if len(own) < SITE_VISITS and len(self._imported_latest):
            return np.append(self._imported_latest, own)[-SITE_VISITS:]
        return own

    def seen_here(self) -> Visits:
        """The site's latest, without those that were imported."""
        if self._newer:
            self._latest = np.append(self._latest, np.array(self._newer, COLUMNS))[-SITE_VISITS:]
            self._newer = []
        return self._latest

    def up_to(self, now: float) -> Visits:
        """The site's latest, to foresee arrivals from. An export may be months old, so its visits
        are moved on by whole weeks until they join Taper's own."""
        own = self.seen_here()
        if len(own) >= SITE_VISITS or not len(self._imported_latest):
            return own
        imported = self._imported_latest.copy()
        joint = own["arrival"].min(initial=now)
        imported["arrival"] += max((joint - imported["arrival"][-1]) // WEEK, 0) * WEEK
        again = imported.copy()
        again["arrival"] += WEEK
        in_the_gap = (imported["arrival"][-1] < again["arrival"]) & (again["arrival"] < joint)
        return np.concatenate([imported, again[in_the_gap], own])

    def features(self, visit: Visit) -> Features:
        own = self._own.get(tag := visit.tag.upper()) or self._imported.get(tag)
        return self._features(visit, own[-1].arrival if own else None)

    def _in_turn(self, visits: Sequence[Visit]) -> Visits:
        last_arrivals: dict[str, float] = {}
        rows = []
        for visit in visits:
            rows.append(self._features(visit, last_arrivals.get(visit.tag)))
            if visit.tag:
                last_arrivals[visit.tag] = visit.arrival
        return np.array(rows, COLUMNS)

    def _features(self, visit: Visit, last_arrival: float | None) -> Features:
        local = datetime.fromtimestamp(visit.arrival, self.zone)
        said_stay = (visit.stated_departure or 0.0) - visit.arrival
        gap = USUAL_GAP_SECONDS if last_arrival is None else visit.arrival - last_arrival
        wanted_kwh = visit.kwh
        if not visit.filled:
            wanted_kwh = if_unfilled(visit.kwh)
            if visit.stated_kwh and visit.kwh <= (1 + ON_TIME) * visit.stated_kwh:
                wanted_kwh = min(wanted_kwh, visit.stated_kwh)
        car = self.car_of(visit.tag) if visit.tag else visit.traits or Traits()
        return Features(
            arrival=visit.arrival,
            hour=local.hour + local.minute / 60,
            weekday=(local.weekday() + (local.hour >= 15)) % 7,
            gap=math.log(min(max(gap, DAY / 6), 4 * DAY)),
            stay=max(visit.departure - visit.arrival, 60.0),
            wanted_kwh=wanted_kwh,
            said_stay=said_stay if said_stay >= 60 else math.nan,
            said_kwh=math.nan if visit.stated_kwh is None else max(visit.stated_kwh, 0.001),
            tag=tag_number(visit.tag),
            charger=self.chargers.setdefault(visit.charger, len(self.chargers)),
            phases=car.phases,
            limit_a=car.highest_a if car.limits_itself else math.inf,
        )
