"""Who should have how much right now. This only proposes: the ledger decides what goes out."""

import math
from enum import StrEnum
from statistics import median_low

from csms.control.ledger import EPS
from csms.control.planning import Schedule
from csms.control.room import Claim, Room
from csms.control.session import Session
from csms.control.state import SiteState
from csms.control.survey import survey

FIRST_CHARGE_SECONDS = 90
FIRST_CHARGE_WAIT_SECONDS = 20
URGENT_SECONDS = 1200
STAY_ON_SECONDS = 1800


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
        if policy is Policy.PLANNED:  # even without a plan, a driver in a hurry goes first
            for claim in awake:
                if _stated(claim.session) and _slack_seconds(claim, now) < URGENT_SECONDS:
                    room.grant(claim, claim.max_a)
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

    def import_kw() -> float:
        return state.supply.base_kw(now, now) + sum(c.amps * c.kw_per_a for c in awake)

    if math.isfinite(schedule.peak_kw):
        room.left_kw = schedule.peak_kw - import_kw()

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
        if claim not in held_off and schedule.binds(claim.session):
            room.grant(claim, schedule.amps(claim.session))

    takers = [claim for claim in awake if not schedule.defers(claim.session)]
    _hand_out(room, takers, slack, held_off)

    if len(takers) < len(awake) and (surplus_kw := -import_kw()) > 0:
        with room.limited_to(surplus_kw):
            room.share([c for c in awake if schedule.takes_sun(c.session) and c not in held_off])


def _hand_out(
    room: Room, claims: list[Claim], slack: dict[Claim, float], held_off: set[Claim]
) -> None:
    """What the plan leaves goes to the least slack first: a target is not a cut-off."""
    strangers = [claim for claim in claims if not _personal(claim.session)]
    known = [claim for claim in claims if _personal(claim.session)]
    turns = [
        (
            (claim in held_off, slack[claim] - STAY_ON_SECONDS * bool(claim.connector.limit_a)),
            [claim],
        )
        for claim in known
        if slack[claim] < math.inf
    ]
    if strangers:  # guesses from the site's history rank them no better than equal shares do
        strangers.sort(key=lambda claim: claim in held_off)
        turns.append(((False, median_low(slack[claim] for claim in strangers)), strangers))
    for _, group in sorted(turns, key=lambda turn: turn[0]):
        if len(group) == 1:
            room.grant(group[0], math.inf)
        else:
            room.share(group)
    room.share([claim for claim in known if slack[claim] == math.inf])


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
    return session.stated_departure is not None


def _personal(session: Session) -> bool:
    told = session.stated_kwh is not None or session.known_soc is not None
    return told or (session.outlook is not None and session.outlook.personal)


def _queue_time(session: Session, by_deadline: bool) -> float:
    return session.expected.departure if by_deadline and session.expected else session.started
