"""The driver's page, and the links and QR codes that lead to it."""

import asyncio
from typing import Annotated
from urllib.parse import quote

import segno
from fastapi import APIRouter, Depends, HTTPException, Request, Response

from csms.control.chargers.charger import Connector
from csms.control.timekeeping import iso
from csms.operations import inputs, views
from csms.runtime.site.site import Site
from csms.web.common import Id, TheCharger, TheSite, as_json, stored
from csms.web.pages import page

router = APIRouter(tags=["Drivers"])
LINK = "/api/sites/{site}/chargers/{charger}/connectors/{connector}/link"
SHOWN = (
    "id", "energy_kwh", "power_kw", "limit_a", "departure", "departure_source", "target_kwh",
    "target_source", "soc", "ready_at", "expected_kwh", "shortfall_kwh", "reason",
)  # fmt: skip


class Wish(inputs.DriverWish):
    session: int | None = None  # so that a page left open cannot change the next car's session


async def _operator(request: Request) -> None:
    if request.state.role != "operator":
        raise HTTPException(403, "a driver's link can change a session, so it is not read-only")


async def _linked(site: TheSite, token: str) -> Connector:
    name, number = site.driver_links.find(token) or ("", 0)
    if name in site.controller.chargers and (
        connector := site.controller.chargers[name].connector(number)
    ):
        return connector
    raise HTTPException(404, "This link is no longer valid. Scan the code on the charger again.")


Linked = Annotated[Connector, Depends(_linked)]


@router.get(LINK, dependencies=[Depends(_operator)])
async def read_link(
    request: Request, site: TheSite, charger: TheCharger, connector: Id
) -> Response:
    return as_json({"url": await _link(request, site, charger.connector(connector))})


@router.post(LINK)
async def renew_link(
    request: Request, site: TheSite, charger: TheCharger, connector: Id
) -> Response:
    """The old link, and the code that was printed from it, stop working."""
    return as_json({"url": await _link(request, site, charger.connector(connector), renew=True)})


@router.get("/api/sites/{site}/qr", dependencies=[Depends(_operator)])
async def print_qr_codes(request: Request, site: TheSite, charger: str | None = None) -> Response:
    """A page to print, with a code for each connector."""
    connectors = [
        c for c in site.controller.installation.connectors if charger in (None, c.charger.id)
    ]
    urls = [_url(request, site, connector, False) for connector in connectors]
    await stored(site)

    def cards() -> Response:
        codes = [segno.make(url, error="m").svg_data_uri(light="white") for url in urls]
        return page("qr", site=site.name, cards=zip(connectors, urls, codes, strict=True))

    return await asyncio.to_thread(cards)


@router.get("/d/{site}/{token}", include_in_schema=False)
async def driver_page(site: TheSite, token: str) -> Response:
    response = page("driver")
    response.status_code = 200 if site.driver_links.find(token) else 404
    return response


@router.get("/d/{site}/{token}/session")
async def read_own_session(site: TheSite, connector: Linked) -> Response:
    session = site.controller.transactions.on(connector)
    view = session and views.session_view(site, session.record)
    return as_json(
        {
            "charger": connector.charger.id,
            "connector": connector.number if len(connector.charger.connectors) > 1 else None,
            "now": iso(site.now(), site.config.site.zone),
            "timezone": site.config.site.timezone,
            "session": view and {name: view[name] for name in SHOWN},
        }
    )


@router.patch("/d/{site}/{token}/session")
async def change_own_session(site: TheSite, connector: Linked, body: Wish) -> Response:
    if connector.session is None or body.session not in (None, connector.session):
        raise HTTPException(409, "That session has ended.")
    wish = inputs.DriverWish(**body.model_dump(exclude={"session"}))
    await stored(site, wish.event(connector.session, site.now()))
    return await read_own_session(site, connector)


async def _link(
    request: Request, site: Site, connector: Connector | None, renew: bool = False
) -> str:
    if connector is None:
        raise HTTPException(404, "this charger has no such connector")
    url = _url(request, site, connector, renew)
    await stored(site)
    return url


def _url(request: Request, site: Site, connector: Connector, renew: bool) -> str:
    token = site.driver_links.token(connector.charger.id, connector.number, renew)
    return f"{request.base_url}d/{quote(site.name, safe='')}/{token}"
