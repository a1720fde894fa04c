"""What current is worth to each car now: the plan's value, and the few things that it leaves out."""

from collections import defaultdict
from enum import StrEnum
from statistics import fmean

from csms.control.planning.demand import CarClaim
from csms.control.planning.schedule import Schedule
from csms.control.planning.view import SiteView
from csms.control.sessions.active import ActiveSession
from optimizer.live import slot
from optimizer.live.slot import Bid

FIRST_CHARGE_SECONDS, FIRST_CHARGE_WAIT_SECONDS = 90, 20
HURRY_SLACK_SECONDS = 1200
# The values of a kWh, lowest first. The plan's are added to WANTED.
RESTING, SPARE, WANTED, TRIAL, HURRIED, OVERDUE_TRIAL = 0.001, 0.01, 0.2, 100.0, 200.0, 400.0
MINIMUM_TIME_COST = 1.0
TURN = 1e-6


class Policy(StrEnum):
    PLANNED = "planned"
    EQUAL = "equal"
    FCFS = "fcfs"
    EDF = "edf"


def make(
    view: SiteView, policy: Policy, schedule: Schedule | None, claims: list[CarClaim], now: float
) -> list[Bid]:
    """The claims are in the order of their turn. With no plan, `planned` shares equally."""
    shared = _strangers_values(view, schedule, claims) if schedule else {}
    queue = _queue(view, policy, claims) if policy in (Policy.FCFS, Policy.EDF) else {}
    bids, overdue = [], False
    for place, claim in enumerate(claims):
        session, turn = claim.session, TURN * (len(claims) - place)
        min_a, max_a, held_a, ceiling_kw = claim.min_a, claim.max_a, 0.0, claim.ceiling_kw
        planned = schedule.cars.get(session.id) if schedule else None
        if session.car.rests:  # what nobody takes lets it wake by itself
            min_a = max(session.car.wake_a, min_a)
            max_a, value, on_value = min(min_a, max_a), RESTING, RESTING + turn
        elif queue:
            value = on_value = queue[claim]
        elif schedule is None:
            value, on_value = WANTED, WANTED + turn
        elif planned is None:  # past its target, which is no cut-off
            value, on_value = SPARE, SPARE + turn
        else:
            value = max(WANTED + shared.get(claim, planned.value), 4 * SPARE)
            on_value, ceiling_kw, on = (
                value + turn,
                planned.ceiling_kw,
                session.connector.target_a > 0,
            )
            if on and claim not in shared:
                on_value, held_a = on_value + slot.PAUSE_COST, session.connector.target_a
            if _within_minimum_time(view, session, now):
                value, on_value = (value, on_value + MINIMUM_TIME_COST) if on else (2 * SPARE,) * 2
        if policy is Policy.PLANNED and not session.car.rests and _hurried(view, claim, now):
            # If it cannot have all that it needs, it only has its fair share before the others.
            short = planned is not None and planned.shortfall_kwh > 0.5
            value = value + 2 * slot.PAUSE_COST if short else HURRIED
            on_value = max(on_value, value)
        if _on_trial(view, session, now):
            on_value = max(on_value, TRIAL + turn)
            # A car that is kept from its first charge may fall asleep for good.
            waited = now >= session.record.started + FIRST_CHARGE_WAIT_SECONDS
            if waited and not (overdue or session.car.rests):
                on_value, overdue = OVERDUE_TRIAL, True
            if ceiling_kw < claim.ceiling_kw:
                max_a, ceiling_kw = min(min_a, max_a), claim.ceiling_kw
        bids.append(
            Bid(
                claim.rows,
                claim.kw_per_a,
                min_a,
                max_a,
                claim.reserved_a,
                on_value,
                value,
                held_a,
                ceiling_kw,
            )
        )
    return bids


def _strangers_values(
    view: SiteView, schedule: Schedule, claims: list[CarClaim]
) -> dict[CarClaim, float]:
    """Guesses from other people's visits rank cars no better than equal shares do."""
    groups = defaultdict(list)
    for claim in claims:
        session, forecast = claim.session, view.forecasts.of(claim.session)
        if forecast and forecast.outlook.of_a_stranger and session.id in schedule.cars:
            groups[session.record.priority].append(claim)
    values = {}
    for group in groups.values():
        values |= dict.fromkeys(group, fmean(schedule.cars[c.session.id].value for c in group))
    return values


def _queue(view: SiteView, policy: Policy, claims: list[CarClaim]) -> dict[CarClaim, float]:
    def time(claim: CarClaim) -> float:
        forecast = view.forecasts.of(claim.session)
        return (
            forecast.departure
            if policy is Policy.EDF and forecast
            else claim.session.record.started
        )

    return {claim: WANTED + 1 / place for place, claim in enumerate(sorted(claims, key=time), 1)}


def _within_minimum_time(view: SiteView, session: ActiveSession, now: float) -> bool:
    site, since = view.installation.site, session.switching.switched_at
    if since is None:
        return False
    until = since + 60 * (
        site.min_on_minutes if session.connector.limit_a else site.min_off_minutes
    )
    return now < until and (session.connector.limit_a > 0) == (session.connector.target_a > 0)


def _hurried(view: SiteView, claim: CarClaim, now: float) -> bool:
    forecast, stated = view.forecasts.of(claim.session), claim.session.record.stated_departure
    if not (forecast and forecast.outlook.hurried and stated and now < stated):
        return False
    need_kwh = forecast.target_kwh - claim.session.delivered_kwh
    spare_kwh = claim.max_a * claim.kw_per_a * (stated - now - HURRY_SLACK_SECONDS) / 3600
    return need_kwh > max(spare_kwh, 0.0)


def _on_trial(view: SiteView, session: ActiveSession, now: float) -> bool:
    """A new car's first charge, or an offer to a resting one."""
    car, agenda, switched_at = session.car, view.installation.agenda, session.switching.switched_at
    if car.rests:
        if not (session.connector.limit_a and session.connector.status == "SuspendedEV"):
            agenda.wake(car.retry_at, now)
        return now >= car.retry_at
    if switched_at is None:
        agenda.wake(session.record.started + FIRST_CHARGE_WAIT_SECONDS, now)
        return True
    until = switched_at + FIRST_CHARGE_SECONDS + view.installation.site.settle_seconds
    if car.has_charged or (session.metering.read_at is None and now >= until):
        return False
    agenda.wake(until, now)
    return session.connector.limit_a > 0 or session.metering.read_at is not None
