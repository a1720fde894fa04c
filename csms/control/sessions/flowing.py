"""What a reading proves of the true current on each phase, for a meter above the charger."""

from csms.config.hookup import DC_POWER_FACTOR, Hookup
from csms.control.events import Reading
from csms.control.safety.evidence import Draw, Flowing

BETWEEN_LINES = 0.866  # the share of such a current that is in phase with each line's voltage
PLAUSIBLE_ACTIVE = 0.7, 1.2  # watts, as a share of the amps at the nominal voltage


def flowing(
    reading: Reading, draw: Draw, hookup: Hookup, efficiency: float, fewest: int
) -> Flowing:
    """`fewest` is the number of phases that the car is proven to use."""
    low = draw.voltage_share or 1 - hookup.voltage_tolerance
    high = draw.highest_voltage_share or 1 + hookup.voltage_tolerance
    by_phase = _by_phase(reading, draw, hookup)
    if by_phase is None and (draw.watts_read or not draw.amps_read):
        nominal_a = draw.kw * 1000 / hookup.watts_per_a[-1]
        # A DC charger may report the grid's watts, or the car's.
        least_a = nominal_a / high * (efficiency * DC_POWER_FACTOR if hookup.dc else 1.0)
        used = hookup.phases if hookup.dc else fewest
        least = tuple(least_a if phase < used else 0.0 for phase in range(hookup.phases))
        counts = (max(used, phase + 1) for phase in range(hookup.phases))
        most = tuple(draw.kw * 1000 / hookup.watts_per_a[count - 1] / low for count in counts)
        return Flowing(least, most, high, low, draw.voltage_share)
    if by_phase is None:  # one current, which may be the sum of its phases
        least = (draw.least_a / hookup.phases, *[0.0] * (hookup.phases - 1))
        return Flowing(least, (draw.most_a,) * hookup.phases, low, high, draw.voltage_share)

    least = tuple(amps or 0.0 for amps in by_phase)
    most = tuple(
        draw.most_a if amps is None and not draw.phases else amps or 0.0 for amps in by_phase
    )
    if hookup.no_neutral and hookup.phases > 1 and len(draw.phases or ()) < hookup.phases:
        low *= BETWEEN_LINES
    elif draw.watts_read and sum(least) and least == most:
        active = draw.watts_read / (sum(least) * hookup.watts_per_a[-1] / hookup.phases)
        if PLAUSIBLE_ACTIVE[0] < active < PLAUSIBLE_ACTIVE[1]:
            low = high = active
    return Flowing(least, most, low, high, draw.voltage_share)


def _by_phase(reading: Reading, draw: Draw, hookup: Hookup) -> tuple[float | None, ...] | None:
    if not draw.amps_read:
        return None
    if hookup.phases == 1:
        return (draw.most_a,)
    return reading.phase_a[: hookup.phases] or None
