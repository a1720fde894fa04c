"""What people and programs send to a site, over HTTP or MQTT alike."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, AwareDatetime, BaseModel, ConfigDict, Field

from csms.config.errors import InputError
from csms.config.site import Limit as LimitTable
from csms.config.site import SiteTable
from csms.config.values import Amount, Price, Priority
from csms.control import events
from csms.control.series import from_intervals, until_next
from csms.control.timekeeping import DAY

MAX_INTERVALS = 3000


def _this_century(moment: AwareDatetime) -> AwareDatetime:
    if not 2000 <= moment.year < 2100:
        raise ValueError("must be in this century")
    return moment


Moment = Annotated[AwareDatetime, AfterValidator(_this_century)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class DriverWish(Body):
    departure: Moment | None = None
    target_kwh: float | None = Field(None, ge=0, le=1000, description="For the whole session")
    soc: float | None = Field(None, ge=0, le=1, description="The state of charge now")
    capacity_kwh: float | None = Field(None, ge=1, le=1000)

    def event(self, session: int, now: float) -> events.DriverInput:
        given = self.model_dump(exclude_none=True)
        if not given:
            raise InputError(f"give at least one of {', '.join(type(self).model_fields)}")
        if self.departure:
            given["departure"] = self.departure.timestamp()
            if not now - DAY <= given["departure"] <= now + 60 * DAY:
                raise InputError("departure: must be between a day ago and 60 days from now")
        return events.DriverInput(session, **given)


class SessionChange(DriverWish):
    priority: Priority | None = None


class Limit(LimitTable):
    limit_a: Amount | None = Field(None, description="On each phase")

    def operator_event(self, site: SiteTable) -> events.OperatorLimit:
        if self.amps(site)[0] > (most_a := max(site.amps(site))) + 1e-6:
            raise InputError(
                f"that is above the site file's limit of {most_a:g} A "
                f"({most_a * site.kw_per_a:g} kW)"
            )
        return events.OperatorLimit(self.amps(site)[0])


class GridLimit(Limit):
    until: Moment

    def event(self, site: SiteTable, now: float) -> events.GridLimit:
        if self.until.timestamp() <= now:
            raise InputError("until: that time has passed")
        return events.GridLimit(self.amps(site)[0], self.until.timestamp())


class Interval(Body):
    start: Moment
    end: Moment | None = None

    def span(self) -> tuple[float, float | None]:
        return self.start.timestamp(), self.end.timestamp() if self.end else None


class PriceInterval(Interval):
    price: Price = Field(description="Per kWh")


class SolarInterval(Interval):
    kw: Amount


class Prices(Body):
    items: list[PriceInterval] = Field(max_length=MAX_INTERVALS)

    def event(self, site: SiteTable) -> events.PricesGiven:
        spans = [(*item.span(), item.price) for item in self.items]
        return events.PricesGiven(from_intervals(until_next(spans), "the prices", site.zone))


class Solar(Body):
    items: list[SolarInterval] = Field(max_length=MAX_INTERVALS)

    def event(self, site: SiteTable) -> events.SolarForecast:
        spans = [(*item.span(), item.kw) for item in self.items]
        return events.SolarForecast(
            from_intervals(until_next(spans), "the forecast's values", site.zone)
        )


class MeterReading(Body):
    circuit: str | None = Field(None, description="For a meter that is not at the grid connection")
    l1_a: float = Field(ge=-1e5, le=1e5)
    l2_a: float | None = Field(None, ge=-1e5, le=1e5)
    l3_a: float | None = Field(None, ge=-1e5, le=1e5)

    def event(self, site: SiteTable) -> events.MeterRead:
        amps = [a for a in (self.l1_a, self.l2_a, self.l3_a)[: site.lines] if a is not None]
        if len(amps) < site.lines == 2:
            raise InputError("the site has two lines, so give l1_a and l2_a")
        if len(amps) < site.lines:
            raise InputError("the site has three phases, so give l1_a, l2_a and l3_a")
        return events.MeterRead(tuple(amps), self.circuit)


def describe(errors: Sequence[Any]) -> str:
    """Pydantic's errors as one line."""
    places = (".".join(str(step) for step in e["loc"] if step != "body") for e in errors)
    return "; ".join(
        f"{place[:80]}: {error['msg']}".removeprefix(": ").replace("Value error, ", "")
        for place, error in list(zip(places, errors, strict=True))[:5]
    )
