"""Bring a charger's local authorization list up to date (3.5.2, 5.10 and 5.15)."""

import zlib
from collections.abc import Mapping

import orjson

from csms.control.driver.reports import Admission
from csms.control.driver.wire import Conversation, Payload, RefusedError, attempt
from csms.gateway import fields
from csms.gateway.v16 import payloads

SWITCHES = "LocalAuthListEnabled", "LocalAuthorizeOffline"
MOST_AT_ONCE = "SendLocalListMaxLength"
MOST_IN_ALL = "LocalAuthListMaxLength"
USUAL_AT_ONCE = 100  # for a charger that does not say
EVER_AT_ONCE = 1000  # more would keep other chargers waiting
NO_LIST = -1  # the version of a charger that keeps none (5.10)
FIRST_VERSION = 2**20  # leaves room below it for the parts that lead up to a version
VERSIONS = 2**30  # all fit a signed 32-bit integer
UNSUPPORTED = (
    "It keeps no local list of tags, so its own settings decide who charges while offline."
)


def synchronise(tags: Mapping[str, Admission], seconds: float) -> Conversation[str]:
    """The version is a checksum of the list, so the charger itself shows whether it is in step.
    The work that grows with the list is done before this returns."""
    entries = [
        {"idTag": tag, "idTagInfo": payloads.id_tag_info(admission)}
        for tag, admission in tags.items()
        if len(tag) <= payloads.LONGEST_TAG
    ]
    version = FIRST_VERSION + zlib.crc32(orjson.dumps(entries)) % VERSIONS if entries else 0
    return _bring_in_step(entries, version, seconds)


def _bring_in_step(entries: list[Payload], version: int, seconds: float) -> Conversation[str]:
    if (held := (yield from _held_version(seconds))) == NO_LIST:
        return UNSUPPORTED
    settings = yield from _settings(seconds)
    most = fields.integer(settings.get(MOST_IN_ALL)) or len(entries)
    at_once = min(max(fields.integer(settings.get(MOST_AT_ONCE)) or USUAL_AT_ONCE, 1), EVER_AT_ONCE)
    if held != version and (
        refusal := (yield from _send(entries[:most], version, at_once, seconds))
    ):
        return refusal
    for key in SWITCHES:
        if key in settings and not fields.flag(settings[key]):
            payload = {"key": key, "value": "true"}
            yield from attempt(payloads.call("ChangeConfiguration", payload, seconds))
    if len(entries) > most:
        return f"Its local list holds only {most} of the {len(entries)} tags, blocked ones first."
    return ""


def _held_version(seconds: float) -> Conversation[int | None]:
    try:
        reply = yield payloads.call("GetLocalListVersion", {}, seconds)
    except RefusedError as error:
        if not error.unsupported:
            raise
        return NO_LIST
    return fields.integer(reply.get("listVersion"))


def _settings(seconds: float) -> Conversation[dict[str, object]]:
    payload = {"key": [*SWITCHES, MOST_AT_ONCE, MOST_IN_ALL]}
    reply = yield from attempt(payloads.call("GetConfiguration", payload, seconds))
    entries = fields.objects(fields.get(reply, "configurationKey"))
    return {fields.text(entry.get("key")): entry.get("value") for entry in entries}


def _send(entries: list[Payload], version: int, at_once: int, seconds: float) -> Conversation[str]:
    parts = [entries[start : start + at_once] for start in range(0, len(entries), at_once)]
    for place, part in enumerate(parts or [[]]):
        payload = {
            "listVersion": max(version - len(parts) + place + 1, 1),
            "updateType": "Differential" if place else "Full",
            "localAuthorizationList": part,
        }
        status = payloads.status((yield payloads.call("SendLocalList", payload, seconds)))
        if status != "accepted":
            return UNSUPPORTED if status == "notsupported" else "It refused its list of tags."
    return ""
