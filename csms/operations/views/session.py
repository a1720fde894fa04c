"""A session, running or over."""

from csms.control.records.session import Session
from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.runtime.site.site import Site

# A charger's clock can say anything, and `datetime` cannot show everything.
EARLIEST_SHOWN = -1e9
LATEST_SHOWN = 1e11


def session_view(site: Site, session: Session) -> View:
    zone = site.config.site.zone
    active = site.status().present_car(session.id)
    expected = active.expectation if active else None

    def when(time: float | None) -> str | None:
        return (
            iso(time, zone) if time is not None and EARLIEST_SHOWN < time < LATEST_SHOWN else None
        )

    def source(stated: float | None, by: str) -> str:
        if stated is not None:
            return by
        return "learned" if expected and expected.learned else "default"

    target_kwh = session.stated_kwh
    target_source = source(session.stated_kwh, session.target_source)
    if target_kwh is None and expected:
        target_kwh = round(expected.target_kwh, 2)
        target_source = target_source if session.soc is None else "learned"
    view = {
        "id": session.id,
        "transaction_id": session.transaction_id,
        "charger": session.charger,
        "connector": session.connector,
        "id_tag": session.id_tag,
        "driver": session.driver or None,
        "authorized": session.authorized,
        "started": when(session.started),
        "stopped": when(session.stopped),
        "charger_started": when(session.charger_started),
        "charger_stopped": when(session.charger_stopped),
        "stop_reason": session.stop_reason or None,
        "estimated": session.is_inexact,
        "adopted": session.adopted,
        "energy_kwh": round(session.energy_kwh, 4),
        "cost": None if session.cost is None else round(session.cost, 4),
        "currency": session.currency or site.status().currency,
        "meter_start_wh": session.register.start_wh,
        "meter_stop_wh": session.meter_stop_wh,
        "power_kw": 0.0,
        "power_state": "known",
        "power_read_at": None,
        "limit_a": None,
        "limit_kw": None,
        "phases": None,
        "departure": when(session.stated_departure or (expected.departure if expected else None)),
        "departure_source": source(session.stated_departure, session.departure_source),
        "target_kwh": target_kwh,
        "target_source": target_source,
        "soc": None if session.soc is None else round(session.soc, 4),
        "priority": session.priority,
        "expected_kwh": None,
        "shortfall_kwh": None,
        "ready_at": None,
        "reason": None,
    }
    if active:
        prospect = active.prospect
        promise = active.promise
        power = active.power
        view |= {
            "power_kw": round(power.kw, 3),
            "power_state": power.state,
            "power_read_at": None if power.state == "known" else when(power.read_at),
            "limit_a": active.limit_a,
            "limit_kw": round(active.limit_a * active.kw_per_a, 2),
            "phases": len(active.phases) or None,
            "expected_kwh": prospect and round(prospect.expected_kwh, 2),
            "shortfall_kwh": prospect and round(prospect.shortfall_kwh, 2),
            "ready_at": when(promise.ready_at) if promise else None,
            "reason": active.reason,
        }
    return view
