"""Routes for tags. One that is set here overrules the site file."""

import asyncio
from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response
from pydantic import Field

from csms.config.errors import InputError, suggest
from csms.config.text import printable
from csms.config.values import Priority
from csms.control.timekeeping import iso
from csms.files.tags import read_tags
from csms.operations.inputs import Body, Moment
from csms.operations.views import View
from csms.runtime.site.site import Site
from csms.runtime.site.tags import Tag
from csms.web.common import Paging, TheSite, as_json, stored

router = APIRouter(prefix="/api/sites/{site}", tags=["Tags"])
TEXT = r"^[^\x00-\x1f]+$"
TagName = Annotated[str, Path(min_length=1, max_length=64, pattern=TEXT)]


class TagChange(Body):
    """The last four stay as they are unless they are given; null removes one."""

    blocked: bool = False
    priority: Priority = 1.0
    driver: str | None = Field(None, max_length=100, pattern=TEXT, description="Tags may share one")
    expires: Moment | None = None
    parent: str | None = Field(
        None,
        max_length=20,
        pattern=TEXT,
        description="Any tag with the same parent may stop this one's session",
    )
    chargers: list[str] | None = Field(
        None, min_length=1, max_length=2000, description="Only on these"
    )


@router.get("/tags")
async def list_tags(site: TheSite, pager: Paging) -> Response:
    return pager.of(site.tags.all(), lambda tag: _view(site, tag))


@router.get("/refused-tags")
async def list_refused_tags(site: TheSite, pager: Paging) -> Response:
    """The last few, newest first."""
    zone = site.config.site.zone
    return pager.of(
        list(site.tags.refused.items())[::-1],
        lambda each: {"tag": each[0], **each[1]._asdict(), "time": iso(each[1].time, zone)},
    )


@router.post("/tags")
async def import_tags(
    request: Request,
    site: TheSite,
    name: Annotated[str, Query(max_length=200)] = "the file",
    dates: Literal["day-first", "month-first"] | None = None,
) -> Response:
    """The body is a CSV or .xlsx file with a header. A column that it lacks stays as it is."""
    given = printable(name), await request.body(), site.config.site.zone, dates
    tags = await asyncio.to_thread(read_tags, *given, set(site.controller.chargers))
    known = {tag.tag for tag in site.tags.all()}
    for tag, changes in tags.items():
        site.tags.put(tag, **changes)
    await stored(site)
    return as_json({"added": len(tags.keys() - known), "known": len(tags.keys() & known)})


@router.put("/tags/{tag:path}")
async def set_tag(site: TheSite, tag: TagName, body: TagChange) -> Response:
    """It applies from the tag's next session."""
    for charger in body.chargers or ():
        if charger not in (known := site.controller.chargers):
            raise InputError(f"chargers: there is no {charger[:64]!r}{suggest(charger, known)}")
    changes = body.model_dump(include={"blocked", "priority", *body.model_fields_set})
    if body.expires:
        changes["expires"] = body.expires.timestamp()
    if body.driver:
        changes["driver"] = " ".join(body.driver.split()) or None
    site.tags.put(tag, **changes)
    await stored(site)
    return as_json(_view(site, site.tags.get(tag)))


@router.delete("/tags/{tag:path}", status_code=204)
async def forget_tag(site: TheSite, tag: TagName) -> None:
    if not site.tags.forget(tag):
        raise HTTPException(404, "this tag is not in the database; edit the site file instead")
    await stored(site)


def _view(site: Site, tag: Tag) -> View:
    return asdict(tag) | {"expires": tag.expires and iso(tag.expires, site.config.site.zone)}
