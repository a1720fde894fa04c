"""What a meter leaves for the chargers."""

from typing import NamedTuple

from csms.config.meter import MeterTable
from csms.config.site import MIN_A
from csms.control.safety.evidence import MeterKind
from csms.control.safety.meters.building import SAME_EXPORT_A, Line
from csms.control.safety.meters.trust import Trust
from csms.control.timekeeping import Elapsed

# That one car may have to test a meter that is not yet proven. It is the least that an AC charger
# can offer, with room for a low voltage.
FIRST_STEP_A = 7.0
TRIAL_A = 10.0  # for the same with a distrusted one, if even its worst reading leaves that much


class Room(NamedTuple):
    """For the chargers, on one row."""

    sure_a: float  # whatever the meter has not yet proven
    allowed_a: float  # more, if a meter can be tested in no other way. The site is then not "Safe"


class Meter(NamedTuple):
    """It is heard on a line for `stale_seconds` after each reading."""

    table: MeterTable
    lines: tuple[Line, ...]
    voltage_shares: tuple[float, ...]  # the lowest that each line may have, of the nominal
    kind: MeterKind = MeterKind.CURRENT
    trust: Trust = Trust()
    on_trial: bool = False  # a car may charge to test it, although it is distrusted
    first_step_a: float = FIRST_STEP_A  # more, for a car that does not start at that
    while_still_a: tuple[float, ...] = ()  # above the blind limit, if the reading may have frozen

    def silent(self, now: Elapsed) -> bool:
        """On any line."""
        return not all(self.heard(line, now) for line in range(len(self.lines)))

    def blind(self, now: Elapsed) -> bool:
        return self.trust.fault is not None or self.silent(now)

    def heard(self, line: int, now: Elapsed) -> bool:
        return now < self.lines[line].read_at + self.table.stale_seconds

    def with_line(self, number: int, line: Line) -> "Meter":
        return self._replace(lines=(*self.lines[:number], line, *self.lines[number + 1 :]))

    def might_be(self, line: int) -> list[int]:
        """The lines that this one's reading may really be of, itself among them."""
        if self.kind.one_value:
            return [line]
        others = range(len(self.lines))
        return [other for other in others if frozenset({line, other}) not in self.trust.apart]

    def room(self, line: int, limit_a: float, now: Elapsed, rise_a: float) -> Room:
        """`rise_a` is for a plan."""
        blind_a = min(self.table.blind_limit_a, limit_a)
        if not self.heard(line, now):
            return Room(blind_a, blind_a)
        worst_a = self.true_a(line, self._worst_a(line, now) + rise_a)
        sure_a = limit_a - worst_a - self.table.margin_a
        if self.trust.fault:
            trial_a = min(TRIAL_A, sure_a, limit_a) if self.on_trial else 0.0
            return Room(blind_a, max(blind_a, trial_a))
        sure_a = max(sure_a, min(blind_a, self.as_read_a(line, limit_a, rise_a)))
        sure_a = min(max(sure_a, 0.0), limit_a)
        believed_a = limit_a - self.true_a(line, self.lines[line].building_a + rise_a)
        first_step_a = min(self.first_step_a, believed_a - self.table.margin_a, limit_a)
        may_try = sure_a < self.first_step_a and first_step_a >= MIN_A
        return Room(sure_a, max(sure_a, first_step_a) if may_try else sure_a)

    def as_read_a(self, line: int, limit_a: float, rise_a: float = 0.0) -> float:
        """The room if the reading were the whole truth, at the nominal voltage."""
        left_a = limit_a - self.lines[line].building_a - rise_a - self.table.margin_a
        return min(max(left_a, 0.0), limit_a)

    def imbalance_room(self, line: int, against: int, limit_a: float, now: Elapsed) -> Room:
        if self.blind(now):
            blind_a = min(limit_a, self.table.blind_limit_a)
            return Room(blind_a, max(blind_a, min(TRIAL_A, limit_a)) if self.on_trial else blind_a)
        own = self.lines[line]
        other_a = self.lines[against].building_a
        if own.building_a > 0 and abs(other_a - own.reactive_a) < SAME_EXPORT_A:
            other_a = max(other_a, 0.0)  # it is the same current, on a line that no car has turned
        excess_a = own.building_a - other_a
        excess_a /= self.voltage_shares[line] if self.kind.in_watts else 1.0
        left_a = max(limit_a - max(excess_a, 0.0), 0.0)
        return Room(left_a, left_a)

    def export_a(self, now: Elapsed, rise_a: float) -> float:
        """The least that would be fed in with no car charging, as a mean over the lines. A meter
        that has not followed a step may have its sign turned, and amps may carry less power."""
        if self.blind(now) or not self.trust.proven:
            return 0.0
        share = 1.0 if self.kind.in_watts else self.table.power_factor
        amps = [line.building_a + rise_a for line in self.lines]
        mean_a = sum(each if each > 0 else share * each for each in amps) / len(amps)
        return max(-mean_a - self.table.margin_a, 0.0)

    def true_a(self, line: int, read_a: float) -> float:
        """The most current that a building which is read as that may draw on the line."""
        if not self.kind.in_watts:
            return read_a
        if read_a <= 0:  # exported power says nothing of the current beside it
            return 0.0
        lines = len(self.lines) if self.kind is MeterKind.TOTAL_POWER else 1
        return self.table.counted_a(read_a, self.voltage_shares[line], lines)

    def _worst_a(self, line: int, now: Elapsed) -> float:
        lines = self.might_be(line)
        worst_a = max(self.lines[each].worst_a for each in lines if self.heard(each, now))
        return worst_a if self.trust.fault else max(worst_a, self.lines[line].building_a)
