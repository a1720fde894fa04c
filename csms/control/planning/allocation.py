"""Who should have how much right now. This only proposes: the ledger decides what goes out."""

import math
from enum import StrEnum
from statistics import median_low

from csms.control.chargers.charger import Standby
from csms.control.planning.demand import gather_claims
from csms.control.planning.headroom import Claim, Headroom
from csms.control.planning.schedule import Schedule
from csms.control.planning.view import SiteView
from csms.control.safety.ledger import EPS
from csms.control.sessions.active import ActiveSession

FIRST_CHARGE_SECONDS = 90
FIRST_CHARGE_WAIT_SECONDS = 20
URGENT_SECONDS = 1200
STAY_ON_SECONDS = 1800
STANDBY_LATE_SECONDS = 30  # so that, with the link up, the plan comes first


class Policy(StrEnum):
    PLANNED = "planned"
    EQUAL = "equal"
    FCFS = "fcfs"
    EDF = "edf"


def allocate(view: SiteView, policy: Policy, schedule: Schedule | None, now: float) -> None:
    """Set every connector's `target_a`. With no schedule, `planned` shares equally."""
    headroom, claims = gather_claims(view, now)
    claims.sort(key=lambda claim: claim.session.switching.turn)
    awake = [claim for claim in claims if not claim.session.car.rests]
    resting = [claim for claim in claims if claim.session.car.rests]
    trials = [claim for claim in claims if _on_trial(view, claim, now)]

    if policy is Policy.PLANNED and schedule:
        _follow(view, schedule, headroom, awake, trials, now)
    else:
        if policy is Policy.PLANNED:  # even without a plan, a driver in a hurry goes first
            for claim in awake:
                if _stated(claim.session) and _slack_seconds(view, claim, now) < URGENT_SECONDS:
                    headroom.grant(claim, claim.max_a)
        _try(headroom, trials)
        if policy in (Policy.FCFS, Policy.EDF):
            by_deadline = policy is Policy.EDF
            for claim in sorted(awake, key=lambda c: _queue_time(view, c.session, by_deadline)):
                headroom.grant(claim, claim.max_a)
        else:
            headroom.share(awake)

    # What nobody takes lets resting cars wake by themselves, and capped cars show more appetite.
    _try(headroom, resting)
    if view.installation.writable:
        for claim in awake:
            if claim.amps >= claim.max_a - 0.1:
                claim.max_a = claim.session.connector.charger.table.max_a
                headroom.grant(claim, claim.session.connector.limit_a)
    for claim in claims:
        claim.session.connector.target_a = claim.amps
    if policy is Policy.PLANNED and schedule:
        _set_standby(view, schedule, headroom, awake)


def _set_standby(
    view: SiteView, schedule: Schedule, headroom: Headroom, awake: list[Claim]
) -> None:
    """A car that waits for cheap energy must not wait for ever if its charger's link drops."""
    headroom.left_kw = math.inf
    for claim in awake:
        session = claim.session
        if claim.amps or not schedule.defers(session):
            continue
        headroom.grant(claim, claim.max_a)
        if claim.amps:
            starts_at = schedule.latest_start(session, claim.amps * claim.kw_per_a)
            session.connector.standby = Standby(claim.amps, starts_at + STANDBY_LATE_SECONDS)


def _follow(
    view: SiteView,
    schedule: Schedule,
    headroom: Headroom,
    awake: list[Claim],
    trials: list[Claim],
    now: float,
) -> None:
    slack = {claim: _slack_seconds(view, claim, now) for claim in awake}
    needy = sorted((claim for claim in awake if slack[claim] < math.inf), key=slack.__getitem__)
    urgent = [claim for claim in needy if slack[claim] < URGENT_SECONDS and _stated(claim.session)]

    # A car that is kept from its first charge may fall asleep for good.
    new = [claim for claim in trials if not claim.session.car.rests]
    _try(
        headroom,
        [c for c in new if now >= c.session.record.started + FIRST_CHARGE_WAIT_SECONDS][:1],
    )
    for claim in urgent:
        headroom.grant(claim, schedule.amps(claim.session))
    for claim in urgent:
        if schedule.meets(claim.session):
            headroom.grant(claim, claim.max_a)
    _try(headroom, trials)

    def import_kw() -> float:
        return view.base_load.kw(now, now) + sum(c.amps * c.kw_per_a for c in awake)

    if math.isfinite(schedule.peak_kw):
        headroom.left_kw = schedule.peak_kw - import_kw()

    min_on, min_off = (
        view.installation.site.min_on_minutes * 60,
        view.installation.site.min_off_minutes * 60,
    )
    held_off = set()
    for claim in awake:
        if (since := claim.session.switching.switched_at) is not None:
            on = claim.session.connector.limit_a > 0
            if now < (until := since + (min_on if on else min_off)):
                view.installation.agenda.wake(until, now)
                if not on:
                    held_off.add(claim)
                elif not schedule.defers(claim.session):
                    headroom.grant(claim, claim.min_a)
    for claim in needy:
        if claim not in held_off and schedule.binds(
            claim.session, view.forecasts.expected(claim.session)
        ):
            headroom.grant(claim, schedule.amps(claim.session))

    takers = [claim for claim in awake if not schedule.defers(claim.session)]
    _hand_out(view, headroom, takers, slack, held_off)

    if len(takers) < len(awake) and (surplus_kw := -import_kw()) > 0:
        with headroom.limited_to(surplus_kw):
            headroom.share(
                [c for c in awake if schedule.takes_sun(c.session) and c not in held_off]
            )


def _hand_out(
    view: SiteView,
    headroom: Headroom,
    claims: list[Claim],
    slack: dict[Claim, float],
    held_off: set[Claim],
) -> None:
    """What the plan leaves goes to the least slack first: a target is not a cut-off."""
    strangers = [claim for claim in claims if not _personal(view, claim.session)]
    known = [claim for claim in claims if _personal(view, claim.session)]
    turns = []
    for claim in known:
        if slack[claim] < math.inf:
            head_start = STAY_ON_SECONDS if claim.session.connector.limit_a else 0
            turns.append(((claim in held_off, slack[claim] - head_start), [claim]))
    if strangers:  # guesses from the site's history rank them no better than equal shares do
        strangers.sort(key=lambda claim: claim in held_off)
        turns.append(((False, median_low(slack[claim] for claim in strangers)), strangers))
    for _, group in sorted(turns, key=lambda turn: turn[0]):
        if len(group) == 1:
            headroom.grant(group[0], math.inf)
        else:
            headroom.share(group)
    headroom.share([claim for claim in known if slack[claim] == math.inf])


def _on_trial(view: SiteView, claim: Claim, now: float) -> bool:
    """A new car's first charge, or an offer to a resting one."""
    session, car = claim.session, claim.session.car
    if car.rests:
        view.installation.agenda.wake(car.retry_at, now)
        return now >= car.retry_at
    if session.switching.switched_at is None:
        view.installation.agenda.wake(session.record.started + FIRST_CHARGE_WAIT_SECONDS, now)
        return True
    seconds = FIRST_CHARGE_SECONDS + view.installation.site.settle_seconds
    if car.has_charged or (
        session.metering.read_at is None and now >= session.switching.switched_at + seconds
    ):
        return False
    view.installation.agenda.wake(session.switching.switched_at + seconds, now)
    return claim.session.connector.limit_a > 0 or session.metering.read_at is not None


def _try(headroom: Headroom, claims: list[Claim]) -> None:
    for claim in claims:
        car = claim.session.car
        headroom.grant(claim, max(car.wake_a if car.rests else 0.0, claim.min_a))


def _slack_seconds(view: SiteView, claim: Claim, now: float) -> float:
    """How long the car could wait and still reach its target; infinite once it has."""
    expected = view.forecasts.expected(claim.session)
    if expected is None or (need_kwh := expected.target_kwh - claim.session.delivered_kwh) <= 0:
        return math.inf
    return expected.departure - now - 3600 * need_kwh / max(claim.max_a * claim.kw_per_a, EPS)


def _stated(session: ActiveSession) -> bool:
    return session.record.stated_departure is not None


def _personal(view: SiteView, session: ActiveSession) -> bool:
    told = session.record.stated_kwh is not None or session.record.known_soc is not None
    outlook = view.forecasts.outlook(session)
    return told or (outlook is not None and outlook.personal)


def _queue_time(view: SiteView, session: ActiveSession, by_deadline: bool) -> float:
    expected = view.forecasts.expected(session)
    return expected.departure if by_deadline and expected else session.record.started
