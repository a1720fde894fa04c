"""Any address that gives prices as JSON, by the paths in the site file."""

import asyncio
from pathlib import Path
from typing import Any

from csms.config.errors import InputError
from csms.config.prices import question
from csms.control.series import Interval, until_next
from csms.control.timekeeping import iso
from csms.files.paths import follow
from csms.files.times import TimeReader
from csms.runtime.prices.download import FetchError, get
from csms.runtime.prices.request import PER_KWH, Request, number

USUAL_LISTS = "", "items", "data", "prices"
MOST_ITEMS = 50_000


async def fetch(request: Request) -> list[Interval]:
    table = request.table
    start, end = request.utc()
    address = request.address("").replace("{start}", start).replace("{end}", end)
    headers = {name: value.get_secret_value() for name, value in table.headers.items()}
    reply = await get(address, headers=headers)
    intervals = await asyncio.to_thread(lambda: _intervals(reply.json(), request))
    prices = [price * table.factor for _, _, price in intervals]
    if table.unit is None and (doubt := question(prices, request.currency)):
        raise FetchError(f'its prices are not used. {doubt} Say unit = "MWh", "ct/kWh" or "kWh"')
    return intervals


def _intervals(document: Any, request: Request) -> list[Interval]:
    table = request.table
    rows = _rows(document, request)
    if len(rows) > MOST_ITEMS:
        raise FetchError(f"it gives more than the limit of {MOST_ITEMS:,} prices")
    try:
        times = TimeReader(Path(), (str(row[0]) for row in rows), request.zone, None, "")
    except InputError:
        raise FetchError("its dates could have the day or the month first") from None

    def time(value: object, path: object, after: float | None) -> float:
        try:
            return times.read(str(value), after)
        except ValueError:
            raise FetchError(f"an item has no time at {path!r}") from None

    scale = PER_KWH[(table.unit or "kWh").lower()]
    any_price = any(price is not None for _, _, price in rows)
    intervals: list[Interval] = []
    unpublished = set()  # as null says
    for start, end, price in rows:
        began = time(start, table.start_path, after=intervals[-1][0] if intervals else None)
        ended = None if end is None and not table.end_path else time(end, table.end_path, began)
        if price is None and any_price:
            unpublished.add(began)
            price = 0.0
        intervals.append((began, ended, scale * number(price, table.price_path)))
    once = {each[0]: each for each in intervals}
    if twice := [each[0] for each in intervals if once[each[0]] != each]:
        raise FetchError(f"it gives two prices for {iso(twice[0], request.zone)}")
    return [each for each in until_next([*once.values()]) if each[0] not in unpublished]


def _rows(document: Any, request: Request) -> list[tuple[Any, Any, Any]]:
    """Each start, end and price: from a list of items, or from lists side by side."""
    table = request.table
    paths = table.start_path, table.end_path or "end", table.price_path
    for path in USUAL_LISTS if table.items_path is None else [table.items_path]:
        found = follow(document, path)
        if isinstance(found, list):
            return [(follow(i, paths[0]), follow(i, paths[1]), follow(i, paths[2])) for i in found]
        starts, ends, prices = (follow(found, each) for each in paths)
        if isinstance(starts, list) and isinstance(prices, list):
            ends = ends if isinstance(ends, list) else [None] * len(starts)
            return list(zip(starts, ends, prices, strict=False))
    where = "; say where it is with items_path" if table.items_path is None else f" at {path!r}"
    raise FetchError(f"its answer has no list of prices{where}")
