"""One row of a sessions file, and which connector each row plugs into."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, SiteFile
from csms.control.events import DriverInput
from csms.control.records.traits import as_rated
from csms.control.records.visit import Visit
from optimizer import Battery
from optimizer.taper import DC_PEAK_KW_PER_KWH
from simulators.car import Car
from simulators.habits import Habits

Knows = Literal["truth", "stated", "nothing"]


@dataclass(frozen=True, slots=True)
class Stay:
    id: str
    arrival: float
    departure: float
    energy_kwh: float
    driver: str = ""
    charger: str = ""
    max_kw: float | None = None
    phases: int | None = None
    soc: float | None = None
    capacity_kwh: float | None = None
    stated_departure: float | None = None
    stated_kwh: float | None = None
    row: int = 0
    habits: Habits = field(default_factory=Habits)

    def car(self, phases: int, dc: bool = False) -> Car:
        battery = Battery(self.capacity_kwh) if self.capacity_kwh else Battery()
        if dc:  # its own charger, with its losses and its phases, is left out
            battery = replace(battery, efficiency=1.0)
        return Car(
            self.energy_kwh,
            self.max_kw or math.inf,
            phases if dc else min(self.phases or phases, phases),
            None if self.soc is None else battery,
            self.soc or 0.0,
            dc_peak_kw=(self.max_kw or DC_PEAK_KW_PER_KWH * battery.capacity_kwh) if dc else None,
            habits=self.habits,
            leaves_at=self.departure,
        )

    def told(self, knows: Knows, session: int) -> DriverInput | None:
        """What the controller hears from the driver."""
        if knows == "truth":
            return DriverInput(
                session, self.departure, self.energy_kwh, self.soc, self.capacity_kwh
            )
        if knows == "stated" and (self.stated_departure or self.stated_kwh):
            return DriverInput(session, self.stated_departure, self.stated_kwh)
        return None

    def visit(self, knows: Knows, hookup: Hookup) -> Visit:
        """The stay as history, with what readings on such a charger would have shown of its car."""
        told = self.told(knows, 0) or DriverInput(0)
        return Visit(
            self.driver,
            self.arrival,
            self.departure,
            self.energy_kwh,
            filled=True,
            stated_departure=told.departure,
            stated_kwh=told.target_kwh,
            traits=as_rated(self.max_kw, self.phases, hookup),  # its habits are yet to be found
            charger=self.charger,
        )


@dataclass(frozen=True, slots=True)
class Parked:
    stay: Stay
    charger: ChargerTable
    connector: int


def park(
    config: SiteFile, stays: Sequence[Stay], max_a: float
) -> tuple[SiteFile, list[Parked], list[Stay]]:
    """Give each stay the charger that it names if that is free, else any that is.

    A site that lists no chargers gets as many as it needs. Returns the site, the stays in the
    order of their arrival, and those that found every connector taken.
    """
    tables = list(config.chargers)
    free_at = {(n, c): -math.inf for n, t in enumerate(tables) for c in range(1, t.connectors + 1)}
    parked, turned_away = [], []
    for stay in sorted(stays, key=lambda stay: stay.arrival):
        free = [place for place, time in free_at.items() if time <= stay.arrival]
        if not free and not config.chargers:
            tables.append(ChargerTable(id=f"CP-{len(tables) + 1:02}", max_a=max_a))
            free = [(len(tables) - 1, 1)]
        if not free:
            turned_away.append(stay)
            continue
        place = next((place for place in free if tables[place[0]].id == stay.charger), free[0])
        free_at[place] = stay.departure
        parked.append(Parked(stay, tables[place[0]], place[1]))
    return config.model_copy(update={"chargers": tables}), parked, turned_away
