"""A car: constant power, then its taper, until it has what it came for."""

import math
from dataclasses import dataclass, field

from optimizer import Battery, taper
from simulators.habits import PREHEAT_KW, PREHEAT_SECONDS, SLEEP_SECONDS, Habits, Waking


@dataclass(slots=True)
class Car:
    """Its charger tells it of each offer with `see_offer`, and gives it energy with `charge`."""

    need_kwh: float
    max_kw: float = math.inf
    phases: int = 3
    battery: Battery | None = None  # with none, the car does not taper
    arrival_soc: float = 0.0
    drawn_kwh: float = 0.0
    power_factor: float = 1.0  # turns its current; too near 1 to change its power
    dc_peak_kw: float | None = None  # set if it follows the DC curve, not the paper's line
    habits: Habits = field(default_factory=Habits)
    leaves_at: float = math.inf  # as its preheating timer has it
    asleep: bool = False
    _preheating: bool = False
    _paused_at: float | None = None
    _taper: taper.Taper = ()  # from its arrival

    def __post_init__(self) -> None:
        if self.battery is None:
            return
        self.need_kwh = min(self.need_kwh, self.battery.room_kwh(self.arrival_soc))
        self._taper = taper.of_battery(self.battery, self.arrival_soc)
        if self.dc_peak_kw:
            self._taper = taper.on_dc(self.dc_peak_kw, self.battery.capacity_kwh, self.arrival_soc)

    @property
    def full(self) -> bool:
        return self.drawn_kwh >= self.need_kwh - 1e-6

    @property
    def soc(self) -> float | None:
        if self.battery is None:
            return None
        return self.arrival_soc + min(self.drawn_kwh, self.need_kwh) / self.battery.room_kwh(0.0)

    @property
    def taper_on_arrival(self) -> taper.Taper:
        return self._taper

    @property
    def cap_kw(self) -> float:
        return taper.cap_kw(self._taper, self.drawn_kwh) if self._taper else math.inf

    @property
    def preheats_at(self) -> float:
        return self.leaves_at - PREHEAT_SECONDS if self.habits.preheats else math.inf

    def see_offer(self, offered: bool, now: float) -> None:
        self._preheating = now >= self.preheats_at
        if self.habits.waking is None:
            return
        if not offered:
            if self._paused_at is None and self.drawn_kwh:
                self._paused_at = now
        elif self._paused_at is not None:
            if now - self._paused_at >= SLEEP_SECONDS:
                self.asleep = True
            elif self.habits.waking is Waking.TOGGLE:
                self.asleep = False
            self._paused_at = None

    def see_new_transaction(self) -> None:
        if self.habits.waking is not Waking.NEVER:
            self.asleep, self._paused_at = False, None

    def power_kw(self, offered_kw: float) -> float:
        kw = 0.0 if self.asleep else min(self.habits.share * offered_kw, self.max_kw)
        if self.full:
            return min(kw, PREHEAT_KW) if self._preheating else 0.0
        return min(kw, self.cap_kw)

    def charge(self, offered_kw: float, hours: float) -> float:
        """Returns the kWh drawn."""
        if (kw := self.power_kw(offered_kw)) <= 0:
            return 0.0
        kwh = kw * hours
        if not self.full:
            steady_kwh = min(kwh, self._steady_kwh(kw))
            tapered_kwh = self._tapered_kwh(self.drawn_kwh + steady_kwh, hours - steady_kwh / kw)
            kwh = min(steady_kwh + tapered_kwh, self.need_kwh - self.drawn_kwh)
        self.drawn_kwh += kwh
        return kwh

    def steady_hours(self, offered_kw: float) -> float:
        """How long the power stays as it is."""
        if self.full or (kw := self.power_kw(offered_kw)) <= 0:
            return math.inf
        return min(self._steady_kwh(kw), self.need_kwh - self.drawn_kwh) / kw

    def _steady_kwh(self, kw: float) -> float:
        """Until the cap has fallen to that power."""
        ends = ((line.kw - kw) / line.slope for line in self._taper if line.slope)
        return max(min(ends, default=math.inf) - self.drawn_kwh, 0.0)

    def _tapered_kwh(self, from_kwh: float, hours: float) -> float:
        """Along each line the cap falls with energy, so the power decays exponentially."""
        kwh, falling = from_kwh, [line for line in self._taper if line.slope]
        for line, steeper in zip(falling, [*falling[1:], None], strict=False):
            kw, line_hours = line.kw - line.slope * kwh, hours
            if hours <= 0 or kw <= 0:
                break
            if steeper:
                corner_kwh = (steeper.kw - line.kw) / (steeper.slope - line.slope)
                corner_kw = line.kw - line.slope * corner_kwh
                line_hours = min(hours, max(math.log(kw / corner_kw), 0.0) / line.slope)
            kwh += kw / line.slope * -math.expm1(-line.slope * line_hours)
            hours -= line_hours
        return kwh - from_kwh
