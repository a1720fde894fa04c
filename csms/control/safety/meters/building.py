"""A meter reads the cars too. What is left of its reading is the building.

That is taken to have risen as soon as the cars cannot explain a reading, and to have fallen only
once they are proven not to. In between it has not changed, or each of Taper's own steps would look
like a change in the building, and be taken back.
"""

import math
from typing import NamedTuple

from csms.control.safety.meters.flow import Range
from csms.control.safety.meters.steps import DEAD_A, DECISIVE_A, Swing
from csms.control.timekeeping import LONG_AGO, Elapsed

# A rise just after one of Taper's raises may be the meter's own error. If it were dropped again
# with the cut that it causes, the limits would hunt. So for a while, only a larger fall counts.
HOLD_SECONDS = 600
HELD_A = 1.5
SAME_EXPORT_A = 1.0
SMALLEST_FALL_A = 0.25  # above its noise, so that a car that only just fits is left alone
# Where the cars' amps come from watts, the meter shows how far above the least they really are.
HIGHEST_CALIBRATION = 1.17  # the grid's 10%, and a DC charger's efficiency
CALIBRATED_WITHIN = 1.3  # only while the most is no more than this many times the least
# A current that leads adds less to a building that lags. If that were taken for room, another car,
# which adds more, would not fit in it. At 30°, and a power factor of 0.8, 60% of it is hidden.
HIDDEN_BY_LEAD = 1.2
# The sine of the angle by which a car's current may lag, at a power factor of 0.99.
OWN_LAG = 0.14
SLANTED_LAG = 0.62  # between two lines, 30° more


class Doubts(NamedTuple):
    """How a negative reading of one line may mislead."""

    turned: bool  # its sign has not been proven
    reactive_on_a: float | None  # the line's limit as wired, if the meter gives amps
    slanted: bool  # a car there may draw between two lines, at 30° to the voltage

    def worst_a(self, read_a: float) -> float:
        """The building that would leave the cars as little as that reading may."""
        if read_a >= 0 or self.turned:
            return abs(read_a)
        if (limit_a := self.reactive_on_a) is None:
            return read_a
        # A current has the sign of its power, however small that is. So one that seems to be
        # exported may be at right angles to the voltage, and cancel none of the cars'.
        along_a = -read_a * (SLANTED_LAG if self.slanted else OWN_LAG)
        return limit_a + along_a - math.sqrt(max(limit_a**2 - read_a**2 + along_a**2, 0.0))


class Line(NamedTuple):
    """A meter's latest reading of one line, and how much of that is not the chargers'."""

    read_a: float = 0.0
    building_a: float = 0.0
    read_at: Elapsed = LONG_AGO
    worst_a: float = 0.0  # the building, if what the meter has not yet proven is wrong
    doubted_a: float = math.inf  # the building when that was last worked out
    shown_a: float = 0.0  # how much of the cars' current the meter is known to show
    moved_with_a: float = 0.0  # the most that the cars drew when it last moved
    calibration: float = 1.0
    held_until: Elapsed = LONG_AGO
    jump_a: float = 0.0  # that it has made with its sign, which may well be undone
    jumped_until: Elapsed = LONG_AGO
    reactive_a: float = math.inf  # a negative building that a raise has shown to be no export

    @staticmethod
    def first(read_a: float, now: Elapsed) -> "Line":
        """Nothing is subtracted from it."""
        return Line(read_a=read_a, building_a=read_a, read_at=now, worst_a=abs(read_a))

    def rising(self, most_a: float, most_elsewhere_a: float, doubts: Doubts) -> "Line":
        """The cars take at most `most_a` here, or the other if this is really another line."""
        building_a = max(self.building_a, self.read_a - most_a)
        if doubts.slanted and self.building_a < 0 <= self.read_a:
            # If it was reactive, these cars may hide more of it than the next would.
            reactive = building_a > self.building_a / 2
            building_a = max(building_a, self.worst_a) if reactive else building_a
        risen = self._replace(building_a=building_a)
        # An export that cars have shown to be real stays so when they stop, until it changes.
        changed_a = max(abs(building_a - self.doubted_a), self.doubted_a - self.read_a)
        if self.read_a < 0 and not doubts.turned and changed_a < SAME_EXPORT_A:
            return risen
        worst_a = max(self.worst_a, doubts.worst_a(self.read_a) - most_elsewhere_a)
        return risen._replace(worst_a=worst_a, doubted_a=building_a)

    def held(self, now: Elapsed) -> "Line":
        return self._replace(held_until=now + HOLD_SECONDS)

    def jumped(self, jump_a: float, now: Elapsed) -> "Line":
        earlier_a = self.jump_a if now < self.jumped_until else 0.0
        return self._replace(jump_a=max(jump_a, earlier_a), jumped_until=now + HOLD_SECONDS)

    def subtracted_a(self, least_a: float) -> float:
        return min(least_a * self.calibration, self.shown_a, self.moved_with_a)

    def falling(
        self,
        since: Swing,
        cars_a: float,
        cars_elsewhere_a: float,
        doubts: Doubts,
        noise_a: float,
        now: Elapsed,
    ) -> "Line":
        """The cars are proven to have been in the first reading of that swing."""
        worst_read_a = max(doubts.worst_a(since.highest_a), doubts.worst_a(since.lowest_a))
        least_fall_a = HELD_A if now < self.held_until else min(SMALLEST_FALL_A + noise_a, HELD_A)
        if since.highest_a < 0 and now < self.jumped_until:
            least_fall_a = HELD_A + self.jump_a
        return self._replace(
            building_a=_lowered(self.building_a, since.highest_a - cars_a, least_fall_a),
            worst_a=_lowered(self.worst_a, worst_read_a - cars_elsewhere_a, least_fall_a),
        )

    def calibrated(
        self, read_a: float, cars: Range, line: int, lead: float, *, steady: bool
    ) -> "Line":
        """See `Cars.lead`. Unless they are `steady`, the reading may be of an earlier current."""
        least_a = cars.least_a[line]
        if not 0 < cars.most_a[line] <= CALIBRATED_WITHIN * least_a:
            return self if least_a else self._replace(calibration=1.0)
        highest = HIGHEST_CALIBRATION if steady else self.calibration
        shown = max((read_a - self.building_a) / least_a, 1 - hidden_share(lead))
        return self._replace(calibration=min(shown, highest, cars.most_a[line] / least_a))

    def is_dead(self, cars_a: float) -> bool:
        """Nothing, where cars are proven to draw, is more likely a loose clamp than an export."""
        return abs(self.read_a) <= DEAD_A and cars_a >= DECISIVE_A


def hidden_share(lead: float) -> float:
    """Of a current that leads, what a lagging building may hide. See `Cars.lead`."""
    return min(HIDDEN_BY_LEAD * max(lead, 0.0), 1.0)


def _lowered(amps: float, to_a: float, least_fall_a: float) -> float:
    return to_a if to_a < amps - least_fall_a else amps
