"""Current that one car gives up, and another would take at a later angle.

Beside a building that lags, the second car adds more to a line than the first did. A meter in amps
does not say how much until it has been read without the first, so the second waits for that.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from csms.control.safety.meters.behind import Behind
from csms.control.safety.meters.building import hidden_share
from csms.control.safety.meters.cars import Cars
from csms.control.safety.wiring import PHASORS
from csms.control.timekeeping import Elapsed

LEAST_HIDDEN_A = 0.1  # limits are in tenths of an amp


class InReading(NamedTuple):
    """The cars that may be in one line's latest reading."""

    cars: Cars
    since: Elapsed  # a limit from before this is not in it
    rest_a: float  # of that reading, with the cars at their most


def buildings_a(
    behind: Behind, line: int, reading: InReading, building_a: float, now: Elapsed
) -> Iterator[tuple[int, float]]:
    """For each shift at which a car would add more than those did: the building beside that car."""
    shifts = set(behind.shifts(line))
    given_up_a = _given_up_a(behind, line, reading, now) if len(shifts) > 1 else {}
    for shift in shifts:
        hidden_a = sum(
            amps * hidden_share((phasor / PHASORS[shift]).imag)
            for phasor, amps in given_up_a.items()
        )
        if hidden_a > LEAST_HIDDEN_A:
            # A reading can be no more than the building and the cars that are left.
            at_most_a = reading.rest_a + sum(given_up_a.values())
            yield shift, min(max(building_a, reading.rest_a) + hidden_a, at_most_a)


def _given_up_a(
    behind: Behind, line: int, reading: InReading, now: Elapsed
) -> Mapping[complex, float]:
    """By the angle at which it flowed."""
    given_up_a: dict[complex, float] = defaultdict(float)
    for place, car in reading.cars.each.items():
        flow = behind.flows.get(place)
        if flow and not flow.kept_its_limit(reading.since, now):
            given_up_a[car.phasors[line]] += max(car.amps.most_a[line] - flow.sent_a, 0.0)
    return given_up_a
