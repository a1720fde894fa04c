"""A site as a whole: its state, its file, its alerts and its log."""

import asyncio
import logging
import time
from dataclasses import dataclass
from operator import itemgetter
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import orjson
from sqlalchemy import ColumnElement
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError
from csms.config.text import printable
from csms.control.actions import Level
from csms.control.timekeeping import iso
from csms.operations import wording
from csms.operations.actors import Actor, Right
from csms.operations.errors import ConflictError
from csms.operations.operation import Change, Place, Read, Survey
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.operations.views.charger import charger_view
from csms.operations.views.session import session_view
from csms.operations.views.site import planned_steps, site_view
from csms.runtime.node.node import Node
from csms.runtime.site.sampler import STEP_SECONDS
from csms.runtime.site.site import Site
from csms.store import queries, search, tables
from csms.store.database import cause

logger = logging.getLogger("csms")

SHARED_SECONDS = 0.5  # for which all dashboards get the same live view
MOST_SAMPLES = 1000  # more than the steps of the longest timeline
MOST_LANES = 400  # for cars that have left
LONGEST_CAUSE = 1000  # in characters, in the log
LEVELS: list[Level] = ["info", "warning", "error"]


@dataclass(frozen=True)
class ListSites(Survey[Page]):
    """Those that the node was started with, whichever node owns them."""

    needs: ClassVar[Right] = Right.READ
    window: Window

    async def run(self, node: Node) -> Page:
        names = list(filter(self.actor.knows, node.directory.site_names))
        return self.window.of(names, lambda name: {"name": name, "owned": name in node.sites})

    def join(self, results: list[Page]) -> Page:
        answers = zip(*(page.items for page in results), strict=True)
        return results[0]._replace(items=[max(each, key=itemgetter("owned")) for each in answers])


@dataclass(frozen=True)
class FindSite(Read[None]):
    """Raises what any operation on a site that is not here, or not that actor's, would."""

    needs: ClassVar[Right] = Right.PUBLIC

    async def run_at(self, place: Place) -> None:
        return


@dataclass(frozen=True)
class ReadSite(Read[View]):
    """The verdict, the load on each circuit and phase, and the planner's last result."""

    async def run_at(self, place: Place) -> View:
        return site_view(place.site)


class _LiveView(NamedTuple):
    made_at: float
    revision: int
    json: bytes


_live_views: WeakKeyDictionary[Site, _LiveView] = WeakKeyDictionary()


@dataclass(frozen=True)
class ReadLiveView(Read[bytes]):
    """The site and the sessions of its cars, as JSON. Whoever makes a change sees it at once."""

    async def run_at(self, place: Place) -> bytes:
        site = place.site
        last = _live_views.get(site)
        if (
            last
            and last.revision == site.revision
            and time.monotonic() < last.made_at + SHARED_SECONDS
        ):
            return last.json
        sessions = [session_view(site, each.record) for each in site.status().present_cars]
        json = orjson.dumps(site_view(site) | {"sessions": sessions})
        _live_views[site] = _LiveView(time.monotonic(), site.revision, json)
        return json


class States(NamedTuple):
    """The site, each charger, and each connector's session, which is empty if none runs."""

    site: View
    chargers: dict[str, View]
    sessions: dict[tuple[str, int], View]


@dataclass(frozen=True)
class ReadStates(Read[States]):
    """For publishing: it names no driver, and no tag, since a tag is a key."""

    async def run_at(self, place: Place) -> States:
        site = place.site
        states = States(site=site_view(site), chargers={}, sessions={})
        for charger in site.status().chargers:
            states.chargers[charger.id] = charger_view(site, charger)
            for connector in charger.connectors:
                view = session_view(site, session.record) if (session := connector.session) else {}
                view.pop("id_tag", None)
                view.pop("driver", None)
                states.sessions[charger.id, connector.number] = view
        return states


@dataclass(frozen=True)
class ReadTimeline(Read[View]):
    """Each session's kW, as measured and as planned, so far either way from now."""

    seconds: float

    async def run_at(self, place: Place) -> View:
        site = place.site
        engine = site.services.engine
        now = site.clock.now()
        recent = tables.samples.c.time.between(now - self.seconds, now)
        rows = await asyncio.to_thread(
            queries.page, engine, tables.samples, site.name, None, MOST_SAMPLES, recent
        )
        measured = [
            row["data"] | {"start": row["time"], "end": row["time"] + STEP_SECONDS}
            for row in reversed(rows)
        ]
        so_far = {"start": now // STEP_SECONDS * STEP_SECONDS, "end": now}
        measured.append(site.sampler.current(site.clock.instant()) | so_far)
        planned = planned_steps(site, self.seconds)
        names = "id", "charger", "started", "stopped"
        columns = [tables.sessions.c[name] for name in names]
        ended = await asyncio.to_thread(
            queries.ended_between, engine, site.name, now - self.seconds, now + 1, *columns
        )
        left = [dict(zip(names, row, strict=True)) for row in ended[-MOST_LANES:]]
        return {"now": now, "measured": measured, "planned": planned, "left": left}


@dataclass(frozen=True)
class ListEvents(Read[Page]):
    """The operator's log, from a level upwards."""

    window: Window
    level: Level
    charger: str | None
    text: str | None

    async def run_at(self, place: Place) -> Page:
        column = tables.events.c
        where: list[ColumnElement[bool]] = [column.level.in_(LEVELS[LEVELS.index(self.level) :])]
        if self.charger:
            where.append(column.charger == self.charger)
        where += search.words_in(self.text, column.text, column.charger)
        return await self.window.rows(place.site, tables.events, *where)


@dataclass(frozen=True)
class ReloadSiteFile(Change[View]):
    """If the file cannot be used, nothing changes."""

    async def run_at(self, place: Place) -> View:
        await _reload(place.node, self.site, self.actor)
        return {"retired": list(place.site.unlisted.retired)}


@dataclass(frozen=True)
class ReloadEverySiteFile(Survey[None]):
    """Also those of sites that another node owns. What goes wrong is logged."""

    needs: ClassVar[Right] = Right.OPERATE

    async def run(self, node: Node) -> None:
        for name in filter(self.actor.knows, node.configs):
            try:
                await _reload(node, name, self.actor)
            except InputError as error:
                _log_failure(node, name, printable(str(error).replace("\n", "; "), LONGEST_CAUSE))
            except SQLAlchemyError as error:
                _log_failure(node, name, cause(error))

    def join(self, results: list[None]) -> None:
        return


@dataclass(frozen=True)
class ListAlerts(Read[View]):
    """Those that have started and not ended, and whether each receiver took its last message."""

    async def run_at(self, place: Place) -> View:
        watch = place.owned.alerts
        zone = place.site.config.site.zone
        items = [
            {"text": each["text"], "since": iso(each["since"], zone)}
            for each in watch.open.values()
        ]
        receivers = [{"name": each.name, "works": each.works} for each in watch.receivers]
        return {"items": items if receivers else [], "next": None, "receivers": receivers}


@dataclass(frozen=True)
class SendTestAlert(Change[None]):
    """To every receiver."""

    stored: ClassVar[bool] = False

    async def run_at(self, place: Place) -> None:
        if not place.owned.alerts.receivers:
            raise ConflictError("the site file has no urls under [alerts]")
        place.record("Sent a test alert")
        await place.owned.alerts.test()


async def _reload(node: Node, name: str, actor: Actor) -> None:
    before = node.configs[name]
    await node.reload(name)
    if name in node.owned:
        changes = wording.site_changes(before, node.configs[name])
        Place(node, name, actor).record(f"Reloaded the site file: {changes}")


def _log_failure(node: Node, name: str, why: str) -> None:
    text = f"The site file was not read again, and nothing has changed: {why}"
    if site := node.sites.get(name):
        site.log("error", text)
    else:
        logger.error("%s: %s", name, text)
