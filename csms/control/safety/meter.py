"""A circuit's meter reads the cars too. What is left of its reading is the building."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from csms.config.meter import MeterTable
from csms.control.safety.account import Account
from csms.control.safety.evidence import MeterRead
from csms.control.timekeeping import LONG_AGO, Elapsed


@dataclass(slots=True)
class Flow:
    """What is known of the current that a car draws just now."""

    limit_since: Elapsed = LONG_AGO
    earlier_limit_a: float = 0.0
    draw_a: float | None = None
    read_at: Elapsed = LONG_AGO

    def bounds_a(self, account: Account, now: Elapsed) -> tuple[float, float]:
        settled_at = self.limit_since + account.mount.settle_seconds
        most_a = account.car_a(now)
        if self.draw_a is None and now < settled_at:
            return min(account.limit_a, self.earlier_limit_a), most_a
        if self.draw_a is None:
            return account.limit_a, most_a
        if self.read_at < settled_at:
            return min(self.draw_a, account.limit_a), most_a
        if account.transaction.unsure or account.default.unsure:
            return 0.0, most_a
        return self.draw_a, self.draw_a


class Line(NamedTuple):
    """A meter's latest reading of one line, and how much of that is not the chargers'."""

    read_a: float = 0.0
    building_a: float = 0.0
    read_at: Elapsed = LONG_AGO


class Meter(NamedTuple):
    """It is trusted on a line for `stale_seconds` after each reading."""

    table: MeterTable
    lines: tuple[Line, ...]

    def blind(self, now: Elapsed) -> bool:
        """Whether it is silent on any line."""
        return not all(self._heard(line, now) for line in self.lines)

    def after(
        self, reading: MeterRead, cars: Iterable[tuple[Account, Flow]], now: Elapsed
    ) -> "Meter":
        """Within the doubt over what the cars draw, the building is taken not to have changed.
        Otherwise every raise would look like a rise in its load, and be taken back."""
        least_a, most_a = _cars_as_read(reading, cars, len(self.lines), now)
        lines = list(self.lines)
        for number, line in enumerate(self.lines):
            if (read_a := reading.amps[number]) is None:
                continue
            building_a = read_a - least_a[number]
            if self._heard(line, now):
                building_a = min(max(line.building_a, read_a - most_a[number]), building_a)
            lines[number] = Line(read_a, building_a, read_at=now)
        return Meter(self.table, tuple(lines))

    def left_a(self, line: int, limit_a: float, now: Elapsed, rise_a: float) -> float:
        """What the chargers may have of that limit."""
        left_a = self.table.blind_limit_a
        if self._heard(self.lines[line], now):
            left_a = limit_a - self.lines[line].building_a - rise_a - self.table.margin_a
        return max(min(limit_a, left_a), 0.0)

    def imbalance_left_a(self, line: int, against: int, limit_a: float, now: Elapsed) -> float:
        if self.blind(now):
            return min(limit_a, self.table.blind_limit_a)
        excess_a = self.lines[line].building_a - self.lines[against].building_a
        return max(limit_a - max(excess_a, 0.0), 0.0)

    def _heard(self, line: Line, now: Elapsed) -> bool:
        return now < line.read_at + self.table.stale_seconds


def _cars_as_read(
    reading: MeterRead, cars: Iterable[tuple[Account, Flow]], lines: int, now: Elapsed
) -> tuple[list[float], list[float]]:
    """The least and the most that they can have added to each line of the reading."""
    least = [0j] * lines
    most = [0j] * lines
    for account, flow in cars:
        least_a, most_a = flow.bounds_a(account, now)
        hookup = account.mount.hookup
        seen_on = [] if hookup.across else [hookup.lines[phase] for phase in account.phases.seen]
        for line, phasor in account.mount.phasors(reading.circuit, account.car_rows).items():
            most[line] += phasor * most_a
            if line in seen_on or not seen_on:
                least[line] += phasor * least_a

    def as_read(currents: list[complex]) -> list[float]:
        amps = [abs(each) if reading.kind == "current" else each.real for each in currents]
        return [fmean(amps)] * lines if reading.kind == "total" else amps

    return as_read(least), as_read(most)
