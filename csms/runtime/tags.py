"""Which tags may charge: those of the site file, and those that the operator adds."""

import time
from dataclasses import dataclass
from typing import Any

from csms.config.site import SiteTable
from csms.store.journal import Journal

INVITATION_SECONDS = 300


@dataclass(frozen=True)
class Tag:
    tag: str
    blocked: bool
    priority: float
    source: str  # "site file" or "database"


class Tags:
    def __init__(self, site: SiteTable, stored: dict[str, Any], journal: Journal) -> None:
        self._site, self._journal = site, journal
        # Tags ignore letter case (7.28).
        self._priorities = {tag.upper(): priority for tag, priority in site.priorities.items()}
        self._listed = {tag.upper() for tag in site.tags}
        self._stored = stored
        self._invited: dict[str, tuple[str, float]] = {}

    def all(self) -> list[Tag]:
        return [self.get(tag) for tag in sorted(self._listed | set(self._stored))]

    def get(self, tag: str) -> Tag:
        if stored := self._stored.get(tag := tag.upper()):
            return Tag(tag, stored["blocked"], stored["priority"], "database")
        return Tag(tag, False, self._priorities.get(tag, 1.0), "site file")

    def put(self, tag: str, blocked: bool, priority: float) -> None:
        self._stored[tag.upper()] = data = {"blocked": blocked, "priority": priority}
        self._journal.put("tag", tag.upper(), data)

    def forget(self, tag: str) -> bool:
        self._journal.put("tag", tag.upper(), None)
        return self._stored.pop(tag.upper(), None) is not None

    def invite(self, charger: str, tag: str) -> None:
        """A remote start vouches for its tag, on that charger and for a short while."""
        self._invited[charger] = tag.upper(), time.monotonic() + INVITATION_SECONDS

    def status(self, charger: str, tag: str) -> str:
        """As in IdTagInfo."""
        if self.get(tag := tag.upper()).blocked:
            return "Blocked"
        invited, until = self._invited.get(charger, ("", 0.0))
        welcome = tag == invited and time.monotonic() < until
        known = welcome or tag in self._listed or tag in self._stored
        return "Accepted" if known or self._site.authorize == "anyone" else "Invalid"
