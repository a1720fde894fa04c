"""The building's own load, less its solar panels: now, and as the last week suggests for later."""

import math
from dataclasses import dataclass, field

import numpy as np

from csms.control.chargers.installation import Installation
from csms.control.series import Series
from csms.control.timekeeping import DAY, Instant
from optimizer.problem import Floats

STEP_SECONDS = 900  # the quarter hour by which grids are billed
STEPS_A_DAY = 96
DAYS_KEPT = 7  # so that each weekday has its own
FADING_SECONDS = 3 * 3600  # in which a difference from the usual load falls to a third
UNSEEN_SHARE = 0.25  # of the room left, that the building may take at an hour not yet seen


@dataclass(slots=True)
class LoadHistory:
    """One meter's highest other load in each quarter of an hour, in amps, before any sun."""

    amps: dict[int, float] = field(default_factory=dict)  # by the quarter's number since 1970

    def add(self, time: float, amps: float) -> bool:
        """Returns whether a new quarter has begun."""
        step = int(time // STEP_SECONDS)
        if new := step not in self.amps:
            oldest = step - DAYS_KEPT * STEPS_A_DAY
            self.amps = {at: kept for at, kept in self.amps.items() if oldest <= at < step}
        self.amps[step] = max(round(amps, 1), self.amps.get(step, -math.inf))
        return new

    def on_earlier_days(self, time: float) -> list[float]:
        """At that time of day, the latest first."""
        step = int(time // STEP_SECONDS)
        steps = (step - days * STEPS_A_DAY for days in range(1, 2 * DAYS_KEPT))
        return [self.amps[each] for each in steps if each in self.amps]

    def usual(self, time: float) -> float | None:
        """A week before, which was the same kind of day, or else the last days' mean."""
        if (amps := self.amps.get(int((time - 7 * DAY) // STEP_SECONDS))) is not None:
            return amps
        earlier = self.on_earlier_days(time)
        return sum(earlier) / len(earlier) if earlier else None


class BaseLoad:
    """What else is on each metered circuit. None names the site's connection."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self.solar_kw = Series()
        self.foretold_kw = Series()  # the whole of it, which only a replay can know
        self.histories: dict[str | None, LoadHistory] = {}

    def see_reading(self, circuit: str | None, now: Instant) -> bool:
        """Returns whether the history has grown."""
        if (amps := self._present_a(circuit, now)) is None:
            return False
        history = self.histories.setdefault(circuit, LoadHistory())
        return history.add(now.calendar, amps + self._sun_a(circuit, now.calendar))

    def recall(self, load_kw: Series, now: float) -> None:
        """What the meter at the connection would have shown on the days before."""
        history = LoadHistory()
        self.histories[None] = history
        for time in range(int(now - DAYS_KEPT * DAY), int(now), STEP_SECONDS):
            if (kw := load_kw.at(time)) is not None:
                history.add(time, kw / self._installation.site.kw_per_a)

    def kw(self, time: float, now: Instant) -> float:
        present_a = self._present_a(None, now)
        if present_a is None:
            return -(self.solar_kw.at(time) or 0.0)
        rise_a = self._likely_rise_a(None, present_a, time, now) if time > now.calendar else 0.0
        return (present_a + rise_a) * self._installation.site.kw_per_a

    def rises_a(self, times: Floats, now: Instant, cautious: bool) -> dict[str | None, Floats]:
        """For each meter that is being read: how far its other load will be above the present."""
        rise_a = self._highest_rise_a if cautious else self._likely_rise_a
        rises = {}
        for circuit in self._installation.supply.meters:
            if (present_a := self._present_a(circuit, now)) is not None:
                rises[circuit] = np.array(
                    [rise_a(circuit, present_a, time, now) for time in times.tolist()]
                )
        return rises

    def _likely_rise_a(
        self, circuit: str | None, present_a: float, time: float, now: Instant
    ) -> float:
        if circuit is None and (foretold := self.foretold_kw).values:
            rise_kw = foretold.repeating(time) - foretold.repeating(now.calendar)
            return rise_kw / self._installation.site.kw_per_a
        history = self.histories.get(circuit) or LoadHistory()
        sun_now_a = self._sun_a(circuit, now.calendar)
        sun_then_a = self._sun_a(circuit, time)
        usual_now_a = history.usual(now.calendar)
        usual_then_a = history.usual(time)
        if usual_then_a is None:
            return sun_now_a - sun_then_a
        unusual_a = present_a + sun_now_a - (usual_then_a if usual_now_a is None else usual_now_a)
        fading = math.exp((now.calendar - time) / FADING_SECONDS)
        return usual_then_a + unusual_a * fading - sun_then_a - present_a

    def _highest_rise_a(
        self, circuit: str | None, present_a: float, time: float, now: Instant
    ) -> float:
        """The sun may fail, and the building may take what it did on its worst day."""
        likely_a = self._likely_rise_a(circuit, present_a, time, now)
        if circuit is None and self.foretold_kw.values:
            return likely_a
        history = self.histories.get(circuit) or LoadHistory()
        if earlier := history.on_earlier_days(time):
            return max(max(earlier) - present_a, likely_a + self._sun_a(circuit, time))
        wiring = self._installation.supply.wiring
        limit_a = wiring.rows[wiring.line_rows[circuit][0][0]].limit_a
        highest_a = max([present_a, 0.0, *history.amps.values()])
        return highest_a + UNSEEN_SHARE * max(limit_a - highest_a, 0.0) - present_a

    def _present_a(self, circuit: str | None, now: Instant) -> float | None:
        """The mean over its lines."""
        meter = self._installation.supply.meters.get(circuit)
        if meter is None or meter.blind(now.elapsed):
            return None
        return sum(line.building_a for line in meter.lines) / len(meter.lines)

    def _sun_a(self, circuit: str | None, time: float) -> float:
        sun_kw = self.solar_kw.at(time) if circuit is None else None
        return (sun_kw or 0.0) / self._installation.site.kw_per_a
