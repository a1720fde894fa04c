"""A driver's own page, and the private link that leads to it."""

from fastapi import APIRouter, Depends, Request, Response

from csms.operations import inputs
from csms.operations.catalogue import tag_links
from csms.operations.errors import NotFoundError
from csms.web.pages import drivers_page
from csms.web.routes.common import TheActor, TheDoor, TheSite, as_json
from csms.web.routes.drivers import TheToken, Wish, link_reply
from csms.web.routes.months import Month
from csms.web.routes.tags import TagName

router = APIRouter(tags=["Drivers"])
LINK = "/api/sites/{site}/tag-links/{tag:path}"
PAGE = "/d/{site}/me/{token}"


class OwnUsual(inputs.Body):
    """An empty list removes them."""

    usual: inputs.UsualDepartures


@router.get(LINK)
async def read_tag_link(
    request: Request, door: TheDoor, actor: TheActor, site: TheSite, tag: TagName
) -> Response:
    token = await door.perform(tag_links.GetTagLink(actor, site, tag))
    return link_reply(request, site, f"me/{token}")


@router.post(LINK)
async def renew_tag_link(
    request: Request, door: TheDoor, actor: TheActor, site: TheSite, tag: TagName
) -> Response:
    """A private link to the driver's own page. Any earlier one stops working."""
    token = await door.perform(tag_links.RenewTagLink(actor, site, tag))
    return link_reply(request, site, f"me/{token}")


@router.delete(LINK, status_code=204)
async def revoke_tag_link(door: TheDoor, actor: TheActor, site: TheSite, tag: TagName) -> None:
    await door.perform(tag_links.RevokeTagLink(actor, site, tag))


@router.get(PAGE, include_in_schema=False)
async def own_page(door: TheDoor, actor: TheActor, site: TheSite, token: TheToken) -> Response:
    try:
        await door.perform(tag_links.ReadOwnPage(actor, site, token))
    except NotFoundError:
        return drivers_page("own", is_valid=False)
    return drivers_page("own", is_valid=True)


@router.get(f"{PAGE}/session")
async def read_own_page(door: TheDoor, actor: TheActor, site: TheSite, token: TheToken) -> Response:
    return as_json(await door.perform(tag_links.ReadOwnPage(actor, site, token)))


# That a link is not valid is said before anything about the body.
@router.patch(f"{PAGE}/session", dependencies=[Depends(read_own_page)])
async def change_own_car(
    door: TheDoor, actor: TheActor, site: TheSite, token: TheToken, body: Wish
) -> Response:
    await door.perform(tag_links.ChangeOwnCar(actor, site, token, body.session, body.alone()))
    return await read_own_page(door, actor, site, token)


@router.put(f"{PAGE}/usual", dependencies=[Depends(read_own_page)])
async def set_own_usual(
    door: TheDoor, actor: TheActor, site: TheSite, token: TheToken, body: OwnUsual
) -> Response:
    await door.perform(tag_links.SetOwnUsual(actor, site, token, body.usual))
    return await read_own_page(door, actor, site, token)


@router.get(f"{PAGE}/month")
async def read_own_month(
    door: TheDoor, actor: TheActor, site: TheSite, token: TheToken, month: Month = None
) -> Response:
    """The sessions that ended in it, and a summary of the last visit."""
    return as_json(await door.perform(tag_links.ReadOwnMonth(actor, site, token, month)))
