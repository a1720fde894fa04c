"""What every source is asked, and how it reads what services have in common."""

from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

from csms.config.prices import PricesTable
from csms.gateway import fields
from csms.runtime.prices.download import FetchError

PER_KWH = {"kwh": 1.0, "mwh": 0.001, "ct/kwh": 0.01}
MOST_PAGES = 20


class Request(NamedTuple):
    """For the prices between two times. A source gives each for a kWh, before the factor."""

    table: PricesTable
    start: float
    end: float
    zone: tzinfo
    currency: str

    def address(self, otherwise: str) -> str:
        return self.table.url.get_secret_value() if self.table.url else otherwise

    def utc(self, form: str = "%Y-%m-%dT%H:%M:%SZ") -> tuple[str, str]:
        start, end = (datetime.fromtimestamp(time, UTC) for time in (self.start, self.end))
        return start.strftime(form), end.strftime(form)


def number(value: object, name: object) -> float:
    if (read := fields.number(value)) is None:
        raise FetchError(f"an item has no number at {name!r}")
    return read


def moment(value: object, name: str) -> float:
    """ISO 8601, in UTC unless it says otherwise."""
    if not isinstance(value, str) or (read := fields.time(value)) is None:
        raise FetchError(f"an item has no time at {name!r}")
    return read
