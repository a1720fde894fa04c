"""What a reading says of the current that a car draws."""

import math
from dataclasses import dataclass

from csms.control.events import Reading

FLOWING_A = 1.0
HIGHEST_W = 700_000
HIGH_VOLTAGE = 1.1  # the mains may run a tenth above nominal


@dataclass(frozen=True, slots=True)
class Draw:
    """The current on the busiest phase lies between `least_a` and `most_a`."""

    kw: float
    least_a: float
    most_a: float
    phases: frozenset[int] | None = None  # the charger's phases in use, where that is certain
    watts_read: float = 0.0  # not worked out from a current


def fewest_phases(draw: Draw, phases: int, voltage: float, max_a: float) -> int:
    """How many phases the reading proves the car to be using."""
    if draw.phases is not None:
        return len(draw.phases)
    needed = math.ceil(draw.watts_read / (voltage * HIGH_VOLTAGE * max_a))
    return min(max(needed, 1), phases)


def measure(reading: Reading, phases: int, voltage: float, allowed_a: float) -> Draw | None:
    given = [a for a in reading.phase_a if a is not None]
    watts, total_a = reading.power_w, sum(given) if given else reading.current_a
    if watts is not None and total_a:
        if 300 < total_a * voltage / max(watts, 1e-9) < 3000 and total_a < 200:
            watts *= 1000  # kW under the name of W
        elif 300 < watts / (total_a * voltage) < 4000 and total_a > FLOWING_A:
            watts /= 1000
        elif watts > 500 and total_a * voltage > 5 * watts:  # tenths or thousandths of an amp
            given, total_a = [], None

    if watts is not None and watts > HIGHEST_W:
        watts = watts / 1000 if watts < 100 * HIGHEST_W else None

    if given:
        peak_a, phase_watts = max(given), sum(given) * voltage
        complete = len(given) >= phases or (watts is not None and watts < 1.3 * phase_watts)
        used = frozenset(n for n, a in enumerate(reading.phase_a) if a and a >= FLOWING_A)
        if phases == 1:
            used = frozenset({0})  # some name the site's phase instead of their own
        sure = complete and peak_a >= 3 * FLOWING_A and max(used) < phases
        kw = (phase_watts if watts is None else watts) / 1000
        return Draw(kw, peak_a, peak_a, used if sure else None, watts or 0.0)
    if total_a is not None:
        summed = phases > 1 and 2 * allowed_a < total_a <= phases * allowed_a * HIGH_VOLTAGE
        peak_a = total_a / phases if summed else total_a
        kw = (peak_a * voltage * phases if watts is None else watts) / 1000
        return Draw(kw, peak_a, peak_a, watts_read=watts or 0.0)
    if watts is None:
        return None
    # Power alone does not show the phases, so take the fewest that the limit makes possible.
    amps = watts / voltage
    fewest = next((n for n in range(1, phases) if amps / n <= allowed_a * HIGH_VOLTAGE), phases)
    return Draw(watts / 1000, amps / phases / HIGH_VOLTAGE, amps / fewest, watts_read=watts)
