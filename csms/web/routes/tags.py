"""Routes for tags. One that is set here overrules the site file."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Request, Response

from csms.operations import inputs
from csms.operations.catalogue import tags
from csms.web.routes.common import Paging, TheActor, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api/sites/{site}", tags=["Tags"])
TagName = Annotated[str, Path(min_length=1, max_length=64, pattern=inputs.TEXT)]


@router.get("/tags")
async def list_tags(door: TheDoor, actor: TheActor, site: TheSite, pager: Paging) -> Response:
    return pager.reply(await door.perform(tags.ListTags(actor, site, pager.window)))


@router.get("/refused-tags")
async def list_refused_tags(
    door: TheDoor, actor: TheActor, site: TheSite, pager: Paging
) -> Response:
    """The last few, newest first."""
    return pager.reply(await door.perform(tags.ListRefusedTags(actor, site, pager.window)))


@router.post("/tags")
async def import_tags(
    request: Request,
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    name: Annotated[str, Query(max_length=200)] = "the file",
    dates: Literal["day-first", "month-first"] | None = None,
    preview: bool = False,
    ignore_unknown: bool = False,
) -> Response:
    """The body is a CSV or .xlsx file with a header. A column that it lacks stays as it is. With
    `preview`, nothing changes. An unknown column that may bar cards needs `ignore_unknown`."""
    upload = tags.Upload(name, await request.body(), dates)
    if preview:
        return as_json(await door.perform(tags.PreviewTags(actor, site, upload)))
    return as_json(await door.perform(tags.ImportTags(actor, site, upload, ignore_unknown)))


@router.put("/tags/{tag:path}")
async def set_tag(
    door: TheDoor, actor: TheActor, site: TheSite, tag: TagName, body: inputs.TagChange
) -> Response:
    """`usual` applies at once, the rest from its next session. `blocked` and `priority` are always
    set."""
    return as_json(await door.perform(tags.SetTag(actor, site, tag, body)))


@router.patch("/tags/{tag:path}")
async def change_tag(
    door: TheDoor, actor: TheActor, site: TheSite, tag: TagName, body: inputs.TagChange
) -> Response:
    """Only the fields that are given change."""
    return as_json(
        await door.perform(tags.SetTag(actor, site, tag.strip() or tag, body, partial=True))
    )


@router.delete("/tags/{tag:path}", status_code=204)
async def forget_tag(door: TheDoor, actor: TheActor, site: TheSite, tag: TagName) -> None:
    await door.perform(tags.ForgetTag(actor, site, tag))
