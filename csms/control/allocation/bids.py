"""What current is worth to each car now: the plan's value, and the little that it leaves out.

The values only set an order. They and the times were chosen by trial; see
docs/background/results.md.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

from csms.control.chargers.phasing import Switch
from csms.control.events import State
from csms.control.planning.demand import CarClaim
from csms.control.planning.pausing import must_stay_on
from csms.control.planning.promises import Promise
from csms.control.planning.schedule import CarPlan, Schedule
from csms.control.planning.view import SiteView
from csms.control.policy import Policy
from csms.control.reason import Cause
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from optimizer import taper
from optimizer.live import slot
from optimizer.live.slot import Bid

FIRST_CHARGE_SECONDS = 90  # long enough to show what a new car takes
FIRST_CHARGE_WAIT_SECONDS = 20  # after which a new car goes before all others
HURRY_SLACK_SECONDS = 1200  # a car in a hurry with less to spare goes first
# The values of a kWh, lowest first. The plan's are added to WANTED.
RESTING = 0.001  # it takes nothing
SPARE = 0.01  # it is past its target
WAITING = 2 * SPARE  # for a better price, or for its minimum pause to end
ALREADY_ON = 3 * SPARE  # it could wait for a better price, but is charging
LEAST_PLANNED = 4 * SPARE
WANTED = 0.2
UNPLANNED = 50.0  # it keeps its current until a plan includes it
KEPT_AWAKE = 60.0  # it might not come back from a pause
TRIAL = 100.0  # a first charge, or an offer to a resting car
HURRIED = 200.0
OVERDUE_TRIAL = 400.0

MINIMUM_TIME_COST = 0.5  # added while a car has not been on for min_on_minutes
ABOUT_TO_LOSE = 0.9  # a plan's value from which min_off_minutes gives way
PROMISED = 0.15  # added, so that it beats cars that are about as short, and no others
PROMISE_SLACK_SECONDS = 1800  # a promise with less to spare presses
PROMISE_GRACE_SECONDS = 900  # one that is later than this is lost anyway
TURN = 1e-6  # for each place in the queue; it only breaks ties
HIGHEST_CEILING_KW = 1e6  # a bid with any ceiling is served after those with none


def make(
    view: SiteView,
    policy: Policy,
    schedule: Schedule | None,
    promised: Mapping[int, Promise],
    claims: list[CarClaim],
    queue: list[CarClaim],
    now: Instant,
) -> list[Bid]:
    """The claims are in the order of their turn. With no plan and no queue, they share equally."""
    shared = _strangers_plans(view, schedule, claims) if schedule else {}
    queued = {claim: WANTED + 1 / place for place, claim in enumerate(queue, 1)}
    peak_kw = schedule.plan.peak_kw if schedule else math.inf
    bids = []
    may_jump_the_queue = True
    for place, claim in enumerate(claims):
        session = claim.session
        bid = Bid(claim.rows, claim.kw_per_a, claim.min_a, claim.max_a, claim.reserved_a)
        planned = schedule.cars.get(session.id) if schedule else None
        if session.car.rests:  # what nobody takes lets it wake by itself
            bid.min_a = max(session.car.wake_a, bid.min_a)
            bid.max_a = min(bid.min_a, bid.max_a)
            bid.spare = True
            bid.ceiling_kw = peak_kw
            _set_value(bid, RESTING)
        elif schedule is None:
            _set_value(bid, queued.get(claim, WANTED))
        elif _past_its_target(view, session, now):  # which is no cut-off
            claim.ground = Cause.REACHED_TARGET
            _set_value(bid, SPARE)
            bid.spare = True
            bid.ceiling_kw = peak_kw
        elif planned is None:  # it keeps what it has until the plan that includes it comes
            _set_value(bid, SPARE)
            if target_a := session.connector.target_a:
                _set_value(bid, UNPLANNED)
                bid.max_a = min(bid.max_a, target_a)
        elif planned.saves_money:
            _save_money(bid, session, planned, schedule.plan.ceiling_kw)
            claim.ground = None if planned.due_kw > 0 else Cause.IN_TIME_LATER
        else:
            _follow_plan(view, bid, claim, shared.get(claim, planned), claim in shared, now)
        if (
            planned
            and not (bid.spare or planned.saves_money)
            and _promise_presses(view, claim, promised.get(session.id), now)
        ):
            bid.value += PROMISED
            bid.on_value += PROMISED
        if policy is Policy.PLANNED and not session.car.rests and _hurried(view, claim, now):
            # If it cannot have all that it needs, it only has its fair share before the others.
            short = planned is not None and planned.may_fall_short
            bid.value = bid.value + 2 * slot.PAUSE_COST if short else HURRIED
            bid.on_value = max(bid.on_value, bid.value)
            bid.spare = False
        if policy is Policy.PLANNED and not bid.spare and must_stay_on(view, session, now.calendar):
            bid.on_value = max(bid.on_value, KEPT_AWAKE)
            bid.ceiling_kw = math.inf
        if session.connector.trial:
            bid = Bid(claim.rows, claim.kw_per_a, claim.min_a, claim.rating_a, claim.reserved_a)
            _set_value(bid, OVERDUE_TRIAL)
        elif session.connector.phasing.switch is Switch.TRYING:
            bid.on_value = max(bid.on_value, TRIAL)
            bid.spare = False
            bid.ceiling_kw = math.inf
        elif _on_trial(view, session, now):
            # A car that is kept from its first charge may fall asleep for good.
            waited = now.elapsed >= session.since + FIRST_CHARGE_WAIT_SECONDS
            overdue = waited and may_jump_the_queue and not session.car.rests
            may_jump_the_queue &= not overdue
            bid.on_value = max(bid.on_value, OVERDUE_TRIAL if overdue else TRIAL)
            bid.spare = False
            if math.isfinite(bid.ceiling_kw):
                _begin_briefly(bid, claim, peak_kw)
        bid.on_value += TURN * (len(claims) - place)
        bids.append(bid)
    return bids


def _set_value(bid: Bid, value: float) -> None:
    """Of its minimum, and of the rest."""
    bid.on_value = value
    bid.value = value


def _save_money(bid: Bid, session: ActiveSession, planned: CarPlan, ceiling_kw: float) -> None:
    """It has what is due to it, after the cars that do not wait. Spare current goes first to cars
    that are on anyway."""
    due_a = max(math.ceil(10 * planned.due_kw / bid.kw_per_a - 1e-3) / 10, bid.min_a)
    bid.ceiling_kw = min(ceiling_kw, HIGHEST_CEILING_KW)
    _set_value(bid, WAITING)
    if session.connector.target_a:
        _set_value(bid, ALREADY_ON)
    if planned.due_kw > 0:
        bid.on_value = WANTED + SPARE
        bid.held_a = due_a
        bid.held_bonus = WANTED - bid.value
    if not planned.wants_more:
        bid.max_a = min(bid.max_a, due_a) if planned.due_kw > 0 else 0.0


def _begin_briefly(bid: Bid, claim: CarClaim, peak_kw: float) -> None:
    """The first charge of a car that is to wait must show how fast it can charge, as the time that
    it may wait depends on that. Even a known driver may have come in a slower car."""
    bid.max_a = min(max(bid.min_a, peak_kw / bid.kw_per_a), claim.max_a)
    bid.ceiling_kw = math.inf


def _follow_plan(
    view: SiteView, bid: Bid, claim: CarClaim, planned: CarPlan, shares: bool, now: Instant
) -> None:
    session = claim.session
    _set_value(bid, max(WANTED + planned.value, LEAST_PLANNED))
    bid.price = planned.price
    target_a = session.connector.target_a
    if session.taper and not session.car.appetite.taper_slope:
        cap_a = taper.cap_kw(session.taper) / session.uptake / bid.kw_per_a
        bid.max_a = min(bid.max_a, max(cap_a + 0.1, bid.min_a))
    if target_a and not (shares or _leaves_in_this_slot(view, session, now)):
        bid.on_value += slot.PAUSE_COST
        bid.held_a = target_a

    site = view.installation.site
    since = session.switching.switched_at
    if since is None or (target_a > 0) != (session.connector.limit_a > 0):
        return
    until = since + 60 * (site.min_on_minutes if target_a else site.min_off_minutes)
    if now.elapsed >= until:
        return
    if target_a:
        bid.on_value += MINIMUM_TIME_COST
    elif not shares and planned.value < ABOUT_TO_LOSE:
        _set_value(bid, WAITING)
        claim.ground = Cause.MINIMUM_PAUSE
    if target_a <= bid.min_a:
        view.installation.agenda.wake(until, now.elapsed)


def _leaves_in_this_slot(view: SiteView, session: ActiveSession, now: Instant) -> bool:
    """Then it would not be started again, so stopping it costs nothing."""
    forecast = view.forecasts.of(session)
    slot_seconds = 60 * view.installation.site.slot_minutes
    return forecast is not None and forecast.departures[-1] <= now.calendar + slot_seconds


def _strangers_plans(
    view: SiteView, schedule: Schedule, claims: list[CarClaim]
) -> dict[CarClaim, CarPlan]:
    """Guesses from other people's visits rank cars no better than equal shares do."""
    groups = defaultdict(list)
    for claim in claims:
        session = claim.session
        forecast = view.forecasts.of(claim.session)
        if forecast and forecast.outlook.of_a_stranger and session.id in schedule.cars:
            groups[session.record.priority].append(claim)
    shared: dict[CarClaim, CarPlan] = {}
    for group in groups.values():
        plans = [schedule.cars[claim.session.id] for claim in group]
        value = fmean(plan.value for plan in plans)
        price = fmean(plan.price for plan in plans)
        shared |= dict.fromkeys(group, plans[0]._replace(value=value, price=price))
    return shared


def queue_of(view: SiteView, policy: Policy, claims: list[CarClaim]) -> list[CarClaim]:
    """Empty under a policy that has none."""

    def time(claim: CarClaim) -> float:
        forecast = view.forecasts.of(claim.session)
        return (
            forecast.departure
            if policy is Policy.EDF and forecast
            else claim.session.record.started
        )

    return sorted(claims, key=time) if policy in (Policy.FCFS, Policy.EDF) else []


def _past_its_target(view: SiteView, session: ActiveSession, now: Instant) -> bool:
    """Only for one that was told. A guess is raised instead."""
    if (forecast := view.forecasts.of(session)) is None or math.isinf(forecast.most_kwh):
        return False
    left_kwh = forecast.most_kwh - session.delivered_kwh
    if left_kwh > 0 and (kw := session.power_kw(session.connector.limit_a)):
        view.installation.agenda.wake(now.elapsed + 3600 * left_kwh / kw + 30, now.elapsed)
    return left_kwh <= 1e-3


def _promise_presses(
    view: SiteView, claim: CarClaim, promise: Promise | None, now: Instant
) -> bool:
    """Whether the time that its driver was shown can still be kept, but only just. Where the
    departure is a guess, so is what it would cost other cars to keep it."""
    session = claim.session
    forecast = view.forecasts.of(claim.session)
    if not (promise and forecast and forecast.outlook.sure_of_departure):
        return False
    kw = max(claim.max_a * claim.kw_per_a * session.uptake, 1e-9)
    seconds = 3600 * (promise.target_kwh - session.delivered_kwh) / kw
    slack_seconds = promise.ready_at - now.calendar - seconds
    return seconds > 0 and -PROMISE_GRACE_SECONDS <= slack_seconds < PROMISE_SLACK_SECONDS


def _hurried(view: SiteView, claim: CarClaim, now: Instant) -> bool:
    forecast = view.forecasts.of(claim.session)
    stated = claim.session.record.stated_departure
    if not (forecast and forecast.outlook.hurried and stated and now.calendar < stated):
        return False
    need_kwh = forecast.target_kwh - claim.session.delivered_kwh
    spare_kwh = claim.max_a * claim.kw_per_a * (stated - now.calendar - HURRY_SLACK_SECONDS) / 3600
    return need_kwh > max(spare_kwh, 0.0)


def _on_trial(view: SiteView, session: ActiveSession, now: Instant) -> bool:
    """A new car's first charge, or an offer to a resting one."""
    car = session.car
    agenda = view.installation.agenda
    switched_at = session.switching.switched_at
    if car.rests:
        forecast = view.forecasts.of(session) if car.rests == 1 else None
        if forecast and forecast.outlook.may_be_full(session.delivered_kwh):
            car.seems_full(now.elapsed)
        offered = session.connector.limit_a and session.connector.state is State.PAUSED_BY_CAR
        if car.being_woken or not offered:
            agenda.wake(car.retry_at, now.elapsed)
        return now.elapsed >= car.retry_at
    if switched_at is None:
        agenda.wake(session.since + FIRST_CHARGE_WAIT_SECONDS, now.elapsed)
        return True
    until = switched_at + FIRST_CHARGE_SECONDS + view.installation.site.settle_seconds
    if car.has_charged:
        return (
            now.elapsed < until
            and session.connector.limit_a > 0
            and _needs_a_second_reading(session)
        )
    if session.metering.read_at is None and now.elapsed >= until:
        return False
    agenda.wake(until, now.elapsed)
    return session.connector.limit_a > 0 or session.metering.read_at is not None


def _needs_a_second_reading(session: ActiveSession) -> bool:
    """It confirms that the car leaves a phase, or some of its offer, to others."""
    car = session.car
    phases = session.connector.charger.hookup.phases
    return car.appetite.in_doubt or (
        not session.phases.known and 0 < len(session.phases.seen) < phases
    )
