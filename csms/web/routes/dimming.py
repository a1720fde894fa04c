"""Routes for the grid operator's dimming signal."""

import csv
import io
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from csms.operations import inputs
from csms.operations.catalogue.dimming import ReadDimming, SetDimming
from csms.operations.paging import Page, Window
from csms.web.routes.common import Paging, TheActor, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api/sites/{site}", tags=["Dimming"])
Month = Annotated[str | None, Query(description="Like 2026-11; all of the record if left out")]
COLUMNS = (
    "time", "event", "active", "via", "limit_kw", "sun_kw", "allowed_kw", "measured_kw",
    "cars_unread",
)  # fmt: skip
ROWS_AT_ONCE = 2000


@router.get("/dimming")
async def read_dimming(
    door: TheDoor, actor: TheActor, site: TheSite, pager: Paging, month: Month = None
) -> Response:
    """How it stands. The items are the record, newest first."""
    state, page = await door.perform(ReadDimming(actor, site, pager.window, month))
    return pager.reply(page, **state)


@router.put("/dimming")
async def set_dimming(
    door: TheDoor, actor: TheActor, site: TheSite, body: inputs.DimmingSignal
) -> Response:
    """It lasts until the next signal, also through a restart."""
    return as_json(await door.perform(SetDimming(actor, site, body.active)))


@router.get("/dimming.csv")
async def export_dimming(
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None
) -> Response:
    """The record, newest first."""

    async def read(cursor: int | None) -> Page:
        return (await door.perform(ReadDimming(actor, site, Window(ROWS_AT_ONCE, cursor), month)))[
            1
        ]

    async def parts(page: Page) -> AsyncIterator[str]:
        yield "\ufeff" + ",".join(COLUMNS) + "\r\n"  # the mark is for Excel
        while True:
            text = io.StringIO()
            csv.writer(text).writerows([item[name] for name in COLUMNS] for item in page.items)
            yield text.getvalue()
            if page.cursor is None:
                return
            page = await read(page.cursor)

    headers = {"Content-Disposition": 'attachment; filename="dimming.csv"'}
    return StreamingResponse(parts(await read(None)), media_type="text/csv", headers=headers)
