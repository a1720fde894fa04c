"""What a car could have on its other arrangement of phases."""

from dataclasses import replace

from csms.control.chargers.installation import Installation
from csms.control.planning.demand import CarClaim
from csms.control.sessions import phase_switching
from csms.control.sessions.phase_switching import FIRST_PHASE
from optimizer.live.slot import Bid

# A switch takes time and wears contactors, so it must bring clearly more.
WORTH_AFTER_A_SWITCH = 0.85


def other_bids(
    installation: Installation, claims: list[CarClaim], bids: list[Bid], now: float
) -> dict[int, Bid]:
    """By the place of the car's own bid."""
    others = {}
    for place, (claim, bid) in enumerate(zip(claims, bids, strict=True)):
        connector = claim.session.connector
        if not connector.charger.table.phase_switching or bid.spare or not installation.writable:
            continue
        if phase_switching.may_begin(claim.session, now):
            hookup, to_three = connector.charger.hookup, connector.phasing.single
            kw_per_a = hookup.kw_per_a(0 if to_three else 1)
            held_back = bid.max_a < hookup.max_a  # by its battery, which minds the power
            others[place] = replace(
                bid,
                rows=installation.loads(
                    connector.charger, frozenset(range(3)) if to_three else FIRST_PHASE
                ),
                kw_per_a=kw_per_a,
                max_a=min(max(bid.max_a * bid.kw_per_a / kw_per_a, bid.min_a), hookup.max_a)
                if held_back
                else bid.max_a,
                on_value=WORTH_AFTER_A_SWITCH * bid.on_value,
                value=WORTH_AFTER_A_SWITCH * bid.value,
                held_a=0.0,
            )
    return others


def as_planned(installation: Installation, claim: CarClaim, now: float) -> CarClaim:
    """A car that can be switched may have anything from one phase's least to three's most."""
    session = claim.session
    hookup, min_a = session.connector.charger.hookup, claim.min_a
    if not phase_switching.possible(session):
        return (
            replace(claim, max_a=max(claim.max_a, min_a))
            if not claim.max_a and installation.writable
            else claim
        )
    max_a = min(max(session.car.cap_a, min_a), hookup.max_a)
    if not phase_switching.three_could_fit(installation, session, now):
        rows = installation.loads(session.connector.charger, FIRST_PHASE)
        return replace(claim, rows=rows, kw_per_a=hookup.kw_per_a(1), max_a=max_a)
    rows = installation.loads(session.connector.charger, frozenset(range(3)))
    return replace(claim, rows=rows, kw_per_a=hookup.kw_per_a(), min_a=min_a / 3, max_a=max_a)
