"""The physics of the supply, from voltage phasors. It shares nothing with the controller's rows."""

import cmath
import math

from csms.config.site import ChargerTable, SiteTable

BATTERY_V = 380.0  # at which a DC charger reports its current
DC_LEAST_W = 500


def line_voltages(site: SiteTable) -> list[complex]:
    """Of each line, against the neutral or the point where one would be."""
    if site.supply == "split":
        return [site.voltage, -site.voltage]
    if site.supply == "delta" and site.phases == 1:
        return [site.voltage / 2, -site.voltage / 2]
    volts = site.voltage / math.sqrt(3) if site.supply == "delta" else site.voltage
    return [cmath.rect(volts, -2 * math.pi * n / 3) for n in range(site.phases)]


class Feed:
    """The cable to one charger. A DC charger's amps are those that it draws from the mains."""

    def __init__(self, table: ChargerTable, site: SiteTable) -> None:
        self._voltages, self._no_neutral = line_voltages(site), site.supply == "delta"
        self._across = "-" in (table.wiring or "")
        self.lines = table.wired_lines or tuple(range(table.phases or site.phases))
        if not table.wiring and len(self.lines) == 1 and site.supply != "wye":
            self.lines, self._across = (0, 1), True
        self.phases = 1 if self._across else len(self.lines)
        self.dc = table.kind == "dc"
        self._efficiency = table.efficiency if self.dc else 1.0
        self._watts = [self._power(phases) for phases in range(1, self.phases + 1)]
        per_a = self._watts[-1]
        self.max_a = table.max_kw * 1000 / per_a if table.max_kw else table.max_a
        self.shared_a = table.shared_kw * 1000 / per_a if table.shared_kw else table.shared_a
        self.min_a = DC_LEAST_W / per_a if self.dc else 6.0

    def watts_per_a(self, phases: int) -> float:
        """At the car."""
        return self._watts[min(phases, self.phases) - 1]

    @property
    def volts(self) -> float:
        """As the charger measures it, on each of its phases."""
        there = self._voltages[self.lines[0]]
        between_lines = self._across or self._no_neutral
        return abs(there - self._voltages[self.lines[1]] if between_lines else there)

    def currents(self, phases: int) -> dict[int, complex]:
        """On each line, for one amp in a car with so many phases, at a power factor of 1."""
        if self._across or (self._no_neutral and phases < 3 and not self.dc):
            there, back = self.lines[:2]
            current = _direction(self._voltages[there] - self._voltages[back])
            return {there: current, back: -current}
        used = self.lines if self.dc else self.lines[:phases]
        return {line: _direction(self._voltages[line]) for line in used}

    def _power(self, phases: int) -> float:
        currents = self.currents(phases).items()
        watts = sum((self._voltages[line] * amps.conjugate()).real for line, amps in currents)
        return round(watts * self._efficiency, 9)


def _direction(phasor: complex) -> complex:
    return phasor / abs(phasor)
