"""Whether Taper can say that the safety rule holds, and if not, why."""

from csms.control.chargers.installation import Installation
from csms.control.safety.ledger import EPS
from csms.control.timekeeping import Instant

OVER = "The chargers may be allowing more than a circuit can carry."
DISOBEYS = "A charger has ignored its limit, and its full current would not fit."
OUTLASTS = "If the server died, limits that may not lapse would not fit the lowest supply."


def doubt(installation: Installation, now: Instant) -> str | None:
    """None if the rule holds."""
    ledger = installation.ledger(now)
    worst_a, lasting_a = list(ledger.load_a), [0.0] * len(ledger.load_a)
    for connector in installation.connectors:
        account, charger = connector.account, connector.charger
        unruly = connector.disobeys or "disobeys" in charger.problems
        lasts_a = charger.hookup.max_a if unruly else account.next_car_a
        if charger.clock.later_zone and charger.clock.zone_in_doubt:
            lasts_a = max(lasts_a, account.told_a)
        for row, share in account.rows.items():
            lasting_a[row] += share * lasts_a
            if unruly:
                present_a = account.car_a(now.elapsed) if row in account.car_rows else 0.0
                worst_a[row] += share * max(
                    charger.hookup.max_a - max(present_a, account.next_car_a), 0.0
                )
    if _exceeds(ledger.load_a, ledger.capacity_a):
        return OVER
    if _exceeds(worst_a, ledger.capacity_a):
        return DISOBEYS
    return OUTLASTS if _exceeds(lasting_a, installation.supply.lasting_a(now.calendar)) else None


def _exceeds(load_a: list[float], limit_a: list[float]) -> bool:
    return any(load > limit + EPS for load, limit in zip(load_a, limit_a, strict=True))
