"""The circuit tree as rows: one for each circuit and phase, the site's connection first."""

from dataclasses import dataclass

from csms.config.checks import circuits_above
from csms.config.site import ChargerTable, SiteFile

Rows = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Row:
    circuit: str | None  # None is the site's connection
    phase: int
    limit_a: float
    charger: str | None = None  # set for a limit that one charger's connectors share


class Wiring:
    def __init__(self, config: SiteFile) -> None:
        self._config = config
        site = config.site
        self.rows = [Row(None, phase, limit) for phase, limit in enumerate(site.amps(site))]
        self.first_row: dict[str | None, int] = {None: 0}
        for circuit in config.circuits:
            self.first_row[circuit.name] = len(self.rows)
            self.rows += [Row(circuit.name, *each) for each in enumerate(circuit.amps(site))]

    def attach(self, charger: ChargerTable) -> tuple[Rows, ...]:
        """The rows that each of the charger's phases loads. The first of each is the site's."""
        path = circuits_above(self._config, charger.circuit)[::-1]
        loaded = []
        for phase in charger.site_phases(self._config.site):
            rows = [self.first_row[name] + phase for name in path]
            if charger.shared_a:
                rows.append(len(self.rows))
                self.rows.append(Row(charger.circuit, phase, charger.shared_a, charger.id))
            loaded.append(tuple(rows))
        return tuple(loaded)
