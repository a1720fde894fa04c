"""The circuit tree as rows. A row is one linear limit on the chargers' currents.

Each circuit has a row for each line, the site's connection first. A charger's `Loads` say what
share of its current counts on each row.

Between two lines of a three-phase supply, a load's current is 30° ahead of one line's voltage and
30° behind the other's. Where both kinds share a line they add as phasors, which is not linear. That
line then has a row for each side of a polygon that lies just inside the true limit.
"""

import cmath
import math
from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from csms.config.checks import circuits_above
from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, SiteFile

Loads = dict[int, float]

ROUNDING_A = 1e-6  # of a sum of floats
# The true angle is 60°. Less is assumed, as cars' power factors differ: 8.1° is 1 against 0.99.
APART_DEGREES = 51.8
SIDES = 4  # which give away at most 0.7% of the limit
MOST_KEPT_LOADS = 32  # for one charger
PHASORS = {shift: cmath.rect(1, math.radians(30 * shift)) for shift in (-1, 0, 1)}


class Angle(NamedTuple):
    """A row, for those chargers that have that shift on its line."""

    row: int
    line: int
    shift: int


def _side_shares(side: int) -> dict[int, float]:
    """By `Hookup.shift`. Any other load counts in full, which is never too little."""
    step = math.radians(APART_DEGREES) / SIDES
    ahead = math.cos((side + 0.5) * step) / math.cos(step / 2)
    behind = math.cos((SIDES - side - 0.5) * step) / math.cos(step / 2)
    return {1: round(ahead, 6), 0: 1.0, -1: round(behind, 6)}


SIDE_SHARES = [_side_shares(side) for side in range(SIDES)]


class Row(NamedTuple):
    """One limit, as it is wired."""

    circuit: str | None  # None is the site's connection
    line: int
    limit_a: float


class Wiring:
    """A site's rows, and which of them stand for what."""

    def __init__(self, config: SiteFile) -> None:
        self.config = config
        self.rows: list[Row] = []
        site = config.site
        limits = {None: site.amps(site)} | {each.name: each.amps(site) for each in config.circuits}
        self.line_rows = {
            circuit: [[self.add(Row(circuit, *each))] for each in enumerate(amps)]
            for circuit, amps in limits.items()
        }
        for circuit, line in _lines_with_phasors(config):
            rows = self.line_rows[circuit][line]
            rows += [self.add(self.rows[rows[0]]) for _ in range(SIDES - 1)]
        self.imbalance_rows = {  # each limits how far one line may be above another
            self.add(Row(None, line, site.max_imbalance_a)): (line, against)
            for line, against in permutations(range(site.lines), 2)
            if site.max_imbalance_a
        }
        # The chargers' power, as amps on every line. Until it is dimmed, it never binds.
        in_all = Row(None, 0, 2 * max(limits[None]))
        self.dimming_row = self.add(in_all) if config.dimming else None

    def add(self, row: Row) -> int:
        self.rows.append(row)
        return len(self.rows) - 1


class Mount:
    """How one charger hangs in the wiring, and what the site file says of it."""

    def __init__(self, wiring: Wiring, table: ChargerTable, *, retired: bool = False) -> None:
        config = wiring.config
        site = config.site
        self._wiring = wiring
        self._circuits = circuits_above(config, table.circuit)
        self._loads: dict[tuple[frozenset[int], bool, float], Loads] = {}
        hookup = Hookup.of(table, site)
        self.hookup = hookup
        self._shared_rows = {  # for a limit that its connectors share
            line: wiring.add(Row(table.circuit, line, hookup.shared_a))
            for line in hookup.lines
            if hookup.shared_a
        }
        self._shares_watts = table.shared_kw is not None
        # With no profile, a charger gives all that it has (OCPP 1.6, 3.13.6).
        own_a = table.own_default_a
        self.bare_a = hookup.max_a if own_a is None else min(own_a, hookup.max_a)
        assumed_a = 0.0 if retired else min(site.fallback_a, hookup.max_a)
        self.unseen_a = self.bare_a if site.reserve_unseen else assumed_a
        self.settle_seconds = site.settle_seconds
        self.silence_seconds = 2 * site.reading_seconds + site.settle_seconds
        meters = config.meters
        self.metered = [circuit for circuit in self._circuits if circuit in meters]
        lapses = (meters[circuit].profile_seconds for circuit in self.metered)
        self.lapse_seconds = min(lapses, default=math.inf)
        ages = (meters[circuit].oldest_seconds for circuit in self.metered)
        # How far back a meter's reading may have to be held against its cars'.
        self.remembered_seconds = 2 * max(ages, default=0.0) + 2 * self.silence_seconds

    def wired_like(self, other: "Mount") -> bool:
        own = self.hookup
        its = other.hookup
        return (own.lines, own.across, own.dc) == (its.lines, its.across, its.dc)

    def loads(self, phases: frozenset[int], steady: bool = True, excess: float = 1.0) -> Loads:
        """Of a car on those of its phases, or on any. If not `steady`, it may use only some."""
        if kept := self._loads.get(key := (phases, steady, excess)):
            return kept
        if len(self._loads) >= MOST_KEPT_LOADS:
            self._loads.clear()
        loads = self._find_loads(phases, steady)
        in_kw = self._shared_rows.values() if self._shares_watts else ()
        self._loads[key] = {
            row: share if row in in_kw else share * excess for row, share in loads.items()
        }
        return self._loads[key]

    def phasors(self, circuit: str | None, loads: Loads) -> dict[int, complex]:
        """What one amp of such a car is on each line of a circuit, against the line's voltage."""
        return {
            line: PHASORS[self.hookup.shift(line, self._wiring.config.site.lines)]
            for line in self.hookup.lines
            if self._wiring.line_rows[circuit][line][0] in loads
        }

    def _find_loads(self, phases: frozenset[int], steady: bool) -> Loads:
        lines = self.hookup.lines_of(phases)
        loads = {}
        for circuit in reversed(self._circuits):
            for line in lines:
                rows = self._wiring.line_rows[circuit][line]
                shift = self.hookup.shift(line, self._wiring.config.site.lines)
                for row, shares in zip(rows, SIDE_SHARES, strict=False):
                    loads[row] = shares[shift] if len(rows) > 1 else 1.0
        loads |= {self._shared_rows[line]: 1.0 for line in lines if self._shared_rows}
        if (in_all := self._wiring.dimming_row) is not None:
            loads[in_all] = len(lines) / self._wiring.config.site.lines
        # Any car may stop at any time, so none is counted on to even out another.
        even = self.hookup.dc or self.hookup.across or (steady and len(phases) == len(lines))
        # A car with fewer phases takes the charger's first ones (IEC 62196).
        in_order = steady and not (phases or self.hookup.no_neutral)
        for row, (line, against) in self._wiring.imbalance_rows.items():
            if line not in lines:
                continue
            loaded_alike = lines if even else lines[: lines.index(line)] if in_order else ()
            if against not in loaded_alike:
                loads[row] = 1.0
        return loads


def _lines_with_phasors(config: SiteFile) -> list[tuple[str | None, int]]:
    shifts = defaultdict(set)
    for table in config.chargers:
        if (hookup := Hookup.of(table, config.site)).across:
            for circuit in circuits_above(config, table.circuit):
                for line in hookup.lines:
                    shifts[circuit, line].add(hookup.shift(line, config.site.lines))
    return [place for place, found in shifts.items() if len(found) > 1]
