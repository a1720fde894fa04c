"""What the operator adds while the server runs: tags, adopted chargers and drivers' links."""

import secrets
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


class Roster:
    def __init__(
        self, site: SiteTable, documents: dict[str, dict[str, Any]], journal: Journal
    ) -> None:
        self._site, self._journal = site, journal
        # Tags ignore letter case (7.28).
        self._priorities = {tag.upper(): priority for tag, priority in site.priorities.items()}
        self._listed = {tag.upper() for tag in site.tags}
        self._stored: dict[str, Any] = documents.get("tag", {})
        self._links: dict[str, str] = documents.get("link", {})
        self._invited: dict[str, tuple[str, float]] = {}
        self.adopted: dict[str, Any] = documents.get("adopted", {})

    def tags(self) -> list[Tag]:
        return [self.tag(tag) for tag in sorted(self._listed | set(self._stored))]

    def tag(self, tag: str) -> Tag:
        if stored := self._stored.get(tag := tag.upper()):
            return Tag(tag, stored["blocked"], stored["priority"], "database")
        return Tag(tag, False, self._priorities.get(tag, 1.0), "site file")

    def set_tag(self, tag: str, blocked: bool, priority: float) -> None:
        self._stored[tag.upper()] = data = {"blocked": blocked, "priority": priority}
        self._journal.put("tag", tag.upper(), data)

    def forget_tag(self, tag: str) -> bool:
        self._journal.put("tag", tag.upper(), None)
        return self._stored.pop(tag.upper(), None) is not None

    def invite(self, charger: str, tag: str) -> None:
        """A remote start vouches for its tag, on that charger and for a short while."""
        self._invited[charger] = tag.upper(), time.monotonic() + INVITATION_SECONDS

    def status(self, charger: str, tag: str) -> str:
        """As in IdTagInfo."""
        if self.tag(tag := tag.upper()).blocked:
            return "Blocked"
        invited, until = self._invited.get(charger, ("", 0.0))
        known = tag in self._listed or tag in self._stored
        known |= tag == invited and time.monotonic() < until
        return "Accepted" if known or self._site.authorize == "anyone" else "Invalid"

    def adopt(self, charger: str, table: dict[str, Any]) -> None:
        self.adopted[charger] = table
        self._journal.put("adopted", charger, table)

    def link(self, charger: str, connector: int, renew: bool = False) -> str:
        key = f"{charger}/{connector}"
        if renew or key not in self._links:
            self._links[key] = secrets.token_urlsafe(16)
            self._journal.put("link", key, self._links[key])
        return self._links[key]

    def linked(self, token: str) -> tuple[str, int] | None:
        for key, known in self._links.items():
            if secrets.compare_digest(known.encode(), token.encode(errors="replace")):
                charger, _, connector = key.rpartition("/")
                return charger, int(connector)
        return None
