"""Routes for the timetable, the history to start from, and whether all will be ready."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from csms.files.sessions import Dialect
from csms.operations.catalogue import departures, tags
from csms.web.routes.common import Paging, TheActor, TheDoor, TheSite, as_json

router = APIRouter(prefix="/api/sites/{site}", tags=["Departures"])
Name = Annotated[str, Query(max_length=200, description="Of the file, for messages")]
Dates = Literal["day-first", "month-first"] | None
Pair = Annotated[str, Field(max_length=400, pattern="^[^=]+=.+$")]
DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}


@router.get("/readiness")
async def read_readiness(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """Each vehicle that has a departure, the worst first. `ready` is null while it is not known."""
    return as_json(await door.perform(departures.ReadReadiness(actor, site)))


@router.get("/timetable")
async def list_timetable(door: TheDoor, actor: TheActor, site: TheSite, pager: Paging) -> Response:
    """The rows that lie ahead, the soonest first. `last` is when it runs out."""
    page, last = await door.perform(departures.ListTimetable(actor, site, pager.window))
    return pager.reply(page, last=last)


@router.post("/timetable")
async def import_timetable(
    request: Request,
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    name: Name = "the file",
    dates: Dates = None,
    replace: bool = False,
) -> Response:
    """The body is a CSV or .xlsx file with `tag`, `departure` and `energy_kwh`. Its rows take the
    place of their tags' on the same days, or with `replace` of the whole timetable."""
    upload = tags.Upload(name, await request.body(), dates)
    return as_json(await door.perform(departures.ImportTimetable(actor, site, upload, replace)))


@router.delete("/timetable", status_code=204)
async def clear_timetable(door: TheDoor, actor: TheActor, site: TheSite) -> None:
    await door.perform(departures.ClearTimetable(actor, site))


@router.get("/history")
async def read_history(door: TheDoor, actor: TheActor, site: TheSite) -> Response:
    """What is remembered of the uploads."""
    return as_json(await door.perform(departures.ReadHistory(actor, site)))


@router.post("/history")
async def import_history(
    request: Request,
    door: TheDoor,
    actor: TheActor,
    site: TheSite,
    column: Annotated[list[Pair], Query(default_factory=list, description="FIELD=HEADER")],
    where: Annotated[list[Pair], Query(default_factory=list, description="HEADER=VALUE")],
    name: Name = "the file",
    dates: Dates = None,
    decimal: Literal["point", "comma"] | None = None,
) -> Response:
    """The body is a sessions file, as `csms replay` reads it. None of it is billed."""
    dialect = Dialect(
        dates=dates, decimal=DECIMAL_MARKS[decimal], columns=_pairs(column), where=_pairs(where)
    )
    upload = departures.ImportHistory(actor, site, name, await request.body(), dialect)
    return as_json(await door.perform(upload))


@router.delete("/history", status_code=204)
async def forget_history(door: TheDoor, actor: TheActor, site: TheSite) -> None:
    await door.perform(departures.ForgetHistory(actor, site))


def _pairs(given: list[str]) -> dict[str, str]:
    return {left.strip(): right.strip() for left, right in (each.split("=", 1) for each in given)}
