"""A clamp meter on every circuit. It works from the site file alone, not from the controller."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from csms.config.site import ChargerTable, SiteFile
from simulators.mains import Feed, line_voltages

Place = tuple[object, int]  # a circuit and a line


class Load(NamedTuple):
    charger: ChargerTable
    phases: int  # that are in use
    amps: float
    power_factor: float = 1.0


class ClampMeters:
    def __init__(self, config: SiteFile) -> None:
        site = self._site = config.site
        self._voltages = line_voltages(site)
        self._parents = {circuit.name: circuit.parent for circuit in config.circuits}
        self._places: dict[tuple[str, int], dict[Place, complex]] = {}
        self.limits_a: dict[object, list[float]] = {None: site.amps(site)}
        self.limits_a |= {circuit.name: circuit.amps(site) for circuit in config.circuits}
        self.peak_kw = 0.0
        self.overload_a = 0.0

    def currents(self, loads: Iterable[Load]) -> dict[Place, complex]:
        totals: dict[Place, complex] = defaultdict(complex)
        for charger, phases, amps, power_factor in loads:
            lagging = cmath.rect(amps, -math.acos(power_factor))
            for place, current in self.places(charger, phases).items():
                totals[place] += current * lagging
        return totals

    def reading(
        self, loads: Iterable[Load], circuit: str | None, building_a: float
    ) -> tuple[float, ...]:
        """What a meter there shows on each line, with an even load beside the chargers."""
        totals, amps = self.currents(loads), []
        for line, volts in enumerate(self._voltages):
            current = totals[circuit, line] * abs(volts) / volts + building_a
            amps.append(math.copysign(abs(current), current.real))
        return tuple(amps)

    def observe(self, loads: Iterable[Load]) -> None:
        totals = self.currents(loads)
        lines = [totals[None, line] for line in range(len(self._voltages))]
        watts = sum((v * a.conjugate()).real for v, a in zip(self._voltages, lines, strict=True))
        self.peak_kw = max(self.peak_kw, watts / 1000)
        excess_a = max(abs(a) - self.limits_a[name][line] for (name, line), a in totals.items())
        if limit_a := self._site.max_imbalance_a:
            excess_a = max(excess_a, max(map(abs, lines)) - min(map(abs, lines)) - limit_a)
        if excess_a > 1e-6:
            self.overload_a = max(self.overload_a, excess_a)

    def places(self, charger: ChargerTable, phases: int) -> dict[Place, complex]:
        """The current everywhere, for one amp in a car with so many phases."""
        if (key := (charger.id, phases)) not in self._places:
            feed, name = Feed(charger, self._site), charger.circuit
            circuits: list[object] = [None]
            while name is not None:
                circuits.append(name)
                name = self._parents[name]
            if feed.shared_a:
                circuits.append(shared := ("charger", charger.id))
                self.limits_a[shared] = [feed.shared_a] * 3
            currents = feed.currents(phases).items()
            self._places[key] = {(each, line): a for each in circuits for line, a in currents}
        return self._places[key]
