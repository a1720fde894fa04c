"""What a reading says of the current that a car draws."""

import math
from statistics import fmean

from csms.config.hookup import Hookup
from csms.config.site import SiteTable
from csms.control.events import Reading
from csms.control.safety.evidence import Draw

FLOWING_A = 1.0  # less is a meter's noise, or a car's electronics
HIGHEST_W = 700_000  # above the largest charger that a site file may list
HIGH_VOLTAGE = 1.1  # the mains may run a tenth above nominal
OVERSHOOT = 1.05  # of a charger that is not called disobedient
PLAUSIBLE_VOLTAGE = 0.75, 1.25  # of the nominal. Any other is a phase that is off, or a mistake


def fewest_phases(draw: Draw, hookup: Hookup) -> int:
    """How many phases the reading proves the car to be using."""
    if draw.phases is not None:
        return len(draw.phases)
    return _fewest(draw.watts_read, hookup, hookup.max_a)


def voltage_shares(reading: Reading, site: SiteTable) -> list[float]:
    """Of the nominal, whether to neutral or between lines. In hundredths, so as not to flicker."""
    lowest, highest = PLAUSIBLE_VOLTAGE
    return [
        math.floor(100 * share + 0.2) / 100
        for nominal in (site.line_volts, site.volts_between_lines)
        for volts in reading.volts
        if lowest < (share := volts / nominal) < highest
    ]


def measure_dc(reading: Reading, hookup: Hookup, efficiency: float) -> Draw | None:
    """Its current is the battery's, so only power counts. That may be the grid's, or the car's."""
    watts = reading.power_w
    rated_w = hookup.max_a * hookup.watts_per_a[-1]
    if watts is None:
        return None
    battery_a = max((a for a in (*reading.phase_a, reading.current_a) if a), default=0.0)
    if watts > 10 * rated_w:  # W under the name of kW
        watts /= 1000
    elif battery_a > FLOWING_A and watts < 10 * battery_a:  # kW under the name of W
        watts *= 1000
    amps = watts / hookup.watts_per_a[-1]
    return Draw(watts / 1000, amps * efficiency, amps, watts_read=watts, amps_read=False)


def measure(
    reading: Reading, hookup: Hookup, allowed_a: float, high_voltage: float = HIGH_VOLTAGE
) -> Draw | None:
    phases = hookup.phases
    voltage = hookup.watts_per_a[0]
    given = [a for a in reading.phase_a if a is not None]
    if hookup.across and given:  # both its lines carry the same current
        given = [max(given)]
    watts = reading.power_w
    total_a = sum(given) if given else reading.current_a
    if watts is not None and total_a:
        if 300 < total_a * voltage / max(watts, 1e-9) < 3000 and total_a < 200:
            watts *= 1000  # kW under the name of W
        elif 300 < watts / (total_a * voltage) < 4000 and total_a > FLOWING_A:
            watts /= 1000
        elif watts > 500 and total_a * voltage > 5 * watts:  # tenths or thousandths of an amp
            given = []
            total_a = None

    if watts is not None and watts > HIGHEST_W:
        watts = watts / 1000 if watts < 100 * HIGHEST_W else None

    if given:
        peak_a = max(given)
        phase_watts = sum(given) * voltage
        if hookup.no_neutral and phases > 1:
            in_use = sum(a >= FLOWING_A for a in given)
            phase_watts = (fmean(given) if in_use == phases else peak_a) * hookup.watts_per_a[
                in_use - 1
            ]
        complete = len(given) >= phases or (watts is not None and watts < 1.3 * phase_watts)
        used = frozenset([n for n, a in enumerate(reading.phase_a) if a and a >= FLOWING_A])
        if phases == 1:
            used = frozenset({0})  # some name the site's phase instead of their own
        sure = complete and peak_a >= 3 * FLOWING_A and max(used) < phases
        kw = (phase_watts if watts is None else watts) / 1000
        return Draw(kw, peak_a, peak_a, used if sure else None, watts or 0.0)
    if total_a is not None:
        summed = phases > 1 and 2 * allowed_a < total_a <= phases * allowed_a * HIGH_VOLTAGE
        peak_a = total_a / phases if summed else total_a
        kw = (peak_a * hookup.watts_per_a[-1] if watts is None else watts) / 1000
        return Draw(kw, peak_a, peak_a, watts_read=watts or 0.0)
    if watts is None:
        return None
    # Power alone does not show the phases, so take the fewest that the limit makes possible.
    least_a = watts / hookup.watts_per_a[-1] / high_voltage
    most_a = watts / hookup.watts_per_a[_fewest(watts, hookup, allowed_a) - 1]
    return Draw(watts / 1000, least_a, most_a, watts_read=watts, amps_read=False)


def phases_by_power(draw: Draw, hookup: Hookup, limit_a: float) -> int:
    """The fewest on which a car that keeps to that limit could draw so much."""
    return _fewest(draw.watts_read, hookup, math.ceil(limit_a) * OVERSHOOT)


def _fewest(watts: float, hookup: Hookup, amps: float) -> int:
    enough = (watts <= amps * per_a * HIGH_VOLTAGE for per_a in hookup.watts_per_a)
    return next((count for count, fits in enumerate(enough, 1) if fits), hookup.phases)
