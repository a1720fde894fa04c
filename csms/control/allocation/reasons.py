"""Each allocation notes why every car has what it has, from what it has just gone by."""

import math
from functools import cached_property

from csms.control.events import GridLimit
from csms.control.planning.capping import is_capped_externally, present_cap_a
from csms.control.planning.demand import CarClaim
from csms.control.planning.schedule import Schedule
from csms.control.planning.view import SiteView
from csms.control.reason import Cause, Reason
from csms.control.timekeeping import Instant
from optimizer.live.headroom import Headroom
from optimizer.live.problem import SHORT_KWH

SAME_A = 0.2  # limits are rounded to tenths
SAME_PRICE = 1e-6
WORTH_WAITING_KW = 0.5  # of more sun


def record(
    view: SiteView,
    schedule: Schedule | None,
    headroom: Headroom,
    claims: list[CarClaim],
    now: Instant,
) -> None:
    """Once every claim has its amps."""
    allocation = _Allocation(view, schedule, headroom, now)
    for claim in claims:
        claim.session.reason = (
            Reason(allocation.why_charging(claim)) if claim.amps else allocation.why_waiting(claim)
        )


class _Allocation:
    def __init__(
        self, view: SiteView, schedule: Schedule | None, headroom: Headroom, now: Instant
    ) -> None:
        self._view = view
        self._supply = view.installation.supply
        self._schedule = schedule
        self._headroom = headroom
        self._now = now

    def why_charging(self, claim: CarClaim) -> Cause:
        session = claim.session
        if self._cap_a(claim) - SAME_A < claim.amps < session.connector.charger.hookup.max_a:
            external = is_capped_externally(session, self._now.calendar)
            return Cause.HELD_EXTERNALLY if external else Cause.HELD_BY_CAP
        if session.has_had_nothing and not session.car.has_charged:
            return Cause.FIRST_CHARGE
        if claim.ground is Cause.OWN_POLICY:
            return Cause.OWN_POLICY
        if claim.ground is Cause.REACHED_TARGET:
            return Cause.SPARE_CURRENT
        if session.car.appetite.taper_slope:
            return Cause.TAPERING
        if self._schedule is None:
            return Cause.EQUAL_SHARE
        planned = self._schedule.cars.get(session.id)
        if not planned or planned.shortfall_kwh < SHORT_KWH:
            return Cause.PLANNED
        most_a = min(session.connector.charger.hookup.max_a, session.car.appetite.useful_a)
        most_a = min(most_a, (session.record.stated_range_a or [most_a])[-1])
        return Cause.TOO_LITTLE_TIME if claim.amps > most_a - SAME_A else Cause.FAIR_SHARE

    def why_waiting(self, claim: CarClaim) -> Reason:
        if self._cap_a(claim) < claim.min_a:
            external = is_capped_externally(claim.session, self._now.calendar)
            return Reason(Cause.CAPPED_EXTERNALLY if external else Cause.CAPPED)
        if not self._view.installation.writable and claim.rating_a < claim.min_a:
            return Reason(Cause.NO_DATABASE)
        if cause := self._why_no_supply(claim):
            return Reason(cause)
        if claim.ground is Cause.REACHED_TARGET:
            return Reason(claim.ground)
        if claim.ground is Cause.OWN_POLICY and claim.rating_a < claim.min_a:
            return Reason(Cause.OWN_POLICY_WAITS)
        schedule = self._schedule
        if schedule is None or (planned := schedule.cars.get(claim.session.id)) is None:
            return Reason(Cause.OTHERS_FIRST)
        starts_by = schedule.starts_by(claim.session)
        until = starts_by if math.isfinite(starts_by) else None
        if claim.ground is Cause.IN_TIME_LATER and planned.waits_for_a_price and until:
            if (reason := schedule.awaited.get(claim.session.id)) is None:
                reason = schedule.awaited[claim.session.id] = self._awaited(schedule, claim)
            return reason
        has_room = all(
            self._headroom.left_a[row] >= share * (claim.min_a - claim.reserved_a)
            for row, share in claim.rows.items()
        )
        if not has_room:
            return Reason(Cause.OTHERS_FIRST, until)
        if planned.saves_money and math.isfinite(schedule.plan.peak_kw):
            return Reason(Cause.PEAK, until)
        return Reason(claim.ground or Cause.OTHERS_FIRST, until)

    @cached_property
    def _capacity_a(self) -> list[float]:
        return self._supply.capacity_a(self._now)

    @cached_property
    def _capacity_without_grid_limit_a(self) -> list[float]:
        return self._supply._replace(grid=GridLimit(None)).capacity_a(self._now)

    def _cap_a(self, claim: CarClaim) -> float:
        held = claim.session.connector.charger.caps.held
        return present_cap_a(self._view, claim.session, self._now) if held else math.inf

    def _why_no_supply(self, claim: CarClaim) -> Cause | None:
        """If it could not start even with no other car there."""
        supply = self._supply
        now = self._now

        def fits(capacity_a: list[float]) -> bool:
            return all(capacity_a[row] >= share * claim.min_a for row, share in claim.rows.items())

        if fits(self._capacity_a):
            return None
        if supply.operator_a is not None and supply.operator_a < claim.min_a:
            return Cause.OPERATOR_LIMIT
        if supply.grid.limit_a is not None and fits(self._capacity_without_grid_limit_a):
            return Cause.GRID_LIMIT
        if supply.dimmed_since is not None and fits(
            supply._replace(dimmed_since=None).capacity_a(now)
        ):
            return Cause.DIMMED
        meters = (supply.meters[name] for name in claim.session.connector.charger.mount.metered)
        blind = any(meter.blind(now.elapsed) for meter in meters)
        return Cause.BLIND_METER if blind else Cause.NO_SUPPLY

    def _awaited(self, schedule: Schedule, claim: CarClaim) -> Reason:
        """By the start, the price and the sun that the timeline shows."""
        now = self._now
        if (start := schedule.next_start(claim.session)) is None:
            return Reason(Cause.IN_TIME_LATER)
        prices = self._view.prices
        if prices.known and prices.at(start) < prices.at(now.calendar) - SAME_PRICE:
            return Reason(Cause.CHEAPER_LATER, start)
        building_kw = self._view.base_load.kw
        if building_kw(start, now) < min(building_kw(now.calendar, now), 0.0) - WORTH_WAITING_KW:
            return Reason(Cause.SUN_LATER, start)
        has_peak = math.isfinite(schedule.plan.peak_kw)
        return Reason(Cause.PEAK if has_peak else Cause.IN_TIME_LATER, start)
