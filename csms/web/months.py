"""Routes for a month: the drivers' statement, and what Taper did."""

import asyncio
import csv
import io
from typing import Annotated

from fastapi import APIRouter, Query, Response

from csms.operations import months
from csms.web.common import TheSite, as_json, as_text

router = APIRouter(prefix="/api/sites/{site}", tags=["Months"])
Month = Annotated[str | None, Query(description="Like 2026-11; the present one if left out")]
COLUMNS = "sessions", "energy_kwh", "cost", "estimated", "unpriced"


@router.get("/statement")
async def read_statement(site: TheSite, month: Month = None) -> Response:
    """The sessions that ended in that month, for each driver, or each tag that has none."""
    return as_json(await asyncio.to_thread(months.statement, site, month))


@router.get("/statement.csv")
async def export_statement(site: TheSite, month: Month = None) -> Response:
    statement, text = await asyncio.to_thread(months.statement, site, month), io.StringIO()
    text.write("\ufeff" + ",".join(("driver", *COLUMNS)) + "\r\n")  # the mark is for Excel
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [as_text(item["driver"]), *(item[name] for name in COLUMNS)] for item in statement["items"]
    )
    headers = {"Content-Disposition": f'attachment; filename="statement-{statement["month"]}.csv"'}
    return Response(text.getvalue(), media_type="text/csv", headers=headers)


@router.get("/report")
async def read_report(site: TheSite, month: Month = None) -> Response:
    """Energy, peak, cost against charging at once, who left full, and promises kept."""
    return as_json(await asyncio.to_thread(months.report, site, month))
