"""What is recorded for the pages: the site's power in steps, its peak, and sessions' stories."""

from collections import defaultdict

from csms.control.controller import Controller
from csms.control.status.diary import Note
from csms.control.timekeeping import LONG_AGO, Instant, month_of
from csms.store import tables
from csms.store.journal import Journal

STEP_SECONDS = 300  # of the timeline
LOOK_SECONDS = 10


class Sampler:
    """Looks at the site every few seconds."""

    def __init__(
        self, controller: Controller, journal: Journal, peaks_kw: dict[str, float]
    ) -> None:
        self.peaks_kw = peaks_kw  # the cars' highest step, by month
        self._controller = controller
        self._journal = journal
        self._looked_at = LONG_AGO
        self._start = 0.0  # of the step, by the calendar
        self._seconds = 0.0  # of it, that have been watched
        self._kw_seconds: dict[str, float] = defaultdict(float)  # by session

    def tick(self, now: Instant) -> None:
        if (seconds := now.elapsed - self._looked_at) < LOOK_SECONDS:
            return
        self._looked_at = now.elapsed
        if seconds <= STEP_SECONDS:
            self._seconds += seconds
            for session in self._controller.status(now).sessions:
                if kw := session.likely_kw:
                    self._kw_seconds[str(session.record.id)] += kw * seconds
        self._keep(self._controller.take_notes(now), now)
        if (start := now.calendar // STEP_SECONDS * STEP_SECONDS) != self._start:
            self._end_step(now)
            self._start = start

    def see_takeover(self, now: Instant) -> None:
        """No server has watched the running sessions for a while."""
        sessions = self._controller.status(now).sessions
        self._keep([Note(each.record.id, "takeover", True) for each in sessions], now)

    def see_news(self, charger: str, now: Instant) -> None:
        self._keep(self._controller.take_notes(now, charger), now)

    def current(self, now: Instant) -> dict[str, object]:
        """The step so far."""
        cars = {name: round(each / self._seconds, 2) for name, each in self._kw_seconds.items()}
        surroundings = self._controller.status(now).surroundings(self._start or now.calendar)
        return {"cars": cars, **surroundings._asdict()}

    def _end_step(self, now: Instant) -> None:
        if self._seconds:
            self._journal.log(tables.samples, {"time": self._start, "data": self.current(now)})
            kw = sum(self._kw_seconds.values()) / self._seconds
            month = month_of(self._start, self._controller.config.site.zone)
            if kw > self.peaks_kw.get(month, 0.0):
                self.peaks_kw[month] = kw
                self._journal.put("peak", month, kw)
        self._seconds = 0.0
        self._kw_seconds.clear()

    def _keep(self, notes: list[Note], now: Instant) -> None:
        for note in notes:
            self._journal.log(tables.session_notes, {"time": now.calendar, **note._asdict()})
