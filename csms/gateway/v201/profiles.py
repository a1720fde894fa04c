"""Charging profiles on the wire (K01), and what a refusal means."""

import re
from dataclasses import replace
from enum import Enum, auto

from csms.control.actions import Form
from csms.control.driver.interface import Host
from csms.control.driver.wire import Payload
from csms.gateway import fields
from csms.gateway.shared import dialect
from csms.gateway.shared.dialect import DEFAULT, MAXIMUM
from csms.gateway.shared.profiles import BACKSTOP, Place, Profile
from csms.gateway.shared.sending import Sender
from csms.gateway.v201 import payloads

PURPOSES = {MAXIMUM: "ChargingStationMaxProfile"}  # where 2.0.1 has another word
PASSING = re.compile(
    r"ratelimit|limitexceeded|throttl|busy|too(many|fast|soon|often)|internal|outof|tryagain", re.I
)


class Refusal(Enum):
    """Why a profile was rejected."""

    NO_TRANSACTION = auto()
    PLACE_TAKEN = auto()  # by a profile with another id (K01.FR.39 and K01.FR.53)
    PASSING = auto()
    OTHER = auto()
    UNSTATED = auto()


class Dialect(dialect.Dialect):
    """A profile never replaces one with another id, so no two of ours may meet in one place."""

    own_default_levels = (2, 1, 0)  # above the one for the whole station, which may be there
    picks_phase = False  # a car that is put on one phase must then be told which
    read_at_once = 0  # variables, if it has said

    def __init__(self, host: Host, sender: Sender) -> None:
        super().__init__(host)
        self._sender = sender

    def limit_forms(self) -> list[Form]:
        return self._worth_trying(super().limit_forms())

    def default_forms(self) -> list[Form]:
        """A maximum may not be Relative (K01.FR.38)."""
        forms = map(self.own, super().default_forms())
        allowed = (replace(each, kind="Absolute") if each.caps_sessions else each for each in forms)
        return self._worth_trying(list(dict.fromkeys(allowed)))

    def describe(self) -> dict[str, object]:
        return super().describe() | {
            "picks_phase": self.picks_phase,
            "read_at_once": self.read_at_once,
        }

    def _worth_trying(self, forms: list[Form]) -> list[Form]:
        """One is enough to find out that it still has no smart charging."""
        never_took_one = self.default_form is None and self.limit_form is None
        return forms[:1] if self._sender.unimplemented and never_took_one else forms


def own_place(place: Place) -> Place:
    """A default in the backstop's place has its id too, or each would keep the other out."""
    return BACKSTOP if place[1:] == (0, DEFAULT, 0) else place


def set_charging_profile(
    profile: Profile, transaction: str | None, *, picks_phase: bool
) -> Payload:
    """With no `phaseToUse`, a station that `picks_phase` might take any (K01.FR.19)."""
    place = own_place(profile.place)
    schedule = {"id": place.id} | profile.schedule
    if picks_phase:
        schedule["chargingSchedulePeriod"] = [
            period | {"phaseToUse": 1} if period.get("numberPhases") == 1 else period
            for period in profile.schedule["chargingSchedulePeriod"]
        ]
    written: Payload = {
        "id": place.id,
        "stackLevel": place.level,
        "chargingProfilePurpose": PURPOSES.get(place.purpose, place.purpose),
        "chargingProfileKind": profile.kind,
        "chargingSchedule": [schedule],
    }
    if transaction is not None:
        written["transactionId"] = transaction
    if profile.valid_to:
        written["validTo"] = profile.valid_to
    return {"evseId": place.connector, "chargingProfile": written}


def refusal(reply: Payload) -> Refusal:
    reason = fields.text(fields.get(payloads.member(reply, "statusInfo"), "reasonCode")).lower()
    if reason in ("txnotfound", "unknowntxid"):
        return Refusal.NO_TRANSACTION
    if reason in ("duplicateprofile", "invalidstacklevel"):
        return Refusal.PLACE_TAKEN
    if PASSING.search(reason):
        return Refusal.PASSING
    return Refusal.OTHER if reason else Refusal.UNSTATED


def purpose_of(word: object) -> str:
    """As `shared.dialect` has it."""
    given = fields.text(word)
    return next((own for own, wire in PURPOSES.items() if wire == given), given)
