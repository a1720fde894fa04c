"""One sentence on why a car is charging or waiting, and until when."""

import math
from datetime import datetime

from csms.control.chargers.phasing import Switch
from csms.control.events import State
from csms.control.parts import Parts
from csms.control.planning.capping import cap_a
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from optimizer.live.problem import SHORT_KWH


def explain(parts: Parts, session: ActiveSession, instant: Instant) -> str:
    now = instant.calendar
    connector = session.connector
    schedule = parts.planner.schedule
    forecast = parts.forecasts.of(session)
    planned = schedule.cars.get(session.id) if schedule else None

    def clock(time: float) -> str:
        form = "%H:%M" if time - now < 20 * 3600 else "%a %H:%M"
        return datetime.fromtimestamp(time, parts.installation.site.zone).strftime(form)

    if not session.record.authorized:
        return "Not charging: its tag was refused."
    if not connector.charger.online and connector.paused_until:
        return f"The charger is offline, and starts by itself at {clock(connector.paused_until)}."
    if not connector.charger.online:
        kw = connector.limit_a * session.kw_per_a
        dc = connector.charger.hookup.dc
        limit = f"{kw:.1f} kW" if dc else f"{connector.limit_a:g} A"
        return f"The charger is offline and keeps its last limit of {limit}."
    if connector.phasing.switch is not Switch.NONE and not connector.pinned(instant.elapsed):
        return "Changing between three phases and one, which takes a minute or two."
    if connector.trial:
        return "The charger is being tested, which takes a few minutes."
    if parts.dips.holds(connector):
        return "Lowered for a moment, to see whether the meter follows."
    if connector.disobeys:
        return "The charger ignores its limit, so the other cars make room for it."
    if connector.pinned(instant.elapsed):
        return "The charger has not accepted its latest limit; Taper keeps trying."
    if session.car.rests and connector.limit_a and connector.state is State.PAUSED_BY_CHARGER:
        return "The charger offers no current, although Taper allows it. Check the charger."
    if session.car.being_woken:
        return "The car has not come back from a pause. Taper is trying to wake it."
    if session.car.sleep.asleep and session.car.rests:
        return "The car has not come back from a pause. Unplug it and plug it in again."
    if session.car.rests:
        if connector.limit_a:
            return "The car takes nothing: it is full, or has paused itself."
        retry = clock(max(instant.calendar_at(session.car.retry_at), now))
        return f"The car seems full; it is offered current again at {retry}."

    if connector.charger.caps.held:
        capped_a = cap_a(parts.view, session, now)
        if not capped_a:
            return (
                "Waiting: a charging profile from the operator or the back end allows no current."
            )
        if capped_a - 0.2 < connector.limit_a < connector.charger.hookup.max_a:
            return "Charging, held back by a charging profile from the operator or the back end."
    reached = forecast is not None and session.delivered_kwh >= forecast.target_kwh
    if connector.limit_a:
        if not session.car.has_charged:
            return "Starting: a short first charge shows what the car can take."
        if reached:
            return "Past its target, and charging on spare current."
        if session.car.appetite.taper_slope:
            return "Nearly full: the battery takes less and less, and others get the rest."
        if ready := parts.planner.promises.ready_at(session, now):
            return f"Charging, and should be ready by {clock(ready)}."
        if schedule is None:
            return "Charging on an equal share, while there is no plan."
        if planned and planned.shortfall_kwh >= SHORT_KWH:
            return "Charging on a fair share: there is too little for it to reach its target."
        return "Charging. It is too early to say when it will be ready."
    if connector.target_a:
        return "About to start, as soon as other cars have slowed down."
    if reached:
        return "It has reached its target, and gets more when there is current to spare."
    if schedule is None or planned is None or math.isinf(starts_by := schedule.starts_by(session)):
        return "Waiting for spare current."
    if planned.waits_for_a_price:
        return f"Waiting for cheaper energy until {clock(starts_by)}."
    why = "while cars that need it more go first"
    if planned.saves_money:
        has_peak = math.isfinite(schedule.plan.peak_kw)
        why = "to keep the site's peak down" if has_peak else "while other cars have their turn"
    return (
        f"Waiting until {clock(starts_by)} or sooner, {why}."
        if now < starts_by
        else f"Waiting, {why}."
    )
