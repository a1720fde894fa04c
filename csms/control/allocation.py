"""Who should have how much right now. This only proposes: the ledger decides what goes out."""

import math
from enum import StrEnum

from csms.control.ledger import EPS
from csms.control.planning import Schedule
from csms.control.room import Claim, Room
from csms.control.session import Session
from csms.control.state import SiteState
from csms.control.survey import survey

FIRST_CHARGE_SECONDS = 90
FIRST_CHARGE_WAIT_SECONDS = 20
URGENT_SECONDS = 1200


class Policy(StrEnum):
    PLANNED = "planned"
    EQUAL = "equal"
    FCFS = "fcfs"
    EDF = "edf"


def allocate(state: SiteState, policy: Policy, schedule: Schedule | None, now: float) -> None:
    """Set every connector's `target_a`. With no schedule, `planned` shares equally."""
    room, claims = survey(state, now)
    claims.sort(key=lambda claim: claim.session.turn)
    awake = [claim for claim in claims if not claim.session.car.rests]
    resting = [claim for claim in claims if claim.session.car.rests]
    trials = [claim for claim in claims if _on_trial(state, claim, now)]

    if policy is Policy.PLANNED and schedule:
        _follow(state, schedule, room, awake, trials, now)
    else:
        _try(room, trials)
        if policy in (Policy.FCFS, Policy.EDF):
            by_deadline = policy is Policy.EDF
            for claim in sorted(awake, key=lambda c: _queue_time(c.session, by_deadline)):
                room.grant(claim, claim.max_a)
        else:
            room.share(awake)

    # What nobody takes lets resting cars wake by themselves, and capped cars show more appetite.
    _try(room, resting)
    if state.writable:
        for claim in awake:
            if claim.amps >= claim.max_a - 0.1:
                claim.max_a = claim.connector.charger.table.max_a
                room.grant(claim, claim.connector.limit_a)
    for claim in claims:
        claim.connector.target_a = claim.amps


def _follow(
    state: SiteState,
    schedule: Schedule,
    room: Room,
    awake: list[Claim],
    trials: list[Claim],
    now: float,
) -> None:
    slack = {claim: _slack_seconds(claim, now) for claim in awake}
    needy = sorted((claim for claim in awake if slack[claim] < math.inf), key=slack.__getitem__)
    urgent = [claim for claim in needy if slack[claim] < URGENT_SECONDS and _stated(claim.session)]

    # A car that is kept from its first charge may fall asleep for good.
    new = [claim for claim in trials if not claim.session.car.rests]
    _try(room, [c for c in new if now >= c.session.started + FIRST_CHARGE_WAIT_SECONDS][:1])
    for claim in urgent:
        room.grant(claim, schedule.amps(claim.session))
    for claim in urgent:
        if schedule.meets(claim.session):
            room.grant(claim, claim.max_a)
    _try(room, trials)

    min_on, min_off = state.site.min_on_minutes * 60, state.site.min_off_minutes * 60
    held_off = set()
    for claim in awake:
        if (since := claim.session.switched_at) is not None:
            on = claim.connector.limit_a > 0
            if now < (until := since + (min_on if on else min_off)):
                state.wake(until, now)
                if not on:
                    held_off.add(claim)
                elif not schedule.defers(claim.session):
                    room.grant(claim, claim.min_a)
    for claim in needy:
        if claim not in held_off:
            room.grant(claim, schedule.amps(claim.session))

    # Spare capacity: a target is what the planner fights for, not a cut-off.
    if math.isfinite(schedule.peak_kw):
        used_kw = sum(claim.amps * claim.kw_per_a for claim in awake)
        room.left_kw = schedule.peak_kw - state.supply.base_kw(now, now) - used_kw
    takers = [claim for claim in needy if not schedule.defers(claim.session)]
    for claim in sorted(takers, key=lambda claim: not claim.connector.limit_a):
        room.grant(claim, claim.max_a)
    room.share([claim for claim in awake if slack[claim] == math.inf])


def _on_trial(state: SiteState, claim: Claim, now: float) -> bool:
    """A new car's first charge, or an offer to a resting one."""
    session, car = claim.session, claim.session.car
    if car.rests:
        state.wake(car.retry_at, now)
        return now >= car.retry_at
    if session.switched_at is None:
        state.wake(session.started + FIRST_CHARGE_WAIT_SECONDS, now)
        return True
    seconds = FIRST_CHARGE_SECONDS + state.site.settle_seconds
    if car.has_charged or (session.read_at is None and now >= session.switched_at + seconds):
        return False
    state.wake(session.switched_at + seconds, now)
    return claim.connector.limit_a > 0 or session.read_at is not None


def _try(room: Room, claims: list[Claim]) -> None:
    for claim in claims:
        room.grant(claim, claim.session.car.wake_a if claim.session.car.rests else claim.min_a)


def _slack_seconds(claim: Claim, now: float) -> float:
    """How long the car could wait and still reach its target; infinite once it has."""
    expected = claim.session.expected
    if expected is None or (need_kwh := expected.target_kwh - claim.session.delivered_kwh) <= 0:
        return math.inf
    return expected.departure - now - 3600 * need_kwh / max(claim.max_a * claim.kw_per_a, EPS)


def _stated(session: Session) -> bool:
    return session.expected is not None and session.expected.departure_source == "stated"


def _queue_time(session: Session, by_deadline: bool) -> float:
    return session.expected.departure if by_deadline and session.expected else session.started
