"""Cars are lowered for a moment, to see whether a meter follows. No other car gets the current."""

import math
from collections import defaultdict

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.planning.demand import CarClaim
from csms.control.safety.account import Account
from csms.control.safety.evidence import Check, MeterKind
from csms.control.sessions.draw import FLOWING_A
from csms.control.timekeeping import Elapsed

PROVEN_SHARE = 0.8  # of a step, that readings in watts can prove
SAME_A = 0.1


class Dips:
    """The allocation is made as if there were none, and they are then taken off it."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self._chosen: dict[str | None, tuple[Check, dict[Connector, float]]] = {}  # by circuit
        self._undipped_a: dict[Connector, float] = {}

    def lift(self) -> None:
        for connector, amps in self._undipped_a.items():
            if connector.transaction:
                connector.target_a = amps
        self._undipped_a = {}

    def apply(self, claims: list[CarClaim], now: Elapsed) -> None:
        installation = self._installation
        earlier = self._chosen
        self._chosen = {}
        for circuit, meter in installation.supply.meters.items():
            check = installation.safety.check(circuit)
            if check is None or not check.dip_a or now >= check.until:
                continue
            installation.agenda.wake(check.until, now)
            if circuit not in earlier or earlier[circuit][0] is not check:
                behind = [each for each in claims if circuit in _account(each).mount.metered]
                spread = meter.kind is MeterKind.TOTAL_POWER
                earlier[circuit] = check, _choose(check, behind, len(meter.lines), spread=spread)
            self._chosen[circuit] = earlier[circuit]
        for claim in claims if self._chosen else ():
            connector = claim.session.connector
            dipped_a = math.inf
            for circuit, (check, amps) in self._chosen.items():
                if circuit in connector.account.mount.metered and amps:
                    held_a = (
                        math.inf if check.nudges else connector.limit_a
                    )  # a raise would hide it
                    dipped_a = min(dipped_a, amps.get(connector, held_a))
            if not (dipped_a or _can_pause(claim)):
                dipped_a = claim.min_a
            if dipped_a < connector.target_a:
                self._undipped_a[connector] = connector.target_a
                connector.target_a = dipped_a

    def holds(self, connector: Connector) -> bool:
        return connector in self._undipped_a


def _choose(
    check: Check, claims: list[CarClaim], lines: int, *, spread: bool
) -> dict[Connector, float]:
    """A car on fewer lines goes first, as it also shows which line is which."""
    if any(claim.session.connector.trial for claim in claims):
        return {}
    able = [claim for claim in claims if _can_dip(claim)]
    if check.tells_lines:
        able = [claim for claim in able if len(_lines(claim)) < lines]
    able.sort(key=lambda claim: (len(_lines(claim)), -_drawn_a(claim)))
    for may_pause in (False,) if check.nudges else (False, True):
        chosen = {}
        made_a: dict[int, float] = defaultdict(float)
        for claim in able:
            own = [line for line in _lines(claim) if spread or line in check.lines]
            dip_a = check.enough_a if may_pause else check.dip_a
            short_a = max((dip_a - made_a[line] for line in own), default=0.0)
            if short_a <= 0:
                continue
            share = 1.0 if check.nudges and not spread else _shown_share(claim, spread=spread)
            steps_an_amp = 1 if claim.session.connector.charger.takes_whole_amps else 10
            from_a = _nudged_from_a(claim) if check.nudges else _drawn_a(claim)
            amps = math.floor((from_a - short_a / share) * steps_an_amp + 1e-6) / steps_an_amp
            if amps < claim.min_a:
                pauses = may_pause and _can_pause(claim)
                amps = 0 if pauses else math.ceil(claim.min_a * steps_an_amp) / steps_an_amp
            chosen[claim.session.connector] = float(amps)
            for line in own:
                made_a[line] += share * max(from_a - amps, 0.0)
        # A pause is the most that can be done, and shows at least whether the reading moves.
        if may_pause or max(made_a.values(), default=0.0) >= check.enough_a * PROVEN_SHARE:
            return chosen
    return {}


def _account(claim: CarClaim) -> Account:
    return claim.session.connector.account


def _can_dip(claim: CarClaim) -> bool:
    return _drawn_a(claim) >= FLOWING_A and claim.session.connector.phasing.switch is Switch.NONE


def _can_pause(claim: CarClaim) -> bool:
    """Not if its charger has refused a limit of 0 A, or has ended a transaction for one."""
    transaction = claim.session.connector.transaction
    return transaction is not None and not transaction.avoids_zero


def _drawn_a(claim: CarClaim) -> float:
    return min(claim.session.metering.draw_a or 0.0, claim.session.connector.limit_a)


def _nudged_from_a(claim: CarClaim) -> float:
    """Watts that are a little below its limit may be all of it, on a low mains."""
    connector = claim.session.connector
    lowest_a = connector.limit_a * (1 - connector.charger.hookup.voltage_tolerance) - SAME_A
    in_full = connector.charger.reports_no_current and _drawn_a(claim) >= lowest_a
    return connector.limit_a if in_full else _drawn_a(claim)


def _lines(claim: CarClaim) -> tuple[int, ...]:
    account = _account(claim)
    return account.mount.hookup.lines_of(account.phases.known)


def _shown_share(claim: CarClaim, *, spread: bool) -> float:
    """How much of a step in its limit is sure to show on a line."""
    charger = claim.session.connector.charger
    hookup = charger.hookup
    share = PROVEN_SHARE if hookup.dc or charger.reports_no_current else 1.0
    if not (hookup.dc or _account(claim).phases.known):
        return share / (3 if spread else hookup.phases)
    return share * len(_lines(claim)) / 3 if spread else share
