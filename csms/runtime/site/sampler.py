"""The site's mean power in steps of five minutes, for the timeline and the month's peak."""

from csms.control.controller import Controller
from csms.control.timekeeping import LONG_AGO, Instant, iso
from csms.runtime.site.story import Diary
from csms.store import tables
from csms.store.journal import Journal

STEP_SECONDS = 300
LOOK_SECONDS = 10


class Sampler:
    def __init__(
        self, controller: Controller, journal: Journal, peaks_kw: dict[str, float]
    ) -> None:
        self._controller, self._journal = controller, journal
        self.peaks_kw = peaks_kw  # the cars' highest step, by month
        self.diary = Diary(controller, journal)
        self._start = 0.0
        self._looked_at = LONG_AGO
        self._seconds = 0.0
        self._kws: dict[str, float] = {}  # kW × seconds, by session

    def tick(self, now: Instant) -> None:
        if (seconds := now.elapsed - self._looked_at) < LOOK_SECONDS:
            return
        if seconds <= STEP_SECONDS:
            self._seconds += seconds
            for session in self._controller.sessions.values():
                allowed_kw = session.connector.account.car_a(now.elapsed) * session.kw_per_a
                if kw := min(session.metering.power_kw, allowed_kw):
                    self._kws[str(session.id)] = self._kws.get(str(session.id), 0.0) + kw * seconds
        self._looked_at = now.elapsed
        self.diary.look(now)
        if (start := now.calendar // STEP_SECONDS * STEP_SECONDS) != self._start:
            if self._seconds:
                self._journal.log(tables.samples, {"time": self._start, "data": self.current(now)})
                self._see_peak(sum(self._kws.values()) / self._seconds)
            self._start, self._seconds, self._kws = start, 0.0, {}

    def current(self, now: Instant) -> dict[str, object]:
        """The step so far."""
        cars = {name: round(kws / self._seconds, 2) for name, kws in self._kws.items()}
        return {"cars": cars} | surroundings(self._controller, self._start or now.calendar, now)

    def _see_peak(self, kw: float) -> None:
        month = iso(self._start, self._controller.site.zone)[:7]
        if kw > self.peaks_kw.get(month, 0.0):
            self.peaks_kw[month] = kw
            self._journal.put("peak", month, kw)


def surroundings(controller: Controller, time: float, now: Instant) -> dict[str, object]:
    supply, site = controller.supply, controller.site
    limit_kw = sum(supply.limits_a(time)[: site.lines]) * site.line_volts / 1000
    base_kw = controller.base_load.kw(max(time, now.calendar), now)
    if supply.operator_a is not None:
        limit_kw = min(limit_kw, supply.operator_a * site.kw_per_a + max(base_kw, 0))
    return {
        "limit_kw": round(limit_kw, 2),
        "building_kw": round(base_kw, 2),
        "price": controller.prices.at(time) if controller.prices.known else None,
    }
