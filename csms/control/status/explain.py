"""One sentence on why a car is charging or waiting. It only gives words to what is recorded."""

from typing import NamedTuple

from csms.control.chargers.phasing import Switch
from csms.control.events import State
from csms.control.parts import Parts
from csms.control.reason import Cause
from csms.control.sessions.active import ActiveSession
from csms.control.status.sentences import (
    AWAITED,
    CHARGING,
    STOPPED,
    WAITING,
    WAITING_UNTIL,
    Sentence,
)
from csms.control.timekeeping import Instant, clock_words
from optimizer.live.problem import SHORT_KWH


class Wording(NamedTuple):
    """Sentences with gaps, and what goes into those."""

    sentences: tuple[str, ...]
    time: float | None = None
    limit: float | None = None
    unit: str | None = None


class Why(NamedTuple):
    """`lasting` leaves out what changes from minute to minute. It is None if a start is near."""

    text: str
    lasting: str | None
    wording: Wording  # of the text, for another language


def explain(parts: Parts, session: ActiveSession, now: Instant) -> Why:
    return _Words(parts, session, now).why()


def _plain(sentence: str) -> Why:
    text = str(sentence)
    return Why(text, text, Wording((text,)))


class _Words:
    def __init__(self, parts: Parts, session: ActiveSession, now: Instant) -> None:
        self._parts = parts
        self._session = session
        self._connector = session.connector
        self._now = now

    def why(self) -> Why:
        if self._session.record.may_charge and not self._connector.charger.online:
            return self._offline()
        if sentence := self._of_the_charger():
            return _plain(sentence)
        return self._of_the_car() or self._of_the_allocation()

    def _of_the_charger(self) -> Sentence | None:
        """Whatever keeps it from following the allocation."""
        connector = self._connector
        pinned = connector.pinned(self._now.elapsed)
        record = self._session.record
        if connector.charger.unbillable:
            return Sentence.UNBILLABLE
        if not record.authorized:
            return Sentence.NO_TAG if record.awaits_tag else Sentence.REFUSED
        if not record.may_charge:
            return Sentence.RELEASED
        if connector.state is State.FAULTED:
            return Sentence.FAULT
        if connector.phasing.switch is not Switch.NONE and not pinned:
            return Sentence.SWITCHING
        if connector.trial:
            return Sentence.TESTED
        if self._parts.dips.holds(connector):
            return Sentence.DIPPED
        if connector.disobeys:
            return Sentence.DISOBEYS
        return Sentence.PINNED if pinned else None

    def _offline(self) -> Why:
        connector = self._connector
        if starts_at := connector.paused_until:
            return self._timed(Sentence.OFFLINE_STARTS, time=starts_at)
        lapses = connector.charger.mount.metered and connector.limit_a
        sentences = (Sentence.OFFLINE_LAPSES if lapses else Sentence.OFFLINE_KEEPS,)
        if connector.charger.hookup.dc:
            kw = round(connector.limit_a * self._session.kw_per_a, 1)
            return self._filled(Wording(sentences, limit=kw, unit="kW"))
        return self._filled(Wording(sentences, limit=connector.limit_a, unit="A"))

    def _of_the_car(self) -> Why | None:
        """If it takes nothing of what it is offered."""
        session = self._session
        connector = self._connector
        car = session.car
        if car.rests and connector.limit_a and connector.state is State.PAUSED_BY_CHARGER:
            return _plain(Sentence.NO_OFFER)
        if car.being_woken:
            return _plain(Sentence.WAKING)
        if not car.rests:
            return None
        if car.sleep.asleep:
            return _plain(Sentence.ASLEEP)
        if session.has_had_nothing:
            sentence = Sentence.TOOK_NOTHING
        elif session.lacking_kwh >= SHORT_KWH:
            sentence = Sentence.STOPPED_SHORT
        else:
            sentence = Sentence.RESTS
        if connector.limit_a:
            return _plain(sentence)
        retry = max(self._now.calendar_at(car.retry_at), self._now.calendar)
        why = self._timed(sentence, Sentence.OFFERED_AGAIN, time=retry)
        return why._replace(lasting=sentence.value)

    def _of_the_allocation(self) -> Why:
        session = self._session
        if session.reason is None:
            sentence = Sentence.CHARGING if self._connector.limit_a else Sentence.FIRST_LIMIT
            return _plain(sentence)._replace(lasting=None)
        cause, until = session.reason
        if cause in CHARGING:
            return self._charging(cause)._replace(lasting=None)
        if cause in STOPPED:
            return _plain(STOPPED[cause])
        if cause in AWAITED:
            return self._timed(AWAITED[cause], time=until or 0.0)
        if until is None or until <= self._now.calendar:
            return _plain(WAITING[cause])
        return self._timed(WAITING_UNTIL[cause], time=until)._replace(lasting=WAITING[cause])

    def _charging(self, cause: Cause) -> Why:
        if not self._connector.limit_a:
            return _plain(Sentence.ABOUT_TO_START)
        ready_at = self._parts.planner.promises.ready_at(self._session, self._now.calendar)
        dimmed = (Sentence.DIMMED,) * (self._parts.installation.supply.dimmed_since is not None)
        if ready_at and cause in (Cause.PLANNED, Cause.EQUAL_SHARE):
            return self._timed(Sentence.READY_BY, *dimmed, time=ready_at)
        return self._filled(Wording((CHARGING[cause], *dimmed)))

    def _timed(self, *sentences: str, time: float) -> Why:
        return self._filled(Wording(sentences, time))

    def _filled(self, wording: Wording) -> Why:
        zone = self._parts.installation.site.zone
        text = " ".join(wording.sentences).format(
            time=wording.time is not None and clock_words(wording.time, self._now.calendar, zone),
            limit=f"{wording.limit or 0:g}",
            unit=wording.unit,
        )
        return Why(text, text, wording)
