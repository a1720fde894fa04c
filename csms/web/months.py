"""Routes for a month: the drivers' statement, and what Taper did."""

import csv
import io
from typing import Annotated

from fastapi import APIRouter, Query, Response

from csms.operations.catalogue.months import ReadReport, ReadStatement
from csms.web.common import TheActor, TheDoor, TheSite, as_json, as_text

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
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None
) -> Response:
    statement = await door.perform(ReadStatement(actor, site, month))
    text = io.StringIO()
    text.write("\ufeff" + ",".join(("driver", *COLUMNS)) + "\r\n")  # the mark is for Excel
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [as_text(item["driver"]), *(item[name] for name in COLUMNS)] for item in statement["items"]
    )
    headers = {"Content-Disposition": f'attachment; filename="statement-{statement["month"]}.csv"'}
    return Response(text.getvalue(), media_type="text/csv", headers=headers)


@router.get("/report")
async def read_report(
    door: TheDoor, actor: TheActor, site: TheSite, month: Month = None
) -> Response:
    """Energy, peak, cost against charging at once, who left full, and promises kept."""
    return as_json(await door.perform(ReadReport(actor, site, month)))
