"""Whether a meter has followed a step in the cars' current.

The building may change at the same time, so the meter has the benefit of the doubt: any move of
the right size and direction counts, whenever it came between the two readings that are compared.
"""

import math
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

from csms.control.safety.evidence import MeterKind
from csms.control.safety.meters.cars import Step

DECISIVE_A = 3.0  # a smaller step could be lost in a meter that shows whole amps
RESOLUTION_A = 1.0  # of such a meter
FINE_RESOLUTION_A = 0.1  # of any other
DEAD_A = 0.3  # what a clamp may read while it is off its cable
LEAST_MOVE_A = 0.5
LOWEST_SCALE = 0.85
HIGHEST_SCALE = 1.4
SAME_JUMP_SHARE = 0.25  # by which a jump may miss the value that rewiring would give
CLEAR_SHARE = 0.6  # of a step: a move that large is taken to be that step
# A building's reactive current flattens a step in amps. It is taken to be at most the larger of:
REACTIVE_SHARE = 0.6  # as at a power factor of 0.8
REACTIVE_A = 15.0  # as in a small building whose solar panels cancel its load
SLANTED_SHARE = 0.5  # of a step between two lines, that shows beside such a building


class Misreading(StrEnum):
    """What a meter has done, and what to look for."""

    STILL = (
        "Its reading did not move when the cars' current did. It may have frozen, be slower than "
        "delay_seconds, or not have the chargers behind it."
    )
    BACKWARDS = (
        "Its reading moved against the cars' current. A clamp may face the wrong way, or its "
        "currents may have no sign while the site exports."
    )
    OTHER_LINE = (
        "It showed a car's current on another line. Two of its lines may be swapped, or a "
        "charger's wiring may be wrong in the site file."
    )
    TOO_LITTLE = (
        "It showed too little of a change in the cars' current. Its scale or its sign may be "
        "wrong, or it may be slower than delay_seconds."
    )
    TOO_MUCH = "It showed far more than the cars' current changed by. Its scale may be wrong."
    LIFELESS = (
        "Its reading has stayed exactly the same while a car's current should have changed. It may "
        "have frozen."
    )


class Swing(NamedTuple):
    """How one line's reading has moved over a stretch of time."""

    first_a: float
    last_a: float
    lowest_a: float
    highest_a: float
    rise_a: float = 0.0  # the largest, from any reading to a later one
    fall_a: float = 0.0

    @staticmethod
    def at(amps: float) -> "Swing":
        return Swing(first_a=amps, last_a=amps, lowest_a=amps, highest_a=amps)

    def to(self, amps: float) -> "Swing":
        return Swing(
            first_a=self.first_a,
            last_a=amps,
            lowest_a=min(self.lowest_a, amps),
            highest_a=max(self.highest_a, amps),
            rise_a=max(self.rise_a, amps - self.lowest_a),
            fall_a=max(self.fall_a, self.highest_a - amps),
        )

    def with_a(self, step: Step) -> float:
        return self.rise_a if step.rises else self.fall_a

    def against_a(self, step: Step) -> float:
        return self.fall_a if step.rises else self.rise_a

    def net_with_a(self, step: Step) -> float:
        return self.net_a if step.rises else -self.net_a

    @property
    def net_a(self) -> float:
        return self.last_a - self.first_a

    @property
    def width_a(self) -> float:
        return self.highest_a - self.lowest_a

    @property
    def resolution_a(self) -> float:
        whole = self.lowest_a % 1 == self.highest_a % 1 == 0
        return RESOLUTION_A if whole else FINE_RESOLUTION_A

    @property
    def least_size_a(self) -> float:
        return min(abs(self.lowest_a), abs(self.highest_a))


def misreading(
    line: int, steps: list[Step], swings: list[Swing], kind: MeterKind, noise_a: float
) -> Misreading | None:
    """None if that line has followed its step."""
    step = steps[line]
    swing = swings[line]
    if not swing.width_a:
        return _where_else(step, steps, swings) or Misreading.STILL
    if swing.with_a(step) < _least_move_a(step, swing, kind):
        backwards = swing.against_a(step) >= CLEAR_SHARE * step.sure_a
        fault = Misreading.BACKWARDS if backwards else Misreading.TOO_LITTLE
        return _where_else(step, steps, swings) or fault
    most_a = HIGHEST_SCALE * step.largest_a + RESOLUTION_A + noise_a
    too_much = swing.net_with_a(step) > most_a
    jumps = not kind.in_watts and _may_be_reactive(swing, most_a)
    return Misreading.TOO_MUCH if too_much and not jumps else None


def agrees(step: Step, swing: Swing, kind: MeterKind, *, proven: bool) -> bool:
    """Whether the reading has ended where it should. A move on the way may have been the wrong
    answer to an earlier step, so only a line that is already `proven` may have been outweighed."""
    least_a = -CLEAR_SHARE * step.sure_a if proven else _least_move_a(step, swing, kind)
    return swing.net_with_a(step) >= least_a


def told_apart(steps: list[Step], swings: list[Swing], decisive_a: float) -> set[frozenset[int]]:
    """The pairs of lines that have shown different steps, each its own."""
    pairs = set()
    for line, step in enumerate(steps):
        for other, its_step in enumerate(steps):
            more_a = step.least_a - its_step.most_a
            shown_a = swings[line].net_a - swings[other].net_a
            if more_a >= decisive_a and shown_a >= CLEAR_SHARE * more_a:
                pairs.add(frozenset({line, other}))
    return pairs


def has_flipped(old_a: float, new_a: float) -> bool:
    """To its own opposite: a clamp has been turned, or a reactive current's power has passed 0."""
    jump_a = abs(new_a - old_a)
    return jump_a >= DECISIVE_A and abs(new_a + old_a) < SAME_JUMP_SHARE * jump_a


def has_vanished(old_a: float, new_a: float) -> bool:
    """As when a clamp is taken off. It may be put back the other way round."""
    return abs(old_a) >= DECISIVE_A and abs(new_a) <= DEAD_A


def have_changed_places(before_a: list[float], after_a: list[float]) -> bool:
    for one, other in combinations(range(len(after_a)), 2):
        jump_a = abs(after_a[one] - before_a[one])
        missed_by_a = max(abs(after_a[one] - before_a[other]), abs(after_a[other] - before_a[one]))
        if jump_a >= DECISIVE_A and missed_by_a < SAME_JUMP_SHARE * jump_a:
            return True
    return False


def most_reactive_a(building_a: float) -> float:
    return max(REACTIVE_SHARE * building_a, REACTIVE_A)


def flattened_a(step: Step, swing: Swing, reactive_a: float) -> float:
    """What the step adds to a current of which that much is reactive."""
    beside_a = swing.least_size_a
    reactive_a = min(reactive_a, beside_a)
    active_a = math.sqrt(beside_a**2 - reactive_a**2)
    return math.hypot(active_a + step.sure_a, reactive_a) - beside_a


def reactive_behind_a(step: Step, swing: Swing) -> float:
    """The inverse: the current that would flatten the step to what the reading did."""
    beside_a = swing.least_size_a
    with_it_a = beside_a + swing.with_a(step)
    active_a = (with_it_a**2 - beside_a**2 - step.sure_a**2) / (2 * step.sure_a)
    return math.sqrt(max(beside_a**2 - max(active_a, 0.0) ** 2, 0.0))


def _may_be_reactive(swing: Swing, step_a: float) -> bool:
    """Where its power passes zero, such a current changes its sign, and hardly its size."""
    crossed = swing.lowest_a < 0 < swing.highest_a
    return crossed and abs(swing.last_a**2 - swing.first_a**2) <= step_a**2


def _least_move_a(step: Step, swing: Swing, kind: MeterKind) -> float:
    due_a = step.sure_a
    if not kind.in_watts:
        due_a = flattened_a(step, swing, most_reactive_a(swing.least_size_a))
        due_a *= SLANTED_SHARE if step.slanted else 1.0
    return max(LOWEST_SCALE * due_a - RESOLUTION_A, LEAST_MOVE_A)


def _where_else(step: Step, steps: list[Step], swings: list[Swing]) -> Misreading | None:
    for its_step, swing in zip(steps, swings, strict=True):
        its_own_a = max(its_step.most_a if step.rises else -its_step.least_a, 0.0)
        if swing.with_a(step) - its_own_a >= CLEAR_SHARE * (step.sure_a - its_own_a) > 1:
            return Misreading.OTHER_LINE
    return None
