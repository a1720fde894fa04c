"""What is free to be shared out, and which cars have a claim on it."""

import math
from dataclasses import dataclass, field

from csms.control.chargers import watts
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.planning.capping import present_cap_a
from csms.control.planning.view import SiteView
from csms.control.reason import Cause, Reason
from csms.control.safety.account import Compliance
from csms.control.safety.wiring import ROUNDING_A
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant
from optimizer.live.headroom import Claim, Headroom


@dataclass(slots=True, eq=False)
class CarClaim(Claim):
    """One car's claim on the circuits."""

    session: ActiveSession = field(kw_only=True)
    rating_a: float = field(kw_only=True)  # the most that it may be offered now
    appetite_a: float = field(kw_only=True)  # the most that it would take, whatever holds it now
    ground: Cause | None = field(default=None, kw_only=True)  # why its bid is low, if it is


def default_a(installation: Installation, capacity_a: list[float], now: Instant) -> float:
    """The site's fallback current, or 0 while the circuits could not carry it everywhere.
    It never lapses, and in watts it may take more than the site file's checks could know."""
    if not (fallback_a := installation.site.fallback_a):
        return 0.0
    left_a = list(map(min, capacity_a, installation.supply.lasting_a(now.calendar)))
    for connector in installation.connectors:
        account = connector.account
        amps = connector.charger.default_a(fallback_a)
        if account.default.in_watts and account.voltage_excess == 1:  # as it will be once guarded
            amps /= 1 - connector.charger.hookup.voltage_tolerance
        for row, share in account.rows.items():
            left_a[row] -= share * amps
    return math.floor(fallback_a * 10) / 10 if min(left_a) >= -ROUNDING_A else 0.0


def gather_claims(view: SiteView, now: Instant) -> tuple[Headroom, list[CarClaim]]:
    """Set aside what cannot be moved, and list the cars that can."""
    installation = view.installation
    headroom = Headroom(installation.supply.capacity_a(now))
    left_a = headroom.left_a
    new_car_a = default_a(installation, left_a, now)
    claims = []
    unguarded = []
    pinned = []
    for connector in installation.connectors:
        account = connector.account
        connector.standby = None
        session = view.transactions.of_car_at(connector)
        reserved_a = new_car_a and connector.charger.default_a(new_car_a)
        if connector.pinned(now.elapsed):
            reserved_a = account.next_car_a
            extra_a = max(account.told_a, account.seen_a, reserved_a) - reserved_a
            for row, share in account.car_rows.items():
                left_a[row] -= share * extra_a
            pinned.append(connector)
        elif session and session.record.may_charge and not connector.charger.unbillable:
            if now.elapsed < connector.no_pause_until:
                reserved_a = max(reserved_a, connector.charger.hookup.min_a)
                installation.agenda.wake(connector.no_pause_until, now.elapsed)
            if connector.charger.dialect.moves_default:  # no later limit undoes a TxProfile's doubt
                reserved_a = max(reserved_a, account.transaction.highest_a(0.0))
            if connector.trial:
                reserved_a = max(reserved_a, connector.trial.reserved_a)
            if connector.unguarded:
                unguarded.append(_claim(view, session, 0.0, now))
                continue
            claims.append(_claim(view, session, reserved_a, now))
        else:
            connector.target_a = 0.0
            if connector.unguarded:
                reserved_a = account.next_car_a
        if reserved_a:
            for row, share in account.rows.items():
                left_a[row] -= share * reserved_a
    for connector in pinned:
        account = connector.account
        # After one reading that was too high, it is sent the same limit again if that would fit.
        once = account.compliance is Compliance.EXCEEDED_ONCE
        excess_a = max(account.seen_a - account.told_a, 0.0) if once else 0.0
        rows = account.car_rows.items()
        if any(left_a[row] + share * excess_a < -ROUNDING_A for row, share in rows):
            connector.target_a = 0.0
    for claim in claims + unguarded:
        _start_surely(claim, left_a)

    # The next car on a charger with no default gets its full current, so that is set aside
    # whatever the present one gets. It may as well use it.
    headroom.share(unguarded)
    for claim in unguarded:
        connector = claim.session.connector
        if connector.charger.takes_whole_amps:
            headroom.round_down(claim)
        connector.target_a = claim.amps
        claim.session.reason = Reason(Cause.EQUAL_SHARE if claim.amps else Cause.OTHERS_FIRST)
        for row, share in connector.account.rows.items():
            used_a = claim.amps if row in claim.rows else 0.0
            left_a[row] -= share * max(connector.account.next_car_a - used_a, 0.0)
    return headroom, claims


def _claim(view: SiteView, session: ActiveSession, reserved_a: float, now: Instant) -> CarClaim:
    installation = view.installation
    car = session.car
    connector = session.connector
    installation.agenda.wake(car.appetite.try_at, now.elapsed)
    rating_a = connector.charger.hookup.max_a
    min_a = min(car.min_a, rating_a)
    if stated := session.record.stated_range_a:
        rating_a = min(rating_a, max(stated[1], min_a))
    appetite_a = min(max(car.appetite.useful_a, min_a), rating_a)
    if not installation.writable:  # raises cannot be recorded, so lowering others is a waste
        rating_a = min(rating_a, connector.limit_a)
        appetite_a = min(appetite_a, rating_a)
    if (switch := connector.phasing.switch) is not Switch.NONE:
        rating_a = min(rating_a, min_a if switch is Switch.TRYING else 0.0)
    rating_a = min(rating_a, present_cap_a(view, session, now))
    if connector.trial:
        rating_a = min(rating_a, connector.trial.amps)
    elif car.being_woken and now.elapsed < car.retry_at:
        rating_a = 0.0
    account = connector.account  # a default that is moved applies to the next car too
    rows = account.rows if connector.charger.dialect.moves_default else account.car_rows
    return CarClaim(
        rows=rows,
        kw_per_a=session.kw_per_a,
        min_a=min_a,
        max_a=min(max(car.appetite.offer_a(now.elapsed), min_a), rating_a),
        reserved_a=reserved_a,
        session=session,
        rating_a=rating_a,
        appetite_a=appetite_a,
    )


def _start_surely(claim: CarClaim, left_a: list[float]) -> None:
    """Under a limit in watts, 6 A may not be enough to start a car whose phases are not known."""
    car = claim.session.car
    if car.starved or not car.has_charged:
        sure_a = watts.sure_start_a(claim.session.connector)
        room_a = min(left_a[row] for row in claim.rows)
        if claim.min_a < sure_a <= min(claim.rating_a, claim.reserved_a + room_a):
            claim.min_a = sure_a
            claim.max_a = max(claim.max_a, sure_a)
