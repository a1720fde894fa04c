"""A reading as evidence: what the car draws, on which phases, and at what voltage."""

import math

from csms.config.site import SiteTable
from csms.control.chargers.charger import Connector
from csms.control.events import Reading
from csms.control.safety.evidence import Draw
from csms.control.sessions import draw as drawn
from csms.control.sessions.flowing import flowing
from csms.control.timekeeping import Elapsed

ROUNDED_SHARE = 0.01  # by which a voltage's share has been rounded down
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
        draw = draw._replace(flowing=flowing(reading, draw, hookup, efficiency, fewest))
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
