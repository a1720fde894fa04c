"""What is guessed of one car. It guides the plan, and has no way into safety."""

import math
from dataclasses import dataclass, field

from csms.config.site import HIGHEST_MIN_A, MIN_A
from csms.control.records.traits import Traits
from csms.control.safety.evidence import Draw
from csms.control.sessions.appetite import READINGS, Appetite
from csms.control.sessions.draw import FLOWING_A
from csms.control.sessions.sleep import Sleep
from csms.control.timekeeping import NEVER, Elapsed

RETRY_SECONDS = (120, 1200, 3600, 7200)  # after each offer that a resting car did not take
FULL_RESTS = 4  # offers not taken, after which a car is held to be full
OFFER_SECONDS = 20  # for a resting car to wake, if its charger blames the car meanwhile
WAKE_UP_CALLS = 3  # for a car that has fallen asleep
WAKE_UP_OFF_SECONDS = 30  # with no current, before each
WAKE_UP_OFFER_SECONDS = 60  # for which each lasts


@dataclass(slots=True)
class Car:
    """The car of one visit. `known` is what its driver's earlier visits suggest."""

    known: Traits = field(default_factory=Traits)
    appetite: Appetite = field(default_factory=Appetite)
    min_a: float = MIN_A
    rests: int = 0  # above zero: it takes nothing, being full, asleep or paused by itself
    retry_at: Elapsed = NEVER
    sleep: Sleep = field(default_factory=Sleep)
    tops_up: bool = False  # it has woken by itself after a rest, as it does to preheat
    has_charged: bool = False
    tapered_off: bool = False  # its power had been falling before it rested, as when it is full
    starved: bool = False  # a limit in watts was spread too thinly to start it
    dc_peak_kw: float = 0.0  # of its curve, as its readings show it
    _lowest_taken_a: float = math.inf
    _idle: int = 0
    _first_soc: tuple[float, float] | None = None  # and the kWh at that time

    @property
    def wake_a(self) -> float:
        """A current that the car is sure to take if it wants any."""
        return max(self.min_a, min(self._lowest_taken_a, HIGHEST_MIN_A))

    @property
    def sleeps(self) -> bool | None:
        """Whether a pause would put it to sleep. None if it has never had a long one."""
        return self.known.sleeps if self.sleep.sleeps is None else self.sleep.sleeps

    @property
    def being_woken(self) -> bool:
        """An offer that is taken away and made again is a change on its control pilot."""
        return self.sleep.asleep and 0 < self.rests <= WAKE_UP_CALLS

    @property
    def offer_seconds(self) -> float:
        return WAKE_UP_OFFER_SECONDS if self.being_woken else OFFER_SECONDS

    def kwh_per_soc(self, soc: float, kwh: float) -> float | None:
        """What a whole battery takes from the grid, once its state of charge has risen enough."""
        self._first_soc = self._first_soc or (soc, kwh)
        first_soc, first_kwh = self._first_soc
        if soc - first_soc < 0.05 or kwh <= first_kwh + 0.1:
            return None
        return (kwh - first_kwh) / (soc - first_soc)

    def learn(self, draw: Draw, limit_a: float, max_a: float, kwh: float, now: Elapsed) -> bool:
        """Take in a reading under a settled limit. Returns whether the allocation should change."""
        if draw.most_a < FLOWING_A / 2:
            self.sleep.see_register(kwh)
            return self._idles(limit_a, max_a, now)
        changed = self.see_current() or not self.has_charged
        self.has_charged = True
        self._idle = 0
        self._lowest_taken_a = min(self._lowest_taken_a, limit_a)
        return self.appetite.learn(draw, limit_a, kwh, now) or changed

    def see_current(self) -> bool:
        """Returns whether it had been resting."""
        self.tops_up |= self.rests > 0 and self.has_charged and not self.sleep.asleep
        self.sleep.see_current()
        return self.wake()

    def would_take(self, limit_a: float) -> bool:
        """Whether the limit is known to be high enough for it."""
        return limit_a >= min(self._lowest_taken_a, HIGHEST_MIN_A)

    def rest(self, now: Elapsed) -> None:
        self.sleep.see_rest()
        self.tapered_off |= self.appetite.taper_slope > 0
        self.retry_at = now + RETRY_SECONDS[min(self.rests, len(RETRY_SECONDS) - 1)]
        self.rests = self.rests + 1
        self._idle = 0
        if self.being_woken:
            self.retry_at = now + WAKE_UP_OFF_SECONDS
        self.appetite.forget_limit()

    def seems_full(self, now: Elapsed) -> None:
        """It has had what it usually wants, so the first, quick offers are left out."""
        if self.rests < FULL_RESTS and not self.sleep.asleep:
            self.rests = FULL_RESTS - 1
            self.rest(now)

    def wake(self) -> bool:
        """Treat it as wanting current again. Returns whether it had been resting."""
        rested = self.rests > 0
        self.rests = 0
        self.retry_at = NEVER
        return rested

    def limit_changed(self) -> None:
        self._idle = 0

    def _idles(self, limit_a: float, max_a: float, now: Elapsed) -> bool:
        self._idle += 1
        if self._idle < READINGS or (self.rests and now < self.retry_at):
            return False
        self._idle = 0
        if not (self.rests or self.would_take(limit_a) or limit_a >= max_a):
            self.min_a = min(math.floor(limit_a) + 2, self._lowest_taken_a, max_a)
            return True
        self.rest(now)
        return True
