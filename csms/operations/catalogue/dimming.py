"""The grid operator's dimming signal, and its record."""

from dataclasses import dataclass
from typing import ClassVar

from csms.control.timekeeping import iso
from csms.operations.actors import BROKER, CONTACT, Right
from csms.operations.errors import ConflictError
from csms.operations.operation import Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.operations.views.months import bounds
from csms.store import tables


@dataclass(frozen=True)
class SetDimming(Change[View]):
    """It lasts until the next signal, from wherever that comes."""

    needs: ClassVar[Right] = Right.SIGNAL
    active: bool

    async def run_at(self, place: Place) -> View:
        if (table := place.site.config.dimming) is None:
            raise ConflictError("the site file has no [dimming] table with limit_kw")
        dimming = place.owned.dimming
        if self.active != bool(dimming.signal):
            place.record(f"Set the dimming signal to {'active' if self.active else 'inactive'}")
        by_its_source = self.actor in (BROKER, CONTACT) or not (table.topic or table.modbus)
        dimming.hear(self.active, self.actor.via, by_its_source=by_its_source)
        return dimming_view(place)


@dataclass(frozen=True)
class PassOnContact(SetDimming):
    """The same, from a contact that repeats itself."""

    stored: ClassVar[bool] = False
    routine: ClassVar[bool] = True
    is_news: bool = True  # otherwise it counts only if nothing else has been heard

    async def run_at(self, place: Place) -> View:
        counts = self.is_news or place.owned.dimming.signal is None
        return await super().run_at(place) if counts and place.site.config.dimming else {}


@dataclass(frozen=True)
class SeeContactLink(Change[None]):
    """Whether the broker or the contact can be reached."""

    needs: ClassVar[Right] = Right.SIGNAL
    stored: ClassVar[bool] = False
    routine: ClassVar[bool] = True
    up: bool

    async def run_at(self, place: Place) -> None:
        place.owned.dimming.see_link(up=self.up)


@dataclass(frozen=True)
class ReadDimming(Read[tuple[View, Page]]):
    """How it stands, and the record, newest first. With `month`, only that month's."""

    window: Window
    month: str | None = None

    async def run_at(self, place: Place) -> tuple[View, Page]:
        where = []
        if self.month:
            _, start, end = bounds(place.site, self.month)
            where = [tables.dimming.c.time >= start, tables.dimming.c.time < end]
        return dimming_view(place), await self.window.rows(place.site, tables.dimming, *where)


def dimming_view(place: Place) -> View:
    table = place.site.config.dimming
    status = place.site.status().dimming
    dimming = place.owned.dimming
    heard = "not heard yet" if dimming.signal is None else "heard"
    return {
        "active": status is not None,
        "since": status and iso(status.since, place.site.config.site.zone),
        "limit_kw": table and table.limit_kw,
        "sun_kw": status and round(status.sun_kw, 2),
        "allowed_kw": status and round(status.allowed_kw, 2),
        "kept": status and status.kept,
        "source": table and ("MQTT" if table.topic else "Modbus" if table.modbus else "HTTP"),
        "signal": table and ("lost" if dimming.lost else heard),
    }
