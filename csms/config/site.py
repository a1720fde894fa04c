"""The site file's tables. docs/reference/site-file.md describes every key."""

import logging
import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, SecretStr, model_validator

from csms.config.dimming import DimmingTable
from csms.config.meter import MeterTable
from csms.config.passwords import HASH_PATTERN
from csms.config.prices import PricesTable, question
from csms.config.values import (
    DAYS,
    Amount,
    Days,
    Minute,
    Name,
    PerPhase,
    Price,
    Priority,
    Table,
    Tag,
    Topic,
    Zone,
)

MIN_A = 6.0  # IEC 61851: an AC charger cannot offer less
HIGHEST_MIN_A = 10.0  # that any car is believed to need; under it, even a nudge may stop one
MAX_CONNECTORS = 16
DC_KEYS = ("max_kw", "shared_kw", "efficiency")
AC_KEYS = ("max_a", "phase_switching", "divides_watts")


class Limit(Table):
    """In amps or in kW, but not both."""

    limit_a: PerPhase | None = None
    limit_kw: Amount | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.limit_a is None) == (self.limit_kw is None):
            raise ValueError("give either limit_a or limit_kw")
        return self

    def amps(self, site: "SiteTable") -> list[float]:
        """For each of the site's lines."""
        if isinstance(self.limit_a, list):
            return self.limit_a[: site.lines]
        if self.limit_a is not None:
            return [self.limit_a] * site.lines
        return [(self.limit_kw or 0.0) / site.kw_per_a] * site.lines


class Window(Table):
    """A weekly stretch of local time. If it passes midnight, `days` are the days it starts."""

    days: Days = list(DAYS)
    start: Minute = Field(default=0, alias="from")
    end: Minute = Field(default=1440, alias="to")

    def covers(self, weekday: int, minute: int) -> bool:
        if self.start < self.end:
            return DAYS[weekday] in self.days and self.start <= minute < self.end
        if minute >= self.start:
            return DAYS[weekday] in self.days
        return minute < self.end and DAYS[weekday - 1] in self.days


class SiteTable(Limit):
    """`[site]`."""

    name: Name
    timezone: Zone = "UTC"
    supply: Literal["wye", "delta", "split"] = "wye"
    voltage: float = Field(default=230, ge=50, le=1000)
    voltage_tolerance: float = Field(default=0.1, ge=0, le=0.25)  # EN 50160
    phases: Literal[1, 3] = 3
    slot_minutes: int = Field(default=15, ge=1, le=60)
    settle_seconds: float = Field(default=10, ge=0, le=600)
    fallback_a: Amount = 0
    authorize: Literal["listed", "anyone"] = "listed"
    tags: list[Tag] = []
    priorities: dict[Tag, Priority] = {}
    default_stay_hours: float = Field(default=8, gt=0, le=168)
    default_kwh: float = Field(default=20, gt=0, le=1000)
    min_on_minutes: float = Field(default=10, ge=0, le=240)
    min_off_minutes: float = Field(default=5, ge=0, le=240)
    reading_seconds: int = Field(default=30, ge=1, le=3600)
    reply_seconds: float = Field(default=15, gt=0, le=300)
    budget_seconds: float = Field(default=2, ge=0, le=60)
    reserve_unseen: bool = False
    one_session_per_tag: bool = False
    local_list: bool = False
    max_imbalance_a: float | None = Field(default=None, ge=MIN_A, le=1e6)

    @model_validator(mode="before")
    @classmethod
    def _split_phase_defaults(cls, data: Any) -> Any:
        split = isinstance(data, dict) and data.get("supply") == "split"
        return {"voltage": 120, "phases": 1} | data if split else data

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if 0 < self.fallback_a < MIN_A:
            raise ValueError("fallback_a must be 0 or at least 6: a charger cannot offer less")
        if 60 % self.slot_minutes:
            raise ValueError("slot_minutes must divide an hour, like 5, 15 or 30")
        if self.supply == "split" and self.phases == 3:
            raise ValueError('phases = 3 does not fit supply = "split", which has only L1 and L2')
        if self.supply == "split" and self.voltage > 150:
            raise ValueError(
                f"voltage is to neutral on a split supply; for {self.voltage:g} V between L1 and "
                f"L2, write {self.voltage / 2:g}"
            )
        if self.max_imbalance_a and (self.lines == 1 or (self.lines, self.supply) == (2, "delta")):
            raise ValueError("max_imbalance_a needs lines that can differ, but phases = 1")
        return self

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def slot_start(self, time: float) -> float:
        """The last slot boundary on the local clock."""
        offset = datetime.fromtimestamp(time, self.zone).utcoffset() or timedelta()
        step = self.slot_minutes * 60
        return (time + offset.total_seconds()) // step * step - offset.total_seconds()

    @property
    def kw_per_a(self) -> float:
        """With that current on every line."""
        return self.line_volts * self.lines / 1000

    @property
    def lines(self) -> int:
        """With no neutral, or a neutral in the middle, even one phase has two lines."""
        return 2 if self.phases == 1 and self.supply != "wye" else self.phases

    @property
    def line_volts(self) -> float:
        """From a line to the neutral, or to where the neutral would be."""
        return self.voltage / self._spread if self.supply == "delta" else self.voltage

    @property
    def volts_between_lines(self) -> float:
        return self.line_volts * self._spread

    @property
    def _spread(self) -> float:
        return math.sqrt(3) if self.lines == 3 else 2.0


class CircuitTable(Limit):
    """One of `[[circuits]]`."""

    name: Name
    parent: str | None = None
    meter: MeterTable | None = None


class TimedLimit(Limit, Window):
    """One of `[[limits]]`."""

    circuit: str | None = None


class ChargerTable(Table):
    """One of `[[chargers]]`."""

    id: Name
    kind: Literal["ac", "dc"] = "ac"
    max_kw: float | None = Field(default=None, ge=2, le=600)
    shared_kw: float | None = Field(default=None, ge=2, le=1e5)
    efficiency: float = Field(default=0.95, ge=0.5, le=1)
    phase_switching: bool = False
    max_a: float = Field(default=16, ge=MIN_A, le=1000)
    phases: Literal[1, 2, 3] | None = None
    connectors: int = Field(default=1, ge=1, le=MAX_CONNECTORS)
    shared_a: float | None = Field(default=None, ge=MIN_A, le=1e6)
    circuit: str | None = None
    wiring: str | None = None
    password: Annotated[SecretStr, Field(min_length=1)] | None = None
    password_hash: str | None = Field(default=None, pattern=HASH_PATTERN, repr=False)
    security_profile: Literal[1, 2, 3] | None = None
    serial_number: Name | None = None
    backend_id: Name | None = None
    backend_password: Annotated[SecretStr, Field(min_length=1)] | None = None
    autostart: bool | Annotated[Tag, Field(max_length=20)] = False
    own_default_a: Amount | None = None
    measurands: list[str] | None = None
    profile_unit: Literal["A", "W"] | None = None
    profile_kind: Literal["Relative", "Absolute"] | None = None
    profile_purpose: Literal["TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"] | None = None
    stack_level: int | None = Field(default=None, ge=0, le=1000)
    divides_watts: bool = False
    no_other_profiles: bool = False
    read_back: bool = True

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        dc = self.kind == "dc"
        for key in AC_KEYS if dc else DC_KEYS:
            if getattr(self, key) != type(self).model_fields[key].default:
                hint = "a DC charger's rating is max_kw" if dc else 'add kind = "dc" if it is one'
                raise ValueError(f"{key} is for {'AC' if dc else 'DC'} chargers; {hint}")
        if dc and self.max_kw is None:
            raise ValueError("a DC charger needs max_kw, the most that it gives one car")
        if dc and self.profile_unit == "A":
            raise ValueError(
                "profile_unit = \"A\" would limit the battery's current, not the grid's"
            )
        if self.shared_a and self.shared_kw:
            raise ValueError("give shared_a or shared_kw, not both")
        if self.phase_switching and self.profile_purpose not in (None, "TxProfile"):
            raise ValueError("phase_switching needs TxProfiles, which profile_purpose rules out")
        return self

    @model_validator(mode="after")
    def _wired(self) -> Self:
        if self.wiring is None:
            return self
        if not re.fullmatch(r"(L[123]){1,3}|L[123]-L[123]", self.wiring.upper()):
            raise ValueError(f'wiring {self.wiring!r} must be like "L2L3L1", "L2" or "L1-L3"')
        if len(set(lines := self.wired_lines)) < len(lines):
            raise ValueError(f"wiring {self.wiring!r} names a phase twice")
        if self.phases not in (None, 1 if "-" in self.wiring else len(lines)):
            raise ValueError(f"wiring {self.wiring!r} does not fit phases = {self.phases}")
        return self

    @model_validator(mode="after")
    def _secured(self) -> Self:
        if self.password and self.password_hash:
            raise ValueError("give password or password_hash, not both")
        if self.security_profile in (1, 2) and not (self.password or self.password_hash):
            raise ValueError(f"security_profile {self.security_profile} needs a password")
        return self

    @property
    def wired_lines(self) -> tuple[int, ...]:
        """Those that `wiring` names, from 0."""
        return tuple(int(digit) - 1 for digit in re.findall(r"\d", self.wiring or ""))

    @property
    def autostart_tag(self) -> str | None:
        return "taper" if self.autostart is True else self.autostart or None


class MqttTable(Table):
    """`[mqtt]`."""

    url: SecretStr
    username: str | None = None
    password: SecretStr | None = None
    ca_file: str | None = None
    prefix: Topic = "taper"
    discovery_prefix: Topic | Literal[False] = "homeassistant"

    @model_validator(mode="after")
    def _url(self) -> Self:
        url = urlsplit(self.url.get_secret_value())
        if url.scheme not in ("mqtt", "mqtts") or not url.hostname or url.port == 0:
            raise ValueError('url must be like "mqtt://localhost:1883" or "mqtts://host"')
        return self


class BackendTable(Table):
    """`[backend]`."""

    url: str = Field(max_length=2000)
    ca_file: str | None = None
    authorize_seconds: float = Field(default=4, gt=0, le=25)
    reply_seconds: float = Field(default=60, gt=0, le=600)
    retry_seconds: float = Field(default=3, gt=0, le=300)

    @model_validator(mode="after")
    def _url(self) -> Self:
        url = urlsplit(self.url)
        plain = self.url.isascii() and self.url.isprintable() and " " not in self.url
        if url.scheme not in ("ws", "wss") or not url.hostname or url.port == 0 or not plain:
            raise ValueError('url must be like "wss://billing.example.com/ocpp"')
        if "@" in url.netloc:
            raise ValueError("url must hold no password; give each charger's backend_password")
        return self

    @property
    def place(self) -> str:
        """What tells one back end from another. Moving to TLS, or a new query, does not."""
        url = urlsplit(self.url)
        port = "" if url.port in (None, 80, 443) else f":{url.port}"
        return f"{url.hostname}{port}{url.path.rstrip('/')}"


def _apprise_url(url: SecretStr) -> SecretStr:
    import apprise  # which takes a while, and most sites do without

    logging.getLogger("apprise").setLevel(logging.CRITICAL + 1)  # it would quote the URL
    if apprise.Apprise.instantiate(url.get_secret_value()) is None:
        raise ValueError('is not a URL that Apprise knows, like "ntfys://ntfy.sh/my-topic"')
    return url


class AlertsTable(Table):
    """`[alerts]`."""

    urls: list[Annotated[SecretStr, AfterValidator(_apprise_url)]] = Field(
        default=[], max_length=20
    )
    offline_minutes: float = Field(default=10, ge=0, le=10_080)
    vehicles: bool = True


class TariffPeriod(Window):
    """One of `[[tariff.periods]]`."""

    price: Price


class TariffTable(Table):
    """`[tariff]`."""

    price: Price | None = None
    periods: list[TariffPeriod] = Field(default=[], max_length=100)
    export_price: Price = 0
    peak_per_kw: Amount = 0
    currency: str = Field(default="", max_length=8)

    @property
    def doubt(self) -> str | None:
        """If its prices seem not to be for a kWh."""
        return question([max([self.price or 0, *(p.price for p in self.periods)])], self.currency)


class SiteFile(Table):
    """A whole site file. docs/reference/site-file.md describes every key."""

    site: SiteTable
    circuits: list[CircuitTable] = Field(default=[], max_length=200)
    limits: list[TimedLimit] = Field(default=[], max_length=100)
    chargers: list[ChargerTable] = Field(default=[], max_length=2000)
    mqtt: MqttTable | None = None
    meter: MeterTable | None = None
    tariff: TariffTable | None = None
    prices: PricesTable | None = None
    dimming: DimmingTable | None = None
    backend: BackendTable | None = None
    alerts: AlertsTable = AlertsTable()

    @property
    def meters(self) -> dict[str | None, MeterTable]:
        """By circuit. None is the site's connection."""
        tables = {None: self.meter} | {each.name: each.meter for each in self.circuits}
        return {name: table for name, table in tables.items() if table}

    def with_meters(self, change: Callable[[MeterTable], MeterTable | None]) -> "SiteFile":
        circuits = [
            each.model_copy(update={"meter": each.meter and change(each.meter)})
            for each in self.circuits
        ]
        meter = self.meter and change(self.meter)
        return self.model_copy(update={"meter": meter, "circuits": circuits})
