"""Routes for tags. One that is set here overrules the site file."""

from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Response

from csms.config.values import Priority
from csms.runtime.inputs import Body
from csms.web.common import Paging, TheSite, as_json, stored

router = APIRouter(prefix="/api/sites/{site}/tags", tags=["Tags"])
TagName = Annotated[str, Path(min_length=1, max_length=64, pattern=r"^[^\x00-\x1f]+$")]


class TagChange(Body):
    blocked: bool = False
    priority: Priority = 1.0


@router.get("")
async def list_tags(site: TheSite, pager: Paging) -> Response:
    return pager.of(site.tags.all(), asdict)


@router.put("/{tag:path}")
async def set_tag(site: TheSite, tag: TagName, body: TagChange) -> Response:
    """It applies from the tag's next session."""
    site.tags.put(tag, body.blocked, body.priority)
    await stored(site)
    return as_json(asdict(site.tags.get(tag)))


@router.delete("/{tag:path}", status_code=204)
async def forget_tag(site: TheSite, tag: TagName) -> None:
    if not site.tags.forget(tag):
        raise HTTPException(404, "this tag is not in the database; edit the site file instead")
    await stored(site)
