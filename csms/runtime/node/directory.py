"""Which site a charger that connects belongs to, and who has been turned away."""

import logging
import time
from collections.abc import Callable, Mapping
from functools import partial
from http import HTTPStatus
from typing import TypeVar

from csms.config.text import printable
from csms.gateway import drivers
from csms.gateway.security.authentication import Claim
from csms.gateway.transport.server import Arrival, HandshakeError
from csms.gateway.transport.websocket import Socket
from csms.runtime.clock import Clock
from csms.runtime.node.neighbours import Neighbours
from csms.runtime.node.owned import OwnedSite
from csms.runtime.node.site_files import SiteFiles

logger = logging.getLogger("csms")
T = TypeVar("T")

MAX_UNKNOWN_CHARGERS = 50  # that are remembered
REFUSALS_A_MINUTE = 200  # that are logged; a port scanner must not fill the log
LONGEST_ID = 64  # as it is shown


class Directory:
    """See `gateway.transport.server.Directory`."""

    def __init__(
        self,
        files: SiteFiles,
        owned: Mapping[str, OwnedSite],
        clock: Clock,
        neighbours: Neighbours | None,
    ) -> None:
        self.site_names = neighbours.site_names if neighbours else list(files.configs)
        self.unknown_chargers: dict[tuple[str | None, str], float] = {}  # when each last tried
        self._known = frozenset(self.site_names)
        self._files = files
        self._owned = owned
        self._clock = clock
        self._neighbours = neighbours
        self._refused_at: dict[tuple[str | None, str, str], float] = {}

    def has_site(self, name: str) -> bool:
        return name in self._known

    async def site_of(self, charger: str) -> str | None:
        found = await self._ask_all(partial(Directory._sites_with, charger=charger))
        names = [name for each in found for name in each]
        if len(names) > 1:
            raise HandshakeError(HTTPStatus.NOT_FOUND, "Several sites have this id; name the site.")
        if not names:
            await self._ask_all(partial(Directory._see_unknown, site=None, charger=charger))
        return next(iter(names), None)

    async def forget_unknown(self, site: str, charger: str) -> None:
        await self._ask_all(partial(Directory._forget_unknown, site=site, charger=charger))

    async def hand_over(self, connection: Socket, arrival: Arrival) -> bool:
        theirs = arrival.site in self._known and arrival.site not in self._files.configs
        if theirs and self._neighbours:
            await self._neighbours.hand_over(connection, arrival)
        return theirs

    def find(self, site: str | None, charger: str) -> Claim:
        if (site in self._known and site not in self._owned) or not self._owned:
            raise HandshakeError(HTTPStatus.SERVICE_UNAVAILABLE, "Another node owns this site.")
        if site is not None and site not in self._owned:
            raise HandshakeError(HTTPStatus.NOT_FOUND, "There is no such site.")
        if site is None or charger not in (found := self._owned[site].site).chargers:
            self._see_unknown(site, charger)
            raise HandshakeError(HTTPStatus.NOT_FOUND, "This charger is not known here.")
        known = found.status().charger(charger)
        # A back end can be relayed only the usual one, and a change is a new commissioning.
        protocol = known.protocol if known.seen else None
        if found.config.backend:
            protocol = drivers.USUAL.protocol
        namesakes = partial(self._namesakes, site, charger)
        return Claim(site, known.table, found.keys, namesakes, self.has_site, protocol)

    async def refused(self, site: str | None, charger: str, why: str) -> None:
        """Each charger and cause is logged once a minute, on the sites that it may have meant."""
        charger = printable(charger, LONGEST_ID)
        if not self._is_news((site, charger, why)):
            return
        text = f"A connection was refused: {why}."
        log = partial(Directory._log_refusal, site=site, charger=charger, text=text)
        if not any([log(self)] if site in self._known else await self._ask_all(log)):
            logger.warning("%s: %s", charger, text)

    async def admit(self, connection: Socket, site: str, charger: str) -> None:
        owned = self._owned.get(site)
        if owned and not owned.site.closed and charger in owned.site.chargers:
            await owned.serve(connection, charger)

    async def _ask_all(self, question: Callable[["Directory"], T]) -> list[T]:
        theirs = await self._neighbours.ask(question) if self._neighbours else []
        return [question(self), *theirs]

    async def _namesakes(self, site: str, charger: str, fingerprint: str) -> list[bool]:
        question = partial(Directory._who_has_shown, charger=charger, fingerprint=fingerprint)
        found = await self._ask_all(question)
        return [shown for each in found for name, shown in each.items() if name != site]

    def _sites_with(self, charger: str) -> set[str]:
        adopting = {name for name, each in self._owned.items() if each.site.unlisted.has(charger)}
        return adopting.union(self._files.listed.get(charger, ()))

    def _who_has_shown(self, charger: str, fingerprint: str) -> dict[str, bool]:
        """Nothing is known of a site that another node owns."""
        return {
            name: name in self._owned
            and self._owned[name].site.keys.has_shown(charger, fingerprint)
            for name in self._sites_with(charger)
        }

    def _see_unknown(self, site: str | None, charger: str) -> None:
        if not self._owned:
            return
        key = site, printable(charger, LONGEST_ID)
        self.unknown_chargers.pop(key, None)
        self.unknown_chargers[key] = self._clock.now()
        if len(self.unknown_chargers) > MAX_UNKNOWN_CHARGERS:
            del self.unknown_chargers[next(iter(self.unknown_chargers))]

    def _forget_unknown(self, site: str, charger: str) -> None:
        for meant in site, None:
            self.unknown_chargers.pop((meant, charger), None)

    def _is_news(self, key: tuple[str | None, str, str]) -> bool:
        now = time.monotonic()
        while self._refused_at and now >= next(iter(self._refused_at.values())) + 60:
            del self._refused_at[next(iter(self._refused_at))]
        listed = self._files.listed
        most = REFUSALS_A_MINUTE + (len(listed) if listed.get(key[1]) else 0)
        if key in self._refused_at or len(self._refused_at) >= most:
            return False
        self._refused_at[key] = now
        return True

    def _log_refusal(self, site: str | None, charger: str, text: str) -> bool:
        """Returns whether one of this node's sites has it in its log."""
        meant = [site] if site in self._known else self._files.listed.get(charger, [])
        if not meant and len(self.site_names) == 1:
            meant = list(self.site_names)
        owned = [self._owned[name] for name in meant if name in self._owned]
        for each in owned:
            each.site.log("warning", text, charger or None)
        return bool(owned)
