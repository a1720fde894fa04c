"""Finding other profiles by asking for a list (K09), and clearing them by their ids (K10).

A station that gives no list, or one that cannot be believed, is cleared by criteria as in 1.6.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from csms.control.driver.interface import Host
from csms.control.driver.wire import Conversation, Payload, attempt
from csms.control.timekeeping import NEVER, Elapsed, Instant
from csms.gateway import fields
from csms.gateway.shared import clearing, profiles, words
from csms.gateway.shared.clearing import Clear, Cleared, Stage, Step
from csms.gateway.shared.dialect import TX, Dialect, ProfileForm
from csms.gateway.shared.phrasebook import REPLY_SECONDS, Phrasebook
from csms.gateway.shared.profiles import Criteria, Place
from csms.gateway.v201 import payloads
from csms.gateway.v201.profiles import own_place, purpose_of

EXTERNAL = "ChargingStationExternalConstraints"  # they only lower a limit, and cannot be cleared
FIRST_REQUEST = 1_000_000  # above any id that an operator would give a request
MOST_LISTED = 500  # a longer list is not gone through one by one
MOST_ROUNDS = 2  # of clearing what is listed, after which it is taken not to clear


class Asked(NamedTuple):
    """The answer to `AskForList`."""

    request: int
    status: str


class AskForList(NamedTuple):
    """GetChargingProfiles, for all of them. They follow in calls of the station's own."""

    request: int

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Asked]:
        payload = {"requestId": self.request, "chargingProfile": {}}
        call = payloads.call("GetChargingProfiles", payload, min(seconds, REPLY_SECONDS))
        return Asked(self.request, words.status((yield from attempt(call))))


class Reported(NamedTuple):
    """One ReportChargingProfiles."""

    request: int | None
    places: list[Place] | None  # None if one of them cannot be read
    more: bool

    @staticmethod
    def of(payload: Payload) -> "Reported":
        evse = payloads.number(fields.get(payload, "evseId"))
        listed = fields.objects(fields.get(payload, "chargingProfile"))[: MOST_LISTED + 1]
        places = [place for each in listed if (place := _place(each, evse))]
        return Reported(
            fields.integer(fields.get(payload, "requestId")),
            [each for each in places if each.purpose != EXTERNAL]
            if len(places) == len(listed)
            else None,
            more=fields.flag(fields.get(payload, "tbc")),
        )


@dataclass(slots=True)
class Listing:
    """One list, as it comes in."""

    request: int
    places: list[Place] = field(default_factory=list)
    complete: bool = False
    failed: bool = False
    ends_at: Elapsed = NEVER  # once the station has agreed to send it


class Clearing(clearing.Clearing):
    """Also clears the places that our first default needs, since it would not replace them."""

    def __init__(self, host: Host, dialect: Dialect) -> None:
        super().__init__(host, dialect)
        self.renewed: dict[int, int | None] = {}  # by EVSE, whose limit it has taken beyond doubt
        self.ends_limits = False  # one has been seen to go with its transaction
        self._ended: set[int] = set()  # the EVSEs on which the next list will show that
        self._rounds = 0
        self._listing: Listing | None = None
        self._requests = FIRST_REQUEST
        self._used_a_list = False  # the last, and has believed it
        self.lists_in_pieces = False  # it has gone on with a list that it had called complete

    def see_connection(self, now: Instant) -> None:
        self._listing = None
        super().see_connection(now)

    def doubt_limit(self, connector: int, now: Instant) -> None:
        """A TxProfile may outlive its transaction, and the next one may be given the same id."""
        self.renewed.pop(connector, None)
        if self._host.suspect_earlier_limit(connector, now):
            self.tidy(now)

    def doubt_ended_limit(self, connector: int, now: Instant) -> None:
        """It should have gone with its transaction. One station in which it has is believed."""
        if not self.ends_limits and self._host.car_limit_a(connector):
            self._ended.add(connector)
            self.doubt_limit(connector, now)

    def take_cleared(self, result: Cleared, now: Instant) -> None:
        """Only the next list shows that what was listed has gone."""
        if result.listed and result.confirmed:
            self._rounds += 1
        else:
            super().take_cleared(result, now)

    def take_asked(self, asked: Asked, now: Instant) -> None:
        if (listing := self._listing) and listing.request == asked.request:
            listing.complete |= asked.status == "noprofiles"
            listing.failed |= asked.status not in ("accepted", "noprofiles")
            listing.ends_at = now.elapsed + REPLY_SECONDS

    def take_report(self, report: Reported, now: Instant) -> None:
        if report.request != self._requests or self.lists_in_pieces:
            return
        if (listing := self._listing) and not listing.complete:
            listing.places += report.places or ()
            listing.failed |= report.places is None or len(listing.places) > MOST_LISTED
            listing.complete = not report.more
        elif listing or self._used_a_list:
            self.lists_in_pieces = True
            self.suspect(now)

    def make_way(self, now: Instant) -> Step | list[Criteria] | None:
        """What keeps our first default out; or a step, or None, while that is being found out."""
        if not isinstance(listing := self._list(now), Listing):
            return listing
        wanted = self._places(self._dialect.own(self._dialect.default_forms()[0]))
        levels = {(each.purpose, each.level) for each in wanted}
        if listing.failed:
            return [Criteria(purpose=purpose, level=level) for purpose, level in sorted(levels)]
        taken = (each for each in listing.places if (each.purpose, each.level) in levels)
        return [Criteria(id=each.id) for each in taken if each not in wanted]

    def _clear_others(self, ours: ProfileForm, now: Instant) -> Step | None:
        if not isinstance(listing := self._list(now), Listing):
            return listing
        kept = self._places(ours)
        defaults = {own_place(profiles.place(ours, number)) for number in self._connectors}
        if listing.failed or not defaults <= set(listing.places):  # it has left out our own
            self._used_a_list = False
            self._ended.clear()
            return Clear(self._all_but(ours), self._steps_done)
        others = [each for each in listing.places if not (each in kept or self._is_ours(each))]
        ended, self._ended = self._ended, set()
        if others and self._rounds >= MOST_ROUNDS:
            self._rounds = 0
            self.take_cleared(Cleared(confirmed=False, steps_done=0), now)
            return self.next_step(now)
        if others:
            return Clear([Criteria(id=each.id) for each in others], listed=True)
        self.ends_limits |= any(not self._host.is_busy(each) for each in ended)
        self._enter(Stage.CLEARED)
        return self.next_step(now)

    def _all_but(self, ours: ProfileForm) -> list[Criteria]:
        own_ids = {each.id for each in self._places(ours)}
        return [each for each in super()._all_but(ours) if each.id not in own_ids]

    def _spares(self, connector: int) -> bool:
        return self.stage is Stage.TIDYING and self._is_renewed(connector)

    def _enter(self, stage: Stage) -> None:
        self._listing = None
        self._rounds = 0
        super()._enter(stage)

    def _list(self, now: Instant) -> Listing | AskForList | None:
        """Each list serves once."""
        if self.lists_in_pieces:
            return Listing(self._requests, failed=True)
        if (listing := self._listing) is None:
            self._requests += 1
            self._listing = Listing(self._requests)
            self._used_a_list = False
            return AskForList(self._requests)
        if not (listing.complete or listing.failed or now.elapsed >= listing.ends_at):
            self._host.wake(listing.ends_at, now)
            return None
        listing.failed |= not listing.complete
        self._listing = None
        self._used_a_list = not listing.failed
        return listing

    def _places(self, form: ProfileForm) -> set[Place]:
        places = {own_place(profiles.place(form, number)) for number in self._connectors}
        return places | {profiles.BACKSTOP} if self._dialect.has_backstop(form) else places

    def _is_ours(self, place: Place) -> bool:
        """A session's own limit, which has replaced any other of its id."""
        own_id = profiles.FIRST_ID[TX] + place.connector
        return (place.purpose, place.id) == (TX, own_id) and self._is_renewed(place.connector)

    def _is_renewed(self, connector: int) -> bool:
        session = self.renewed.get(connector)
        return session is not None and session == self._host.session_on(connector)


def _place(profile: Payload, evse: int) -> Place | None:
    number, level = (fields.integer(fields.get(profile, key)) for key in ("id", "stackLevel"))
    if number is None or level is None:
        return None
    return Place(number, evse, purpose_of(fields.get(profile, "chargingProfilePurpose")), level)
