"""The paper's two scenarios (section IV-B).

Its travel survey and session generator are not available. These distributions are our own,
chosen to fit its description.
"""

from dataclasses import dataclass

import numpy as np

from optimizer import Battery, Problem
from optimizer.problem import Floats
from simulators.stay import Stay

BATTERY = Battery()
COMMUTER_SOC, FULL_SOC = 0.7, 0.96
MIN_KW, MAX_KW, GRID_KW = 4.14, 11.04, 22.0


@dataclass(frozen=True, eq=False)
class Draw:
    """One day's cars: hours since midnight, and the state of charge at arrival."""

    arrival_h: Floats
    departure_h: Floats
    soc: Floats

    @property
    def need_kwh(self) -> Floats:
        """Energy to be stored, as the paper counts it."""
        return (FULL_SOC - self.soc) * BATTERY.capacity_kwh

    def problem(self, slot_minutes: float = 15, limit_kw: float = GRID_KW) -> Problem:
        hours = slot_minutes / 60
        arrival = np.ceil(self.arrival_h / hours)
        return Problem(
            arrival=arrival,
            departure=np.maximum(np.floor(self.departure_h / hours), arrival),
            need_kwh=self.need_kwh,
            limit=limit_kw,
            slot_hours=hours,
            min_kw=MIN_KW,
            max_kw=MAX_KW,
            efficiency=BATTERY.efficiency,
            alpha_kw=[BATTERY.cap_kw(soc) for soc in self.soc],
            taper_kw_per_kwh=BATTERY.taper_kw_per_kwh,
        )


def workplace(cars: int, seed: int) -> Draw:
    """Commuters arrive around 07:45 and leave around 16:30, all from 70%."""
    random = np.random.default_rng([seed, cars, 0])
    arrival = np.clip(random.normal(7.75, 1.1, cars), 5, 12)
    departure = np.clip(random.normal(16.5, 1.4, cars), arrival + 2, 22)
    return Draw(arrival, departure, np.full(cars, COMMUTER_SOC))


def workplace_day(cars: int, seed: int, midnight: float) -> list[Stay]:
    """The workplace scenario as sessions, to the minute."""
    draw = workplace(cars, seed)
    times = midnight + 60 * np.round(60 * np.array([draw.arrival_h, draw.departure_h]).T)
    need_kwh = BATTERY.room_kwh(COMMUTER_SOC, FULL_SOC)
    return [
        Stay(f"{seed}-{n}", arrival, departure, need_kwh, soc=COMMUTER_SOC)
        for n, (arrival, departure) in enumerate(times.tolist(), 1)
    ]


def public(cars: int, seed: int) -> Draw:
    """A Saturday's visitors, less those whose need is too small, too large or cannot be met."""
    random = np.random.default_rng([seed, cars, 1])
    count = 20 * cars + 50
    arrival = np.clip(random.normal(13.5, 3.5, count), 0, 23)
    departure = np.minimum(arrival + random.lognormal(np.log(3), 0.6, count), 24)
    need = 3 * random.lognormal(np.log(4), 0.6, count)
    stored_kw = BATTERY.efficiency * MAX_KW
    usable = (need >= BATTERY.efficiency * MIN_KW / 4) & (need <= FULL_SOC * BATTERY.capacity_kwh)
    kept = np.flatnonzero(usable & (need <= stored_kw * (departure - arrival)))[:cars]
    return Draw(arrival[kept], departure[kept], FULL_SOC - need[kept] / BATTERY.capacity_kwh)


SCENARIOS = {"workplace": workplace, "public": public}
