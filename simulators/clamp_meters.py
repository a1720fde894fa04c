"""A clamp meter on every circuit. It works from the site file alone, not from the controller."""

from collections import defaultdict
from collections.abc import Iterable

from csms.config.site import ChargerTable, SiteFile

Load = tuple[ChargerTable, int, float]  # a charger, how many of its phases are in use, and amps


class ClampMeters:
    def __init__(self, config: SiteFile) -> None:
        site = self._site = config.site
        self._parents = {circuit.name: circuit.parent for circuit in config.circuits}
        self._places: dict[tuple[str, int], list[tuple[object, int]]] = {}
        self.limits_a: dict[object, list[float]] = {None: site.amps(site)}
        self.limits_a |= {circuit.name: circuit.amps(site) for circuit in config.circuits}
        self.peak_kw = 0.0
        self.overload_a = 0.0

    def excess_a(self, loads: Iterable[Load]) -> float:
        """How far the worst circuit and phase is above its limit, or 0."""
        totals: dict[tuple[object, int], float] = defaultdict(float)
        for charger, phases, amps in loads:
            for place in self.places(charger, phases):
                totals[place] += amps
        worst = max((a - self.limits_a[name][n] for (name, n), a in totals.items()), default=0.0)
        return worst if worst > 1e-6 else 0.0

    def observe(self, loads: list[Load]) -> None:
        power_kw = sum(phases * amps for _, phases, amps in loads) * self._site.voltage / 1000
        self.peak_kw = max(self.peak_kw, power_kw)
        self.overload_a = max(self.overload_a, self.excess_a(loads))

    def places(self, charger: ChargerTable, phases: int) -> list[tuple[object, int]]:
        """The circuits and phases that a car with so many phases loads."""
        if (key := (charger.id, phases)) not in self._places:
            circuits: list[object] = [None]
            name = charger.circuit
            while name is not None:
                circuits.append(name)
                name = self._parents[name]
            if charger.shared_a:
                circuits.append(shared := ("charger", charger.id))
                self.limits_a[shared] = [charger.shared_a] * 3
            used = charger.site_phases(self._site)[:phases]
            self._places[key] = [(circuit, phase) for circuit in circuits for phase in used]
        return self._places[key]
