"""Tags. One that is set here overrules the site file."""

import asyncio
from dataclasses import asdict, dataclass, field
from typing import Literal

from csms.config.errors import InputError, suggest
from csms.config.text import printable
from csms.control.timekeeping import iso
from csms.files.tags import read_tags
from csms.operations import inputs
from csms.operations.errors import NotFoundError
from csms.operations.operation import SHOWN_CHARACTERS, Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.runtime.site.site import Site
from csms.runtime.site.tags import Tag

TAGS_AT_ONCE = 200


@dataclass(frozen=True)
class ListTags(Read[Page]):
    """Those of the site file, and those in the database."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        site = place.site
        return self.window.of(
            sorted(site.tags.names()), lambda tag: _view(site, site.tags.get(tag))
        )


@dataclass(frozen=True)
class ListRefusedTags(Read[Page]):
    """The last few, newest first."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        zone = place.site.config.site.zone
        refused = [
            {"tag": tag, **refusal._asdict(), "time": iso(refusal.time, zone)}
            for tag, refusal in reversed(place.site.tags.refused.items())
        ]
        return self.window.of(refused, dict)


@dataclass(frozen=True)
class ImportTags(Change[View]):
    """From a CSV or .xlsx file with a header. A column that it lacks stays as it is."""

    name: str
    content: bytes = field(repr=False)
    dates: Literal["day-first", "month-first"] | None

    async def run_at(self, place: Place) -> View:
        site = place.site
        zone = site.config.site.zone
        tags = await asyncio.to_thread(
            read_tags, printable(self.name), self.content, zone, self.dates, set(_chargers(site))
        )
        known = site.tags.names()
        for count, (tag, changes) in enumerate(tags.items(), 1):
            site.tags.put(tag, **changes)
            if count % TAGS_AT_ONCE == 0:  # chargers' commits wait behind it
                await (
                    site.journal.stored_in_time() if site.status().writable else asyncio.sleep(0)
                )
        return {"added": len(tags.keys() - known), "known": len(tags.keys() & known)}


@dataclass(frozen=True)
class SetTag(Change[View]):
    """It applies from the tag's next session."""

    tag: str
    change: inputs.TagChange

    async def run_at(self, place: Place) -> View:
        site = place.site
        change = self.change
        for charger in change.chargers or ():
            if charger not in site.chargers:
                hint = suggest(charger, _chargers(site))
                raise InputError(f"chargers: there is no {charger[:SHOWN_CHARACTERS]!r}{hint}")
        changes = change.model_dump(include={"blocked", "priority", *change.model_fields_set})
        if change.expires:
            changes["expires"] = change.expires.timestamp()
        if change.driver:
            changes["driver"] = " ".join(change.driver.split()) or None
        site.tags.put(self.tag, **changes)
        return _view(site, site.tags.get(self.tag))


@dataclass(frozen=True)
class ForgetTag(Change[None]):
    """The site file's word on it applies again."""

    tag: str

    async def run_at(self, place: Place) -> None:
        if not place.site.tags.forget(self.tag):
            raise NotFoundError("this tag is not in the database; edit the site file instead")


def _chargers(site: Site) -> list[str]:
    return [charger.id for charger in site.status().chargers]


def _view(site: Site, tag: Tag) -> View:
    return asdict(tag) | {"expires": tag.expires and iso(tag.expires, site.config.site.zone)}
