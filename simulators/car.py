"""A car: constant power, then constant voltage, until it has what it came for."""

import math
from dataclasses import dataclass

from optimizer import Battery


@dataclass(slots=True)
class Car:
    need_kwh: float
    max_kw: float = math.inf
    phases: int = 3
    battery: Battery | None = None  # with none, the car does not taper
    arrival_soc: float = 0.0
    drawn_kwh: float = 0.0
    power_factor: float = 1.0  # turns its current; too near 1 to change its power

    def __post_init__(self) -> None:
        if self.battery:
            self.need_kwh = min(self.need_kwh, self.battery.room_kwh(self.arrival_soc))

    @property
    def full(self) -> bool:
        return self.drawn_kwh >= self.need_kwh - 1e-6

    @property
    def soc(self) -> float | None:
        if self.battery is None:
            return None
        return self.arrival_soc + self.drawn_kwh / self.battery.room_kwh(0.0)

    @property
    def cap_kw(self) -> float:
        return self.battery.cap_kw(self.soc or 0.0) if self.battery else math.inf

    def power_kw(self, offered_kw: float) -> float:
        return 0.0 if self.full else min(offered_kw, self.max_kw, self.cap_kw)

    def charge(self, offered_kw: float, hours: float) -> float:
        """Returns the kWh drawn. The cap falls with energy, so power decays exponentially."""
        if (kw := self.power_kw(offered_kw)) <= 0:
            return 0.0
        kwh = min(kw * hours, self._steady_kwh(kw))
        if self.battery and (tapering_hours := hours - kwh / kw) > 0:
            slope = self.battery.taper_kw_per_kwh
            kwh += kw / slope * -math.expm1(-slope * tapering_hours)
        kwh = min(kwh, self.need_kwh - self.drawn_kwh)
        self.drawn_kwh += kwh
        return kwh

    def steady_hours(self, offered_kw: float) -> float:
        """How long the power stays as it is."""
        if (kw := self.power_kw(offered_kw)) <= 0:
            return math.inf
        return min(self._steady_kwh(kw), self.need_kwh - self.drawn_kwh) / kw

    def _steady_kwh(self, kw: float) -> float:
        return (self.cap_kw - kw) / self.battery.taper_kw_per_kwh if self.battery else math.inf
