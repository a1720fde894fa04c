"""What bears on a site's supply and its prices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from csms.control import events
from csms.control.timekeeping import iso
from csms.operations import inputs
from csms.operations.actors import Right
from csms.operations.errors import ConflictError
from csms.operations.meter_units import meter_read
from csms.operations.operation import SHOWN_CHARACTERS, Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View


@dataclass(frozen=True)
class SetLimit(Change[View]):
    """What the chargers may have together, until it is lifted."""

    limit: inputs.Limit

    async def run_at(self, place: Place) -> View:
        table = place.site.config.site
        event = self.limit.operator_event(table)
        place.site.tell(event)
        amps = event.limit_a or 0.0
        place.record(f"Set the operator's limit to {amps:.4g} A")
        return {"limit_a": amps, "limit_kw": round(amps * table.kw_per_a, 6)}


@dataclass(frozen=True)
class LiftLimit(Change[None]):
    """The site file's applies again."""

    async def run_at(self, place: Place) -> None:
        place.site.tell(events.OperatorLimit(None))
        place.record("Lifted the operator's limit")


@dataclass(frozen=True)
class SetGridLimit(Change[None]):
    """A temporary limit on the whole connection, building included. None lifts it."""

    needs: ClassVar[Right] = Right.SIGNAL
    limit: inputs.GridLimit | None

    async def run_at(self, place: Place) -> None:
        site = place.site
        if self.limit is None:
            site.tell(events.GridLimit(None))
            place.record("Lifted the grid's limit")
        else:
            site.tell(event := self.limit.event(site.config.site, site.clock.now()))
            until = iso(event.until, site.config.site.zone)
            place.record(f"Set the grid's limit to {event.limit_a:.4g} A until {until}")


@dataclass(frozen=True)
class SetPrices(Change[None]):
    """Day-ahead prices, which are added to the tariff."""

    needs: ClassVar[Right] = Right.SIGNAL
    prices: inputs.Prices

    async def run_at(self, place: Place) -> None:
        place.site.tell(self.prices.event(place.site.config.site))
        place.record(f"Set the prices: {_span(self.prices.items)}")


@dataclass(frozen=True)
class ReadPrices(Read[tuple[View, Page]]):
    """What a kWh costs with everything added, from now for as long as that is known."""

    window: Window

    async def run_at(self, place: Place) -> tuple[View, Page]:
        status = place.site.status()
        zone = place.site.config.site.zone
        feed = place.owned.prices
        table = place.site.config.prices
        about = {
            "currency": status.currency,
            "source": table and table.source,
            "known_until": (until := feed.known_until) and iso(until, zone),
            "fetched_at": feed.fetched_at and iso(feed.fetched_at, zone),
            "problem": feed.problem,
            "doubt": status.price_doubt,
        }

        def view(item: tuple[float, float, float]) -> View:
            start, end, price = item
            return {"start": iso(start, zone), "end": iso(end, zone), "price": round(price, 8)}

        return about, self.window.of(status.prices_ahead, view)


@dataclass(frozen=True)
class SetSolarForecast(Change[None]):
    """It takes the place of the one before."""

    needs: ClassVar[Right] = Right.SIGNAL
    forecast: inputs.Solar

    async def run_at(self, place: Place) -> None:
        place.site.tell(self.forecast.event(place.site.config.site))
        place.record(f"Set the solar forecast: {_span(self.forecast.items)}")


@dataclass(frozen=True)
class GiveMeterReading(Change[None]):
    """In amps on each line, whatever unit the site file gives that meter."""

    needs: ClassVar[Right] = Right.SIGNAL
    stored: ClassVar[bool] = False
    routine: ClassVar[bool] = True
    reading: inputs.MeterReading

    async def run_at(self, place: Place) -> None:
        config = place.site.config
        if (circuit := self.reading.circuit) not in config.meters:
            what = (
                f"meter on a circuit {circuit[:SHOWN_CHARACTERS]!r}" if circuit else "[meter] table"
            )
            raise ConflictError(f"the site file has no {what}")
        amps = self.reading.amps(config.site)
        place.site.tell(meter_read(config.site, circuit, config.meters[circuit], amps, unit="A"))


@dataclass(frozen=True)
class GiveMeterValues(Change[None]):
    """In the unit that the site file gives that meter. None is for a line that was not read."""

    needs: ClassVar[Right] = Right.SIGNAL
    stored: ClassVar[bool] = False
    routine: ClassVar[bool] = True
    circuit: str | None
    values: list[float | None]

    async def run_at(self, place: Place) -> None:
        config = place.site.config
        if meter := config.meters.get(self.circuit):  # or a reload has just taken it away
            place.site.tell(meter_read(config.site, self.circuit, meter, self.values))


def _span(items: Sequence[inputs.Interval]) -> str:
    if not items:
        return "none"
    return f"{len(items)} from {min(item.start for item in items).isoformat(timespec='minutes')}"
