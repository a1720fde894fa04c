"""The meter at the grid connection reads the cars too. What is left of it is the building."""

from collections.abc import Iterable

from csms.control.chargers.installation import Installation
from csms.control.events import MeterRead
from csms.control.sessions.active import ActiveSession


def take(
    installation: Installation, sessions: Iterable[ActiveSession], event: MeterRead, now: float
) -> None:
    site, supply = installation.site, installation.supply
    least, most = [0.0] * site.phases, [0.0] * site.phases
    for session in sessions:
        low_a, high_a = _draws_between(session, site.settle_seconds, now)
        seen = session.car.phases_seen
        for phase, rows in enumerate(session.connector.charger.phase_rows):
            if rows[0] in session.connector.account.car_rows:
                most[rows[0]] += high_a
                if phase in seen or not seen:
                    least[rows[0]] += low_a
    before = supply.capacity_a(now)
    supply.read_meter(event.amps, least, most, now)
    if supply.capacity_a(now) != before:
        installation.agenda.reallocate()


def _draws_between(
    session: ActiveSession, settle_seconds: float, now: float
) -> tuple[float, float]:
    account, limit_a = session.connector.account, session.connector.limit_a
    draw_a, settled_at = session.metering.draw_a, session.switching.limit_since + settle_seconds
    if draw_a is None:
        low_a = limit_a if now >= settled_at else min(limit_a, session.switching.before_a)
        return low_a, account.car_a(now)
    if (session.metering.read_at or 0.0) < settled_at:
        return min(draw_a, limit_a), account.car_a(now)
    if account.transaction.unsure or account.default.unsure:
        return 0.0, account.car_a(now)
    return draw_a, draw_a
