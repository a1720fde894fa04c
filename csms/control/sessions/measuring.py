"""A reading as evidence: what the car draws, on which phases, and at what voltage."""

import math

from csms.config.hookup import DC_POWER_FACTOR, Hookup
from csms.config.site import SiteTable
from csms.control.chargers.charger import Connector
from csms.control.events import Reading
from csms.control.safety.evidence import Draw, Flowing
from csms.control.sessions import draw as drawn
from csms.control.timekeeping import Elapsed

ROUNDED_SHARE = 0.01  # by which a voltage's share has been rounded down
BETWEEN_LINES = 0.866  # the share of such a current that is in phase with each line's voltage
PLAUSIBLE_ACTIVE = 0.7, 1.2  # watts, as a share of the amps at the nominal voltage
RAMP_SECONDS = 30  # for a car to reach a new limit


def measure(
    reading: Reading, connector: Connector, site: SiteTable, limit_since: Elapsed, now: Elapsed
) -> Draw | None:
    charger = connector.charger
    hookup = charger.hookup
    account = connector.account
    allowed_a = account.expected_a(now)
    shares = drawn.voltage_shares(reading, site) if reading.volts else []
    highest_share = max(shares) + ROUNDED_SHARE if shares else None
    if hookup.dc:
        draw = drawn.measure_dc(reading, hookup, charger.table.efficiency)
    else:
        draw = drawn.measure(reading, hookup, allowed_a, highest_share or drawn.HIGH_VOLTAGE)
    if draw is None:
        return None
    if shares:
        draw = draw._replace(voltage_share=min(shares), highest_voltage_share=highest_share)
    fewest = 1
    if draw.phases is None and draw.watts_read and hookup.phases > 1 and not hookup.dc:
        draw, fewest = _find_phases(
            draw, connector, settled=now >= limit_since + RAMP_SECONDS, allowed_a=allowed_a
        )
    if account.mount.metered:
        efficiency = charger.table.efficiency
        draw = draw._replace(flowing=_flowing(reading, draw, hookup, efficiency, fewest))
    return draw


def _find_phases(
    draw: Draw, connector: Connector, allowed_a: float, *, settled: bool
) -> tuple[Draw, int]:
    """Power alone proves that a car is on all phases, if fewer could not carry it under its limit.
    A raise does not undo that proof, but a fall in the power does."""
    hookup = connector.charger.hookup
    transaction = connector.transaction
    if transaction is None or not allowed_a or draw.most_a < drawn.FLOWING_A:
        return draw, 1
    limit_a = min(allowed_a, transaction.all_phases_at_a)
    fewest = drawn.phases_by_power(draw, hookup, limit_a)
    if fewest == hookup.phases:
        transaction.all_phases_at_a = limit_a
        most_a = draw.most_a if draw.amps_read else draw.watts_read / hookup.watts_per_a[-1]
        return draw._replace(most_a=most_a, phases=frozenset(range(fewest))), fewest
    # A car that is still starting, or is following a cut, shows nothing of its phases.
    settled = settled and allowed_a == connector.limit_a
    proven_by_power = math.isfinite(transaction.all_phases_at_a)
    draw = draw._replace(may_use_fewer=settled and proven_by_power)
    return draw, drawn.phases_by_power(draw, hookup, allowed_a)


def _flowing(
    reading: Reading, draw: Draw, hookup: Hookup, efficiency: float, fewest: int
) -> Flowing:
    """What a reading proves of the true current on each phase, for a meter above the charger.
    `fewest` is the number of phases that the car is proven to use."""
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
