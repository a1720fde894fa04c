"""What the routes share: the door, who is asking, and paging."""

from dataclasses import dataclass
from typing import Annotated

import orjson
from fastapi import Depends, Path, Query, Request, Response

from csms.operations.actors import Actor
from csms.operations.catalogue.sites import FindSite
from csms.operations.door import Door
from csms.operations.paging import Page, Window

MAX_ID = 2**31 - 1  # of a database's integer
Id = Annotated[int, Path(ge=0, le=MAX_ID)]
# PostgreSQL cannot compare text that holds a NUL.
Filter = Annotated[str | None, Query(max_length=200, pattern=r"^[^\x00]*$")]
WithTotal = Annotated[bool, Query(description="Add the total of them all")]


def as_json(value: object) -> Response:
    return Response(orjson.dumps(value), media_type="application/json")


def as_text(cell: str) -> str:
    """A spreadsheet would run it as a formula, or turn a tag such as 0412E3 into a number."""
    return cell if cell[:1].isalpha() or not cell else f"'{cell}"


async def _door(request: Request) -> Door:
    door: Door = request.app.state.door
    return door


TheDoor = Annotated[Door, Depends(_door)]


async def _actor(request: Request) -> Actor:
    actor: Actor = request.state.actor
    return actor


TheActor = Annotated[Actor, Depends(_actor)]


async def _site(site: str, door: TheDoor, actor: TheActor) -> str:
    """That a site is not here is said before anything about the request's body."""
    await door.perform(FindSite(actor, site))
    return site


TheSite = Annotated[str, Depends(_site)]


async def _charger(_: TheSite, charger: str) -> str:
    """OpenAPI then lists it after the site, and generated clients take them in that order."""
    return charger


TheCharger = Annotated[str, Depends(_charger)]


@dataclass
class Pager:
    """The page that a request asks for, and the link to the one after it."""

    request: Request
    window: Window

    def reply(self, page: Page, **more: object) -> Response:
        following = page.cursor and str(self.request.url.include_query_params(cursor=page.cursor))
        return as_json({"items": page.items, "next": following, **more})


async def _pager(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=2000, description="Items on a page")] = 500,
    cursor: Annotated[int | None, Query(ge=0, lt=2**63, description="Comes with `next`")] = None,
) -> Pager:
    return Pager(request, Window(size=limit, cursor=cursor))


Paging = Annotated[Pager, Depends(_pager)]
