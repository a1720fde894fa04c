"""A session's story: noted as it happens, and told on its page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from csms.control.controller import Controller
from csms.control.events import LimitAnswered
from csms.control.records.register import Register
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from csms.runtime.site.explain import explain
from csms.store import tables
from csms.store.journal import Journal

ENOUGH_KWH, GRACE_SECONDS = 0.05, 900
MOST_POINTS = 500
QUEUED_SECONDS = 60


@dataclass(slots=True)
class _Noted:
    limit_kw: float | None = None
    paused: bool | None = None
    ready_at: float | None = None


class Diary:
    def __init__(self, controller: Controller, journal: Journal) -> None:
        self._controller, self._journal = controller, journal
        self._noted: dict[int, _Noted] = {}

    def look(self, now: Instant) -> None:
        sessions = self._controller.sessions
        self._noted = {number: noted for number, noted in self._noted.items() if number in sessions}
        for session in sessions.values():
            self._look_at(session, now)

    def see_answer(self, event: LimitAnswered, now: Instant) -> None:
        charger = self._controller.chargers.get(event.charger)
        if session := charger and self._controller.transactions.on(
            charger.connectors[event.connector - 1]
        ):
            self._look_at(session, now)

    def _look_at(self, session: ActiveSession, instant: Instant) -> None:
        now = instant.calendar
        connector, record = session.connector, session.record
        noted = self._noted.get(session.id) or self._noted.setdefault(session.id, _Noted())
        if (kw := round(connector.limit_a * session.kw_per_a, 2)) != noted.limit_kw:
            noted.limit_kw = kw
            self._note(session, now, "limit", kw)
        paused = session.car.rests > 0 or not connector.limit_a
        if paused != noted.paused and not (paused and connector.target_a and not session.car.rests):
            noted.paused = paused
            self._note(
                session,
                now,
                "pause",
                explain(self._controller, session, instant) if paused else None,
            )
        promises = self._controller.planner.promises
        if (ready_at := promises.ready_at(session, now)) and ready_at != noted.ready_at:
            noted.ready_at, promise = ready_at, [ready_at, promises.shown[session.id].target_kwh]
            self._note(session, now, "promise", promise)
            record.first_promise = record.first_promise or promise
        if record.first_promise and record.reached_at is None:
            had_kwh = record.earlier_kwh + record.energy_kwh
            full = session.car.rests and session.car.has_charged
            if full or had_kwh >= record.first_promise[1] - ENOUGH_KWH:
                record.reached_at = now

    def _note(self, session: ActiveSession, now: float, kind: str, value: object) -> None:
        row = {"time": now, "session": session.id, "kind": kind, "value": value}
        self._journal.log(tables.session_notes, row)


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


def tell(
    session: Session, readings: Sequence[Any], notes: Sequence[Any], now: float
) -> dict[str, Any]:
    """Times are seconds since 1970."""
    end, pauses = session.stopped or now, list[dict[str, Any]]()
    for time, kind, reason in notes:
        paused = bool(pauses) and pauses[-1]["end"] is None
        if kind == "pause" and reason and not paused:
            pauses.append({"start": time, "end": None, "reason": reason})
        elif kind == "pause" and paused and not reason:
            pauses[-1]["end"] = time
    if pauses and pauses[-1]["end"] is None:
        pauses[-1]["end"] = session.stopped
    had_kwh = session.earlier_kwh + session.energy_kwh
    return {
        "start": session.started,
        "end": end,
        "points": _points(session, readings),
        "limits": [[time, kw] for time, kind, kw in notes if kind == "limit"],
        "pauses": pauses,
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
