"""A site that this node owns, with all that runs beside it."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, Protocol

from csms.config.site import SiteFile
from csms.control.records.saved import SavedState
from csms.gateway.transport.connection import WebSocket
from csms.runtime.alerts.watch import Watch
from csms.runtime.prices.feed import Feed
from csms.runtime.reception.reception import Reception
from csms.runtime.routine.departures import Departures
from csms.runtime.routine.dimming import Dimming
from csms.runtime.routine.past import Past
from csms.runtime.site.local_lists import run_local_lists
from csms.runtime.site.site import Site
from csms.store.queries import Saved

CHECK_LIFE_SECONDS = 10
Companion = Callable[[Site], Coroutine[Any, Any, None]]


class Stepwise(Protocol):
    """Work that is moved on at every tick."""

    def advance(self) -> bool:
        """Returns whether there is more to do."""

    def cancel(self) -> None: ...


class OwnedSite:
    """It only puts the parts together, and starts and stops them."""

    def __init__(
        self,
        site: Site,
        saved: Saved,
        may_speak: Callable[[], Coroutine[None, None, None]],
        companion: Companion,
    ) -> None:
        self.site = site
        self.reception = Reception(site, saved, may_speak)
        self.departures = Departures(site, saved.documents["timetable"])
        self.past = Past(site, saved.documents["past"])
        self.dimming = Dimming(site, saved.documents["dimming"].get("", {}))
        self.prices = Feed(site, saved.documents["prices"])
        self.alerts = Watch(site, saved.documents["alert"], self.dimming, self.prices)
        self.test_reports: dict[str, dict[str, Any]] = saved.documents["test"]  # by charger
        self.procedures: dict[str, Stepwise] = {}  # those that run, by their report's key
        self.relayed_ended = 0  # connections, since memory was last swept
        self._life_checked_at = site.clock.elapsed()
        self._companion = companion
        self._tasks: dict[str, tuple[object, asyncio.Task[None]]] = {}
        self._start_tasks()

    async def serve(self, socket: WebSocket, charger: str) -> None:
        await self.reception.serve(socket, charger)
        self.relayed_ended += self.reception.relay.on

    def tick(self) -> None:
        self.site.tick()
        self.dimming.tick()
        self.prices.tick()
        self.alerts.tick()
        if self.procedures:
            self.procedures = {key: each for key, each in self.procedures.items() if each.advance()}
        if (now := self.site.clock.elapsed()) >= self._life_checked_at + CHECK_LIFE_SECONDS:
            self._life_checked_at = now
            for connection in self.site.connections.values():
                connection.check_life()

    def reload(self, config: SiteFile, saved: SavedState) -> None:
        """Raises `InputError` before anything has changed."""
        self.site.reload(config, saved)
        self.site.file_read_at = self.site.clock.now()
        self.follow_settings()

    def follow_settings(self) -> None:
        self._start_tasks()
        self.dimming.follow_site_file()
        self.prices.follow_site_file()
        self.reception.relay.follow_site_file()

    async def close(self) -> None:
        tasks = [task for _, task in self._tasks.values()]
        for task in tasks:
            task.cancel()
        await asyncio.gather(
            self.site.close(), self.reception.relay.close(), *tasks, return_exceptions=True
        )

    def _start_tasks(self) -> None:
        """Each is started again if its part of the site file has changed."""
        site = self.site
        config = self.site.config
        ids = [table.id for table in config.chargers] if config.mqtt else []
        wanted: dict[str, tuple[object, Callable[[], Coroutine[Any, Any, None]]]] = {
            "signals": (
                (config.mqtt, config.meters, config.dimming, ids),
                lambda: self._companion(site),
            ),
            "alerts": (config.alerts.urls, self.alerts.run),
            "local lists": (config.site.local_list, lambda: run_local_lists(site)),
        }
        for name, (settings, work) in wanted.items():
            if (running := self._tasks.get(name)) is None or running[0] != settings:
                self._tasks[name] = (
                    settings,
                    asyncio.create_task(_after(running and running[1], work)),
                )


async def _after(
    earlier: asyncio.Task[None] | None, work: Callable[[], Coroutine[Any, Any, None]]
) -> None:
    if earlier:
        earlier.cancel()
        await asyncio.wait([earlier])
    await work()
