"""What the profiles of an operator or a back end leave each car, now and later."""

import math

from csms.control.caps import EXTERNAL, Capped
from csms.control.planning.view import SiteView
from csms.control.safety.supply import LEAD_SECONDS
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import Instant


def capped(session: ActiveSession) -> Capped:
    return Capped(
        session.connector.number, session.id, session.record.started, 1000 * session.kw_per_a
    )


def cap_a(view: SiteView, session: ActiveSession, time: float) -> float:
    """0 if it is less than the car's minimum. A cap on the whole charger is shared equally, among
    as many of its cars as it can start."""
    charger = session.connector.charger
    own = capped(session)
    caps = charger.caps
    sources = caps.sources
    amps = min((caps.connector_a(each, own, time) for each in sources), default=math.inf)
    whole_a = min((caps.charger_a(each, own, time) for each in sources), default=math.inf)
    if math.isfinite(whole_a):
        here = filter(None, map(view.transactions.on, charger.connectors))
        sharing = [each for each in here if each is session or _takes_current(each)]
        sharing.sort(key=lambda each: each.id)
        sharing = sharing[: max(int(whole_a // charger.hookup.min_a), 1)]
        amps = min(amps, whole_a / len(sharing) if session in sharing else 0.0)
    return amps if amps >= session.car.min_a else 0.0


def present_cap_a(view: SiteView, session: ActiveSession, now: Instant) -> float:
    """A lower cap counts from a little before it begins, so that the car has followed by then."""
    if not (caps := session.connector.charger.caps).held:
        return math.inf
    installation = view.installation
    lead = installation.site.settle_seconds + LEAD_SECONDS
    for edge, early in (now.calendar, 0.0), (now.calendar + lead, lead):
        due = caps.next_edge(edge, session.record.started) - early
        installation.agenda.wake(now.elapsed_at(due), now.elapsed)
    return min(cap_a(view, session, now.calendar), cap_a(view, session, now.calendar + lead + 1e-3))


def is_capped_externally(session: ActiveSession, time: float) -> bool:
    """Whether the lowest of its caps is one that its charger has from elsewhere."""
    caps = session.connector.charger.caps
    own = capped(session)
    lowest = min(
        sorted(caps.sources),
        key=lambda each: min(caps.connector_a(each, own, time), caps.charger_a(each, own, time)),
    )
    return lowest in EXTERNAL


def _takes_current(session: ActiveSession) -> bool:
    return session.record.may_charge and not (session.car.rests and not session.connector.limit_a)
