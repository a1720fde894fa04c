"""The times that drivers are shown. One that has been shown stays while it is still likely."""

import math
from dataclasses import dataclass

from csms.control.planning.forecast import Forecasts
from csms.control.planning.schedule import Schedule
from csms.control.sessions.active import ActiveSession

ROUND_SECONDS = 300
UNFORESEEN_SECONDS = 1800  # how far ahead a time is given while arrivals cannot be foreseen
EARLIER_SECONDS = 3600  # a time moves forward only by this much or more


@dataclass(frozen=True, slots=True)
class Promise:
    ready_at: float
    target_kwh: float


class Promises:
    def __init__(self, forecasts: Forecasts) -> None:
        self._forecasts = forecasts
        self.shown: dict[int, Promise] = {}  # by session id

    def ready_at(self, session: ActiveSession, now: float) -> float | None:
        promise = self.shown.get(session.id)
        if promise is None or session.car.rests or session.delivered_kwh >= promise.target_kwh:
            return None
        return (
            promise.ready_at
            if now < promise.ready_at and session.connector.charger.online
            else None
        )

    def renew(self, schedule: Schedule, sessions: dict[int, ActiveSession]) -> None:
        before, self.shown = self.shown, {}
        for number, car in schedule.cars.items():
            if not (number in sessions and (forecast := self._forecasts.of(sessions[number]))):
                continue
            if sessions[number].delivered_kwh >= forecast.target_kwh:
                continue
            old, latest = before.get(number), forecast.latest_promise
            if not schedule.foresees and not forecast.outlook.hurried:
                latest = min(latest, schedule.asked_at + UNFORESEEN_SECONDS)
            new_at = math.inf
            if car.ready_at <= latest:
                new_at = (car.ready_at + car.margin_seconds) // ROUND_SECONDS * ROUND_SECONDS
                new_at += ROUND_SECONDS
                new_at = min(
                    new_at, forecast.departure if car.ready_at <= forecast.departure else latest
                )
            if (
                old
                and abs(old.target_kwh - forecast.target_kwh) < 0.5
                and car.likely_ready_at <= old.ready_at <= forecast.latest_promise
                and new_at > old.ready_at - EARLIER_SECONDS
            ):
                self.shown[number] = old
            elif math.isfinite(new_at):
                self.shown[number] = Promise(new_at, forecast.target_kwh)
