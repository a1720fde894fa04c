"""The driver's page, and the links and QR codes that lead to it."""

import asyncio
import ipaddress
from typing import Annotated
from urllib.parse import quote, urlsplit

import segno
from fastapi import APIRouter, Depends, Request, Response

from csms.operations import inputs
from csms.operations.catalogue import drivers
from csms.web.pages import drivers_page, page
from csms.web.routes.common import Id, TheActor, TheCharger, TheDoor, TheSite, as_json

router = APIRouter(tags=["Drivers"])
LINK = "/api/sites/{site}/chargers/{charger}/connectors/{connector}/link"
UNREACHABLE = (
    "No phone can open a link to {host}. Start the server with --public-url, or open this page by "
    "the address that drivers will use."
)


async def _token(_: TheSite, token: str) -> str:
    """After the site, as `TheCharger` is."""
    return token


TheToken = Annotated[str, Depends(_token)]


class Wish(inputs.DriverWish):
    """With `session`, a page that was left open cannot change the next car's."""

    session: int | None = None

    def alone(self) -> inputs.DriverWish:
        return inputs.DriverWish(**self.model_dump(exclude={"session"}))


@router.get(LINK)
async def read_link(
    request: Request,
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    connector: Id,
) -> Response:
    token = await door.perform(drivers.GetLink(actor, site, charger, connector))
    return link_reply(request, site, token)


@router.post(LINK)
async def renew_link(
    request: Request,
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    charger: TheCharger,
    connector: Id,
) -> Response:
    """The old link, and the code that was printed from it, stop working."""
    token = await door.perform(drivers.GetLink(actor, site, charger, connector, renew=True))
    return link_reply(request, site, token)


@router.get("/api/sites/{site}/qr")
async def print_qr_codes(
    request: Request, door: TheDoor, actor: TheActor, site: TheSite, charger: str | None = None
) -> Response:
    """A page to print, with a code for each connector."""
    links = await door.perform(drivers.GetLinks(actor, site, charger))
    urls = [_url(request, site, link.token) for link in links]

    def cards() -> Response:
        codes = [segno.make(url, error="m").svg_data_uri(light="white") for url in urls]
        return page(
            "qr", site=site, cards=zip(links, urls, codes, strict=True), warning=_warning(request)
        )

    return await asyncio.to_thread(cards)


@router.get("/d/{site}/{token}", include_in_schema=False)
async def driver_page(door: TheDoor, actor: TheActor, site: TheSite, token: TheToken) -> Response:
    return drivers_page("connector", await door.perform(drivers.CheckLink(actor, site, token)))


@router.get("/d/{site}/{token}/session")
async def read_own_session(
    door: TheDoor, actor: TheActor, site: TheSite, token: TheToken
) -> Response:
    return as_json(await door.perform(drivers.ReadOwnSession(actor, site, token)))


# That a link is not valid is said before anything about the body.
@router.patch("/d/{site}/{token}/session", dependencies=[Depends(read_own_session)])
async def change_own_session(
    door: TheDoor, actor: TheActor, site: TheSite, token: TheToken, body: Wish
) -> Response:
    await door.perform(drivers.ChangeOwnSession(actor, site, token, body.session, body.alone()))
    return await read_own_session(door, actor, site, token)


def link_reply(request: Request, site: str, ending: str) -> Response:
    return as_json({"url": _url(request, site, ending), "warning": _warning(request)})


def _url(request: Request, site: str, ending: str) -> str:
    return f"{_base(request)}/d/{quote(site, safe='')}/{ending}"


def _base(request: Request) -> str:
    return str(request.app.state.public_url or request.base_url).rstrip("/")


def _warning(request: Request) -> str | None:
    host = urlsplit(_base(request)).hostname or ""
    host = host.rstrip(".")
    try:
        address = ipaddress.ip_address(host)
        local = address.is_loopback or address.is_unspecified
    except ValueError:
        local = f".{host}".endswith(".localhost")
    return UNREACHABLE.format(host=host) if local else None
