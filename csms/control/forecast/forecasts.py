"""What is expected of each car that is here, given that it still is and still wants energy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from csms.config.site import SiteTable
from csms.control.forecast import outlook
from csms.control.forecast.history import History
from csms.control.forecast.outlook import Outlook
from csms.control.forecast.roster import Roster
from csms.control.records.session import Session
from csms.control.records.visit import Visit
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.car import WAKE_UP_CALLS
from optimizer.live.problem import LEVELS
from optimizer.problem import Floats

# A car that outlasts this quantile is given a new distribution, with these means.
NEARLY_ALL = -4
OVERDUE_SECONDS = 5400
BEYOND_KWH = 3.0
EXPONENTIAL = -np.log(1 - LEVELS)
NEARLY_THERE_KWH = 0.5  # a target is always this much above what a car has
LIKELY_GONE = -14  # a quantile, near three quarters
BEYOND_THE_PAST = 1.1  # a few visits do not show the most that a driver ever needs
LARGE_BATTERY_KWH = 90.0  # what a car may need where nothing at all says how much
CAUTIOUS_LEVEL = 0.02  # the chance that a car leaves sooner, or needs more, than is allowed for


@dataclass(slots=True)
class Forecast:
    """When one car may leave, and what it may need."""

    revision: int  # of the session, when the outlook was made
    outlook: Outlook
    departures: Floats
    needs_kwh: Floats
    # What is shown: the driver's word, or else the median.
    departure: float = 0.0
    target_kwh: float = 0.0
    cautious_departure: float = 0.0  # if it waits to save money, it must be full by then
    cautious_kwh: float = 0.0
    most_kwh: float = math.inf  # beyond this it gets only spare current

    @property
    def latest_promise(self) -> float:
        """A later time is of no use, since the car will most likely have left."""
        return max(self.departure, float(self.departures[LIKELY_GONE]))


class Forecasts:
    """Each running session's forecast, and the history that they come from."""

    def __init__(self, site: SiteTable) -> None:
        self.history = History(site)
        self.roster = Roster(site, self.history)
        self._site = site
        self._made: dict[int, Forecast] = {}  # by session id

    def configure(self, site: SiteTable) -> None:
        self._site = site
        self.history.zone = site.zone
        self.roster.configure(site)

    def start_from(self, visits: Sequence[Visit]) -> None:
        self.history.start_from(visits)
        self.roster.configure(self._site)
        for made in self._made.values():
            made.revision = -1

    def of(self, session: ActiveSession) -> Forecast | None:
        return self._made.get(session.id)

    def refresh(self, sessions: Iterable[ActiveSession], now: float) -> None:
        for session in sessions:
            if session.car.sleep.asleep and session.car.rests > WAKE_UP_CALLS:
                self.history.last_left_asleep = now
            made = self.of(session)
            if made is None or made.revision != session.revision:
                new = outlook.make(self.history, self._site, session.record)
                made = Forecast(session.revision, new, new.departures, new.needs_kwh)
                self._made[session.id] = made
            _follow_time(made, session.record, now)
            _follow_energy(made, session.record, session.delivered_kwh)

    def learn(self, ended: Session) -> None:
        self._made.pop(ended.id, None)
        if ended.authorized and not ended.continued:
            self.roster.see_departure(ended)
        if ended.authorized and not (ended.estimated or ended.continued or ended.adopted):
            self.history.add(Visit.of(ended))


def _follow_time(made: Forecast, record: Session, now: float) -> None:
    if made.departures[NEARLY_ALL] <= now + 1:
        made.departures = now + OVERDUE_SECONDS * EXPONENTIAL
    if record.stated_departure is not None and now < record.stated_departure:
        made.departure = record.stated_departure
    elif made.departure < now + 1800:
        made.departure = _quantile_above(made.departures, now, 0.5)
    early = _quantile_above(made.outlook.own_departures, now, CAUTIOUS_LEVEL)
    made.cautious_departure = min(early, made.departure)


def _follow_energy(made: Forecast, record: Session, had_kwh: float) -> None:
    told = record.stated_kwh is not None or record.soc is not None
    made.most_kwh = float(made.outlook.needs_kwh[-1]) if told else math.inf
    made.most_kwh = max(made.most_kwh, record.stated_kwh or 0.0)
    if made.needs_kwh[NEARLY_ALL] <= had_kwh + 0.05:
        made.needs_kwh = np.minimum(had_kwh + BEYOND_KWH * EXPONENTIAL, made.most_kwh)
    if told:
        made.target_kwh = made.most_kwh if record.stated_kwh is None else record.stated_kwh
    elif made.target_kwh <= had_kwh:
        median_kwh = _quantile_above(made.needs_kwh, had_kwh, 0.5)
        made.target_kwh = max(median_kwh, had_kwh + NEARLY_THERE_KWH)
    high_kwh = _quantile_above(made.outlook.own_needs_kwh, had_kwh, 1 - CAUTIOUS_LEVEL)
    if high_kwh <= had_kwh + NEARLY_THERE_KWH:  # it has taken more than it ever did
        high_kwh = float(made.needs_kwh[NEARLY_ALL])
    if not (told or made.outlook.well_known):
        high_kwh *= BEYOND_THE_PAST
    if not (made.outlook.knows_need or made.outlook.learned):
        high_kwh = max(high_kwh, LARGE_BATTERY_KWH)
    made.cautious_kwh = max(high_kwh, made.target_kwh)


def _quantile_above(quantiles: Floats, least: float, level: float) -> float:
    ruled_out = np.interp(least, quantiles, LEVELS, left=0.0)
    return float(np.interp(ruled_out + level * (1 - ruled_out), LEVELS, quantiles))
