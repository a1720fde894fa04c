"""One server process: the sites that it owns, and the work that they share."""

import asyncio
import contextlib
import gc
import logging
import math
import time
from collections.abc import Callable
from functools import partial

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, NotStoredError
from csms.control import events
from csms.control.records.saved import SavedState
from csms.runtime.clock import Clock
from csms.runtime.node.directory import Directory
from csms.runtime.node.neighbours import Neighbours
from csms.runtime.node.owned import Companion, OwnedSite
from csms.runtime.node.ownership import RENEW_SECONDS, Ownership
from csms.runtime.node.site_files import SiteFiles
from csms.runtime.services import Security, Services
from csms.runtime.site.site import Site
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.runtime.solvers.solver import Solver
from csms.store import queries, thinning
from csms.store.leases import Leases
from csms.store.writer import Writer

logger = logging.getLogger("csms")

TICK_SECONDS = 0.05  # the most by which a timer is late
# With many sites, each is looked at only in some of the ticks, unless one of its timers is due.
SITES_IN_A_TICK = 5
MOST_TICKS_BETWEEN = 20
SWEEP_AFTER = 1000  # connections to a back end that have ended


class Node:
    """Takes and gives up sites, and ticks them."""

    def __init__(
        self,
        files: SiteFiles,
        engine: Engine,
        clock: Clock,
        companion: Companion,
        security: Security,
        policy: ChosenPolicy,
        neighbours: Neighbours | None = None,
    ) -> None:
        """`companion` runs beside each site for as long as this node owns it."""
        self.files = files
        self.configs = files.configs
        self.owned: dict[str, OwnedSite] = {}
        self.sites: dict[str, Site] = {}
        self.directory = Directory(files, self.owned, clock, neighbours)
        self.services = Services(
            clock, engine, Solver("plan"), Solver("decide"), security, policy=policy
        )
        owner = neighbours.lease_owner if neighbours else None
        self._leases = Leases(engine, self.configs, self.directory.site_names, owner)
        self._ownership = Ownership(self._leases)
        self.writer = Writer(engine, self._store_changed)
        self._companion = companion
        self._ticks = 0
        self._reloading = asyncio.Lock()
        self._claiming = asyncio.Lock()

    @property
    def busy(self) -> bool:
        return any(site.busy for site in self.sites.values())

    @property
    def cut_off(self) -> bool:
        return self._ownership.cut_off

    async def run(self) -> None:
        """The chores. If one fails, so does the server: it must not carry on half alive."""
        async with asyncio.TaskGroup() as chores:
            chores.create_task(self._prepare())
            chores.create_task(self.services.scip.start())
            chores.create_task(_every(TICK_SECONDS, self._tick_some))
            chores.create_task(_every(10, self._sweep))
            chores.create_task(self._thin())
            while self._leases.expire:
                await asyncio.sleep(RENEW_SECONDS)
                await self.claim()

    async def _prepare(self) -> None:
        text = "Preparing the planner: it is compiled once after an install. Charging has begun."
        notice = asyncio.get_running_loop().call_later(4, logger.info, text)
        try:
            await self.services.planner.start()
        finally:
            notice.cancel()

    async def claim(self) -> None:
        async with self._claiming:  # two at once would each take the same site
            await self._claim()

    async def _claim(self) -> None:
        if (tokens := await self._ownership.claim()) is None:
            return
        lost = [name for name, site in self.sites.items() if tokens.get(name) != site.journal.token]
        for name in lost:
            logger.error("%s: another node has taken this site over.", name)
            self.sites[name].silence()
        await asyncio.gather(*map(self._drop, lost))
        deadline = time.monotonic() + 3 * RENEW_SECONDS  # then the leases need renewing again
        for name, token in tokens.items():
            if name not in self.sites and (time.monotonic() < deadline or not self._leases.expire):
                await self._take(name, token)

    async def close(self) -> None:
        await asyncio.gather(*map(self._drop, list(self.sites)))
        await self.writer.close(seconds=3)
        await self._ownership.release()
        await self.services.planner.close()
        await self.services.scip.close()

    def tick(self) -> None:
        self._follow_wall()
        for owned in self.owned.values():
            owned.tick()

    async def reload(self, name: str) -> None:
        """Raises `InputError`, with nothing changed, if the site file cannot be used."""
        async with self._reloading:
            config = await asyncio.to_thread(self.files.read, name, self.services.security)
            if owned := self.owned.get(name):
                saved = SavedState()
                if any(table.id not in owned.site.chargers for table in config.chargers):
                    engine = self.services.engine
                    saved = (await asyncio.to_thread(queries.load_site, engine, name)).control
                owned.reload(config, saved)
                owned.site.log("info", "The site file has been read again.")
            self.files.keep(config)

    async def _take(self, name: str, token: int) -> None:
        try:
            saved = await asyncio.to_thread(queries.load_site, self.services.engine, name)
        except SQLAlchemyError:
            if self._leases.expire:
                return  # it is tried again with the next renewal
            raise
        if self._leases.expire:  # the last owner may have reloaded it
            with contextlib.suppress(InputError):
                self.files.keep(self.files.read(name, self.services.security))
        journal = self.writer.journal(name, token)
        site = Site(self.configs[name], saved, journal, self.services)
        self.sites[name] = site
        self.owned[name] = OwnedSite(site, saved, self._ownership.may_speak, self._companion)
        site.tell(events.StoreChanged(self.writer.failure is None))
        site.log("info", "This server now controls the site.")

    async def _drop(self, name: str) -> None:
        del self.sites[name]
        await self.owned.pop(name).close()

    def _store_changed(self, failure: str | None) -> None:
        for site in self.sites.values():
            site.tell(events.StoreChanged(failure is None))
            if failure:
                text = "Transaction messages wait for it, and limits can only go down."
                site.log("error", f"The database cannot be written: {failure}. {text}")
            else:
                site.log("info", "The database is working again.")

    def _tick_some(self) -> None:
        self._follow_wall()
        self._ticks += 1
        now = self.services.clock.elapsed()
        every = min(math.ceil(len(self.owned) / SITES_IN_A_TICK), MOST_TICKS_BETWEEN)
        for place, owned in enumerate(self.owned.values(), self._ticks):
            if not place % every or now >= owned.site.wake_at or owned.procedures:
                owned.tick()

    def _follow_wall(self) -> None:
        if step := self.services.clock.follow_wall():
            for site in self.sites.values():
                site.tell(events.ClockStepped(step))

    def _sweep(self) -> None:
        """The library leaves each up to 50 kB in cycles. `csms serve` seldom looks for those."""
        ended = sum(owned.relayed_ended for owned in self.owned.values())
        if ended >= max(SWEEP_AFTER, sum(len(site.connections) for site in self.sites.values())):
            for owned in self.owned.values():
                owned.relayed_ended = 0
            gc.collect()

    async def _thin(self) -> None:
        while True:
            await asyncio.sleep(600)
            for site in list(self.sites.values()):
                await thin_site(site)


async def thin_site(site: Site) -> None:
    more = True
    while more and not site.closed:
        job = partial(
            thinning.thin, site=site.name, now=site.clock.now(), thinned_until=site.thinned_until
        )
        try:
            site.thinned_until, more = await site.journal.run(job)
        except NotStoredError:
            return
        site.journal.put("thinning", "readings", site.thinned_until)


async def _every(seconds: float, chore: Callable[[], None]) -> None:
    while True:
        await asyncio.sleep(seconds)
        chore()
