"""Routes for a site as a whole: its live state, its limits and its signals."""

import asyncio
import time
from typing import Annotated, Literal
from weakref import WeakKeyDictionary

from fastapi import APIRouter, HTTPException, Query, Request, Response
from sqlalchemy import ColumnElement

from csms.control import events
from csms.control.timekeeping import iso
from csms.operations import inputs, views
from csms.runtime.site.sampler import STEP_SECONDS
from csms.runtime.site.site import Site
from csms.store import queries, tables
from csms.web.common import Filter, Owned, Paging, TheNode, TheSite, as_json, stored

router = APIRouter(prefix="/api/sites", tags=["Sites"])
SHARED_SECONDS = 0.5
MOST_LANES = 400  # for cars that have left
_live: WeakKeyDictionary[Site, tuple[float, bytes]] = WeakKeyDictionary()


@router.get("")
async def list_sites(node: TheNode, pager: Paging) -> Response:
    return pager.of(list(node.configs), lambda name: {"name": name, "owned": name in node.sites})


@router.get("/{site}")
async def read_site(site: TheSite) -> Response:
    """The load on each circuit and phase, the counts, and the planner's last result."""
    return as_json(views.site_view(site))


@router.get("/{site}/live")
async def read_live_view(site: TheSite) -> Response:
    """The site and its active sessions. All dashboards share one, made twice a second at most."""
    made_at, body = _live.get(site, (-SHARED_SECONDS, b""))
    if time.monotonic() >= made_at + SHARED_SECONDS:
        sessions = [views.session_view(site, s.record) for s in site.controller.sessions.values()]
        body = bytes(as_json(views.site_view(site) | {"sessions": sessions}).body)
        _live[site] = time.monotonic(), body
    return Response(body, media_type="application/json")


@router.get("/{site}/timeline")
async def read_timeline(site: TheSite, hours: Annotated[int, Query(ge=1, le=24)] = 8) -> Response:
    """Each session's kW, `hours` either way from now. Times are seconds since 1970."""
    now, column = site.now(), tables.samples.c.time
    recent = column.between(now - hours * 3600, now)
    rows = await asyncio.to_thread(
        queries.page, site.services.engine, tables.samples, site.name, None, 1000, recent
    )
    past = [row["data"] | {"start": row["time"], "end": row["time"] + STEP_SECONDS} for row in rows]
    current = site.sampler.current(site.instant()) | {
        "start": now // STEP_SECONDS * STEP_SECONDS,
        "end": now,
    }
    planned = views.planned_steps(site, hours * 3600)
    names = "id", "charger", "started", "stopped"
    span = site.services.engine, site.name, now - hours * 3600, now + 1
    ended = await asyncio.to_thread(
        queries.ended_between, *span, *(tables.sessions.c[name] for name in names)
    )
    left = [dict(zip(names, row, strict=True)) for row in ended[-MOST_LANES:]]
    return as_json(
        {"now": now, "measured": [*reversed(past), current], "planned": planned, "left": left}
    )


@router.post("/{site}/reload")
async def reload_site_file(site: TheSite, node: TheNode) -> Response:
    """Read the site file again. If it cannot be used, the answer is 422 and nothing changes."""
    await node.reload(site.name)
    await stored(site)
    return as_json({"retired": list(site.unlisted.retired)})


@router.get("/{site}/alerts")
async def list_alerts(owned: Owned) -> Response:
    """Those that have started and not ended, and whether each receiver took its last message."""
    watch, zone = owned.alerts, owned.site.config.site.zone
    items = [
        {"text": each["text"], "since": iso(each["since"], zone)} for each in watch.open.values()
    ]
    receivers = [{"name": each.name, "works": each.works} for each in watch.receivers]
    return as_json({"items": items if receivers else [], "next": None, "receivers": receivers})


@router.post("/{site}/alerts/test")
async def send_test_alert(owned: Owned) -> Response:
    if not owned.alerts.receivers:
        raise HTTPException(409, "the site file has no urls under [alerts]")
    await owned.alerts.test()
    return await list_alerts(owned)


@router.put("/{site}/limit")
async def set_limit(site: TheSite, body: inputs.Limit) -> Response:
    """What the chargers may have together, until it is lifted."""
    await stored(site, event := body.operator_event(site.config.site))
    amps = event.limit_a or 0.0
    return as_json({"limit_a": amps, "limit_kw": round(amps * site.config.site.kw_per_a, 6)})


@router.delete("/{site}/limit", status_code=204)
async def lift_limit(site: TheSite) -> None:
    await stored(site, events.OperatorLimit(None))


@router.put("/{site}/grid-limit", status_code=204)
async def set_grid_limit(site: TheSite, body: inputs.GridLimit) -> None:
    """A temporary limit on the whole connection, building included."""
    await stored(site, body.event(site.config.site, site.now()))


@router.delete("/{site}/grid-limit", status_code=204)
async def lift_grid_limit(site: TheSite) -> None:
    await stored(site, events.GridLimit(None))


@router.put("/{site}/prices", status_code=204)
async def set_prices(site: TheSite, body: inputs.Prices) -> None:
    """Day-ahead prices, which are added to the tariff. An empty list removes them."""
    await stored(site, body.event(site.config.site))


@router.put("/{site}/solar", status_code=204)
async def set_solar_forecast(site: TheSite, body: inputs.Solar) -> None:
    await stored(site, body.event(site.config.site))


@router.put("/{site}/meter", status_code=204)
async def give_meter_reading(site: TheSite, body: inputs.MeterReading) -> None:
    if body.circuit not in site.config.meters:
        what = f"meter on a circuit {body.circuit[:64]!r}" if body.circuit else "[meter] table"
        raise HTTPException(409, f"the site file has no {what}")
    site.tell(body.event(site.config.site))


@router.get("/{site}/events")
async def list_events(
    site: TheSite,
    pager: Paging,
    level: Literal["info", "warning", "error"] = "info",
    charger: Filter = None,
    text: Filter = None,
) -> Response:
    """The operator's log, from `level` upwards."""
    column, levels = tables.events.c, ["info", "warning", "error"]
    where: list[ColumnElement[bool]] = [column.level.in_(levels[levels.index(level) :])]
    where += [column.charger == charger] if charger else []
    where += [column.text.icontains(text, autoescape=True)] if text else []
    return await pager.rows(site, tables.events, *where)


async def forget_live_view(request: Request) -> None:
    """Whoever makes a change should see it at once."""
    if request.method != "GET":
        _live.clear()
