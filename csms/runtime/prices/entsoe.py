"""ENTSO-E's Transparency Platform: day-ahead prices (document A44), for a MWh and without VAT."""

import asyncio
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from csms.config.text import printable
from csms.control.series import Interval
from csms.runtime.prices.download import FetchError, Reply, get
from csms.runtime.prices.request import MOST_PAGES, PER_KWH, Request, moment, number

ADDRESS = "https://web-api.tp.entsoe.eu/api"
PAGE_SERIES = 100  # that one answer has at most
MOST_POINTS = 3000  # in a period


class Period(NamedTuple):
    """One auction's prices, usually for a day."""

    start: float
    end: float
    sequence: float  # 1 is the coupled market's; Germany and Austria also have EXAA's, as 2
    step_seconds: int
    intervals: list[Interval]


async def fetch(request: Request) -> list[Interval]:
    table = request.table
    start, end = request.utc("%Y%m%d%H00")
    query = {"documentType": "A44", "periodStart": start, "periodEnd": end}
    if table.token:
        query["securityToken"] = table.token.get_secret_value()
    if table.zone:
        query |= dict.fromkeys(("in_Domain", "out_Domain"), table.zone_code)
    periods: list[Period] = []
    for page in range(MOST_PAGES):
        offset = {"offset": str(page * PAGE_SERIES)} if page else {}
        reply = await get(request.address(ADDRESS), query | offset)
        series = await asyncio.to_thread(_series, reply)
        periods += [period for each in series for period in _periods(each)]
        if len(series) < PAGE_SERIES:
            return _best(periods)
    raise FetchError(f"its answer has more than the limit of {MOST_PAGES} pages")


def _series(reply: Reply) -> list[Element]:
    """It says that it has nothing yet with an acknowledgement, under status 200 or 400."""
    if reply.status != 400:
        reply.check()
    try:
        document: Element = fromstring(reply.body)
    except (ParseError, ValueError, LookupError):
        reply.check()
        raise FetchError("its answer is not XML") from None
    if reason := document.findtext("{*}Reason/{*}text"):
        if "No matching data" in reason:
            return []
        reason = re.sub(r"[\w-]{30,}", "…", reason)  # it may quote the token
        raise FetchError(f"it says: {printable(reason.strip().rstrip('.'), 200)}")
    reply.check()
    return document.findall("{*}TimeSeries")


def _periods(series: Element) -> Iterator[Period]:
    unit = (series.findtext("{*}price_Measure_Unit.name") or "MWH").strip()
    if (scale := PER_KWH.get(unit.lower())) is None:
        raise FetchError(f"its prices are for a {unit[:20]!r}, which is not known")
    if (series.findtext("{*}contract_MarketAgreement.type") or "A01").strip() != "A01":
        return  # an intraday auction
    place = series.findtext("{*}classificationSequence_AttributeInstanceComponent.position")
    for period in series.findall("{*}Period"):
        start, end = (
            moment(period.findtext(f"{{*}}timeInterval/{{*}}{edge}"), edge)
            for edge in ("start", "end")
        )
        step = _step_seconds(period.findtext("{*}resolution") or "")
        if (count := int((end - start) // step)) > MOST_POINTS:
            raise FetchError(f"a period has more than the limit of {MOST_POINTS:,} prices")
        prices = {
            number(point.findtext("{*}position"), "position"): number(
                point.findtext("{*}price.amount"), "price.amount"
            )
            for point in period.findall("{*}Point")
        }
        intervals: list[Interval] = []
        price = None
        for index in range(count):  # a price that repeats is left out, also at the day's end
            if (price := prices.get(index + 1, price)) is not None:
                intervals.append((start + index * step, start + (index + 1) * step, price * scale))
        yield Period(start, end, number(place or 1, "position"), step, intervals)


def _step_seconds(resolution: str) -> int:
    if not (found := re.fullmatch(r"PT([1-9]\d?)([MH])", resolution.strip())):
        raise FetchError(f"its resolution {resolution[:20]!r} is not known")
    return int(found[1]) * (60 if found[2] == "M" else 3600)


def _best(periods: list[Period]) -> list[Interval]:
    """Only the first auction's, since EXAA's come hours sooner. Where they overlap, the finest."""
    first = min((period.sequence for period in periods), default=1)
    chosen: list[Period] = []
    for period in sorted(periods, key=lambda period: period.step_seconds):
        apart = all(period.end <= each.start or each.end <= period.start for each in chosen)
        if period.sequence == first and apart:
            chosen.append(period)
    return [interval for period in chosen for interval in period.intervals]
