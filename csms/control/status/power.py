"""What a car draws, and whether that is known."""

from typing import Literal, NamedTuple

from csms.control.events import State
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.readings import AVERAGE_SECONDS, SILENT_READINGS
from csms.control.timekeeping import Instant

LATE_SECONDS = 10  # by which a reading may be, and not count as missed
PAUSED = State.PAUSED_BY_CAR, State.PAUSED_BY_CHARGER


class Power(NamedTuple):
    """If it is stale, the kW are the last that were known. If it is unknown, they are 0."""

    state: Literal["known", "stale", "unknown"]
    kw: float
    read_at: float | None  # by the calendar

    @property
    def present_kw(self) -> float:
        """What may be added to a sum."""
        return self.kw if self.state == "known" else 0.0


def power_of(session: ActiveSession, reading_seconds: float, now: Instant) -> Power:
    connector = session.connector
    metering = session.metering
    read_at = None if metering.read_at is None else now.calendar_at(metering.read_at)
    if connector.charger.online:
        patience = SILENT_READINGS * reading_seconds + LATE_SECONDS
        if metering.average_from:  # its power comes from its register
            patience += 2 * AVERAGE_SECONDS
        if metering.read_at is not None and now.elapsed <= metering.read_at + patience:
            return Power("known", metering.power_kw, read_at)
        # Many chargers send no readings while nothing flows.
        if connector.state in PAUSED or not connector.account.car_a(now.elapsed):
            return Power("known", 0.0, read_at)
    return Power("unknown" if read_at is None else "stale", metering.power_kw, read_at)
