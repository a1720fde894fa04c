"""Whether each vehicle will have its energy when it leaves."""

from collections.abc import Iterator
from enum import StrEnum, auto
from typing import NamedTuple

from csms.control.duties import Source
from csms.control.events import State
from csms.control.forecast.roster import Due
from csms.control.parts import Parts
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.status.session import SessionStatus
from csms.control.timekeeping import DAY, Instant
from optimizer.live.problem import SHORT_KWH

AHEAD_SECONDS = 3 * DAY  # so that Friday shows Monday
FULL_SOC = 0.97
MOST_OF_IT = 0.75  # of a standing target. A car that stops by itself with that is taken to be full


class Standing(StrEnum):
    """The worst first."""

    MISSING = auto()  # it should have been plugged in by now
    IDLE = auto()  # it is plugged in, and takes nothing
    SHORT = auto()
    UNKNOWN = auto()
    DUE = auto()  # it has not come yet, and is not late
    ON_TIME = auto()
    READY = auto()

    @property
    def bad(self) -> bool:
        return self in (Standing.MISSING, Standing.IDLE, Standing.SHORT)


class Vehicle(NamedTuple):
    """One that has a departure by somebody's word."""

    tag: str
    standing: Standing
    departure: float
    source: Source
    target_kwh: float | None
    had_kwh: float | None = None  # None if it has not been plugged in
    expected_kwh: float | None = None
    session: Session | None = None
    missed_at: float | None = None  # if it has not been plugged in by then
    unplugged_at: float | None = None  # if it has been here since its last trip
    shares_tag: bool = False  # it may not be the only one that comes with it


def vehicles(parts: Parts, now: Instant) -> Iterator[Vehicle]:
    """Those that are here, and for each of the others its next trip."""
    present = parts.transactions.of_present_cars()
    listed = set()
    for session in present:
        if session.record.stated_departure is not None:
            vehicle = _present(parts, session, session.record.stated_departure, now)
            own_tag = vehicle.tag in parts.forecasts.roster.duties and vehicle.tag not in listed
            listed.add(vehicle.tag)
            yield vehicle._replace(shares_tag=not own_tag)
    roster = parts.forecasts.roster
    until = now.calendar + AHEAD_SECONDS
    for due in roster.due(roster.watched(now.calendar), present, now.calendar, until):
        if due.tag not in listed and (due.must_come or due.had_kwh is not None):
            listed.add(due.tag)
            yield _absent(due, now.calendar)


def _absent(due: Due, now: float) -> Vehicle:
    trip = due.trip
    vehicle = Vehicle(due.tag, Standing.DUE, trip.departure, trip.source, trip.target_kwh)
    if due.had_kwh is None:
        standing = Standing.MISSING if now >= due.missed_at else Standing.DUE
        return vehicle._replace(
            standing=standing, missed_at=due.missed_at, unplugged_at=due.unplugged_at
        )
    if trip.target_kwh is None:
        standing = Standing.READY if due.filled else Standing.UNKNOWN
    elif due.had_kwh > (MOST_OF_IT if due.filled else 1) * trip.target_kwh - SHORT_KWH:
        standing = Standing.READY
    else:
        standing = Standing.SHORT if due.must_come else Standing.UNKNOWN
    return vehicle._replace(standing=standing, had_kwh=due.had_kwh, expected_kwh=due.had_kwh)


def _present(parts: Parts, session: ActiveSession, departure: float, now: Instant) -> Vehicle:
    record = session.record
    status = SessionStatus(parts, session, now)
    had_kwh = session.delivered_kwh
    target_kwh = record.stated_kwh
    if target_kwh is None and record.soc is not None and status.expectation:
        target_kwh = status.expectation.target_kwh
    standing, expected_kwh = _outcome(parts, session, status, target_kwh, departure - now.calendar)
    source = record.departure_source
    tag = record.id_tag.upper()
    return Vehicle(tag, standing, departure, source, target_kwh, had_kwh, expected_kwh, record)


def _outcome(
    parts: Parts,
    session: ActiveSession,
    status: SessionStatus,
    target_kwh: float | None,
    seconds: float,
) -> tuple[Standing, float | None]:
    """With the energy that it will have."""
    had_kwh = session.delivered_kwh
    connector = session.connector
    if target_kwh is not None and had_kwh > target_kwh - SHORT_KWH:
        return Standing.READY, had_kwh
    if session.car.rests and _seems_full(parts, session, target_kwh):
        return Standing.READY, had_kwh
    if session.car.rests or connector.state is State.FAULTED or not session.record.may_charge:
        return Standing.IDLE, had_kwh
    if target_kwh is None:
        return Standing.UNKNOWN, None
    hookup = connector.charger.hookup
    most_kwh = had_kwh + hookup.max_a * hookup.kw_per_a() * max(seconds, 0.0) / 3600
    prospect = status.prospect
    expected_kwh = min(target_kwh - prospect.shortfall_kwh if prospect else target_kwh, most_kwh)
    if expected_kwh <= target_kwh - SHORT_KWH:
        tapers = session.car.tapered_off or session.car.appetite.taper_slope > 0
        nearly_full = tapers and session.record.target_source != "stated"
        return Standing.ON_TIME if nearly_full else Standing.SHORT, max(expected_kwh, had_kwh)
    return (Standing.ON_TIME, target_kwh) if prospect else (Standing.UNKNOWN, None)


def _seems_full(parts: Parts, session: ActiveSession, target_kwh: float | None) -> bool:
    """A standing target is often more than the day has used. A driver's own word is not."""
    record = session.record
    car = session.car
    if (record.soc or 0.0) >= FULL_SOC:
        return True
    had_kwh = session.delivered_kwh + parts.forecasts.roster.earlier_kwh(session)
    if car.sleep.asleep or (session.has_had_nothing and had_kwh < SHORT_KWH):
        return False
    if target_kwh is None or car.tapered_off:
        return True
    return record.target_source != "stated" and had_kwh >= MOST_OF_IT * target_kwh
