"""The state as the API, the pages and MQTT show it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from csms.control.chargers.charger import Charger
from csms.control.chargers.installation import Installation
from csms.control.records.session import Session
from csms.control.safety.ledger import Ledger
from csms.control.timekeeping import iso
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.explain import explain
from csms.runtime.site.sampler import surroundings
from csms.runtime.site.site import Site
from optimizer.live.problem import LivePlan
from optimizer.live.slot import Decision
from optimizer.problem import Floats

View = dict[str, Any]
NEVER_SEEN = "It has never connected, so Taper cannot limit it. Check its server URL and password."
RETIRED = (
    "It has left the site file, and takes no new car. It is counted until it is known to allow "
    "nothing. If it has been switched off, remove it."
)
OFFLINE = "It is offline and keeps the current that it last held. Check its power and network."


def session_view(site: Site, session: Session) -> View:
    controller, zone, now = site.controller, site.config.site.zone, site.now()
    active = controller.sessions.get(session.id)
    expected = controller.forecasts.of(active) if active else None

    def when(time: float | None) -> str | None:
        # A charger's clock can say anything.
        return iso(time, zone) if time is not None and -1e9 < time < 1e11 else None

    def source(stated: float | None) -> str:
        learned = expected and expected.outlook.learned
        return "stated" if stated is not None else "learned" if learned else "default"

    target_kwh, target_source = session.stated_kwh, source(session.stated_kwh)
    if target_kwh is None and expected:
        target_kwh = round(expected.target_kwh, 2)
        target_source = target_source if session.soc is None else "learned"
    view = {
        "id": session.id,
        "transaction_id": session.id,
        "charger": session.charger,
        "connector": session.connector,
        "id_tag": session.id_tag,
        "driver": session.driver or site.tags.get(session.id_tag).driver,
        "authorized": session.authorized,
        "started": when(session.started),
        "stopped": when(session.stopped),
        "charger_started": when(session.charger_started),
        "charger_stopped": when(session.charger_stopped),
        "stop_reason": session.stop_reason or None,
        "estimated": session.estimated or session.register.stuck,
        "energy_kwh": round(session.energy_kwh, 4),
        "cost": None if session.cost is None else round(session.cost, 4),
        "power_kw": round(active.metering.power_kw, 3) if active else 0.0,
        "limit_a": None,
        "limit_kw": None,
        "phases": None,
        "departure": when(session.stated_departure or (expected.departure if expected else None)),
        "departure_source": source(session.stated_departure),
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
        connector, schedule = active.connector, controller.planner.schedule
        planned = schedule.cars.get(active.id) if schedule and not active.car.rests else None
        view |= {
            "limit_a": connector.limit_a,
            "limit_kw": round(connector.limit_a * active.kw_per_a, 2),
            "phases": len(active.phases.known) or None,
            "expected_kwh": planned and round(planned.expected_kwh, 2),
            "shortfall_kwh": planned and round(planned.shortfall_kwh, 2),
            "ready_at": when(controller.planner.promises.ready_at(active, now)),
            "reason": explain(controller, active, site.instant()),
        }
    return view


def charger_view(site: Site, charger: Charger) -> View:
    problems = [each.text for each in charger.problems.shown.values()]
    if charger.retired:
        problems.insert(0, RETIRED)
    if not charger.online:
        problems.insert(0, OFFLINE if charger.seen else NEVER_SEEN)
    return {
        "id": charger.id,
        "online": charger.online,
        "vendor": charger.vendor or None,
        "model": charger.model or None,
        "firmware": charger.firmware or None,
        "problems": problems,
        "source": "database" if charger.id in site.unlisted.adopted else "site file",
        "retired": charger.retired,
        "circuit": charger.table.circuit,
        "kind": charger.table.kind,
        "max_a": charger.hookup.max_a,
        "max_kw": charger.table.max_kw
        or round(charger.hookup.max_a * charger.hookup.kw_per_a(), 2),
        "wiring": charger.hookup.name,
        "security_profile": site.keys.profile(charger.table) or None,
        "backend": asdict(site.backend_links.get(charger.id) or LinkState())
        if site.config.backend
        else None,
        "caps": [
            {"source": cap.source, "id": cap.id, "connector": cap.connector, "purpose": cap.purpose}
            for cap in charger.caps.held
        ],
        "connectors": [
            {
                "number": connector.number,
                "status": connector.status or None,
                "session": connector.session,
                "counted_a": max(
                    connector.account.car_a(site.elapsed()), connector.account.next_car_a
                ),
            }
            for connector in charger.connectors
        ],
    }


def site_view(site: Site) -> View:
    controller, now, schedule = site.controller, site.now(), site.controller.planner.schedule
    installation, supply = controller.installation, controller.supply
    sessions, chargers = controller.sessions.values(), controller.chargers.values()
    zone = controller.site.zone
    ledger = installation.safety.ledger(site.instant())
    silent = [name for name, meter in supply.meters.items() if meter.blind(site.elapsed())]
    planned = [schedule.cars.get(s.id) for s in sessions if not s.car.rests] if schedule else []
    doubt = installation.safety.doubt(site.instant())
    grid_a = supply.grid.limit_a if now < supply.grid.until else None
    return {
        "name": site.name,
        "now": iso(now, zone),
        "timezone": controller.site.timezone,
        "safe": doubt is None,
        "doubt": doubt,
        "unseen": 0 if controller.site.reserve_unseen else sum(not c.seen for c in chargers),
        "power_kw": round(sum(session.metering.power_kw for session in sessions), 2),
        **surroundings(controller, now, site.instant()),
        "currency": controller.prices.tariff.currency,
        "operator_limit_a": supply.operator_a,
        "grid_limit_a": grid_a,
        "grid_limit_until": None if grid_a is None else iso(supply.grid.until, zone),
        "meter": ("silent" if silent else "reading") if supply.meters else None,
        "silent_meters": silent,
        "imbalance": _imbalance_view(installation, ledger),
        "backend": _backend_view(site),
        "database_ok": installation.writable,
        "chargers": len(controller.chargers),
        "online": len(site.connections),
        "with_problems": sum(bool(c.problems.shown) or not c.online for c in chargers),
        "cars": len(sessions),
        "charging": sum(s.connector.limit_a > 0 and not s.car.rests for s in sessions),
        "shortfall_kwh": round(sum(car.shortfall_kwh for car in planned if car), 2),
        "preparing": site.services.planner.preparing,
        "planner": schedule and _planner_view(schedule.plan, controller.decider.last),
        "circuits": _circuit_views(site, ledger),
    }


def _circuit_views(site: Site, ledger: Ledger) -> list[View]:
    installation, now, views = site.controller.installation, site.now(), []
    limits_a = installation.supply.limits_a(now)
    for name, lines in installation.supply.wiring.line_rows.items():
        drawn = [0j] * len(lines)
        for session in site.controller.sessions.values():
            amps = min(
                session.metering.draw_a or 0.0, session.connector.account.car_a(site.elapsed())
            )
            for line, turn in (
                session.connector.charger.mount.phasors(
                    name, session.connector.account.car_rows
                ).items()
                if amps
                else ()
            ):
                drawn[line] += amps * turn
        meter = installation.supply.meters.get(name)
        views += [
            {
                "name": name,
                "phase": f"L{line + 1}",
                "limit_a": round(limits_a[rows[0]], 1),
                "available_a": round(ledger.capacity_a[rows[0]], 1),
                "allowed_a": round(max(ledger.load_a[row] for row in rows), 1),
                "measured_a": round(abs(drawn[line]), 1),
                "building_a": round(meter.lines[line].building_a, 1)
                if meter and not meter.blind(site.elapsed())
                else None,
            }
            for line, rows in enumerate(lines)
        ]
    return views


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


def _imbalance_view(installation: Installation, ledger: Ledger) -> View | None:
    """The most by which two lines might differ, if any of the cars stopped."""
    if (limit_a := installation.site.max_imbalance_a) is None:
        return None
    left_a = min(
        ledger.capacity_a[row] - ledger.load_a[row]
        for row in installation.supply.wiring.imbalance_rows
    )
    return {"limit_a": limit_a, "allowed_a": round(limit_a - left_a, 1)}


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


def planned_steps(site: Site, seconds: float) -> list[View]:
    schedule, now = site.controller.planner.schedule, site.now()
    step = site.config.site.slot_minutes * 60
    starts = np.arange(site.config.site.slot_start(now), now + seconds, step).tolist()
    plans = {
        str(s.id): schedule.kw(s).tolist() for s in site.controller.sessions.values() if schedule
    }
    steps = []
    for start in starts:
        time = max(start, now)
        slot = int(np.searchsorted(schedule.edges, time, "right")) - 1 if schedule else -1
        cars = {
            name: round(kw[slot], 2)
            for name, kw in plans.items()
            if 0 <= slot < len(kw) and kw[slot]
        }
        steps.append(
            {"start": time, "end": start + step, "cars": cars}
            | surroundings(site.controller, time, site.instant())
        )
    return steps
