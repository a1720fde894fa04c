"""The times that drivers are shown. One that has been shown stays while it is still likely."""

import math
from dataclasses import dataclass

from csms.control.forecast.forecasts import Forecast, Forecasts
from csms.control.planning.schedule import CarPlan, Schedule
from csms.control.sessions.active import ActiveSession

ROUND_SECONDS = 300  # a time is shown rounded up to this
SAME_TARGET_KWH = 0.5  # a target that moves by less keeps its promise
UNFORESEEN_SECONDS = 1800  # how far ahead a time is given while arrivals cannot be foreseen
EARLIER_SECONDS = 3600  # a time moves forward only by this much or more


@dataclass(frozen=True, slots=True)
class Promise:
    """A "Ready by" time, and the energy that it is for."""

    ready_at: float
    target_kwh: float


class Promises:
    """The times that drivers are shown. Each moves only when it must."""

    def __init__(self, forecasts: Forecasts) -> None:
        self._forecasts = forecasts
        self.shown: dict[int, Promise] = {}  # by session id
        # The first for each car's present target, which its driver may rely on. One that was given
        # with no idea of who would come is not kept at other cars' cost.
        self.binding: dict[int, Promise] = {}

    def ready_at(self, session: ActiveSession, now: float) -> float | None:
        promise = self.shown.get(session.id)
        if promise is None or session.car.rests or not session.connector.charger.online:
            return None
        still_ahead = now < promise.ready_at and session.delivered_kwh < promise.target_kwh
        return promise.ready_at if still_ahead else None

    def renew(self, schedule: Schedule, sessions: dict[int, ActiveSession]) -> None:
        before = self.shown
        self.shown = {}
        for number, car in schedule.cars.items():
            forecast = self._forecasts.of(sessions[number]) if number in sessions else None
            if forecast is None or sessions[number].delivered_kwh >= forecast.target_kwh:
                continue
            if _untried(sessions[number]):
                continue
            old = before.get(number)
            new_at = _new_time(schedule, car, forecast)
            if (
                old
                and abs(old.target_kwh - forecast.target_kwh) < SAME_TARGET_KWH
                and car.likely_ready_at <= old.ready_at <= forecast.latest_promise
                and new_at > old.ready_at - EARLIER_SECONDS
            ):
                self.shown[number] = old
            elif math.isfinite(new_at):
                self.shown[number] = Promise(new_at, forecast.target_kwh)
        self.binding = {number: each for number, each in self.binding.items() if number in sessions}
        for number, promise in self.shown.items() if schedule.knows_the_site else ():
            earlier = self.binding.get(number)
            if earlier is None or abs(earlier.target_kwh - promise.target_kwh) >= SAME_TARGET_KWH:
                self.binding[number] = promise


def _untried(session: ActiveSession) -> bool:
    """It may be much slower than its charger, and its first reading will show that."""
    reports = not session.connector.charger.sends_no_readings
    return reports and math.isinf(session.proven_a) and not session.car.has_charged


def _new_time(schedule: Schedule, car: CarPlan, forecast: Forecast) -> float:
    latest = forecast.latest_promise
    if not (schedule.foresees or forecast.outlook.hurried):
        latest = min(latest, schedule.asked_at + UNFORESEEN_SECONDS)
    if car.ready_at > latest:
        return math.inf
    rounded = ((car.ready_at + car.margin_seconds) // ROUND_SECONDS + 1) * ROUND_SECONDS
    return min(rounded, forecast.departure if car.ready_at <= forecast.departure else latest)
