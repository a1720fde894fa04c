"""Routes for sessions and their readings."""

import base64
import csv
import io
import re
from collections.abc import AsyncIterator
from typing import Annotated
from xml.etree import ElementTree

from fastapi import APIRouter, Depends, Query, Response
from fastapi.responses import StreamingResponse

from csms.operations import inputs
from csms.operations.catalogue import sessions
from csms.operations.door import Door
from csms.operations.history import SessionFilter, Total
from csms.operations.views import export
from csms.web.routes.common import (
    Filter,
    Id,
    Paging,
    TheActor,
    TheDoor,
    TheSite,
    WithTotal,
    as_json,
    as_text,
)

router = APIRouter(prefix="/api/sites/{site}", tags=["Sessions"])
NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")  # or changed by a parser
FREE_TEXT = [export.COLUMNS.index(name) for name in ("charger", "driver", "driver_name")]


async def _wanted(
    charger: Filter = None,
    tag: Filter = None,
    driver: Filter = None,
    text: Filter = None,
    first: Annotated[str | None, Query(alias="from", max_length=40)] = None,
    last: Annotated[str | None, Query(alias="to", max_length=40)] = None,
) -> SessionFilter:
    return SessionFilter(charger, tag, driver, text, first, last)


Wanted = Annotated[SessionFilter, Depends(_wanted)]


@router.get("/sessions")
async def list_sessions(
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    pager: Paging,
    wanted: Wanted,
    active: bool | None = None,
    total: WithTotal = False,
) -> Response:
    """Newest first."""
    page = await door.perform(sessions.ListSessions(actor, site, pager.window, active, wanted))
    if total:
        added = await door.perform(sessions.AddUpSessions(actor, site, active, wanted))
        return pager.reply(page, total=added)
    return pager.reply(page)


@router.get("/sessions.csv")
async def export_sessions(
    door: TheDoor, actor: TheActor, site: TheSite, wanted: Wanted, total: WithTotal = False
) -> StreamingResponse:
    """The finished sessions, as a file that `csms replay` reads."""
    first = await door.perform(
        sessions.ExportSessions(actor, site, wanted, Total() if total else None)
    )
    headers = {"Content-Disposition": 'attachment; filename="sessions.csv"'}
    return StreamingResponse(_as_csv(door, first), media_type="text/csv", headers=headers)


@router.get("/sessions/{session}")
async def read_session(door: TheDoor, actor: TheActor, site: TheSite, session: Id) -> Response:
    signed = await door.perform(sessions.ListSignedValues(actor, site, session))
    view = await door.perform(sessions.ReadSession(actor, site, session))
    return as_json(view | {"signed_values": signed})


@router.get("/sessions/{session}/story")
async def read_story(door: TheDoor, actor: TheActor, site: TheSite, session: Id) -> Response:
    """Power, limit and energy over time, pauses and promises. Times are seconds since 1970."""
    return as_json(await door.perform(sessions.ReadStory(actor, site, session)))


@router.get("/sessions/{session}/signed-values.xml")
async def export_signed_values(
    door: TheDoor, actor: TheActor, site: TheSite, session: Id
) -> Response:
    """The records that the charger's meter signed, for a driver to check the bill with."""
    root = ElementTree.Element("values")
    for signed in await door.perform(sessions.ListSignedValues(actor, site, session)):
        value = ElementTree.SubElement(root, "value", transactionId=str(session))
        if signed["context"]:
            value.set("context", signed["context"])
        text = signed["value"]
        plain = not NOT_XML.search(text)
        data = ElementTree.SubElement(value, "signedData", encoding="plain" if plain else "base64")
        data.text = text if plain else base64.b64encode(text.encode()).decode()
        if text.startswith("OCMF|"):
            data.set("format", "OCMF")
    headers = {"Content-Disposition": f'attachment; filename="session-{session}.xml"'}
    body = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return Response(body, media_type="application/xml", headers=headers)


@router.patch("/sessions/{session}")
async def change_session(
    door: TheDoor, actor: TheActor, site: TheSite, session: Id, body: inputs.SessionChange
) -> Response:
    await door.perform(sessions.ChangeSession(actor, site, session, body))
    return as_json(await door.perform(sessions.ReadSession(actor, site, session)))


@router.get("/stray-stops")
async def list_stray_stops(
    door: TheDoor, actor: TheActor, site: TheSite, pager: Paging
) -> Response:
    """StopTransaction messages that match no session."""
    return pager.reply(await door.perform(sessions.ListStrayStops(actor, site, pager.window)))


async def _as_csv(door: Door, batch: sessions.Batch) -> AsyncIterator[str]:
    # Without the mark, Excel does not expect UTF-8.
    yield "\ufeff" + ",".join(export.COLUMNS) + "\r\n"
    while True:
        for row in batch.rows:
            for place in FREE_TEXT:
                row[place] = as_text(row[place] or "")
        csv.writer(text := io.StringIO(), quoting=csv.QUOTE_NONNUMERIC).writerows(batch.rows)
        yield text.getvalue()
        if batch.rest is None:
            return
        batch = await door.perform(batch.rest)
