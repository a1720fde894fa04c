"""A session's story, noted as it happens: its limits, pauses, offline spells and promises."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from csms.control.parts import Parts
from csms.control.records.session import ENOUGH_KWH
from csms.control.sessions.active import ActiveSession
from csms.control.status.explain import explain
from csms.control.status.session import SessionStatus
from csms.control.timekeeping import Instant


class Note(NamedTuple):
    """A limit in kW, why it is paused or None, whether it is offline, or a time and its kWh."""

    session: int
    kind: Literal["limit", "pause", "offline", "promise", "takeover"]
    value: object


@dataclass(slots=True)
class _Noted:
    limit_kw: float | None = None
    pause: str | None = ""  # until the first look
    offline: bool | None = None
    waits: bool = False  # for its next transaction, so its pause outlasts its session
    ready_at: float | None = None


class Diary:
    """It notes only what has changed since it last looked."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._noted: dict[int, _Noted] = {}

    def look(self, now: Instant) -> list[Note]:
        sessions = {each.id: each for each in self._parts.transactions.of_present_cars()}
        waited = (number for number, noted in self._noted.items() if noted.waits)
        notes = [Note(number, "pause", None) for number in waited if number not in sessions]
        self._noted = {number: noted for number, noted in self._noted.items() if number in sessions}
        return notes + [note for each in sessions.values() for note in self._look_at(each, now)]

    def look_at(self, name: str, now: Instant) -> list[Note]:
        if (charger := self._parts.installation.chargers.get(name)) is None:
            return []
        sessions = filter(None, map(self._parts.transactions.on, charger.connectors))
        return [note for session in sessions for note in self._look_at(session, now)]

    def _look_at(self, session: ActiveSession, now: Instant) -> list[Note]:
        status = SessionStatus(self._parts, session, now)
        noted = self._noted.setdefault(session.id, _Noted())
        record = session.record
        notes = []
        if (limit_kw := round(status.limit_a * status.kw_per_a, 2)) != noted.limit_kw:
            noted.limit_kw = limit_kw
            notes.append(Note(session.id, "limit", limit_kw))
        if (offline := not session.connector.charger.online) != noted.offline:
            noted.offline = offline
            notes.append(Note(session.id, "offline", offline))
        noted.waits = record.stopped is not None
        paused = noted.waits or status.rests or not (status.limit_a or session.connector.disobeys)
        pause = explain(self._parts, session, now).lasting if paused else None
        if pause != noted.pause and (pause or not paused):
            noted.pause = pause
            notes.append(Note(session.id, "pause", pause))
        if noted.waits:
            return notes
        if (promise := status.promise) and promise.ready_at != noted.ready_at:
            noted.ready_at = promise.ready_at
            notes.append(Note(session.id, "promise", list(promise)))
            record.first_promise = record.first_promise or list(promise)
        if record.first_promise and record.reached_at is None:
            had_kwh = record.earlier_kwh + record.energy_kwh
            full = status.rests and not (session.has_had_nothing or session.lacking_kwh)
            if full or had_kwh >= record.first_promise[1] - ENOUGH_KWH:
                record.reached_at = now.calendar
        return notes
