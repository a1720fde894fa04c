"""Which cars must not be paused, because they might not come back."""

from csms.control.planning.view import SiteView
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import DAY

WARY_SECONDS = 30 * DAY  # after a car has slept through every attempt to wake it
NEARLY_DONE = 0.85  # of its target


def must_stay_on(view: SiteView, session: ActiveSession, now: float) -> bool:
    """Only a long pause shows whether a car sleeps. Where one has done so for good, the others have
    their first when they have little left to lose."""
    if (sleeps := session.car.sleeps) is not None:
        return sleeps
    forecast = view.forecasts.of(session)
    if forecast is None or now >= view.forecasts.history.last_left_asleep + WARY_SECONDS:
        return False
    return session.delivered_kwh < NEARLY_DONE * forecast.target_kwh
