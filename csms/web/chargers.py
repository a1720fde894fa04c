"""Routes for chargers: their state, their messages, commands, and adopting new ones."""

import asyncio
from collections.abc import Awaitable
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Body, HTTPException, Response

from csms.control.timekeeping import iso
from csms.gateway import commands
from csms.gateway.calls import NoReplyError, NotSentError, RefusedError
from csms.gateway.secrets import redact
from csms.operations import views
from csms.runtime.raw.commands import rotate_key, send
from csms.store import outbox, tables
from csms.web.common import Owned, Paging, TheCharger, TheNode, TheSite, as_json, stored

router = APIRouter(prefix="/api", tags=["Chargers"])
CHARGER = "/sites/{site}/chargers/{charger}"
STATUSES: dict[type[Exception], int] = {
    commands.UnknownCommandError: 404,
    commands.UnsafeCommandError: 409,
    commands.InvalidCommandError: 422,
    NotSentError: 409,
    RefusedError: 502,
    NoReplyError: 504,
}


@router.get("/sites/{site}/chargers")
async def list_chargers(site: TheSite, pager: Paging) -> Response:
    return pager.of(list(site.controller.chargers.values()), lambda c: views.charger_view(site, c))


@router.post("/sites/{site}/chargers", status_code=201)
async def adopt_charger(
    site: TheSite,
    node: TheNode,
    table: Annotated[dict[str, Any], Body(examples=[{"id": "CP-07", "max_a": 16}])],
) -> views.View:
    """The keys are those of `[[chargers]]`. It is kept in the database, its password as a hash."""
    if str(table.get("id")) in site.controller.chargers:
        raise HTTPException(409, "this site already has a charger with that id")
    adopted = site.unlisted.adopt(site.controller.installation, table)
    for place in site.name, None:
        node.unknown_chargers.pop((place, adopted.id), None)
    await stored(site)
    site.log("info", "Adopted by the operator.", adopted.id)
    return views.charger_view(site, adopted)


@router.get("/sites/{site}/unknown-chargers")
async def list_unknown_chargers(site: TheSite, node: TheNode, pager: Paging) -> Response:
    """The last ones that tried to connect."""
    tries = [
        (name, at)
        for (place, name), at in node.unknown_chargers.items()
        if place in (None, site.name)
    ]
    return pager.of(
        tries, lambda each: {"id": each[0], "tried": iso(each[1], site.config.site.zone)}
    )


@router.get(CHARGER)
async def read_charger(site: TheSite, charger: TheCharger) -> Response:
    return as_json(views.charger_view(site, charger))


@router.delete(CHARGER, status_code=204)
async def remove_charger(site: TheSite, charger: TheCharger, switched_off: bool = False) -> None:
    """An adopted or retired one. It counts while it may be drawing, unless `switched_off`."""
    if not (charger.retired or charger.id in site.unlisted.adopted):
        raise HTTPException(409, "this charger is in the site file; take it out there, and reload")
    if switched_off and charger.online:
        raise HTTPException(409, "it is still connected, so it has not been switched off")
    if switched_off:
        site.remove(charger)
    else:
        site.retire(charger)
    await stored(site)


@router.post(f"{CHARGER}/test", status_code=202)
async def begin_test(owned: Owned, charger: TheCharger, connector: int | None = None) -> views.View:
    """With a car plugged in. It takes a few minutes; GET shows how far it has come."""
    if owned.test_reports.get(charger.id, {}).get("running"):
        raise HTTPException(409, "this charger is being tested already")
    fitting = [each for each in charger.connectors if connector in (None, each.number)]
    if not fitting:
        raise HTTPException(404, "this charger has no such connector")
    return owned.begin_test(max(fitting, key=lambda each: each.transaction is not None))


@router.get(f"{CHARGER}/test")
async def read_test(owned: Owned, charger: TheCharger) -> Response:
    """The latest report, or null. It holds no secret, and names neither the site nor a driver."""
    return as_json(redact(owned.test_reports.get(charger.id)))


@router.delete(f"{CHARGER}/problems", status_code=204)
async def dismiss_problems(site: TheSite, charger: TheCharger) -> None:
    """Those that are still there come back when they next show."""
    charger.problems.dismiss()
    site.controller.installation.changed.add(charger)
    site._save()
    await stored(site)


@router.get(f"{CHARGER}/messages")
async def list_messages(
    site: TheSite, node: TheNode, charger: TheCharger, pager: Paging
) -> Response:
    """MeterValues and Heartbeat are included for a minute after each call of this route."""
    node.owned[site.name].system.watch(charger.id)
    return await pager.rows(site, tables.messages, tables.messages.c.charger == charger.id)


@router.get(f"{CHARGER}/readings")
async def list_readings(site: TheSite, charger: TheCharger, pager: Paging) -> Response:
    return await pager.rows(site, tables.readings, tables.readings.c.charger == charger.id)


@router.get(f"{CHARGER}/limits")
async def list_limits_sent(site: TheSite, charger: TheCharger, pager: Paging) -> Response:
    return await pager.rows(site, tables.limits, tables.limits.c.charger == charger.id)


@router.get("/commands")
async def list_commands(pager: Paging) -> Response:
    return pager.of(list(commands.COMMANDS.items()), lambda c: {"action": c[0], "example": c[1]})


@router.post(f"{CHARGER}/commands/{{action}}")
async def send_command(
    site: TheSite,
    charger: TheCharger,
    action: str,
    payload: Annotated[dict[str, Any] | None, Body()] = None,
) -> Response:
    """The body is the OCPP request's payload, and the result is the charger's reply."""
    return as_json(redact(await _reply(send(site, charger, action, payload or {}))))


@router.post(f"{CHARGER}/password")
async def rotate_password(site: TheSite, charger: TheCharger) -> Response:
    """Give the charger a new random password. It is shown this once, and only its hash is kept."""
    return as_json(await _reply(rotate_key(site, charger)))


@router.get(f"{CHARGER}/set-aside")
async def list_set_aside(site: TheSite, charger: TheCharger, pager: Paging) -> Response:
    """Messages that the back end would not take, oldest first."""
    place = site.services.engine, site.name, charger.id
    rows = await asyncio.to_thread(outbox.set_aside, *place, pager.cursor or 0, pager.size + 1)
    items = [
        {"time": iso(row["time"], site.config.site.zone), "payload": orjson.loads(row["payload"])}
        | {name: row[name] for name in ("action", "session", "refusal")}
        for row in rows[: pager.size]
    ]
    return pager.page(items, rows[-2]["serial"] if len(rows) > pager.size else None)


@router.post(f"{CHARGER}/set-aside")
async def send_set_aside_again(site: TheSite, node: TheNode, charger: TheCharger) -> Response:
    if not (relay := node.owned[site.name].system.relay).on:
        raise HTTPException(409, "the site file has no [backend] table")
    await stored(site)
    count = await (link := relay.link(charger.id)).outbox.take_up_again()
    link.wake()
    return as_json({"messages": count})


async def _reply(sending: Awaitable[dict[str, Any]]) -> dict[str, Any]:
    try:
        return await sending
    except tuple(STATUSES) as error:
        raise HTTPException(STATUSES[type(error)], redact(str(error))) from None
