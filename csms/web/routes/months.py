"""Routes for a month: the drivers' statement, and what Taper did."""

import csv
import io
from typing import Annotated

from fastapi import APIRouter, Query, Response

from csms.operations.catalogue.months import NameDrivers, ReadReport, ReadStatement
from csms.web.routes.common import TheActor, TheDoor, TheSite, WithTotal, as_json, as_text

router = APIRouter(prefix="/api/sites/{site}", tags=["Months"])
Month = Annotated[str | None, Query(description="Like 2026-11; the present one if left out")]
COLUMNS = "sessions", "energy_kwh", "cost", "estimated", "unpriced"


@router.get("/statement")
async def read_statement(
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None
) -> Response:
    """The sessions that ended in that month, for each driver, or each tag that has none."""
    return as_json(await door.perform(ReadStatement(actor, site, month)))


@router.get("/statement.csv")
async def export_statement(
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None, total: WithTotal = False
) -> Response:
    statement = await door.perform(ReadStatement(actor, site, month))
    text = io.StringIO()
    header = "driver", *COLUMNS, "currency", "session_ids"
    text.write("\ufeff" + ",".join(header) + "\r\n")  # the mark is for Excel
    last = [statement["total"] | {"driver": "Total", "session_ids": []}] if total else []
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [
            as_text(item["driver"]),
            *(item[name] for name in COLUMNS),
            statement["currency"],
            " ".join(map(str, item["session_ids"])),
        ]
        for item in statement["items"] + last
    )
    headers = {"Content-Disposition": f'attachment; filename="statement-{statement["month"]}.csv"'}
    return Response(text.getvalue(), media_type="text/csv", headers=headers)


@router.post("/statement/drivers", status_code=204)
async def name_drivers(door: TheDoor, actor: TheActor, site: TheSite, month: Month = None) -> None:
    """That month's sessions with no driver get the one that their tag has now."""
    await door.perform(NameDrivers(actor, site, month))


@router.get("/report")
async def read_report(
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None
) -> Response:
    """Energy, peak, cost against charging at once, who left full, and promises kept."""
    return as_json(await door.perform(ReadReport(actor, site, month)))
