"""Bring a charger's local authorization list up to date (3.5.2, 5.10 and 5.15)."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import orjson

from csms.control.driver.wire import Call, Conversation, Payload, RefusedError
from csms.gateway import fields
from csms.gateway.shared import words

USUAL_AT_ONCE = 100  # for a charger that does not say
EVER_AT_ONCE = 1000  # more would keep other chargers waiting
NO_LIST = -1  # the version of a charger that keeps none (5.10)
FIRST_VERSION = 2**20  # leaves room below it for the parts that lead up to a version
VERSIONS = 2**30  # all fit a signed 32-bit integer
UNSUPPORTED = (
    "It keeps no local list of tags, so its own settings decide who charges while offline."
)


class Room(NamedTuple):
    """How many entries a charger takes, where it says so."""

    in_all: int | None
    at_once: int | None


class LocalList:
    """The version is a checksum of the list, so the charger itself shows whether it is in step.
    The work that grows with the list is done when this is made."""

    def __init__(
        self, entries: list[Payload], call: Callable[[str, Payload], Call], version_key: str
    ) -> None:
        self._entries = entries
        self._call = call
        self._version_key = version_key
        checksum = zlib.crc32(orjson.dumps(entries))
        self._version = FIRST_VERSION + checksum % VERSIONS if entries else 0

    def held_version(self) -> Conversation[int | None]:
        try:
            reply = yield self._call("GetLocalListVersion", {})
        except RefusedError as error:
            if not error.unsupported:
                raise
            return NO_LIST
        return fields.integer(reply.get(self._version_key))

    def send(self, held: int | None, room: Room) -> Conversation[str]:
        """Returns its refusal in words, or nothing."""
        if held == self._version:
            return ""
        entries = self._entries[: room.in_all or None]
        at_once = min(max(room.at_once or USUAL_AT_ONCE, 1), EVER_AT_ONCE)
        parts = [entries[start : start + at_once] for start in range(0, len(entries), at_once)]
        for place, part in enumerate(parts or [[]]):
            payload = {
                self._version_key: max(self._version - len(parts) + place + 1, 1),
                "updateType": "Differential" if place else "Full",
                "localAuthorizationList": part,
            }
            if (status := words.status((yield self._call("SendLocalList", payload)))) != "accepted":
                return UNSUPPORTED if status == "notsupported" else "It refused its list of tags."
        return ""

    def shortfall(self, room: Room) -> str:
        if not room.in_all or (count := len(self._entries)) <= room.in_all:
            return ""
        return f"Its local list holds only {room.in_all} of the {count} tags, blocked ones first."
