"""Which tags may charge: those of the site file, and those that the operator adds."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from csms.config.site import SiteTable
from csms.gateway import fields
from csms.gateway.profiles import wire_time
from csms.gateway.schemas import Payload
from csms.store.journal import Journal

INVITATION_SECONDS = 300
QUEUE_SECONDS = 7 * 86400  # a start may wait so long in a charger's queue
MOST_INVITATIONS = 100  # on one charger
MOST_VERDICTS, MOST_REFUSALS = 20_000, 20
LONGEST_ON_THE_WIRE = 20  # 7.28
STATUSES = {
    name.lower(): name for name in ("Accepted", "Blocked", "Expired", "Invalid", "ConcurrentTx")
}


@dataclass(frozen=True)
class Tag:
    tag: str
    blocked: bool = False
    priority: float = 1.0
    source: str = "database"  # or "site file"
    driver: str | None = None
    expires: float | None = None
    parent: str | None = None
    chargers: list[str] | None = None  # None for all

    def info(self, status: str) -> Payload:
        info = {
            "status": status,
            "expiryDate": self.expires and wire_time(self.expires),
            "parentIdTag": self.parent,
        }
        return {key: value for key, value in info.items() if value}


class Refusal(NamedTuple):
    time: float
    charger: str
    status: str


def id_tag_info(reply: Payload) -> Payload | None:
    """What is valid of the IdTagInfo in a back end's reply."""
    given = next(iter(fields.objects(fields.get(reply, "idTagInfo"))), {})
    if (status := STATUSES.get(fields.text(fields.get(given, "status")).lower())) is None:
        return None
    parent = fields.text(fields.get(given, "parentIdTag"), LONGEST_ON_THE_WIRE)
    return Tag("", expires=fields.time(fields.get(given, "expiryDate")), parent=parent).info(status)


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
        self._journal, self._now = journal, now
        self.refused: dict[str, Refusal] = {}  # the latest, so that they are easy to add
        self.revision = 0
        self.configure(site)
        self._stored = documents["tag"]
        self._verdicts = documents["verdict"]  # what a back end last said of each
        self._invited = {
            charger: [Invitation(*each) for each in stored]
            for charger, stored in documents["invitations"].items()
        }

    def configure(self, site: SiteTable) -> None:
        self._site, self.revision = site, self.revision + 1
        # Tags ignore letter case (7.28).
        self._priorities = {tag.upper(): priority for tag, priority in site.priorities.items()}
        self._listed = {tag.upper() for tag in site.tags}

    def all(self) -> list[Tag]:
        return [self.get(tag) for tag in sorted(self._listed | set(self._stored))]

    def get(self, tag: str) -> Tag:
        if stored := self._stored.get(tag := tag.upper()):
            return Tag(tag, **stored)
        return Tag(tag, False, self._priorities.get(tag, 1.0), "site file")

    def put(self, tag: str, **changes: Any) -> None:
        data = asdict(replace(self.get(tag := tag.upper()), **changes))
        del data["tag"], data["source"]
        self._stored[tag], self.revision = data, self.revision + 1
        self._journal.put("tag", tag, data)
        self.refused.pop(tag, None)

    def forget(self, tag: str) -> bool:
        self.revision += 1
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

    def remember(self, tag: str, info: Payload | None) -> None:
        """A back end's word on the tag, or None to forget it."""
        if info and info["status"] == "ConcurrentTx":  # that is about a moment, not the tag
            return
        if self._verdicts.pop(tag := tag.upper(), None) != info:
            self._journal.put("verdict", tag, info)
        if info:
            self._verdicts[tag] = info
        if len(self._verdicts) > MOST_VERDICTS:
            self.remember(next(iter(self._verdicts)), None)

    def note_refusal(self, charger: str, tag: str, status: str) -> None:
        self.refused.pop(tag := tag.upper(), None)
        self.refused[tag] = Refusal(self._now(), charger, status)
        if len(self.refused) > MOST_REFUSALS:
            del self.refused[next(iter(self.refused))]

    def info(
        self, charger: str, tag: str, shown_at: float | None = None, forwarded: bool = False
    ) -> Payload:
        """An IdTagInfo. `shown_at` is when the tag was used, if the message has been queued. If the
        site is `forwarded`, the back end's last word comes before all but a block."""
        known, now = self.get(tag), self._now()
        then = shown_at if shown_at and now - QUEUE_SECONDS < shown_at < now else now
        if known.blocked:
            return known.info("Blocked")
        if forwarded and (verdict := self._verdicts.get(known.tag)):
            expires = fields.time(verdict.get("expiryDate"))
            lapsed = verdict["status"] == "Accepted" and expires is not None and expires <= then
            return {**verdict, "status": "Expired"} if lapsed else {**verdict}
        if (status := self._status(known, charger, then)) != "Accepted":
            for each in self._invited.get(charger, ()):
                if each.tag == known.tag and (
                    now < each.until or each.since - 5 <= then < each.until
                ):
                    return replace(known, expires=None).info("Accepted")
        return known.info(status)

    def local_list(self, charger: str) -> list[Payload]:
        """Those that are refused come first, in case the charger cannot hold them all."""
        entries: list[Payload] = [
            {"idTag": known.tag, "idTagInfo": known.info(self._status(known, charger, self._now()))}
            for known in self.all()
            if len(known.tag) <= LONGEST_ON_THE_WIRE
        ]
        return sorted(entries, key=lambda entry: entry["idTagInfo"]["status"] == "Accepted")

    def _status(self, known: Tag, charger: str, time: float) -> str:
        if known.blocked:
            return "Blocked"
        if known.expires is not None and known.expires <= time:
            return "Expired"
        if known.chargers and charger not in known.chargers:
            return "Invalid"  # OCPP 1.6 has no status for the wrong place
        listed = known.tag in self._listed or known.tag in self._stored
        return "Accepted" if listed or self._site.authorize == "anyone" else "Invalid"

    def _put_invitations(self, charger: str, invitations: list[Invitation]) -> None:
        self._invited[charger] = invitations
        self._journal.put("invitations", charger, [list(each) for each in invitations])
