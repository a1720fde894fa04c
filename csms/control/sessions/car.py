"""What the readings teach about one car."""

import math
import statistics
from dataclasses import dataclass, field

from csms.config.site import MIN_A
from csms.control.sessions.draw import FLOWING_A, Draw

UNUSED_A = 1.5  # cars stay up to an amp below their limit of their own accord
HEADROOM_A = 0.5
READINGS = 2  # in a row, before acting on them
HIGHEST_MIN_A = 10.0
RETRY_SECONDS = (120, 1200, 3600, 7200)  # after each offer that a resting car did not take
FULL_RESTS = 4
OFFER_SECONDS = 20  # for a resting car to wake, if its charger says SuspendedEV meanwhile
OFFER_MORE_SECONDS = 1800
TAPER_POINTS = 12


@dataclass(slots=True)
class Car:
    phases: frozenset[int] = frozenset()  # empty until known
    min_a: float = MIN_A
    cap_a: float = math.inf  # a little above what it takes, when it takes less than it may
    offer_more_at: float = math.inf
    rests: int = 0  # above zero: it takes nothing, being full or paused by itself
    retry_at: float = math.inf
    has_charged: bool = False
    starved: bool = False  # a limit in watts was spread too thinly to start it
    taper_kw_per_kwh: float = 0.0
    outruns: float = 1.0  # its power against the cap of the paper's battery, if that is higher
    steady: bool = True  # it has never left out a phase that it used before
    _lowest_taken_a: float = math.inf
    _idle: int = 0
    _short: list[float] = field(default_factory=list)
    _phase_readings: int = 0
    phases_seen: frozenset[int] = frozenset()
    _first_soc: tuple[float, float] | None = None  # and the kWh at that time
    _points: list[tuple[float, float]] = field(default_factory=list)

    @property
    def wake_a(self) -> float:
        """A current that the car is sure to take if it wants any."""
        return max(self.min_a, min(self._lowest_taken_a, HIGHEST_MIN_A))

    @property
    def capped_kw(self) -> float:
        """The paper's α, if the car is tapering."""
        return self._points[-1][1] if self._points else math.inf

    def see_phases(self, draw: Draw) -> bool:
        """Returns whether they are known. A phase once used counts until the car is switched."""
        if draw.phases is None:
            return bool(self.phases)
        self.steady &= draw.phases >= self.phases
        self.phases_seen |= draw.phases
        self._phase_readings += 1
        if self.phases or self._phase_readings >= READINGS:
            self.phases = self.phases_seen
        return bool(self.phases)

    def forget_phases(self) -> None:
        """The ledger counts it on all phases again."""
        self.phases, self._phase_readings = frozenset(), 0

    def see_switch(self) -> None:
        """Its charger has changed phases, so its current means another power."""
        self.forget_phases()
        self.offer_more()
        self.phases_seen, self._points, self.taper_kw_per_kwh = frozenset(), [], 0.0

    def kwh_per_soc(self, soc: float, kwh: float) -> float | None:
        """What a whole battery takes from the grid, once its state of charge has risen enough."""
        first_soc, first_kwh = self._first_soc = self._first_soc or (soc, kwh)
        if soc - first_soc < 0.05 or kwh <= first_kwh + 0.1:
            return None
        return (kwh - first_kwh) / (soc - first_soc)

    def learn(self, draw: Draw, limit_a: float, max_a: float, kwh: float, now: float) -> bool:
        """Take in a reading under a settled limit. Returns whether the allocation should change."""
        if draw.most_a < FLOWING_A / 2:
            return self._idles(limit_a, max_a, now)
        changed = self.wake() or not self.has_charged
        self.has_charged, self._idle = True, 0
        self._lowest_taken_a = min(self._lowest_taken_a, limit_a)
        wanted_a = math.ceil((draw.most_a + HEADROOM_A) * 10) / 10
        if draw.most_a < limit_a - UNUSED_A:
            self._short = [*self._short, wanted_a][-READINGS:]
            self._fit(kwh, draw.kw)
            if len(self._short) == READINGS and abs(max(self._short) - self.cap_a) >= 1:
                self.cap_a, self.offer_more_at = max(self._short), now + OFFER_MORE_SECONDS
                return True
            return changed
        self._short = []
        if draw.most_a > self.cap_a - HEADROOM_A / 2:
            self.offer_more()
            self._points, self.taper_kw_per_kwh = [], 0.0
            return True
        if limit_a >= self.cap_a:
            self._fit(kwh, draw.kw)
        return changed

    def would_take(self, limit_a: float) -> bool:
        """Whether the limit is known to be high enough for it."""
        return limit_a >= min(self._lowest_taken_a, HIGHEST_MIN_A)

    def rest(self, now: float) -> None:
        self.retry_at = now + RETRY_SECONDS[min(self.rests, len(RETRY_SECONDS) - 1)]
        self.rests, self._idle = self.rests + 1, 0
        self.offer_more()

    def seems_full(self, now: float) -> None:
        """It has had what it usually wants, so the first, quick offers are left out."""
        if self.rests < FULL_RESTS:
            self.rests = FULL_RESTS - 1
            self.rest(now)

    def wake(self) -> bool:
        rested = self.rests > 0
        self.rests, self.retry_at = 0, math.inf
        return rested

    def offer_more(self) -> None:
        self.cap_a = self.offer_more_at = math.inf
        self._short = []

    def limit_changed(self) -> None:
        self._idle = 0

    def _idles(self, limit_a: float, max_a: float, now: float) -> bool:
        self._idle += 1
        if self._idle < READINGS or (self.rests and now < self.retry_at):
            return False
        self._idle = 0
        if not (self.rests or self.would_take(limit_a) or limit_a >= max_a):
            self.min_a = min(math.floor(limit_a) + 2, self._lowest_taken_a, max_a)
            return True
        self.rest(now)
        return True

    def _fit(self, kwh: float, kw: float) -> None:
        """A line through the latest points at which the car, not the limit, set the power."""
        if self._points and kwh - self._points[-1][0] < 0.02:
            return
        self._points = [*self._points, (kwh, kw)][-TAPER_POINTS:]
        self.taper_kw_per_kwh = 0.0
        if len(self._points) >= 4 and kw < 0.95 * self._points[0][1]:
            energy, power = zip(*self._points, strict=True)
            if statistics.correlation(energy, power) < -0.9:
                self.taper_kw_per_kwh = -statistics.linear_regression(energy, power).slope
