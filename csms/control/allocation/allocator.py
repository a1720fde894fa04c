"""Who should have how much right now. This only proposes: the ledger decides what goes out."""

import math

from csms.control.allocation import bids, reasons
from csms.control.allocation.decider import Decider
from csms.control.allocation.dips import Dips
from csms.control.allocation.own_policy import OwnPolicy
from csms.control.chargers.charger import Standby
from csms.control.chargers.phasing import Switch
from csms.control.planning import switches
from csms.control.planning.demand import CarClaim, gather_claims
from csms.control.planning.planner import Planner
from csms.control.planning.schedule import Schedule
from csms.control.planning.view import SiteView
from csms.control.policy import Policy
from csms.control.sessions import phase_switching
from csms.control.timekeeping import Instant
from optimizer.live import slot
from optimizer.live.headroom import Headroom

STANDBY_LATE_SECONDS = 30  # so that, with the link up, the plan comes first
HEADROOM_A = 0.5  # above a car's own limit, so that a reading shows at once if it wants more


def allocate(
    view: SiteView, planner: Planner, decider: Decider, dips: Dips, own: OwnPolicy, now: Instant
) -> set[int]:
    """Set every connector's `target_a`. Returns the sessions that had a claim."""
    schedule = planner.schedule
    dips.lift()
    headroom, claims = gather_claims(view, now)
    claims.sort(key=lambda claim: claim.session.switching.turn)
    if planner.policy is Policy.OWN:
        own.ask_if_due(planner.rounds, headroom, claims, now)
        queue = own.hold(claims)
    else:
        queue = bids.queue_of(view, planner.policy, claims)
    made = bids.make(view, planner.policy, schedule, planner.promises.binding, claims, queue, now)
    sessions = [claim.session for claim in claims]
    others = switches.other_bids(view.installation, claims, made, now) if schedule else {}
    problem = slot.SlotProblem(list(headroom.left_a), made, others)
    if schedule:
        chosen = decider.choose(problem, sessions, now.elapsed)
        for session in decider.take_switches(sessions):
            if phase_switching.may_begin(session, now):
                phase_switching.begin(view.installation, session, now)
    else:
        chosen, _ = slot.fill(problem)
    for claim, amps in zip(claims, chosen, strict=True):
        if amps:
            headroom.grant(claim, amps)

    for claim, bid in zip(claims, problem.bids, strict=True):
        if claim.amps >= bid.max_a - 0.1 and view.installation.writable:
            _offer_more(headroom, claim, bid)
    _make_whole(headroom, claims, problem.bids)
    for claim in claims:
        claim.session.connector.target_a = claim.amps
    reasons.record(view, schedule, headroom, claims, now)
    if schedule and schedule.has_costs:
        _set_standby(schedule, headroom, claims)
    dips.apply(claims, now.elapsed)
    return {claim.session.id for claim in claims}


def _offer_more(headroom: Headroom, claim: CarClaim, bid: slot.Bid) -> None:
    """A car that seems to take less than it may gets what nobody wants, to show its appetite."""
    connector = claim.session.connector
    if claim.session.car.rests or math.isfinite(bid.ceiling_kw) or bid.on_value >= bids.TRIAL:
        return
    headroom.grant(claim, claim.max_a)  # the paper's battery may not be this car's
    claim.max_a = claim.rating_a
    headroom.grant(claim, max(connector.limit_a, claim.appetite_a + HEADROOM_A))


def _make_whole(headroom: Headroom, claims: list[CarClaim], made: list[slot.Bid]) -> None:
    """For chargers that take whole amps. The tenths go to those that have had them until now."""
    uneven = [
        (claim, bid, math.ceil(claim.amps))
        for claim, bid in zip(claims, made, strict=True)
        if claim.amps % 1 and claim.session.connector.charger.takes_whole_amps
    ]
    for claim, _, _ in uneven:
        headroom.round_down(claim)
    uneven.sort(key=lambda each: each[0].session.connector.limit_a < each[2])
    for claim, bid, amps in uneven:
        if math.isinf(bid.ceiling_kw):
            claim.max_a = min(math.ceil(claim.max_a), claim.rating_a)
            headroom.grant(claim, amps)
            headroom.round_down(claim)


def _set_standby(schedule: Schedule, headroom: Headroom, claims: list[CarClaim]) -> None:
    """A car that waits for cheap energy must not wait for ever if its charger's link drops."""
    for claim in claims:
        session = claim.session
        planned = schedule.cars.get(claim.session.id)
        if claim.amps or session.car.rests or not (planned and planned.saves_money):
            continue
        connector = session.connector
        if (
            connector.phasing.switch is not Switch.NONE
            or connector.trial
            or connector.charger.caps.held
        ):
            continue
        headroom.grant(claim, claim.max_a)
        if connector.charger.takes_whole_amps:
            headroom.round_down(claim)
        if claim.amps:
            starts_at = schedule.latest_start(session, claim.amps * claim.kw_per_a)
            session.connector.standby = Standby(claim.amps, starts_at + STANDBY_LATE_SECONDS)
