"""What people and programs send to a site, over HTTP or MQTT alike."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    model_validator,
)

from csms.config.errors import InputError
from csms.config.site import Limit as LimitTable
from csms.config.site import SiteTable
from csms.config.values import DAYS, Amount, Days, Price, Priority, few_keys, minute_of_day
from csms.control import events
from csms.control.series import from_intervals, until_next
from csms.control.timekeeping import DAY
from csms.operations import wording
from csms.operations.actors import Role

MAX_INTERVALS = 3000  # a month of quarter hours
TEXT = r"^[^\x00-\x1f]+$"
MOST_ERRORS_SHOWN = 5
MOST_USUAL = 28  # departures of one tag: four shifts on each day
SHORTEST_PASSWORD = 8


def _this_century(moment: AwareDatetime) -> AwareDatetime:
    if not 2000 <= moment.year < 2100:
        raise ValueError("must be in this century")
    return moment


Moment = Annotated[AwareDatetime, AfterValidator(_this_century)]


class Body(BaseModel):
    """A key that is not known is refused, and so is a number that is not finite."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _few_keys(cls, data: Any) -> Any:
        return few_keys(data)


class DriverWish(Body):
    """What a driver says of a session. What is left out stays as it is."""

    departure: Moment | None = None
    target_kwh: float | None = Field(None, ge=0, le=1000, description="For the whole session")
    soc: float | None = Field(None, ge=0, le=1, description="The state of charge now")
    capacity_kwh: float | None = Field(None, ge=1, le=1000)

    def event(self, session: int, now: float, *, replacing: bool = False) -> events.DriverInput:
        """With `replacing`, a state of charge takes the place of an earlier amount."""
        given = self.model_dump(exclude_none=True)
        if not given:
            raise InputError(f"give at least one of {', '.join(type(self).model_fields)}")
        if self.departure:
            given["departure"] = self.departure.timestamp()
            if not now - DAY <= given["departure"] <= now + 60 * DAY:
                raise InputError("departure: must be between a day ago and 60 days from now")
        forget_target = replacing and self.soc is not None and self.target_kwh is None
        return events.DriverInput(session, **given, forget_target=forget_target)

    def in_words(self, session: int) -> str:
        given = self.model_dump(mode="json", exclude_none=True)
        return f"Changed session {session}: {wording.values(given)}"


class SessionChange(DriverWish):
    """What an operator says of a session. What is left out stays as it is."""

    priority: Priority | None = None


class Limit(LimitTable):
    """In amps or in kW."""

    limit_a: Amount | None = Field(None, description="On each phase")

    def operator_event(self, site: SiteTable) -> events.OperatorLimit:
        if self.amps(site)[0] > (most_a := max(site.amps(site))) + 1e-6:
            raise InputError(
                f"that is above the site file's limit of {most_a:g} A "
                f"({most_a * site.kw_per_a:g} kW)"
            )
        return events.OperatorLimit(self.amps(site)[0])


class GridLimit(Limit):
    """On the whole connection, until some time."""

    until: Moment

    def event(self, site: SiteTable, now: float) -> events.GridLimit:
        if self.until.timestamp() <= now:
            raise InputError("until: that time has passed")
        return events.GridLimit(self.amps(site)[0], self.until.timestamp())


class DimmingSignal(Body):
    """The grid operator's. It lasts until the next."""

    active: bool


class Interval(Body):
    """Without an end, it lasts until the next begins."""

    start: Moment
    end: Moment | None = None

    def span(self) -> tuple[float, float | None]:
        return self.start.timestamp(), self.end.timestamp() if self.end else None


class PriceInterval(Interval):
    """A price, and when it applies."""

    price: Price = Field(description="Per kWh")


class SolarInterval(Interval):
    """What the panels are expected to give, and when."""

    kw: Amount


class Prices(Body):
    """Day-ahead prices."""

    items: list[PriceInterval] = Field(max_length=MAX_INTERVALS, fail_fast=True)

    def event(self, site: SiteTable) -> events.PricesGiven:
        spans = [(*item.span(), item.price) for item in self.items]
        return events.PricesGiven(from_intervals(until_next(spans), "the prices", site.zone))


class Solar(Body):
    """A forecast of the site's own generation."""

    items: list[SolarInterval] = Field(max_length=MAX_INTERVALS, fail_fast=True)

    def event(self, site: SiteTable) -> events.SolarForecast:
        spans = [(*item.span(), item.kw) for item in self.items]
        return events.SolarForecast(
            from_intervals(until_next(spans), "the forecast's values", site.zone)
        )


class MeterReading(Body):
    """The current on each line, chargers included. Export is negative."""

    circuit: str | None = Field(None, description="For a meter that is not at the grid connection")
    l1_a: float = Field(ge=-1e5, le=1e5)
    l2_a: float | None = Field(None, ge=-1e5, le=1e5)
    l3_a: float | None = Field(None, ge=-1e5, le=1e5)

    def amps(self, site: SiteTable) -> list[float]:
        amps = [a for a in (self.l1_a, self.l2_a, self.l3_a)[: site.lines] if a is not None]
        if len(amps) < site.lines == 2:
            raise InputError("the site has two lines, so give l1_a and l2_a")
        if len(amps) < site.lines:
            raise InputError("the site has three phases, so give l1_a, l2_a and l3_a")
        return amps


def _time_of_day(text: str) -> str:
    minute = minute_of_day(re.sub(r"(?<=:\d\d):00$", "", text))
    if minute == 24 * 60:
        raise ValueError('write midnight as "00:00", on the day that begins')
    return f"{minute // 60:02}:{minute % 60:02}"


TimeOfDay = Annotated[str, Field(max_length=8, examples=["06:00"]), AfterValidator(_time_of_day)]


class UsualDeparture(Body):
    """Times are on the site's clock."""

    days: Annotated[Days, Field(max_length=7)] | None = Field(
        None, description="Of the departure; all of them if left out"
    )
    departure: TimeOfDay
    target_kwh: float | None = Field(None, gt=0, le=1000)
    arrival: TimeOfDay | None = Field(None, description="By when it is plugged in before that")


def _each_once(departures: list[UsualDeparture]) -> list[UsualDeparture]:
    times = Counter((day, each.departure) for each in departures for day in {*(each.days or DAYS)})
    if twice := [time for time, count in times.items() if count > 1]:
        raise ValueError(f"{' '.join(min(twice))} is given twice")
    return departures


UsualDepartures = Annotated[
    list[UsualDeparture], Field(max_length=MOST_USUAL), AfterValidator(_each_once)
]


def stored_usual(departures: list[UsualDeparture] | None) -> list[dict[str, Any]] | None:
    return [each.model_dump(exclude_none=True) for each in departures or ()] or None


class TagChange(Body):
    """Null removes `driver`, `expires`, `parent`, `token_type`, `chargers` or `usual`."""

    blocked: bool = False
    priority: Priority = 1.0
    driver: str | None = Field(None, max_length=100, pattern=TEXT, description="Tags may share one")
    expires: Moment | None = None
    parent: str | None = Field(
        None,
        max_length=20,
        pattern=TEXT,
        description="Any tag with the same parent may stop this one's session",
    )
    token_type: (
        Literal["ISO14443", "ISO15693", "KeyCode", "eMAID", "MacAddress", "Local", "Central"] | None
    ) = Field(None, description="On OCPP 2.0.1, only a token of this type is this tag")
    chargers: list[str] | None = Field(
        None, min_length=1, max_length=2000, description="Only on these"
    )
    usual: UsualDepartures | None = Field(None, description="Its standing departures")
    must_come: bool | None = Field(
        None,
        description="Whether it is missed if it is not plugged in. Null is only for a timetable's "
        "rows, and becomes true when an operator gives it its first usual times",
    )


def _long_enough(password: SecretStr) -> SecretStr:
    if len(password) < SHORTEST_PASSWORD:
        raise ValueError(f"must have at least {SHORTEST_PASSWORD} characters")
    return password


Password = Annotated[SecretStr, Field(max_length=1024), AfterValidator(_long_enough)]


class UserChange(Body):
    """A password that is left out stays as it is."""

    role: Role
    sites: list[Annotated[str, Field(pattern=TEXT)]] | None = Field(
        None, max_length=2000, description="All of them if left out"
    )
    password: Password | None = None


class PasswordChange(Body):
    """One's own."""

    present: SecretStr = Field(max_length=1024)
    password: Password


class TokenRequest(Body):
    """The label says what the token is for."""

    label: str | None = Field(None, max_length=100, pattern=TEXT)


def describe(errors: Sequence[Any]) -> str:
    """Pydantic's errors as one line."""
    places = (".".join(str(step) for step in e["loc"] if step != "body") for e in errors)
    return "; ".join(
        f"{place[:80]}: {error['msg']}".removeprefix(": ").replace("Value error, ", "")
        for place, error in list(zip(places, errors, strict=True))[:MOST_ERRORS_SHOWN]
    )
