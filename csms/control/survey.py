"""What is free to be shared out, and between which cars."""

import math

from csms.config.site import MIN_A
from csms.control.charger import Connector
from csms.control.ledger import EPS
from csms.control.room import Claim, Room
from csms.control.session import Session
from csms.control.state import SiteState


def default_a(state: SiteState, capacity_a: list[float]) -> float:
    """The site's fallback current, or 0 while the circuits could not carry it everywhere."""
    if not (fallback_a := state.site.fallback_a):
        return 0.0
    left_a = list(capacity_a)
    for connector in state.connectors:
        for row in connector.account.rows:
            left_a[row] -= min(fallback_a, connector.charger.table.max_a)
    return math.floor(fallback_a * 10) / 10 if min(left_a) >= -EPS else 0.0


def survey(state: SiteState, now: float) -> tuple[Room, list[Claim]]:
    """Set aside what cannot be moved, and list the cars that can."""
    room = Room(state.supply.capacity_a(now))
    new_car_a = default_a(state, room.left_a)
    claims, pinned = [], []
    for connector in state.connectors:
        account, session, table = connector.account, connector.session, connector.charger.table
        reserved_a = min(new_car_a, table.max_a)
        if connector.pinned(now):
            reserved_a = account.next_car_a
            for row in account.car_rows:
                room.left_a[row] -= max(account.told_a, account.seen_a, reserved_a) - reserved_a
            pinned.append(connector)
        elif session and session.authorized:
            if now < connector.no_pause_until:
                reserved_a = max(reserved_a, MIN_A)
                state.wake(connector.no_pause_until, now)
            reserved_a *= not connector.unguarded
            claims.append(_claim(state, connector, session, reserved_a, now))
        else:
            connector.target_a = 0.0
            reserved_a = account.next_car_a if connector.unguarded else reserved_a
        if reserved_a:
            for row in account.rows:
                room.left_a[row] -= reserved_a
    for connector in pinned:
        # One that has just ignored its limit gets the same limit again before it is paused.
        over = any(room.left_a[row] < -EPS for row in connector.account.car_rows)
        if over and connector.disobeys != 1:
            connector.target_a = 0.0

    # The next car on a charger with no default gets its full current, so that is set aside
    # whatever the present one gets. It may as well use it.
    unguarded = [claim for claim in claims if claim.connector.unguarded]
    room.share(unguarded)
    for claim in unguarded:
        claim.connector.target_a, account = claim.amps, claim.connector.account
        for row in account.rows:
            used_a = claim.amps if row in claim.rows else 0.0
            room.left_a[row] -= max(account.next_car_a - used_a, 0.0)
    return room, [claim for claim in claims if not claim.connector.unguarded]


def _claim(
    state: SiteState, connector: Connector, session: Session, reserved_a: float, now: float
) -> Claim:
    car, rating_a = session.car, connector.charger.table.max_a
    if now >= car.offer_more_at:
        car.offer_more()
    state.wake(car.offer_more_at, now)
    min_a = min(car.min_a, rating_a)
    max_a = min(max(car.cap_a, min_a), rating_a)
    if not state.writable:  # raises cannot be recorded, so lowering others for them is a waste
        max_a = min(max_a, connector.limit_a)
    rows = connector.account.car_rows
    return Claim(connector, session, rows, state.kw_per_a(connector), min_a, max_a, reserved_a)
