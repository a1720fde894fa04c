"""A circuit's meter, and the ways in which real ones are wrong."""

import math
import random
from dataclasses import dataclass, field, replace
from statistics import fmean

AVERAGED_SAMPLES = 10


@dataclass
class Instrument:
    """With no field set, it gives each line's present current, and export is negative."""

    lag_seconds: float = 0.0
    mean_seconds: float = 0.0  # over which it averages
    drops: float = 0.0  # the share of its readings that is lost
    noise_a: float = 0.0
    step_a: float = 0.01  # its resolution
    scale: float = 1.0
    unsigned: bool = False
    turned: frozenset = frozenset()  # the lines whose clamps face the wrong way
    swapped: bool = False  # its first two lines
    in_watts: bool = False
    one_value: bool = False  # the busiest line's amps, or the watts of all lines together
    frozen: bool = False
    has_moved: bool = True  # since it was last frozen
    chance: random.Random = field(default_factory=lambda: random.Random(0), repr=False)
    _last: list | None = field(default=None, repr=False)

    @property
    def misleads(self):
        """Whether it is wrong for good, so that it may never be trusted."""
        return bool(self.unsigned or self.turned or self.swapped or self.scale != 1)

    def read(self, mains, circuit, now):
        """What it publishes, or None if that is lost."""
        if self.chance.random() < self.drops:
            return None
        if self.frozen and self._last:
            self.has_moved = False
        else:
            last, self._last = self._last, self._measure(mains, circuit, now)
            self.has_moved |= self._last != last
        return list(self._last)

    def is_behind(self, mains, circuit, now):
        """Whether its last reading is of other currents than those that flow now."""
        present = replace(self, lag_seconds=0, mean_seconds=0, noise_a=0, chance=random.Random(0))
        unit = mains.volts if self.in_watts else 1
        pairs = zip(self._last or (), present._measure(mains, circuit, now), strict=False)
        return any(abs(last - value) > unit for last, value in pairs)

    def _measure(self, mains, circuit, now):
        count = AVERAGED_SAMPLES if self.mean_seconds else 1
        times = [now - self.lag_seconds - self.mean_seconds * n / count for n in range(count)]
        by_line = zip(*(mains.at(circuit, time) for time in times), strict=True)
        amps = [self._line(line, currents) for line, currents in enumerate(by_line)]
        if self.swapped:
            amps[:2] = amps[1], amps[0]
        if self.one_value:
            amps = [sum(amps) if self.in_watts else max(amps)]
        return [each * mains.volts for each in amps] if self.in_watts else amps

    def _line(self, line, currents):
        active = fmean(each.real for each in currents)
        amps = active if self.in_watts else math.copysign(fmean(map(abs, currents)), active)
        amps = self.scale * amps + self.chance.uniform(-self.noise_a, self.noise_a)
        amps = round(amps / self.step_a) * self.step_a
        if self.unsigned:
            return abs(amps)
        return -amps if line in self.turned else amps
