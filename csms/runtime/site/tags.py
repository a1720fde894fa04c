"""Which tags may charge: those of the site file, and those that the operator adds."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from csms.config.site import SiteTable
from csms.control.driver.reports import Admission, TagStatus
from csms.store.journal import Journal

INVITATION_SECONDS = 300  # for a driver to plug in after a remote start
QUEUE_SECONDS = 7 * 86400  # a start may wait so long in a charger's queue
CLOCK_SECONDS = 5  # by which a start may seem to be older than its invitation
MOST_INVITATIONS = 100  # on one charger
MOST_REFUSALS = 20  # that are listed


@dataclass(frozen=True)
class Tag:
    """A card, or whatever else a driver shows."""

    tag: str
    blocked: bool = False
    priority: float = 1.0
    source: str = "database"  # or "site file"
    driver: str | None = None
    expires: float | None = None
    parent: str | None = None
    chargers: list[str] | None = None  # None for all
    usual: list[dict[str, Any]] | None = None  # its departures, as the API has them
    must_come: bool | None = None  # so that it is missed if it does not. See `Duty`
    token_type: str | None = None  # of OCPP 2.0.1. With none, a token of any type will do

    def admission(self, status: TagStatus) -> Admission:
        return Admission(status, self.expires, self.parent, self.token_type)


class Refusal(NamedTuple):
    """The last time that a tag was turned away."""

    time: float
    charger: str
    status: str


class Invitation(NamedTuple):
    """A tag that may charge on one charger for a while, though it is not listed."""

    tag: str
    since: float
    until: float
    reservation: int | None


class Tags:
    """One in the database overrules the site file's."""

    def __init__(
        self,
        site: SiteTable,
        documents: dict[str, dict[str, Any]],
        journal: Journal,
        now: Callable[[], float],
    ) -> None:
        self._journal = journal
        self._now = now
        self.refused: dict[str, Refusal] = {}  # the latest, so that they are easy to add
        self.revision = 0
        self.on_change: list[Callable[[str], None]] = []  # each is called with the tag
        self.configure(site)
        self._stored = documents["tag"]
        self._invited = {
            charger: [Invitation(*each) for each in stored]
            for charger, stored in documents["invitations"].items()
        }

    def configure(self, site: SiteTable) -> None:
        self._site = site
        self.revision = self.revision + 1
        # Tags ignore letter case.
        self._priorities = {tag.upper(): priority for tag, priority in site.priorities.items()}
        self._listed = {tag.upper() for tag in site.tags}

    def names(self) -> set[str]:
        return self._listed | set(self._stored)

    def all(self) -> list[Tag]:
        return [self.get(tag) for tag in sorted(self.names())]

    def drivers(self) -> dict[str, str]:
        """By tag, for those that have one."""
        return {
            tag: name for tag, data in list(self._stored.items()) if (name := data.get("driver"))
        }

    def with_usual_times(self) -> set[str]:
        return {tag for tag, data in self._stored.items() if data.get("usual")}

    def get(self, tag: str) -> Tag:
        if stored := self._stored.get(tag := tag.upper()):
            return Tag(tag, **stored)
        return Tag(tag, priority=self._priorities.get(tag, 1.0), source="site file")

    def put(self, tag: str, **changes: Any) -> None:
        before = self.get(tag := tag.upper())
        handed_on = before.driver and changes.get("driver", before.driver) != before.driver
        if handed_on and before.must_come is None:  # its usual times were the last driver's own
            changes.setdefault("usual", None)
        data = asdict(replace(before, **changes))
        del data["tag"], data["source"]
        self._stored[tag] = data
        self.revision = self.revision + 1
        self._journal.put("tag", tag, data)
        self.refused.pop(tag, None)
        for listener in self.on_change:
            listener(tag)

    def forget(self, tag: str) -> bool:
        self.revision += 1
        self._journal.put("tag", tag := tag.upper(), None)
        was_stored = self._stored.pop(tag, None) is not None
        for listener in self.on_change:
            listener(tag)
        return was_stored

    def invite(
        self, charger: str, tag: str, until: float | None = None, reservation: int | None = None
    ) -> None:
        """A remote start vouches for its tag on that charger for a short while, and a reservation
        until it expires."""
        now = self._now()
        new = Invitation(tag.upper(), now, max(until or now, now + INVITATION_SECONDS), reservation)
        kept = [
            each
            for each in self._invited.get(charger, ())
            if now < each.until + QUEUE_SECONDS
            and (reservation is None or each.reservation != reservation)  # it is replaced
        ]
        kept.sort(key=lambda each: each.until)
        self._put_invitations(charger, [*kept[1 - MOST_INVITATIONS :], new])

    def cancel_reservation(self, charger: str, reservation: int) -> None:
        invited = self._invited.get(charger, ())
        self._put_invitations(charger, [i for i in invited if i.reservation != reservation])

    def note_refusal(self, charger: str, tag: str, status: str) -> None:
        self.refused.pop(tag := tag.upper(), None)
        self.refused[tag] = Refusal(self._now(), charger, status)
        if len(self.refused) > MOST_REFUSALS:
            del self.refused[next(iter(self.refused))]

    def time_of_use(self, shown_at: float | None) -> float:
        """`shown_at` is when the charger says that a tag was used, if its message was queued."""
        now = self._now()
        return shown_at if shown_at and now - QUEUE_SECONDS < shown_at < now else now

    def admission(
        self, charger: str, tag: str, shown_at: float | None = None, token_type: str | None = None
    ) -> Admission:
        known = self.get(tag)
        then = self.time_of_use(shown_at)
        status = self._status(known, charger, then)
        other_type = known.token_type and token_type not in (None, "Central", known.token_type)
        if other_type and status is TagStatus.ACCEPTED:
            status = TagStatus.INVALID
        invited = any(
            each.tag == known.tag
            and (self._now() < each.until or each.since - CLOCK_SECONDS <= then < each.until)
            for each in self._invited.get(charger, ())
        )
        if invited and status not in (TagStatus.ACCEPTED, TagStatus.BLOCKED):
            return Admission(TagStatus.ACCEPTED, parent=known.parent)
        return known.admission(status)

    def local_list(self, charger: str) -> dict[str, Admission]:
        """Those that are refused come first, in case the charger cannot hold them all."""
        now = self._now()
        entries = [(k.tag, k.admission(self._status(k, charger, now))) for k in self.all()]
        return dict(sorted(entries, key=lambda entry: entry[1].accepted))

    def _status(self, known: Tag, charger: str, time: float) -> TagStatus:
        if known.blocked:
            return TagStatus.BLOCKED
        if known.expires is not None and known.expires <= time:
            return TagStatus.EXPIRED
        if known.chargers and charger not in known.chargers:
            return TagStatus.INVALID
        listed = known.tag in self._listed or known.tag in self._stored
        return (
            TagStatus.ACCEPTED if listed or self._site.authorize == "anyone" else TagStatus.INVALID
        )

    def _put_invitations(self, charger: str, invitations: list[Invitation]) -> None:
        self._invited[charger] = invitations
        self._journal.put("invitations", charger, [list(each) for each in invitations])
