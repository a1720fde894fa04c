"""Tags. One that is set here overrules the site file."""

import asyncio
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from csms.config.errors import InputError, suggest
from csms.config.text import printable
from csms.control.timekeeping import iso
from csms.files.tags import TagList, read_tags
from csms.operations import inputs, naming, wording
from csms.operations.actors import Right
from csms.operations.errors import NotFoundError
from csms.operations.operation import SHOWN_CHARACTERS, Change, Place, Read
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.operations.views.tags import import_view, tag_view
from csms.runtime.site.site import Site

TAGS_AT_ONCE = 200


@dataclass(frozen=True)
class ListTags(Read[Page]):
    """Those of the site file, and those in the database."""

    window: Window

    async def run_at(self, place: Place) -> Page:
        site = place.site
        return self.window.of(
            sorted(site.tags.names()), lambda tag: tag_view(site, site.tags.get(tag))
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
class Upload:
    """A CSV or .xlsx file with a header. A column that it lacks stays as it is."""

    name: str
    content: bytes = field(repr=False)
    dates: Literal["day-first", "month-first"] | None

    async def read(self, site: Site) -> tuple[TagList, View]:
        """With what it would change."""
        zone = site.config.site.zone
        chargers = set(_chargers(site))
        known = site.tags.names()

        def work() -> tuple[TagList, View]:
            found = read_tags(printable(self.name), self.content, zone, self.dates, chargers)
            return found, import_view(found, known, site.tags.get)

        return await asyncio.to_thread(work)


@dataclass(frozen=True)
class PreviewTags(Read[View]):
    """What an import would add, change and block, and what it would not understand."""

    needs: ClassVar[Right] = Right.OPERATE
    upload: Upload

    async def run_at(self, place: Place) -> View:
        return (await self.upload.read(place.site))[1]


@dataclass(frozen=True)
class ImportTags(Change[View]):
    """All of a file, or none of it."""

    upload: Upload
    ignore_unknown: bool  # columns, even if they may say which cards are barred

    async def run_at(self, place: Place) -> View:
        site = place.site
        found, view = await self.upload.read(site)
        found.check(ignore_unknown=self.ignore_unknown)
        counts = ", ".join(
            f"{view[kind]} {kind}" for kind in ("added", "changed", "blocked", "unblocked")
        )
        place.record(f"Imported the tags of {found.name}: {counts}")
        for count, (tag, changes) in enumerate(found.tags.items(), 1):
            if site.tags.get(tag).blocked and changes.get("blocked") is False:
                place.record(f"Changed the tag {tag}: blocked = false, by that import")
            site.tags.put(tag, **changes)
            if count % TAGS_AT_ONCE == 0:  # chargers' commits wait behind it
                await (
                    site.journal.stored_in_time() if site.status().writable else asyncio.sleep(0)
                )
        drivers = {tag: each["driver"] for tag, each in found.tags.items() if each.get("driver")}
        naming.in_open_month(site, drivers)
        left_out = {"ignored_columns": found.ignored} if found.ignored else {}
        return {"added": view["added"], "known": view["known"], **left_out}


@dataclass(frozen=True)
class SetTag(Change[View]):
    """Its usual times apply at once, and the rest from its next session. What is not given stays
    as it is, except that `blocked` and `priority` get their defaults unless it is `partial`."""

    tag: str
    change: inputs.TagChange
    partial: bool = False

    async def run_at(self, place: Place) -> View:
        site = place.site
        change = self.change
        for charger in change.chargers or ():
            if charger not in site.chargers:
                hint = suggest(charger, _chargers(site))
                raise InputError(f"chargers: there is no {charger[:SHOWN_CHARACTERS]!r}{hint}")
        always = () if self.partial else ("blocked", "priority")
        changes = change.model_dump(include={*always, *change.model_fields_set})
        if change.expires:
            changes["expires"] = change.expires.timestamp()
        if "usual" in changes:
            changes["usual"] = inputs.stored_usual(change.usual)
            known = site.tags.get(self.tag)
            if changes["usual"] and not known.usual and known.must_come is None:
                changes.setdefault("must_come", True)
        if change.driver:
            changes["driver"] = " ".join(change.driver.split()) or None
        is_new = self.tag.upper() not in site.tags.names()
        before = tag_view(site, site.tags.get(self.tag))
        site.tags.put(self.tag, **changes)
        after = tag_view(site, site.tags.get(self.tag))
        if changes.get("driver") and not before["driver"]:
            naming.in_open_month(site, {after["tag"]: after["driver"]})
        changed = wording.values({key: after[key] for key in changes if after[key] != before[key]})
        action = f"{'Added' if is_new else 'Changed'} the tag {after['tag']}"
        place.record(f"{action}: {changed}" if changed else action)
        return after


@dataclass(frozen=True)
class ForgetTag(Change[None]):
    """The site file's word on it applies again."""

    tag: str

    async def run_at(self, place: Place) -> None:
        if not place.site.tags.forget(self.tag):
            raise NotFoundError("this tag is not in the database; edit the site file instead")
        place.record(f"Forgot the tag {self.tag.upper()}")


def _chargers(site: Site) -> list[str]:
    return [charger.id for charger in site.status().chargers]
