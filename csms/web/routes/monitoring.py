"""Health checks and Prometheus metrics."""

import asyncio
from collections.abc import Iterator, Sequence
from functools import partial

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from csms.operations.catalogue.monitoring import CheckHealth, ReadMetrics, SiteMetrics
from csms.operations.views import View
from csms.web.routes.common import TheActor, TheDoor

router = APIRouter(tags=["Monitoring"])
SITE_GAUGES = {
    "safe": ("safe", "1 while the safety rule is known to hold"),
    "power_kw": ("power_kw", "What the cars draw"),
    "limit_kw": ("limit_kw", "The site's present limit"),
    "chargers": ("chargers", "Chargers that are listed or adopted"),
    "chargers_online": ("online", "Chargers that are connected"),
    "chargers_with_problems": ("with_problems", "Chargers that are offline or have a problem"),
    "sessions_active": ("cars", "Running transactions"),
    "shortfall_kwh": ("shortfall_kwh", "What the plan leaves the present cars short"),
    "database_ok": ("database_ok", "1 while commits succeed"),
    "meter_silent": ("meter_silent", "1 while the chargers share blind_limit_a"),
    "planner_ok": ("planner_ok", "0 while cars are on equal shares for want of a plan"),
    "slot_solved_by_scip": ("by_scip", "1 if SCIP decided the last slot, 0 if the greedy rule did"),
    "solve_seconds": ("seconds", "The last plan's time"),
    "plan_gap_kwh": ("gap_kwh", "The expected RMS shortfall that comes from sharing"),
}
BACKEND_GAUGES = {
    "connected": "1 while Taper is connected to the back end as this charger",
    "backlog": "Messages that wait to be forwarded",
    "set_aside": "Messages that the back end would not take",
}
CIRCUIT_GAUGES = {
    "circuit_limit_amps": ("available_a", "What the chargers may have"),
    "circuit_allowed_amps": ("allowed_a", "The most that the chargers may be allowing"),
    "circuit_load_amps": ("measured_a", "What the cars draw"),
}
COUNTERS = {
    "calls": ("calls_answered", "Chargers' calls answered"),
    "plans": ("plans_made", "Plans made"),
    "scip_slots": ("slots_decided", "Slots that SCIP decided"),
}


@router.get("/healthz")
async def health(
    door: TheDoor, actor: TheActor, site: str | None = None, standby: bool = False
) -> dict[str, str]:
    """200 once chargers can connect: to `site` if given. With `standby`, if the node is up."""
    if standby or await door.perform(CheckHealth(actor, site)):
        return {"status": "ok"}
    raise HTTPException(503, "this node does not own the site")


@router.get("/metrics")
async def metrics(door: TheDoor, actor: TheActor) -> Response:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_Workers(door.worker_pids))
    registry.register(_Sites(await door.perform(ReadMetrics(actor))))
    return Response(
        await asyncio.to_thread(generate_latest, registry), media_type=CONTENT_TYPE_LATEST
    )


class _Workers(Collector):
    """What `process_…` says of the front, for each of its workers."""

    def __init__(self, pids: Sequence[int]) -> None:
        self._pids = pids

    def collect(self) -> Iterator[Metric]:
        families: dict[str, Metric] = {}
        for number, pid in enumerate(self._pids, 1):
            for metric in ProcessCollector(pid=partial(int, pid), registry=None).collect():
                name = metric.name.replace("process", "taper_worker", 1)
                family = families.setdefault(name, Metric(name, metric.documentation, metric.type))
                for sample in metric.samples:
                    full_name = sample.name.replace("process", "taper_worker", 1)
                    family.add_sample(full_name, {"worker": str(number)}, sample.value)
        yield from families.values()


class _Sites(Collector):
    def __init__(self, sites: dict[str, SiteMetrics | None]) -> None:
        self._names = list(sites)
        self._owned = {name: each for name, each in sites.items() if each}

    def collect(self) -> Iterator[Metric]:
        views = {name: each.view | _derived(each.view) for name, each in self._owned.items()}
        for metric, (field, text) in SITE_GAUGES.items():
            gauge = GaugeMetricFamily(f"taper_{metric}", text, labels=["site"])
            for name, view in views.items():
                gauge.add_metric([name], float(view[field]))
            yield gauge
        for metric, (field, text) in CIRCUIT_GAUGES.items():
            gauge = GaugeMetricFamily(f"taper_{metric}", text, labels=["site", "circuit", "phase"])
            for name, view in views.items():
                for row in view["circuits"]:
                    gauge.add_metric([name, row["name"] or "", row["phase"]], row[field])
            yield gauge
        for field, text in BACKEND_GAUGES.items():
            gauge = GaugeMetricFamily(f"taper_backend_{field}", text, labels=["site", "charger"])
            for name, site in self._owned.items():
                for charger, link in site.backend_links.items():
                    gauge.add_metric([name, charger], link[field])
            if gauge.samples:
                yield gauge
        owned = GaugeMetricFamily("taper_site_owned", "1 on the node that owns it", labels=["site"])
        for name in self._names:
            owned.add_metric([name], name in self._owned)
        yield owned
        for metric, (field, text) in COUNTERS.items():
            counter = CounterMetricFamily(f"taper_{metric}", text, labels=["site"])
            for name, site in self._owned.items():
                counter.add_metric([name], getattr(site, field))
            yield counter


def _derived(view: View) -> View:
    plan = view["planner"] or {"seconds": 0, "rms_shortfall_kwh": 0, "bound_kwh": 0}
    return {
        "seconds": plan["seconds"],
        "gap_kwh": plan["rms_shortfall_kwh"] - plan["bound_kwh"],
        "by_scip": plan.get("solver") == "scip",
        "planner_ok": bool(view["planner"]) or not view["cars"],
        "meter_silent": view["meter"] == "silent",
    }
