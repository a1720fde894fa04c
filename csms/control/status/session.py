"""A session whose car is here."""

from typing import NamedTuple

from csms.control.caps import Capped
from csms.control.parts import Parts
from csms.control.planning.capping import capped
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.draw import FLOWING_A as FLOWING_A
from csms.control.status.explain import Wording, explain
from csms.control.status.power import Power, power_of
from csms.control.timekeeping import Elapsed, Instant


class Expectation(NamedTuple):
    """The driver's word, or else what is forecast."""

    departure: float
    target_kwh: float
    learned: bool  # otherwise a forecast is only the site file's default


class Prospect(NamedTuple):
    """What the plan gives a car, over its whole visit."""

    expected_kwh: float
    shortfall_kwh: float


class Promise(NamedTuple):
    """The time that its driver is shown."""

    ready_at: float
    target_kwh: float


class SessionStatus:
    """Its record, and all that is not stored of it."""

    __slots__ = ("_now", "_parts", "_session")

    def __init__(self, parts: Parts, session: ActiveSession, now: Instant) -> None:
        self._parts = parts
        self._session = session
        self._now = now

    @property
    def record(self) -> Session:
        return self._session.record

    @property
    def limit_a(self) -> float:
        return self._session.connector.limit_a

    @property
    def limit_since(self) -> Elapsed:
        return self._session.switching.limit_since

    @property
    def kw_per_a(self) -> float:
        return self._session.kw_per_a

    @property
    def min_a(self) -> float:
        return self._session.car.min_a

    @property
    def power_kw(self) -> float:
        """As last read."""
        return self._session.metering.power_kw

    @property
    def power(self) -> Power:
        return power_of(self._session, self._parts.installation.site.reading_seconds, self._now)

    @property
    def likely_kw(self) -> float:
        """What is known to flow, but no more than it can be drawing by now."""
        allowed_a = self._session.connector.account.car_a(self._now.elapsed)
        return min(self.power.present_kw, allowed_a * self.kw_per_a)

    @property
    def draw_a(self) -> float | None:
        return self._session.metering.draw_a

    @property
    def read_at(self) -> Elapsed | None:
        return self._session.metering.read_at

    @property
    def phases(self) -> frozenset[int]:
        """Of its charger's. There are none until they are known."""
        return self._session.phases.known

    @property
    def phases_seen(self) -> frozenset[int]:
        return self._session.phases.seen

    @property
    def rests(self) -> bool:
        """Whether the car takes nothing, whatever it is offered."""
        return self._session.car.rests > 0

    @property
    def capped(self) -> Capped:
        return capped(self._session)

    @property
    def expectation(self) -> Expectation | None:
        if (forecast := self._parts.forecasts.of(self._session)) is None:
            return None
        return Expectation(forecast.departure, forecast.target_kwh, forecast.outlook.learned)

    @property
    def prospect(self) -> Prospect | None:
        """None if it is not known."""
        session = self._session
        if not session.record.may_charge or (expected := self.expectation) is None:
            return None
        had_kwh = session.delivered_kwh
        if self.rests:
            guessed = expected.learned and session.has_had_nothing
            if session.record.stated_kwh is None and not guessed:
                return None if session.has_had_nothing else Prospect(had_kwh, 0.0)
            return Prospect(had_kwh, max(expected.target_kwh - had_kwh, 0.0))
        if had_kwh >= expected.target_kwh:
            return Prospect(had_kwh, 0.0)
        if not session.connector.charger.online:
            return self._prospect_offline(expected)
        schedule = self._parts.planner.schedule
        planned = schedule.cars.get(session.id) if schedule else None
        return Prospect(planned.expected_kwh, planned.shortfall_kwh) if planned else None

    def _prospect_offline(self, expected: Expectation) -> Prospect | None:
        """If its charger stays so, with what it holds."""
        session = self._session
        connector = session.connector
        if connector.paused_until:  # at a current that is not kept
            return None
        amps = connector.limit_a
        if connector.charger.mount.metered:  # the limit lapses
            amps = min(amps, connector.account.default.accepted_a or 0.0)
        hours = max(expected.departure - self._now.calendar, 0.0) / 3600
        most_kwh = session.delivered_kwh + amps * session.kw_per_a * session.uptake * hours
        expected_kwh = min(most_kwh, expected.target_kwh)
        return Prospect(expected_kwh, expected.target_kwh - expected_kwh)

    @property
    def planned_kw(self) -> list[float]:
        """In each of the plan's slots."""
        schedule = self._parts.planner.schedule
        return [float(kw) for kw in schedule.kw(self._session)] if schedule else []

    @property
    def promise(self) -> Promise | None:
        promises = self._parts.planner.promises
        if self.rests or not self._session.connector.charger.online:
            return None
        if ready_at := promises.ready_at(self._session, self._now.calendar):
            return Promise(ready_at, promises.shown[self._session.id].target_kwh)
        return None

    @property
    def reason(self) -> str:
        return explain(self._parts, self._session, self._now).text

    @property
    def wording(self) -> Wording:
        """Of its reason."""
        return explain(self._parts, self._session, self._now).wording

    def phasors(self, circuit: str | None, *, seen: bool = False) -> dict[int, complex]:
        """What one amp of the car's is on each line of that circuit: on those that it is counted
        on, or that it has been `seen` on."""
        account = self._session.connector.account
        rows = account.mount.loads(account.phases.seen) if seen else account.car_rows
        return account.mount.phasors(circuit, rows)
