"""A circuit's meter reads the cars too. What is left of its reading is the building."""

import cmath
import math
from collections.abc import Iterable
from statistics import fmean

from csms.control.chargers.installation import Installation
from csms.control.events import MeterRead
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant

TURNS = {shift: cmath.rect(1, shift * math.pi / 6) for shift in (-1, 0, 1)}


def take(
    installation: Installation, sessions: Iterable[ActiveSession], event: MeterRead, now: Instant
) -> None:
    site, supply = installation.site, installation.supply
    if (meter := supply.meters.get(event.circuit)) is None:
        return
    least, most = [0j] * site.lines, [0j] * site.lines
    for session in sessions:
        low_a, high_a = _draws_between(session, site.settle_seconds, now)
        hookup, seen = session.connector.charger.hookup, session.car.phases_seen
        sure = (
            [hookup.lines[phase] for phase in seen] if seen and not hookup.across else hookup.lines
        )
        for line, turn in phasors(installation, session, event.circuit).items():
            most[line] += turn * high_a
            if line in sure:
                least[line] += turn * low_a
    before = supply.capacity_a(now)
    meter.read(event.amps, _as_read(least, event), _as_read(most, event), now.elapsed)
    if supply.capacity_a(now) != before:
        installation.agenda.reallocate()


def phasors(
    installation: Installation, session: ActiveSession, circuit: str | None
) -> dict[int, complex]:
    """What one amp of the car's is on each line of that circuit, against the line's voltage."""
    hookup, rows = session.connector.charger.hookup, session.connector.account.car_rows
    return {
        line: TURNS[hookup.shift(line, installation.site.lines)]
        for line in hookup.lines
        if installation.wiring.line_rows[circuit][line][0] in rows
    }


def _as_read(currents: list[complex], event: MeterRead) -> list[float]:
    amps = [abs(each) if event.kind == "current" else each.real for each in currents]
    return [fmean(amps)] * len(amps) if event.kind == "total" else amps


def _draws_between(
    session: ActiveSession, settle_seconds: float, now: Instant
) -> tuple[float, float]:
    account, limit_a = session.connector.account, session.connector.limit_a
    draw_a, settled_at = session.metering.draw_a, session.switching.limit_since + settle_seconds
    if draw_a is None:
        low_a = limit_a if now.elapsed >= settled_at else min(limit_a, session.switching.before_a)
        return low_a, account.car_a(now.elapsed)
    if session.metering.read_at is None or session.metering.read_at < settled_at:
        return min(draw_a, limit_a), account.car_a(now.elapsed)
    if account.transaction.unsure or account.default.unsure:
        return 0.0, account.car_a(now.elapsed)
    return draw_a, draw_a
