"""Octopus Energy's unit rates, such as Agile's: in pence, with VAT, the newest first."""

from urllib.parse import urljoin, urlsplit

from csms.control.series import Interval
from csms.files.paths import follow
from csms.runtime.prices.download import FetchError, get
from csms.runtime.prices.request import MOST_PAGES, Request, moment, number

ADDRESS = (
    "https://api.octopus.energy/v1/products/{product}/electricity-tariffs/"
    "E-1R-{product}-{region}/standard-unit-rates/"
)


async def fetch(request: Request) -> list[Interval]:
    product, region = (
        (text or "").upper() for text in (request.table.product, request.table.region)
    )
    address = request.address(ADDRESS.format(product=product, region=region))
    query = dict(zip(("period_from", "period_to"), request.utc(), strict=True))
    intervals: list[Interval] = []
    for _ in range(MOST_PAGES):
        page = (await get(address, query)).json()
        if not isinstance(rates := follow(page, "results"), list):
            raise FetchError("its answer has no list at 'results'")
        # Some tariffs list each rate twice, and Direct Debit is the usual way to pay.
        paid = (rate for rate in rates if follow(rate, "payment_method") != "NON_DIRECT_DEBIT")
        intervals += [_interval(rate, request) for rate in paid]
        if not (following := follow(page, "next")) or any(i[0] <= request.start for i in intervals):
            return intervals
        following = urljoin(address, str(following))
        if urlsplit(following)[:2] != urlsplit(address)[:2]:
            raise FetchError("its next page is on another host")
        address = following
        query = {}
    raise FetchError(f"its answer has more than the limit of {MOST_PAGES} pages")


def _interval(rate: object, request: Request) -> Interval:
    """A rate that has no end lasts until further notice."""
    valid_to = follow(rate, "valid_to")
    return (
        moment(follow(rate, "valid_from"), "valid_from"),
        request.end if valid_to is None else moment(valid_to, "valid_to"),
        number(follow(rate, "value_inc_vat"), "value_inc_vat") / 100,
    )
