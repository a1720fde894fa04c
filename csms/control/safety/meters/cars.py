"""The cars under one meter, as that meter sees them."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from csms.control.safety.evidence import MeterKind
from csms.control.safety.meters.flow import Flow, Range
from csms.control.safety.wiring import PHASORS

Place = tuple[str, int]  # a charger, and the index of a connector


class OnLines(NamedTuple):
    """One car's current on each line, and its direction against that line's voltage."""

    amps: Range
    phasors: tuple[complex, ...]


class Step(NamedTuple):
    """By how much the cars' current on one line has risen. A fall is negative."""

    least_a: float = 0.0
    most_a: float = 0.0
    slanted: bool = False  # some of it flows between two lines, at 30° to the voltage

    @property
    def sure_a(self) -> float:
        """The size that it has at least, in whichever direction."""
        return max(self.least_a, -self.most_a, 0.0)

    @property
    def largest_a(self) -> float:
        return max(self.most_a, -self.least_a)

    @property
    def rises(self) -> bool:
        return self.least_a > 0


class Cars(NamedTuple):
    """Over some stretch of time."""

    each: Mapping[Place, OnLines]
    kind: MeterKind
    lines: int

    @staticmethod
    def of(
        ranges: Mapping[Place, Range], flows: Mapping[Place, Flow], kind: MeterKind, lines: int
    ) -> "Cars":
        """`ranges` are by each charger's own phases."""
        each = {place: _on_lines(flows[place], amps, lines) for place, amps in ranges.items()}
        return Cars(each, kind, lines)

    def on_any_phase(self, flows: Mapping[Place, Flow]) -> "Cars":
        """With each car at its most on every phase, until the ledger too knows which it uses."""
        each = dict(self.each)
        for place, (amps, phasors) in each.items():
            if not flows[place].account.phases.known:
                most_a = tuple(max(amps.most_a) if phasor else 0.0 for phasor in phasors)
                each[place] = OnLines(amps._replace(most_a=most_a), phasors)
        return self._replace(each=each)

    def total(self) -> Range:
        """What they add to each line's reading."""
        least = [0j] * self.lines
        most = [0j] * self.lines
        for amps, phasors in self.each.values():
            for line, phasor in enumerate(phasors):
                least[line] += phasor * amps.least_a[line]
                most[line] += phasor * amps.most_a[line]
        return Range(self._as_read(least), self._as_read(most))

    def lead(self, line: int, over: complex) -> float:
        """The sine of the angle by which their current on that line is ahead of that phasor."""
        current = sum(car.phasors[line] * car.amps.least_a[line] for car in self.each.values())
        return max((current / over).imag, 0.0) / abs(current) if current else 0.0

    def steps_since(self, before: "Cars") -> list[Step]:
        """Car by car, so that a doubt over one that has not changed hides nothing."""
        nothing = Range((0.0,) * self.lines, (0.0,) * self.lines)
        steps = [Step()] * self.lines
        for place, car in {**before.each, **self.each}.items():
            old = before.each[place].amps if place in before.each else nothing
            new = car.amps if place in self.each else nothing
            for line, phasor in enumerate(car.phasors) if new != old else ():
                share = phasor.real if self.kind.in_watts else 1.0
                changes = (
                    share * (new.least_a[line] - old.least_a[line]),
                    share * (new.most_a[line] - old.most_a[line]),
                )
                steps[line] = Step(
                    least_a=steps[line].least_a + min(changes),
                    most_a=steps[line].most_a + max(changes),
                    slanted=steps[line].slanted or bool(phasor.imag),
                )
        return self._as_one_value(steps) if self.kind.one_value else steps

    def _as_read(self, currents: list[complex]) -> tuple[float, ...]:
        amps = tuple(each.real if self.kind.in_watts else abs(each) for each in currents)
        return (fmean(amps),) * self.lines if self.kind is MeterKind.TOTAL_POWER else amps

    def _as_one_value(self, steps: list[Step]) -> list[Step]:
        least_a, most_a, slanted = zip(*steps, strict=True)
        if self.kind is MeterKind.TOTAL_POWER:
            return [Step(fmean(least_a), fmean(most_a))] * self.lines
        return [Step(min(least_a), max(most_a), any(slanted))] * self.lines


def _on_lines(flow: Flow, by_phase: Range, lines: int) -> OnLines:
    hookup = flow.account.mount.hookup
    least_a = [0.0] * lines
    most_a = [0.0] * lines
    phasors = [0j] * lines
    for phase, line in enumerate(hookup.lines):
        own = 0 if hookup.across else phase
        least_a[line] = by_phase.least_a[own]
        # With no neutral, it may return by a line that the charger does not report.
        most_a[line] = max(by_phase.most_a) if hookup.no_neutral else by_phase.most_a[own]
        phasors[line] = PHASORS[hookup.shift(line, lines)]
    return OnLines(Range(tuple(least_a), tuple(most_a)), tuple(phasors))
