"""aWATTar's market data: EPEX Spot for Germany or Austria, for a MWh and without VAT."""

from csms.control.series import Interval
from csms.files.paths import follow
from csms.runtime.prices.download import FetchError, get
from csms.runtime.prices.request import PER_KWH, Request, number


async def fetch(request: Request) -> list[Interval]:
    """Without `end` it gives only 24 hours. Its times are in milliseconds."""
    address = request.address(f"https://api.awattar.{request.table.country}/v1/marketdata")
    query = {"start": f"{1000 * request.start:.0f}", "end": f"{1000 * request.end:.0f}"}
    items = follow((await get(address, query)).json(), "data")
    if not isinstance(items, list):
        raise FetchError("its answer has no list at 'data'")
    return list(map(_interval, items))


def _interval(item: object) -> Interval:
    start, end, price = (
        number(follow(item, key), key)
        for key in ("start_timestamp", "end_timestamp", "marketprice")
    )
    unit = str(follow(item, "unit") or "Eur/MWh")
    if (scale := PER_KWH.get(unit.lower().removeprefix("eur/"))) is None:
        raise FetchError(f"its prices are in {unit[:20]!r}, which is not known")
    return start / 1000, end / 1000, price * scale
