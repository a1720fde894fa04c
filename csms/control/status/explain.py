"""One sentence on why a car is charging or waiting. It only gives words to what is recorded."""

from datetime import datetime
from typing import NamedTuple

from csms.control.chargers.phasing import Switch
from csms.control.events import State
from csms.control.parts import Parts
from csms.control.reason import Cause
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from optimizer.live.problem import SHORT_KWH

CHARGING = {
    Cause.FIRST_CHARGE: "Starting: a short first charge shows what the car can take.",
    Cause.SPARE_CURRENT: "Past its target, and charging on spare current.",
    Cause.TAPERING: "Nearly full: the battery takes less and less, and others get the rest.",
    Cause.HELD_BY_CAP: (
        "Charging, held back by a charging profile from the operator or the back end."
    ),
    Cause.EQUAL_SHARE: "Charging on an equal share, as no plan includes it.",
    Cause.FAIR_SHARE: "Charging on a fair share: there is too little for it to reach its target.",
    Cause.PLANNED: "Charging. It is too early to say when it will be ready.",
}
STOPPED = {
    Cause.CAPPED: (
        "Waiting: a charging profile from the operator or the back end allows no current."
    ),
    Cause.NO_DATABASE: "Waiting: no limit can be raised while the database cannot be written.",
    Cause.OPERATOR_LIMIT: "Waiting: the operator's limit leaves too little for a car.",
    Cause.GRID_LIMIT: "Waiting: the grid operator's limit leaves too little for a car.",
    Cause.BLIND_METER: "Waiting: with no meter to go by, too little is left for a car.",
    Cause.NO_SUPPLY: "Waiting: its circuit has too little left for a car just now.",
    Cause.REACHED_TARGET: (
        "It has reached its target, and gets more when there is current to spare."
    ),
}
AWAITED = {Cause.CHEAPER_LATER: "cheaper energy", Cause.SUN_LATER: "the sun"}
WAITING = {
    Cause.PEAK: "to keep the site's peak down",
    Cause.MINIMUM_PAUSE: "so that it is not switched on and off too often",
    Cause.OTHERS_FIRST: "while other cars have their turn",
    Cause.IN_TIME_LATER: "as the plan still fills it in time",
}


class Why(NamedTuple):
    """`lasting` leaves out what changes from minute to minute. It is None if a start is near."""

    text: str
    lasting: str | None


def explain(parts: Parts, session: ActiveSession, now: Instant) -> Why:
    return _Words(parts, session, now).why()


def _plain(text: str) -> Why:
    return Why(text, text)


class _Words:
    def __init__(self, parts: Parts, session: ActiveSession, now: Instant) -> None:
        self._parts = parts
        self._session = session
        self._connector = session.connector
        self._now = now

    def why(self) -> Why:
        if text := self._of_the_charger():
            return _plain(text)
        return self._of_the_car() or self._of_the_allocation()

    def _of_the_charger(self) -> str | None:
        """Whatever keeps it from following the allocation."""
        connector = self._connector
        pinned = connector.pinned(self._now.elapsed)
        if not self._session.record.authorized:
            return "Not charging: its tag was refused."
        if not connector.charger.online:
            return self._offline()
        if connector.state is State.FAULTED:
            return "The charger reports a fault."
        if connector.phasing.switch is not Switch.NONE and not pinned:
            return "Changing between three phases and one, which takes a minute or two."
        if connector.trial:
            return "The charger is being tested, which takes a few minutes."
        if self._parts.dips.holds(connector):
            return "Lowered for a moment, to see whether the meter follows."
        if connector.disobeys:
            return "The charger ignores its limit, so the other cars make room for it."
        return (
            "The charger has not accepted its latest limit; Taper keeps trying." if pinned else None
        )

    def _offline(self) -> str:
        connector = self._connector
        if starts_at := connector.paused_until:
            return f"The charger is offline, and starts by itself at {self._clock(starts_at)}."
        kw = connector.limit_a * self._session.kw_per_a
        limit = f"{kw:.1f} kW" if connector.charger.hookup.dc else f"{connector.limit_a:g} A"
        if connector.charger.mount.metered and connector.limit_a:
            return f"The charger is offline. Its last limit of {limit} lapses by itself."
        return f"The charger is offline and keeps its last limit of {limit}."

    def _of_the_car(self) -> Why | None:
        """If it takes nothing of what it is offered."""
        session = self._session
        connector = self._connector
        car = session.car
        if car.rests and connector.limit_a and connector.state is State.PAUSED_BY_CHARGER:
            return _plain(
                "The charger offers no current, although Taper allows it. Check the charger."
            )
        if car.being_woken:
            return _plain("The car has not come back from a pause. Taper is trying to wake it.")
        if not car.rests:
            return None
        if car.sleep.asleep:
            return _plain("The car has not come back from a pause. Unplug it and plug it in again.")
        if session.has_had_nothing:
            text = "Not charging: the car has taken nothing. Check its timer and its charge limit."
        elif session.lacking_kwh >= SHORT_KWH:
            text = "Not charging: the car has stopped by itself, short of its target."
        else:
            text = "The car takes nothing: it is full, or has paused itself."
        if connector.limit_a:
            return _plain(text)
        retry = self._clock(max(self._now.calendar_at(car.retry_at), self._now.calendar))
        return Why(f"{text} It is offered current again at {retry}.", text)

    def _of_the_allocation(self) -> Why:
        session = self._session
        if session.reason is None:
            text = "Charging." if self._connector.limit_a else "Waiting for its first limit."
            return Why(text, None)
        cause, until = session.reason
        if cause in CHARGING:
            if not self._connector.limit_a:
                return Why("About to start, as soon as other cars have slowed down.", None)
            ready_at = self._parts.planner.promises.ready_at(session, self._now.calendar)
            if ready_at and cause in (Cause.PLANNED, Cause.EQUAL_SHARE):
                return Why(f"Charging, and should be ready by {self._clock(ready_at)}.", None)
            return Why(CHARGING[cause], None)
        if cause in STOPPED:
            return _plain(STOPPED[cause])
        if cause in AWAITED:
            return _plain(f"Waiting for {AWAITED[cause]} until {self._clock(until or 0.0)}.")
        lasting = f"Waiting, {WAITING[cause]}."
        if until is None or until <= self._now.calendar:
            return _plain(lasting)
        return Why(f"Waiting until {self._clock(until)} or sooner, {WAITING[cause]}.", lasting)

    def _clock(self, time: float) -> str:
        form = "%H:%M" if time - self._now.calendar < 20 * 3600 else "%a %H:%M"
        return datetime.fromtimestamp(time, self._parts.installation.site.zone).strftime(form)
