"""A site as a whole, and what is planned for it."""

from bisect import bisect_right
from collections.abc import Iterable

import numpy as np

from csms.control.status.session import SessionStatus
from csms.control.status.site import LineStatus, MeterStatus, SiteStatus
from csms.control.timekeeping import iso
from csms.operations.views import View
from csms.runtime.site.site import Site
from optimizer.live.problem import LivePlan
from optimizer.live.slot import Decision
from optimizer.problem import Floats


def site_view(site: Site) -> View:
    status = site.status()
    table = site.config.site
    now = status.now.calendar
    sessions = status.sessions
    chargers = status.chargers
    meters = status.meters
    silent = [name for name, meter in meters.items() if meter.silent]
    prospects = [each.prospect for each in status.present_cars]
    powers = [each.power for each in sessions]
    doubt = status.doubt
    grid = status.grid_limit
    dimming = status.dimming
    plan = status.plan
    return {
        "name": site.name,
        "now": iso(now, table.zone),
        "timezone": table.timezone,
        "safe": doubt is None,
        "doubt": doubt,
        "unseen": status.unseen,
        "power_kw": round(sum(each.present_kw for each in powers), 2),
        "cars_unread": sum(each.state != "known" for each in powers),
        **status.surroundings(now)._asdict(),
        "currency": status.currency,
        "operator_limit_a": status.operator_a,
        "grid_limit_a": grid.limit_a if grid else None,
        "grid_limit_until": iso(grid.until, table.zone) if grid else None,
        "dimmed_kw": dimming.limit_kw if dimming else None,
        "dimmed_since": iso(dimming.since, table.zone) if dimming else None,
        "price_is_guessed": status.price_is_guessed,
        "price_doubt": status.price_doubt,
        "meter": _worst_state(meters.values()),
        "meters": [_meter_view(name, meter) for name, meter in meters.items()],
        "silent_meters": silent,
        "caution": [each._asdict() | {"amps": round(each.amps, 1)} for each in status.costs],
        "imbalance": _imbalance_view(status, table.max_imbalance_a),
        "backend": _backend_view(site),
        "file_read_at": iso(site.file_read_at, table.zone),
        "database_ok": status.writable,
        "chargers": len(chargers),
        "online": len(site.connections),
        "with_problems": sum(bool(each.problems) or not each.online for each in chargers),
        "cars": len(sessions),
        "charging": sum(_is_charging(site, each) for each in sessions),
        "shortfall_kwh": round(sum(each.shortfall_kwh for each in prospects if each), 2),
        "policy": site.services.policy.name,
        "policy_problem": status.policy_problem,
        "preparing": site.services.planner.preparing,
        "planner": _planner_view(plan, status.slot_decision) if plan else None,
        "circuits": [_line_view(line) for line in status.lines],
    }


def planned_steps(site: Site, seconds: float) -> list[View]:
    status = site.status()
    now = status.now.calendar
    step = site.config.site.slot_minutes * 60
    edges = status.plan_edges
    plans = {str(each.record.id): each.planned_kw for each in status.present_cars}
    steps = []
    for start in np.arange(site.config.site.slot_start(now), now + seconds, step).tolist():
        time = max(start, now)
        slot = bisect_right(edges, time) - 1
        cars = {
            name: round(kw[slot], 2)
            for name, kw in plans.items()
            if 0 <= slot < len(kw) and kw[slot]
        }
        surroundings = status.surroundings(time)._asdict()
        steps.append({"start": time, "end": start + step, "cars": cars, **surroundings})
    return steps


def _is_charging(site: Site, session: SessionStatus) -> bool:
    """One whose charger ignores a pause is, too."""
    if session.record.charger not in site.connections:
        return False
    return (session.limit_a > 0 and not session.rests) or session.likely_kw > 0


def _state(meter: MeterStatus) -> str:
    return "silent" if meter.silent else "distrusted" if meter.fault else "reading"


def _worst_state(meters: Iterable[MeterStatus]) -> str | None:
    states = set(map(_state, meters))
    return next((each for each in ("silent", "distrusted", "reading") if each in states), None)


def _meter_view(circuit: str | None, meter: MeterStatus) -> View:
    return {"name": circuit, "state": _state(meter), "why": meter.fault, "proven": meter.proven}


def _line_view(line: LineStatus) -> View:
    return {
        "name": line.circuit,
        "phase": f"L{line.line + 1}",
        "limit_a": round(line.limit_a, 1),
        "available_a": round(line.available_a, 1),
        "allowed_a": round(line.allowed_a, 1),
        "measured_a": round(line.measured_a, 1),
        "building_a": None if line.building_a is None else round(line.building_a, 1),
    }


def _backend_view(site: Site) -> View | None:
    if site.config.backend is None:
        return None
    links = site.backend_links.values()
    return {
        "connected": sum(link.connected for link in links),
        "failing": sum(bool(link.problem) and not link.connected for link in links),
        "backlog": sum(link.backlog for link in links),
        "set_aside": sum(link.set_aside for link in links),
    }


def _imbalance_view(status: SiteStatus, limit_a: float | None) -> View | None:
    if (allowed_a := status.imbalance_a) is None:
        return None
    return {"limit_a": limit_a, "allowed_a": round(allowed_a, 1)}


def _planner_view(plan: LivePlan, decision: Decision | None) -> View:
    def rms(kwh: Floats) -> float:
        return round(float(np.sqrt(kwh @ kwh / max(len(kwh), 1))), 3)

    return {
        "seconds": round(plan.seconds, 5),
        "rms_shortfall_kwh": rms(plan.shortfall_kwh),
        "bound_kwh": rms(np.minimum(plan.alone_shortfall_kwh, plan.shortfall_kwh)),
        "solver": "scip" if decision else "greedy",
        "solver_status": decision and decision.status,
        "solver_gain_percent": decision and round(100 * decision.gain, 2),
        "solver_seconds": decision and round(decision.seconds, 5),
    }
