"""A session's story, as its page tells it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from csms.control.records.register import Register
from csms.control.records.session import ENOUGH_KWH, Session
from csms.operations.views import View

GRACE_SECONDS = 900  # by which a promise may be late, and still count as kept
MOST_POINTS = 500  # about one for each pixel of the chart
QUEUED_SECONDS = 60  # a reading that comes later than this has waited in the charger


def promise_kept(
    promise: Sequence[float] | None, reached_at: float | None, stopped: float | None, had_kwh: float
) -> bool | None:
    """None if there was none, or if the car left unready before its time."""
    if not promise:
        return None
    if reached_at is None and stopped and had_kwh >= promise[1] - ENOUGH_KWH:
        reached_at = stopped
    if reached_at is not None:
        return reached_at <= promise[0] + GRACE_SECONDS
    return False if stopped and stopped >= promise[0] else None


def story_view(session: Session, readings: Sequence[Any], notes: Sequence[Any], now: float) -> View:
    """Times are seconds since 1970."""
    had_kwh = session.earlier_kwh + session.energy_kwh
    return {
        "start": session.started,
        "end": session.stopped or now,
        "points": _points(session, readings),
        "limits": [[time, kw] for time, kind, kw in notes if kind == "limit"],
        "pauses": [
            {"start": start, "end": end, "reason": reason}
            for start, end, reason in _spells(session, notes, "pause")
        ],
        "offline": [
            {"start": start, "end": end} for start, end, _ in _spells(session, notes, "offline")
        ],
        "unwatched": _unwatched(session, readings, notes),
        "promises": [
            {"given": time, "ready_at": value[0], "target_kwh": round(value[1], 1)}
            for time, kind, value in notes
            if kind == "promise"
        ],
        "reached_at": session.reached_at,
        "first_promise_kept": promise_kept(
            session.first_promise, session.reached_at, session.stopped, had_kwh
        ),
    }


def _spells(
    session: Session, notes: Sequence[Any], wanted: str
) -> Iterator[tuple[float, float | None, object]]:
    """Each time for which a note held. After a restart the same one is made again."""
    changes = [(time, value) for time, kind, value in notes if kind == wanted]
    firsts = [next(same) for _, same in groupby(changes, key=lambda change: change[1])]
    ends = [time for time, _ in firsts[1:]] + [session.stopped]
    for (start, value), end in zip(firsts, ends, strict=False):
        if value and end != start:
            yield start, end if end and end > start else None, value


def _unwatched(session: Session, readings: Sequence[Any], notes: Sequence[Any]) -> list[View]:
    """From the last that was heard of it, to each time that a server took the site."""
    spells = []
    for end in (time for time, kind, _ in notes if kind == "takeover"):
        heard = (row[0] for row in (*readings, *notes) if row[0] < end)
        spells.append({"start": max(heard, default=session.started), "end": end})
    return spells


def _points(session: Session, readings: Sequence[Any]) -> list[tuple[float, float | None, float]]:
    """The time, the kW and the kWh so far, by the same rules as the session's own energy."""
    register = Register(session.register.start_wh, session.register.start_wh)
    ahead = (session.charger_started or 0.0) - session.started
    points: list[tuple[float, float | None, float]] = []
    for time, charger_time, energy_wh, power_w in readings:
        before = points[-1][0] if points else session.started
        if charger_time and before <= charger_time - ahead < time - QUEUED_SECONDS:
            time = charger_time - ahead
        register.read(energy_wh, power_w, charger_time)
        kw = None if power_w is None else round(power_w / 1000, 2)
        points.append((time, kw, round(register.energy_kwh, 3)))
    stride = len(points) // MOST_POINTS + 1
    return points[::-1][::stride][::-1]
