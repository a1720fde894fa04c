"""How a charger hangs on the supply: the lines that it loads, and what its amps are in watts.

A DC charger is counted like any other, in the amps that it draws from the grid.
"""

import math
from dataclasses import dataclass

from csms.config.site import MIN_A, ChargerTable, SiteTable

DC_MIN_A = 1.5  # a smaller current could not be told from none
DC_POWER_FACTOR = 0.99


@dataclass(frozen=True, slots=True)
class Hookup:
    """Which lines a charger loads, and what an amp is worth on them."""

    lines: tuple[int, ...]  # the site's, from 0, in the order of the charger's own
    across: bool  # one phase, between its two lines
    no_neutral: bool
    dc: bool
    watts_per_a: tuple[float, ...]  # at the car, while it uses 1, 2 or 3 phases
    min_a: float
    max_a: float
    shared_a: float | None
    voltage_tolerance: float

    @staticmethod
    def of(table: ChargerTable, site: SiteTable) -> "Hookup":
        lines, across = _lines(table, site)
        no_neutral = site.supply == "delta"
        watts_per_a = [site.line_volts * count for count in range(1, len(lines) + 1)]
        if across:
            watts_per_a = [site.volts_between_lines]
        elif no_neutral:  # a car that does not use all three lines lies between two of them
            watts_per_a[:2] = [site.volts_between_lines] * 2
        if table.max_kw is None:
            return Hookup(
                lines,
                across,
                no_neutral,
                False,
                tuple(watts_per_a),
                MIN_A,
                table.max_a,
                table.shared_a,
                site.voltage_tolerance,
            )
        at_the_car = watts_per_a[-1] * table.efficiency * DC_POWER_FACTOR
        max_a = math.ceil(table.max_kw * 10_000 / at_the_car) / 10
        shared_a = table.shared_kw * 1000 / at_the_car if table.shared_kw else table.shared_a
        watts = (at_the_car,) * len(watts_per_a)
        return Hookup(
            lines,
            across,
            no_neutral,
            True,
            watts,
            DC_MIN_A,
            max_a,
            shared_a,
            site.voltage_tolerance,
        )

    @property
    def phases(self) -> int:
        return len(self.watts_per_a)

    @property
    def name(self) -> str:
        return ("-" if self.across else "").join(f"L{line + 1}" for line in self.lines)

    def kw_per_a(self, phases: int = 0) -> float:
        """With 0, for all its phases."""
        return self.watts_per_a[phases - 1] / 1000

    def lines_of(self, phases: frozenset[int]) -> tuple[int, ...]:
        """Those that a car on these of the charger's phases loads. With none known, all."""
        returns_unseen = self.no_neutral and len(phases) == 1  # by a line that it does not report
        if not phases or self.across or self.dc or returns_unseen:
            return self.lines
        return tuple(self.lines[phase] for phase in sorted(phases))

    def shift(self, line: int, site_lines: int) -> int:
        """Whether its current on that line leads the voltage (1), lags it (-1) or neither."""
        if not self.across or site_lines < 3:
            return 0
        return 1 if (line + 1) % 3 in self.lines else -1


def _lines(table: ChargerTable, site: SiteTable) -> tuple[tuple[int, ...], bool]:
    if table.wiring:
        return table.wired_lines, "-" in table.wiring
    if site.supply != "wye" and (table.phases or site.phases) == 1:
        return (0, 1), True
    return tuple(range(table.phases or site.phases)), False
