"""Routes for a site as a whole: its live state, its limits and its signals."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from csms.operations import inputs
from csms.operations.catalogue import signals, sites
from csms.web.routes.common import Filter, Paging, TheActor, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api/sites", tags=["Sites"])


@router.get("")
async def list_sites(door: TheDoor, actor: TheActor, pager: Paging) -> Response:
    return pager.reply(await door.perform(sites.ListSites(actor, pager.window)))


@router.get("/{site}")
async def read_site(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """The load on each circuit and phase, the counts, and the planner's last result."""
    return as_json(await door.perform(sites.ReadSite(actor, site)))


@router.get("/{site}/live")
async def read_live_view(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """The site and its active sessions. All dashboards share one, made twice a second at most."""
    json = await door.perform(sites.ReadLiveView(actor, site))
    return Response(json, media_type="application/json")


@router.get("/{site}/timeline")
async def read_timeline(
    door: TheDoor, actor: TheActor, site: TheSite, hours: Annotated[int, Query(ge=1, le=24)] = 8
) -> Response:
    """Each session's kW, `hours` either way from now. Times are seconds since 1970."""
    return as_json(await door.perform(sites.ReadTimeline(actor, site, seconds=hours * 3600)))


@router.post("/{site}/reload")
async def reload_site_file(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """Read the site file again. If it cannot be used, the answer is 422 and nothing changes."""
    return as_json(await door.perform(sites.ReloadSiteFile(actor, site)))


@router.get("/{site}/alerts")
async def list_alerts(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """Those that have started and not ended, and whether each receiver took its last message."""
    return as_json(await door.perform(sites.ListAlerts(actor, site)))


@router.post("/{site}/alerts/test")
async def send_test_alert(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    await door.perform(sites.SendTestAlert(actor, site))
    return await list_alerts(door, actor, site)


@router.put("/{site}/limit")
async def set_limit(door: TheDoor, actor: TheActor, site: TheSite, body: inputs.Limit) -> Response:
    """What the chargers may have together, until it is lifted."""
    return as_json(await door.perform(signals.SetLimit(actor, site, body)))


@router.delete("/{site}/limit", status_code=204)
async def lift_limit(door: TheDoor, actor: TheActor, site: TheSite) -> None:
    await door.perform(signals.LiftLimit(actor, site))


@router.put("/{site}/grid-limit", status_code=204)
async def set_grid_limit(
    door: TheDoor, actor: TheActor, site: TheSite, body: inputs.GridLimit
) -> None:
    """A temporary limit on the whole connection, building included."""
    await door.perform(signals.SetGridLimit(actor, site, body))


@router.delete("/{site}/grid-limit", status_code=204)
async def lift_grid_limit(door: TheDoor, actor: TheActor, site: TheSite) -> None:
    await door.perform(signals.SetGridLimit(actor, site, limit=None))


@router.get("/{site}/prices")
async def list_prices(door: TheDoor, actor: TheActor, site: TheSite, pager: Paging) -> Response:
    """What a kWh costs with everything added, from now for as long as that is known."""
    about, page = await door.perform(signals.ReadPrices(actor, site, pager.window))
    return pager.reply(page, **about)


@router.put("/{site}/prices", status_code=204)
async def set_prices(door: TheDoor, actor: TheActor, site: TheSite, body: inputs.Prices) -> None:
    """Day-ahead prices, which are added to the tariff. An empty list removes them."""
    await door.perform(signals.SetPrices(actor, site, body))


@router.put("/{site}/solar", status_code=204)
async def set_solar_forecast(
    door: TheDoor, actor: TheActor, site: TheSite, body: inputs.Solar
) -> None:
    await door.perform(signals.SetSolarForecast(actor, site, body))


@router.put("/{site}/meter", status_code=204)
async def give_meter_reading(
    door: TheDoor, actor: TheActor, site: TheSite, body: inputs.MeterReading
) -> None:
    await door.perform(signals.GiveMeterReading(actor, site, body))


@router.get("/{site}/events")
async def list_events(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    pager: Paging,
    level: Literal["info", "warning", "error"] = "info",
    charger: Filter = None,
    text: Filter = None,
) -> Response:
    """The operator's log, from `level` upwards."""
    wanted = sites.ListEvents(actor, site, pager.window, level=level, charger=charger, text=text)
    return pager.reply(await door.perform(wanted))
