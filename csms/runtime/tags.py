"""Which tags may charge: those of the site file, and those that the operator adds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from csms.config.site import SiteTable
from csms.store.journal import Journal

INVITATION_SECONDS = 300
QUEUE_SECONDS = 7 * 86400  # a start may wait so long in a charger's queue
MOST_INVITATIONS = 100  # on one charger


@dataclass(frozen=True)
class Tag:
    tag: str
    blocked: bool
    priority: float
    source: str  # "site file" or "database"


class Invitation(NamedTuple):
    tag: str
    since: float
    until: float
    reservation: int | None


class Tags:
    def __init__(
        self,
        site: SiteTable,
        documents: dict[str, dict[str, Any]],
        journal: Journal,
        now: Callable[[], float],
    ) -> None:
        self._site, self._journal, self._now = site, journal, now
        # Tags ignore letter case (7.28).
        self._priorities = {tag.upper(): priority for tag, priority in site.priorities.items()}
        self._listed = {tag.upper() for tag in site.tags}
        self._stored = documents["tag"]
        self._invited = {
            charger: [Invitation(*each) for each in stored]
            for charger, stored in documents["invitations"].items()
        }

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

    def invite(
        self, charger: str, tag: str, until: float | None = None, reservation: int | None = None
    ) -> None:
        """A remote start vouches for its tag on that charger for a short while, and a reservation
        until it expires (3.11)."""
        now = self._now()
        new = Invitation(tag.upper(), now, max(until or now, now + INVITATION_SECONDS), reservation)
        kept = [
            each
            for each in self._invited.get(charger, ())
            if now < each.until + QUEUE_SECONDS
            and (reservation is None or each.reservation != reservation)  # it is replaced (5.13)
        ]
        kept.sort(key=lambda each: each.until)
        self._put_invitations(charger, [*kept[1 - MOST_INVITATIONS :], new])

    def cancel_reservation(self, charger: str, reservation: int) -> None:
        invited = self._invited.get(charger, ())
        self._put_invitations(charger, [i for i in invited if i.reservation != reservation])

    def status(self, charger: str, tag: str, shown_at: float | None = None) -> str:
        """As in IdTagInfo. `shown_at` is when the tag was used, if the message has been queued."""
        if self.get(tag := tag.upper()).blocked:
            return "Blocked"
        if self._site.authorize == "anyone" or tag in self._listed or tag in self._stored:
            return "Accepted"
        now = self._now()
        for each in self._invited.get(charger, ()):
            then = shown_at is not None and each.since - 5 <= shown_at < each.until
            if each.tag == tag and (now < each.until or then):
                return "Accepted"
        return "Invalid"

    def _put_invitations(self, charger: str, invitations: list[Invitation]) -> None:
        self._invited[charger] = invitations
        self._journal.put("invitations", charger, [list(each) for each in invitations])
