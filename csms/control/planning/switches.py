"""What a car could have on its other arrangement of phases."""

from dataclasses import replace

from csms.control.chargers.installation import Installation
from csms.control.planning.demand import CarClaim
from csms.control.sessions import phase_switching
from csms.control.sessions.phase_switching import FIRST_PHASE
from csms.control.timekeeping import Instant
from optimizer.live.slot import Bid

# A switch takes time and wears contactors, so it must bring clearly more.
WORTH_AFTER_A_SWITCH = 0.85
ALL_PHASES = frozenset(range(3))


def other_bids(
    installation: Installation, claims: list[CarClaim], bids: list[Bid], now: Instant
) -> dict[int, Bid]:
    """By the place of the car's own bid."""
    others = {}
    for place, (claim, bid) in enumerate(zip(claims, bids, strict=True)):
        connector = claim.session.connector
        if not connector.charger.table.phase_switching or bid.spare or not installation.writable:
            continue
        if phase_switching.may_begin(claim.session, now):
            others[place] = _switched(installation, claim, bid)
    return others


def _switched(installation: Installation, claim: CarClaim, bid: Bid) -> Bid:
    connector = claim.session.connector
    phases = ALL_PHASES if connector.phasing.single else FIRST_PHASE
    kw_per_a = connector.charger.hookup.kw_per_a(len(phases))
    max_a = claim.rating_a
    if bid.max_a < claim.rating_a:  # its battery holds it back, and that minds only the power
        max_a = min(max(bid.max_a * bid.kw_per_a / kw_per_a, bid.min_a), max_a)
    return replace(
        bid,
        rows=connector.charger.mount.loads(phases),
        kw_per_a=kw_per_a,
        max_a=max_a,
        on_value=WORTH_AFTER_A_SWITCH * bid.on_value,
        value=WORTH_AFTER_A_SWITCH * bid.value,
        held_a=0.0,
    )


def as_planned(installation: Installation, claim: CarClaim, now: Instant) -> CarClaim:
    """Without what holds it back only for now. If it can be switched, it may have anything from
    one phase's least to three phases' most."""
    session = claim.session
    max_a = claim.appetite_a
    if not phase_switching.possible(session):
        return claim if claim.max_a == max_a else replace(claim, max_a=max_a)
    charger = session.connector.charger
    if not phase_switching.three_could_fit(installation, session, now):
        rows = charger.mount.loads(FIRST_PHASE)
        return replace(claim, rows=rows, kw_per_a=charger.hookup.kw_per_a(1), max_a=max_a)
    rows = charger.mount.loads(ALL_PHASES)
    kw_per_a = charger.hookup.kw_per_a()
    return replace(claim, rows=rows, kw_per_a=kw_per_a, min_a=claim.min_a / 3, max_a=max_a)
