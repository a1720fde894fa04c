"""The circuit tree as rows. A row is one linear limit on the chargers' currents.

Each circuit has a row for each line, the site's connection first. A charger's `Loads` say what
share of its current counts on each row.

Between two lines of a three-phase supply, a load's current is 30° ahead of one line's voltage and
30° behind the other's. Where both kinds share a line they add as phasors, which is not linear. That
line then has a row for each side of a polygon that lies just inside the true limit.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import permutations

from csms.config.checks import circuits_above
from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, SiteFile

Loads = dict[int, float]

# The true angle is 60°. Less is assumed, since cars' power factors differ: 8° is 1 against 0.99.
APART_DEGREES = 52
SIDES = 4


def _side_shares(side: int) -> dict[int, float]:
    """By `Hookup.shift`. Any other load counts in full, which is never too little."""
    step = math.radians(APART_DEGREES) / SIDES
    ahead, behind = (
        math.cos(n * step) / math.cos(step / 2) for n in (side + 0.5, SIDES - side - 0.5)
    )
    return {1: round(ahead, 6), 0: 1.0, -1: round(behind, 6)}


SIDE_SHARES = [_side_shares(side) for side in range(SIDES)]


@dataclass(frozen=True, slots=True)
class Row:
    circuit: str | None  # None is the site's connection
    line: int
    limit_a: float
    charger: str | None = None  # set for a limit that one charger's connectors share
    against: int | None = None  # set for a limit on how far `line` may be above that line


class Wiring:
    def __init__(self, config: SiteFile) -> None:
        self._config, site = config, config.site
        limits = {None: site.amps(site)} | {each.name: each.amps(site) for each in config.circuits}
        self.rows: list[Row] = []
        self.line_rows: dict[str | None, list[list[int]]] = {
            name: [[self._add(Row(name, *each))] for each in enumerate(amps)]
            for name, amps in limits.items()
        }
        for name, line in self._lines_with_phasors():
            rows = self.line_rows[name][line]
            rows += [self._add(self.rows[rows[0]]) for _ in range(SIDES - 1)]
        self.imbalance_rows = [
            self._add(Row(None, line, site.max_imbalance_a, against=against))
            for line, against in permutations(range(site.lines), 2)
            if site.max_imbalance_a
        ]
        self._shared_rows: dict[str, dict[int, int]] = {}

    def attach(self, charger: ChargerTable) -> Hookup:
        hookup = Hookup.of(charger, self._config.site)
        if shared_a := hookup.shared_a:
            self._shared_rows[charger.id] = {
                line: self._add(Row(charger.circuit, line, shared_a, charger.id))
                for line in hookup.lines
            }
        return hookup

    def loads(
        self, charger: ChargerTable, hookup: Hookup, phases: frozenset[int], steady: bool
    ) -> Loads:
        """Of a car on those of the charger's phases. If not `steady`, it may use only some."""
        lines, loads = hookup.lines_of(phases), {}
        for name in circuits_above(self._config, charger.circuit)[::-1]:
            for line in lines:
                rows, shift = (
                    self.line_rows[name][line],
                    hookup.shift(line, self._config.site.lines),
                )
                for row, shares in zip(rows, SIDE_SHARES, strict=False):
                    loads[row] = shares[shift] if len(rows) > 1 else 1.0
        if shared := self._shared_rows.get(charger.id):
            loads |= {shared[line]: 1.0 for line in lines}
        # Any car may stop at any time, so none is counted on to even out another.
        even = hookup.dc or hookup.across or (steady and len(phases) == len(lines))
        for row in self.imbalance_rows:
            if self.rows[row].line in lines and not (even and self.rows[row].against in lines):
                loads[row] = 1.0
        return loads

    def _add(self, row: Row) -> int:
        self.rows.append(row)
        return len(self.rows) - 1

    def _lines_with_phasors(self) -> list[tuple[str | None, int]]:
        site, shifts = self._config.site, defaultdict(set)
        for charger in self._config.chargers:
            if (hookup := Hookup.of(charger, site)).across:
                for name in circuits_above(self._config, charger.circuit):
                    for line in hookup.lines:
                        shifts[name, line].add(hookup.shift(line, site.lines))
        return [place for place, found in shifts.items() if len(found) > 1]
