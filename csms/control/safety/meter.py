"""What a meter has shown of the other load on its circuit."""

from csms.config.meter import MeterTable
from csms.control.timekeeping import LONG_AGO, Elapsed


class Meter:
    def __init__(self, table: MeterTable, lines: int) -> None:
        self.table = table
        self.building_a = [0.0] * lines
        self.read_a = [0.0] * lines
        self.read_at = [LONG_AGO] * lines

    def blind(self, now: Elapsed) -> bool:
        """Whether it is silent on any line."""
        return now >= min(self.read_at) + self.table.stale_seconds

    def read(
        self,
        amps: tuple[float | None, ...],
        least_a: list[float],
        most_a: list[float],
        now: Elapsed,
    ) -> None:
        """The chargers draw between `least_a` and `most_a`; the rest is the building.

        Within that doubt the building is taken not to have changed. Otherwise every raise would
        look like a rise in its load until the charger's next reading, and be taken back.
        """
        for line, was_a in enumerate(self.building_a):
            if (read_a := amps[line]) is None:
                continue
            building_a = read_a - least_a[line]
            if self._heard(line, now):
                building_a = min(max(was_a, read_a - most_a[line]), building_a)
            self.building_a[line], self.read_a[line], self.read_at[line] = building_a, read_a, now

    def left_a(self, line: int, limit_a: float, now: Elapsed, rise_a: float = 0.0) -> float:
        """What the chargers may have of that limit."""
        left_a = limit_a - self.building_a[line] - rise_a - self.table.margin_a
        return max(
            min(limit_a, left_a if self._heard(line, now) else self.table.blind_limit_a), 0.0
        )

    def imbalance_left_a(self, line: int, against: int, limit_a: float, now: Elapsed) -> float:
        if self.blind(now):
            return min(limit_a, self.table.blind_limit_a)
        return max(limit_a - max(self.building_a[line] - self.building_a[against], 0.0), 0.0)

    def _heard(self, line: int, now: Elapsed) -> bool:
        return now < self.read_at[line] + self.table.stale_seconds
