"""The times that drivers are shown. One that has been shown stays while it is still likely."""

import math
from dataclasses import dataclass

from csms.control.planning.forecast import Forecasts
from csms.control.planning.schedule import Schedule
from csms.control.sessions.active import ActiveSession

ROUND_SECONDS = 300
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

    def renew(self, schedule: Schedule | None, sessions: dict[int, ActiveSession]) -> None:
        before, self.shown = self.shown, {}
        for number, car in schedule.cars.items() if schedule else ():
            if not (number in sessions and (forecast := self._forecasts.of(sessions[number]))):
                continue
            old = before.get(number)
            if (
                old
                and abs(old.target_kwh - forecast.target_kwh) < 0.5
                and car.likely_ready_at <= old.ready_at <= forecast.departure
                and car.ready_at > old.ready_at - EARLIER_SECONDS
            ):
                self.shown[number] = old
            elif car.ready_at <= forecast.departure:
                rounded = math.ceil((car.ready_at + MARGIN) / ROUND_SECONDS) * ROUND_SECONDS
                self.shown[number] = Promise(min(rounded, forecast.departure), forecast.target_kwh)


MARGIN = 60
