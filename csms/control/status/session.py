"""A session whose car is here."""

from typing import NamedTuple

from csms.control.caps import Capped
from csms.control.parts import Parts
from csms.control.planning.capping import capped
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.draw import FLOWING_A as FLOWING_A
from csms.control.status.explain import explain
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
    def likely_kw(self) -> float:
        """The same, but no more than it can be drawing by now."""
        allowed_a = self._session.connector.account.car_a(self._now.elapsed)
        return min(self.power_kw, allowed_a * self.kw_per_a)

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
        schedule = self._parts.planner.schedule
        planned = schedule.cars.get(self._session.id) if schedule and not self.rests else None
        return Prospect(planned.expected_kwh, planned.shortfall_kwh) if planned else None

    @property
    def planned_kw(self) -> list[float]:
        """In each of the plan's slots."""
        schedule = self._parts.planner.schedule
        return [float(kw) for kw in schedule.kw(self._session)] if schedule else []

    @property
    def promise(self) -> Promise | None:
        promises = self._parts.planner.promises
        if ready_at := promises.ready_at(self._session, self._now.calendar):
            return Promise(ready_at, promises.shown[self._session.id].target_kwh)
        return None

    @property
    def reason(self) -> str:
        return explain(self._parts, self._session, self._now)

    def phasors(self, circuit: str | None, *, seen: bool = False) -> dict[int, complex]:
        """What one amp of the car's is on each line of that circuit: on those that it is counted
        on, or that it has been `seen` on."""
        account = self._session.connector.account
        rows = account.mount.loads(account.phases.seen) if seen else account.car_rows
        return account.mount.phasors(circuit, rows)
