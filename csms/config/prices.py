"""`[prices]`, and whether a price can be one for a kWh."""

import statistics
from collections.abc import Sequence
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, model_validator

from csms.config.errors import suggest
from csms.config.values import KeyPath, Table

# ENTSO-E's code for each bidding zone.
ZONES = {
    "AT": "10YAT-APG------L", "BE": "10YBE----------2", "BG": "10YCA-BULGARIA-R",
    "CH": "10YCH-SWISSGRIDZ", "CZ": "10YCZ-CEPS-----N", "DE-LU": "10Y1001A1001A82H",
    "DK1": "10YDK-1--------W", "DK2": "10YDK-2--------M", "EE": "10Y1001A1001A39I",
    "ES": "10YES-REE------0", "FI": "10YFI-1--------U", "FR": "10YFR-RTE------C",
    "GR": "10YGR-HTSO-----Y", "HR": "10YHR-HEP------M", "HU": "10YHU-MAVIR----U",
    "IE": "10Y1001A1001A59C", "LT": "10YLT-1001A0008Q", "LV": "10YLV-1001A00074",
    "NL": "10YNL----------L", "NO1": "10YNO-1--------2", "NO2": "10YNO-2--------T",
    "NO3": "10YNO-3--------J", "NO4": "10YNO-4--------9", "NO5": "10Y1001A1001A48H",
    "PL": "10YPL-AREA-----S", "PT": "10YPT-REN------W", "RO": "10YRO-TEL------P",
    "SE1": "10Y1001A1001A44P", "SE2": "10Y1001A1001A45N", "SE3": "10Y1001A1001A46L",
    "SE4": "10Y1001A1001A47J", "SI": "10YSI-ELES-----O", "SK": "10YSK-SEPS-----K",
}  # fmt: skip
CODE_LENGTH = 16
# Each source's own keys: those that its own address needs, and the others.
KEYS = {
    "awattar": ((), ("country",)),
    "entsoe": (("token", "zone"), ()),
    "octopus": (("product", "region"), ()),
    "json": ((), ("items_path", "start_path", "end_path", "price_path", "unit", "headers")),
}
# The most that a kWh usually costs, with a wide margin. Other currencies may have small units.
DEAREST = dict.fromkeys(("", "EUR", "€", "GBP", "£", "USD", "$", "CHF", "CAD", "AUD", "NZD"), 5.0)
DEAREST |= dict.fromkeys(("NOK", "SEK", "DKK", "KR", "PLN", "CZK", "RON"), 50.0)
DEAREST_OTHERWISE = 2000.0
HeaderName = Annotated[str, Field(pattern=r"^[\w-]{1,100}$")]


class PricesTable(Table):
    """`[prices]`."""

    source: Literal["awattar", "entsoe", "octopus", "json"]
    url: SecretStr | None = None  # it may hold a key
    factor: float = Field(default=1, gt=0, le=1e4)
    country: Literal["de", "at"] = "de"
    token: SecretStr | None = None
    zone: str | None = Field(default=None, max_length=CODE_LENGTH)
    product: str | None = Field(default=None, pattern=r"^[A-Za-z0-9-]{1,60}$")
    region: str | None = Field(default=None, pattern=r"^[A-HJ-NPa-hj-np]$")
    items_path: str | KeyPath | None = None
    start_path: str | KeyPath = "start"
    end_path: str | KeyPath | None = None
    price_path: str | KeyPath = "price"
    unit: Literal["kWh", "MWh", "ct/kWh"] | None = None
    headers: dict[HeaderName, SecretStr] = Field(default={}, max_length=20)

    @model_validator(mode="after")
    def _fits_its_source(self) -> Self:
        for source, (needed, optional) in KEYS.items():
            given = self.model_fields_set & {*needed, *optional}
            if source != self.source and given:
                raise ValueError(f'{min(given)} is for source = "{source}"')
            if source == self.source and not self.url and (lacking := {*needed} - given):
                raise ValueError(f'source = "{source}" needs {" and ".join(sorted(lacking))}')
        if self.source == "json" and not self.url:
            raise ValueError('source = "json" needs url')
        if self.zone and len(self.zone_code) != CODE_LENGTH:
            raise ValueError(f"{self.zone!r} is no bidding zone{suggest(self.zone.upper(), ZONES)}")
        return self

    @model_validator(mode="after")
    def _can_be_sent(self) -> Self:
        if self.url is not None:
            url = urlsplit(text := self.url.get_secret_value())
            plain = text.isprintable() and " " not in text
            if (
                url.scheme not in ("http", "https")
                or not url.hostname
                or url.port == 0
                or not plain
            ):
                raise ValueError('url must be like "https://example.org/prices"')
        for name, value in self.headers.items():
            if not ((text := value.get_secret_value()).isascii() and text.isprintable()):
                raise ValueError(f"the header {name} must be one line of ASCII")
        return self

    @property
    def zone_code(self) -> str:
        name = (self.zone or "").upper()
        return ZONES.get({"DE": "DE-LU", "LU": "DE-LU"}.get(name, name.replace("_", "-")), name)


def question(prices: Sequence[float], currency: str) -> str | None:
    """By their median, since single hours have cost several euros a kWh."""
    usual = statistics.median(map(abs, prices or [0.0]))
    if usual <= DEAREST.get(currency.upper(), DEAREST_OTHERWISE):
        return None
    price = f"{usual:g} {currency}".strip()
    return f"A kWh for {price}? That looks like the price of a MWh, or one in cents."
