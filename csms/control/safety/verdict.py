"""Whether Taper can say that the rule holds, and if not, why."""

from collections.abc import Collection, Iterator
from enum import StrEnum
from itertools import chain

from csms.control.safety.account import Account
from csms.control.safety.ledger import Ledger
from csms.control.safety.supply import LATE_SECONDS, Supply
from csms.control.safety.wiring import ROUNDING_A
from csms.control.timekeeping import Instant


class Doubt(StrEnum):
    """Why a site is at risk, the worst reason first."""

    OVER = "The chargers may be allowing more than a circuit can carry."
    DISOBEYS = "A charger has ignored its limit, and its full current would not fit."
    TRIAL = "A car is testing a meter, and may not fit if that meter is wrong."
    OUTLASTS = "If the server died, limits that may not lapse would not fit the lowest supply."


def doubt(chargers: Collection[list[Account]], supply: Supply, now: Instant) -> Doubt | None:
    ledger = Ledger(chain(*chargers), supply.capacity_a(now), now.elapsed)
    worst_a = list(ledger.load_a)
    lasting_a = [0.0] * len(worst_a)
    for account, unruly in _with_record(chargers):
        rating_a = account.mount.hookup.max_a
        lapses_late = account.lapses_at > supply.must_lapse_at(account.mount, now) + LATE_SECONDS
        lasts_a = max(
            account.next_car_a,
            rating_a if unruly else 0.0,
            account.told_a if account.lapse_in_doubt or lapses_late else 0.0,
        )
        for row, share in account.rows.items():
            lasting_a[row] += share * lasts_a
            if unruly:
                car_a = account.car_a(now.elapsed) if row in account.car_rows else 0.0
                worst_a[row] += share * max(rating_a - max(car_a, account.next_car_a), 0.0)
    if _exceeds(ledger.load_a, ledger.capacity_a):
        return Doubt.OVER
    if _exceeds(worst_a, ledger.capacity_a):
        return Doubt.DISOBEYS
    if supply.meters and _exceeds(worst_a, supply.sure_capacity_a(now)):
        return Doubt.TRIAL
    return Doubt.OUTLASTS if _exceeds(lasting_a, supply.lasting_a(now.calendar)) else None


def _with_record(chargers: Collection[list[Account]]) -> Iterator[tuple[Account, bool]]:
    """A charger that has ignored a limit on one connector might on any."""
    for accounts in chargers:
        unruly = any(each.disobeys or each.ignores_limits for each in accounts)
        yield from ((each, unruly) for each in accounts)


def _exceeds(loads_a: list[float], limits_a: list[float]) -> bool:
    return any(load > limit + ROUNDING_A for load, limit in zip(loads_a, limits_a, strict=True))
