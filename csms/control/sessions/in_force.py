"""Whether a limit that was accepted is in force. No current may be the charger's doing."""

import math

from csms.control.chargers import watts
from csms.control.chargers.installation import Installation
from csms.control.events import State
from csms.control.safety.evidence import Draw
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.draw import FLOWING_A
from csms.control.timekeeping import Instant

RESEND_SECONDS = 60  # between repeats of a limit that a charger seems to have lost


def check(
    installation: Installation, session: ActiveSession, draw: Draw | None, now: Instant
) -> None:
    connector = session.connector
    metering = session.metering
    clock = session.connector.charger.clock
    delivery = connector.limit_delivery
    settled = (
        delivery.accepted_at + installation.site.settle_seconds <= now.elapsed < delivery.expires
    )
    if not settled or delivery.in_flight or delivery.due or not connector.limit_a:
        return
    default_a = connector.account.given_a(outlasts=True)
    tests_zone = (
        math.isfinite(delivery.expires)
        and clock.zone_in_doubt
        and connector.limit_a >= max(default_a + 2 * FLOWING_A, watts.sure_start_a(connector))
    )
    flows = draw.most_a > default_a + FLOWING_A / 2 if draw else connector.state is State.CHARGING
    if flows and (draw or not default_a):
        if tests_zone:
            clock.proven_zone_seconds = clock.zone_seconds
            installation.changed.add(connector.charger)
        return

    unexplained = (
        draw is not None and not session.car.rests and connector.state is not State.PAUSED_BY_CAR
    )
    withheld = connector.state is State.PAUSED_BY_CHARGER or (
        unexplained and (tests_zone or not default_a)
    )
    if tests_zone and clock.later_zone:
        clock.later_zone = False  # at once: if it is wrong, the limit comes into force hours later
    elif withheld and now.elapsed >= metering.resent_at + RESEND_SECONDS:
        clock.later_zone |= tests_zone
    else:
        return
    metering.resent_at = now.elapsed
    delivery.due = True
    installation.agenda.reallocate()
