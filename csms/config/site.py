"""The site file's tables. docs/site-file.md describes every key."""

import re
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    model_validator,
)

from csms.config.errors import suggest
from csms.config.passwords import HASH_PATTERN

MIN_A = 6.0  # IEC 61851: a charger cannot offer less
MAX_CONNECTORS = 16
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _name(text: str) -> str:
    if not text.isprintable() or text != text.strip() or "/" in text or not text.strip("."):
        raise ValueError("must be printable text with no '/' and no space at either end")
    return text


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in sorted(available_timezones())}
        if name.lower() in zones:
            return zones[name.lower()]
        hint = suggest(name, zones.values())
        hint = hint if "did you" in hint else "; write it like 'Europe/Oslo'"
        raise ValueError(f"{name!r} is not a time zone{hint}") from None
    return name


def _minute_of_day(value: object) -> int:
    text = value.strftime("%H:%M") if isinstance(value, time) else str(value)
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", text)
    if not found or (minute := int(found[1]) * 60 + int(found[2])) > 1440:
        raise ValueError('write a time of day like "06:30"')
    return minute


def _days(names: list[str]) -> list[str]:
    for name in names:
        if name[:3].lower() not in DAYS:
            raise ValueError(f"{name!r} is not a day{suggest(name, DAYS)}")
    return [name[:3].lower() for name in names]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


Name = Annotated[str, Field(min_length=1, max_length=64), AfterValidator(_name)]
Tag = Annotated[str, Field(min_length=1, max_length=64, pattern=r"^[^\x00-\x1f]+$")]
Amount = Annotated[float, Field(ge=0, le=1e6), BeforeValidator(_not_boolean)]
PerPhase = Amount | Annotated[list[Amount], Field(min_length=3, max_length=3)]
Price = Annotated[float, Field(ge=-1e6, le=1e6)]
Priority = Annotated[float, Field(ge=0.1, le=100)]
Minute = Annotated[int, BeforeValidator(_minute_of_day)]
KeyPath = Annotated[list[str | int], Field(min_length=1, max_length=20)]
Topic = Annotated[str, Field(pattern=r"^[^#+\x00-\x1f]+$")]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Limit(Table):
    limit_a: PerPhase | None = None
    limit_kw: Amount | None = None

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.limit_a is None) == (self.limit_kw is None):
            raise ValueError("give either limit_a or limit_kw")
        return self

    def amps(self, site: "SiteTable") -> list[float]:
        """For each of the site's phases."""
        if isinstance(self.limit_a, list):
            return self.limit_a[: site.phases]
        if self.limit_a is not None:
            return [self.limit_a] * site.phases
        return [(self.limit_kw or 0.0) / site.kw_per_a] * site.phases


class Window(Table):
    """A weekly stretch of local time. If it passes midnight, `days` are the days it starts."""

    days: Annotated[list[str], Field(min_length=1), AfterValidator(_days)] = list(DAYS)
    start: Minute = Field(default=0, alias="from")
    end: Minute = Field(default=1440, alias="to")

    def covers(self, weekday: int, minute: int) -> bool:
        if self.start < self.end:
            return DAYS[weekday] in self.days and self.start <= minute < self.end
        if minute >= self.start:
            return DAYS[weekday] in self.days
        return minute < self.end and DAYS[weekday - 1] in self.days


class SiteTable(Limit):
    name: Name
    timezone: Annotated[str, AfterValidator(_zone)] = "UTC"
    voltage: float = Field(default=230, ge=50, le=1000)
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

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if 0 < self.fallback_a < MIN_A:
            raise ValueError("fallback_a must be 0 or at least 6: a charger cannot offer less")
        if 60 % self.slot_minutes:
            raise ValueError("slot_minutes must divide an hour, like 5, 15 or 30")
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
        return self.voltage * self.phases / 1000


class CircuitTable(Limit):
    name: Name
    parent: str | None = None


class TimedLimit(Limit, Window):
    circuit: str | None = None


class ChargerTable(Table):
    id: Name
    max_a: float = Field(default=16, ge=MIN_A, le=1000)
    phases: Literal[1, 2, 3] | None = None
    connectors: int = Field(default=1, ge=1, le=MAX_CONNECTORS)
    shared_a: float | None = Field(default=None, ge=MIN_A, le=1e6)
    circuit: str | None = None
    wiring: str | None = None
    password: Annotated[SecretStr, Field(min_length=1)] | None = None
    password_hash: str | None = Field(default=None, pattern=HASH_PATTERN, repr=False)
    security_profile: Literal[1, 2, 3] | None = None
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
    def _possible(self) -> Self:
        if self.wiring is not None:
            phases = re.findall(r"L[123]", self.wiring.upper())
            if not phases or "".join(phases) != self.wiring.upper():
                raise ValueError(f'wiring {self.wiring!r} must be like "L2L3L1" or "L2"')
            if len(set(phases)) < len(phases):
                raise ValueError(f"wiring {self.wiring!r} names a phase twice")
            if self.phases not in (None, len(phases)):
                raise ValueError(f"wiring {self.wiring!r} does not fit phases = {self.phases}")
        if self.password and self.password_hash:
            raise ValueError("give password or password_hash, not both")
        if self.security_profile in (1, 2) and not (self.password or self.password_hash):
            raise ValueError(f"security_profile {self.security_profile} needs a password")
        return self

    def site_phases(self, site: SiteTable) -> tuple[int, ...]:
        """The site's phase, from 0, on each of the charger's."""
        if self.wiring:
            return tuple(int(digit) - 1 for digit in self.wiring[1::2])
        return tuple(range(self.phases or site.phases))

    @property
    def autostart_tag(self) -> str | None:
        return "taper" if self.autostart is True else self.autostart or None


class MqttTable(Table):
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


class MeterTable(Table):
    topic: Topic | Annotated[list[Topic], Field(min_length=3, max_length=3)] | None = None
    paths: Annotated[list[str | KeyPath], Field(min_length=1, max_length=3)] | None = None
    unit: Literal["A", "W", "kW"] = "A"
    stale_seconds: float = Field(default=30, gt=0)
    blind_limit_a: Amount = 0
    margin_a: Amount = 1
    profile_seconds: float = Field(default=120, ge=2)


class TariffPeriod(Window):
    price: Price


class TariffTable(Table):
    price: Price | None = None
    periods: list[TariffPeriod] = Field(default=[], max_length=100)
    export_price: Price = 0
    peak_per_kw: Amount = 0
    currency: str = Field(default="", max_length=8)


class SiteFile(Table):
    site: SiteTable
    circuits: list[CircuitTable] = Field(default=[], max_length=200)
    limits: list[TimedLimit] = Field(default=[], max_length=100)
    chargers: list[ChargerTable] = Field(default=[], max_length=2000)
    mqtt: MqttTable | None = None
    meter: MeterTable | None = None
    tariff: TariffTable | None = None
