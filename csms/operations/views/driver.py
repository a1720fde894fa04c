"""No more of a session than its driver needs, and a driver's own month."""

from csms.control.records.session import Session
from csms.control.status.session import SessionStatus
from csms.control.timekeeping import DAY, iso
from csms.operations.views import View
from csms.operations.views.months import PLACES, Sum, bounds, currency_of
from csms.operations.views.session import session_view
from csms.runtime.site.site import Site
from csms.runtime.site.tags import Tag
from csms.store import queries

SHOWN = (
    "id", "energy_kwh", "power_kw", "limit_a", "departure", "departure_source", "target_kwh",
    "target_source", "soc", "ready_at", "expected_kwh", "shortfall_kwh", "reason",
    "power_state", "power_read_at",
)  # fmt: skip
SUMMARY_SECONDS = 3 * DAY  # for which a driver's own page shows their last visit


def page_view(site: Site, car: SessionStatus | None) -> View:
    zone = site.config.site.zone
    own = None
    if car:
        view = session_view(site, car.record)
        wording = car.wording
        own = {name: view[name] for name in SHOWN}
        own["wording"] = wording._asdict() | {"time": wording.time and iso(wording.time, zone)}
    return {"now": iso(site.clock.now(), zone), "timezone": zone.key, "session": own}


def summary_view(site: Site, last: Session) -> View:
    """Of the visit that ended with it. If that was several sessions, the month has their costs."""
    zone = site.config.site.zone
    return _row(site, last) | {
        "started": iso(last.arrived or last.started, zone),
        "energy_kwh": round(last.earlier_kwh + last.energy_kwh, PLACES),
        "cost": None if last.cost is None or last.earlier_kwh else round(last.cost, PLACES),
        "currency": last.currency or site.status().currency,
    }


def own_month(site: Site, tag: Tag, month: str | None) -> View:
    """It blocks. These are the sessions of that driver's line in the statement."""
    month, start, end = bounds(site, month)
    now = site.clock.now()
    engine = site.services.engine
    sessions = queries.of_driver(engine, site.name, tag.tag, tag.driver, start, end)
    recent = queries.of_driver(
        engine, site.name, tag.tag, tag.driver, now - SUMMARY_SECONDS, now + 1
    )
    total = Sum()
    for session in sessions:
        total.count(session.energy_kwh, session.cost)
    return {
        "month": month,
        "currency": currency_of(site, (session.currency for session in sessions)),
        "items": [_row(site, session) for session in sessions],
        "total": total.figures(),
        "last": summary_view(site, recent[0]) if recent else None,
        "next": None,
    }


def _row(site: Site, session: Session) -> View:
    zone = site.config.site.zone
    return {
        "id": session.id,
        "charger": session.charger,
        "started": iso(session.started, zone),
        "stopped": iso(session.stopped or session.started, zone),
        "energy_kwh": round(session.energy_kwh, PLACES),
        "cost": None if session.cost is None else round(session.cost, PLACES),
        "estimated": session.is_inexact,
    }
