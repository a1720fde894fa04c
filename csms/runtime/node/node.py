"""One server process: the sites that it owns, and the work that they share."""

import asyncio
import contextlib
import gc
import logging
import time
from collections.abc import Callable
from functools import partial
from http import HTTPStatus

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, NotStoredError
from csms.config.text import printable
from csms.control import events
from csms.control.records.saved import SavedState
from csms.gateway import drivers
from csms.gateway.security.authentication import Claim
from csms.gateway.transport.connection import Socket
from csms.gateway.transport.server import HandshakeError
from csms.runtime.clock import Clock
from csms.runtime.node.owned import Companion, OwnedSite
from csms.runtime.node.ownership import RENEW_SECONDS, Ownership
from csms.runtime.node.site_files import SiteFiles
from csms.runtime.services import Security, Services
from csms.runtime.site.charger_keys import StoredKeys
from csms.runtime.site.site import Site
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.runtime.solvers.solver import Solver
from csms.store import queries, thinning
from csms.store.leases import Leases
from csms.store.writer import Writer

logger = logging.getLogger("csms")

TICK_SECONDS = 0.05  # the most by which a timer is late
MAX_UNKNOWN_CHARGERS = 50  # that are remembered
SWEEP_AFTER = 1000  # connections that have ended
REFUSALS_A_MINUTE = 200  # that are logged; a port scanner must not fill the log


class Node:
    """Takes and gives up sites, ticks them, and is the `Directory` of their chargers."""

    def __init__(
        self,
        files: SiteFiles,
        engine: Engine,
        clock: Clock,
        companion: Companion,
        security: Security,
        policy: ChosenPolicy,
    ) -> None:
        """`companion` runs beside each site for as long as this node owns it."""
        self.files = files
        self.configs = files.configs
        self.owned: dict[str, OwnedSite] = {}
        self.sites: dict[str, Site] = {}
        self.unknown_chargers: dict[tuple[str | None, str], float] = {}  # when each last tried
        self.services = Services(
            clock, engine, Solver("plan"), Solver("decide"), security, policy=policy
        )
        self._leases = Leases(engine, self.configs)
        self._ownership = Ownership(self._leases)
        self.writer = Writer(engine, self._store_changed)
        self._companion = companion
        self._refused_at: dict[tuple[str | None, str, str], float] = {}
        self._ended = 0  # connections, since memory was last swept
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
            chores.create_task(_every(TICK_SECONDS, self.tick))
            chores.create_task(_every(10, self._check_connections))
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
        step = self.services.clock.follow_wall()
        for owned in self.owned.values():
            if step:
                owned.site.tell(events.ClockStepped(step))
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

    def has_site(self, name: str) -> bool:
        return name in self.configs

    def find(self, site: str | None, charger: str) -> Claim:
        names = set(self.files.listed.get(charger, ()))
        if site is None:
            names |= {name for name, owned in self.sites.items() if charger in owned.chargers}
        if site is None and len(names) > 1:
            raise HandshakeError(HTTPStatus.NOT_FOUND, "Several sites have this id; name the site.")
        name = site or next(iter(names), None)
        if (name in self.configs and name not in self.sites) or not self.sites:
            raise HandshakeError(HTTPStatus.SERVICE_UNAVAILABLE, "Another node owns this site.")
        if name in self.sites and charger in self.sites[name].chargers:
            known = self.sites[name].status().charger(charger)
            # A back end can be relayed only the usual one, and a change is a new commissioning.
            protocol = known.protocol if known.seen else None
            if self.sites[name].config.backend:
                protocol = drivers.USUAL.protocol
            namesakes = partial(self._namesakes, name, charger)
            return Claim(
                name, known.table, self.sites[name].keys, namesakes, self.has_site, protocol
            )
        if name is not None and name not in self.sites:
            raise HandshakeError(HTTPStatus.NOT_FOUND, "There is no such site.")
        key = name, printable(charger, 64)
        self.unknown_chargers.pop(key, None)
        self.unknown_chargers[key] = self.services.clock.now()
        if len(self.unknown_chargers) > MAX_UNKNOWN_CHARGERS:
            del self.unknown_chargers[next(iter(self.unknown_chargers))]
        raise HandshakeError(HTTPStatus.NOT_FOUND, "This charger is not known here.")

    def refused(self, site: str | None, charger: str, why: str) -> None:
        """Each charger and cause is logged once a minute, on the sites that it may have meant."""
        now = time.monotonic()
        charger = printable(charger, 64)
        while self._refused_at and now >= next(iter(self._refused_at.values())) + 60:
            del self._refused_at[next(iter(self._refused_at))]
        key = (site, charger, why)
        listed = self.files.listed.get(charger, [])
        most = REFUSALS_A_MINUTE + (len(self.files.listed) if listed else 0)
        if key in self._refused_at or len(self._refused_at) >= most:
            return
        self._refused_at[key] = now
        text = f"A connection was refused: {why}."
        meant = [site] if site in self.configs else listed
        if not meant and len(self.configs) == 1:
            meant = list(self.configs)
        for name in (owned := [name for name in meant if name in self.sites]):
            self.sites[name].log("warning", text, charger or None)
        if not owned:
            logger.warning("%s: %s", charger, text)

    async def admit(self, socket: Socket) -> None:
        name, charger = socket.charger
        if (site := self.sites.get(name)) and not site.closed and charger in site.chargers:
            await self.owned[name].reception.serve(socket, charger)
            self._ended += 1

    def _namesakes(self, site: str, charger: str) -> dict[str, StoredKeys | None]:
        found: dict[str, StoredKeys | None] = dict.fromkeys(self.files.listed.get(charger, ()))
        found |= {name: each.keys for name, each in self.sites.items() if charger in each.chargers}
        found.pop(site, None)
        return found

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
        self.services.pace.shared = len(self.sites) > 1
        self.owned[name] = OwnedSite(site, saved, self._ownership.may_speak, self._companion)
        site.tell(events.StoreChanged(self.writer.failure is None))
        site.log("info", "This server now controls the site.")

    async def _drop(self, name: str) -> None:
        del self.sites[name]
        self.services.pace.shared = len(self.sites) > 1
        await self.owned.pop(name).close()

    def _store_changed(self, failure: str | None) -> None:
        for site in self.sites.values():
            site.tell(events.StoreChanged(failure is None))
            if failure:
                text = "Transaction messages wait for it, and limits can only go down."
                site.log("error", f"The database cannot be written: {failure}. {text}")
            else:
                site.log("info", "The database is working again.")

    def _check_connections(self) -> None:
        for site in self.sites.values():
            for connection in site.connections.values():
                connection.check_life()
        # Each that has ended leaves up to 50 kB in cycles. `csms serve` seldom looks for those.
        if self._ended >= max(SWEEP_AFTER, sum(len(s.connections) for s in self.sites.values())):
            self._ended = 0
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
