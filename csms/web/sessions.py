"""Routes for sessions and their readings."""

import asyncio
import base64
import csv
import io
import re
from collections.abc import AsyncIterator
from xml.etree import ElementTree

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import StreamingResponse
from sqlalchemy import ColumnElement, RowMapping

from csms.control.records.session import Session
from csms.control.timekeeping import iso
from csms.operations import inputs, views
from csms.runtime.site import story
from csms.runtime.site.site import Site
from csms.store import queries, tables
from csms.store.records import session_from
from csms.web.common import Filter, Id, Paging, TheSite, as_json, as_text, stored

router = APIRouter(prefix="/api/sites/{site}", tags=["Sessions"])
NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")  # or changed by a parser
EXPORT = (
    "id", "charger", "connector", "driver", "arrival", "departure", "energy_kwh",
    "stated_departure", "stated_kwh", "cost", "estimated",
)  # fmt: skip


@router.get("/sessions")
async def list_sessions(
    site: TheSite, pager: Paging, active: bool | None = None, charger: Filter = None
) -> Response:
    """Newest first."""
    if active:
        running = [each.record for each in site.controller.sessions.values()]
        running = [session for session in running if charger in (None, session.charger)]
        running.sort(key=lambda session: -session.id)
        return pager.of(running, lambda session: views.session_view(site, session))
    column = tables.sessions.c
    where: list[ColumnElement[bool]] = [] if active is None else [column.stopped.is_not(None)]
    where += [column.charger == charger] if charger else []
    return await pager.rows(
        site,
        tables.sessions,
        *where,
        view=lambda row: views.session_view(site, _freshest(site, session_from(row))),
    )


@router.get("/sessions.csv")
async def export_sessions(site: TheSite) -> StreamingResponse:
    """Every finished session, as a file that `csms replay` reads."""
    headers = {"Content-Disposition": 'attachment; filename="sessions.csv"'}
    return StreamingResponse(_export(site), media_type="text/csv", headers=headers)


@router.get("/sessions/{session}")
async def read_session(site: TheSite, session: Id) -> Response:
    found = await _find(site, session)
    signed = [
        {"context": row["context"] or None, "value": row["value"]}
        for row in await _signed(site, found)
    ]
    return as_json(views.session_view(site, found) | {"signed_values": signed})


@router.get("/sessions/{session}/story")
async def read_story(site: TheSite, session: Id) -> Response:
    """Power, limit and energy over time, pauses and promises. Times are seconds since 1970."""
    found, now = await _find(site, session), site.now()
    rows = await asyncio.to_thread(queries.story, site.services.engine, site.name, found, now)
    return as_json(story.tell(found, *rows, now))


@router.get("/sessions/{session}/signed-values.xml")
async def export_signed_values(site: TheSite, session: Id) -> Response:
    """The records that the charger's meter signed, for a driver to check the bill with."""
    root = ElementTree.Element("values")
    for row in await _signed(site, await _find(site, session)):
        value = ElementTree.SubElement(root, "value", transactionId=str(session))
        if row["context"]:
            value.set("context", row["context"])
        text, plain = row["value"], not NOT_XML.search(row["value"])
        data = ElementTree.SubElement(value, "signedData", encoding="plain" if plain else "base64")
        data.text = text if plain else base64.b64encode(text.encode()).decode()
        if text.startswith("OCMF|"):
            data.set("format", "OCMF")
    headers = {"Content-Disposition": f'attachment; filename="session-{session}.xml"'}
    body = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return Response(body, media_type="application/xml", headers=headers)


@router.patch("/sessions/{session}")
async def change_session(site: TheSite, session: Id, body: inputs.SessionChange) -> Response:
    found = await _find(site, session)
    if session not in site.controller.sessions:
        raise HTTPException(409, "this session has ended")
    await stored(site, body.event(session, site.now()))
    return as_json(views.session_view(site, found))


@router.get("/stray-stops")
async def list_stray_stops(site: TheSite, pager: Paging) -> Response:
    """StopTransaction messages that match no session."""
    return await pager.rows(site, tables.stray_stops)


async def _find(site: Site, session_id: int) -> Session:
    if active := site.controller.sessions.get(session_id):
        return active.record
    session = await asyncio.to_thread(
        queries.find_session, site.services.engine, site.name, session_id
    )
    if session is None:
        raise HTTPException(404, f"there is no session {session_id} at this site")
    return _freshest(site, session)


async def _signed(site: Site, session: Session) -> list[RowMapping]:
    return await asyncio.to_thread(queries.signed_values, site.services.engine, site.name, session)


def _freshest(site: Site, session: Session) -> Session:
    charger = site.controller.chargers.get(session.charger)
    known = charger and site.controller.transactions.find(charger, session.id)
    return known.record if known else session


async def _export(site: Site) -> AsyncIterator[str]:
    yield "\ufeff" + ",".join(EXPORT) + "\r\n"  # without the mark, Excel does not expect UTF-8
    table, before = tables.sessions, None
    while rows := await asyncio.to_thread(
        queries.page,
        site.services.engine,
        table,
        site.name,
        before,
        500,
        table.c.stopped.is_not(None),
    ):
        before, text = rows[-1]["id"], io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
        for row in rows:
            started, stopped, stated = (
                row[name] and iso(row[name], site.config.site.zone)
                for name in ("started", "stopped", "stated_departure")
            )
            writer.writerow(
                [
                    row["id"], as_text(row["charger"]), row["connector"], as_text(row["id_tag"]),
                    started, stopped, round(row["energy_kwh"], 4), stated, row["stated_kwh"],
                    row["cost"] and round(row["cost"], 4), row["estimated"],
                ]
            )  # fmt: skip
        yield text.getvalue()
