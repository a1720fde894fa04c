"""One sentence on why a car is charging or waiting, and until when."""

from datetime import datetime

import numpy as np

from csms.control.controller import Controller
from csms.control.sessions.active import ActiveSession


def ready_at(controller: Controller, session: ActiveSession) -> float | None:
    """When the plan has the car at its target, if it gets there."""
    schedule = controller.planner.schedule
    if schedule is None or not schedule.meets(session):
        return None
    on = np.flatnonzero(schedule.kw(session))
    return float(schedule.edges[on[-1] + 1]) if len(on) else None


def explain(controller: Controller, session: ActiveSession, now: float) -> str:
    connector, schedule = session.connector, controller.planner.schedule
    expected = controller.forecasts.expected(session)

    def clock(time: float) -> str:
        form = "%H:%M" if time - now < 20 * 3600 else "%a %H:%M"
        return datetime.fromtimestamp(time, controller.site.zone).strftime(form)

    if not session.record.authorized:
        return "Not charging: its tag was refused."
    if not connector.charger.online and connector.paused_until:
        return f"The charger is offline, and starts by itself at {clock(connector.paused_until)}."
    if not connector.charger.online:
        return f"The charger is offline and keeps its last limit of {connector.limit_a:g} A."
    if connector.disobeys:
        return "The charger ignores its limit, so the other cars make room for it."
    if connector.pinned(now):
        return "The charger has not accepted its latest limit; Taper keeps trying."
    if session.car.rests and connector.limit_a and connector.status == "SuspendedEVSE":
        return "The charger offers no current, although Taper allows it. Check the charger."
    if session.car.rests:
        if connector.limit_a:
            return "The car takes nothing: it is full, or has paused itself."
        retry = clock(max(session.car.retry_at, now))
        return f"The car seems full; it is offered current again at {retry}."

    reached = expected is not None and session.delivered_kwh >= expected.target_kwh
    if connector.limit_a:
        if not session.car.has_charged:
            return "Starting: a short first charge shows what the car can take."
        if reached:
            return "Past its target, and charging on spare current."
        if session.car.taper_kw_per_kwh:
            return "Nearly full: the battery takes less and less, and others get the rest."
        if ready := ready_at(controller, session):
            return f"Charging, and should be ready by {clock(ready)}."
        if schedule is None:
            return "Charging on an equal share, while there is no plan."
        return "Charging on a fair share: there is too little for it to reach its target."
    if connector.target_a:
        return "About to start, as soon as other cars have slowed down."
    if reached:
        return "It has reached its target, and gets more when there is current to spare."
    on = np.flatnonzero(schedule.kw(session)[1:] if schedule else [])
    if schedule is None or not len(on):
        return "Waiting for spare current."
    until = clock(float(schedule.edges[on[0] + 1]))
    if schedule.defers(session):
        return f"Waiting for cheaper energy until {until}."
    return f"Waiting until about {until}, while cars that need it more go first."
