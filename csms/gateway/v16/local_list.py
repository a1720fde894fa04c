"""The local authorization list in 1.6 (3.5.2, 5.10 and 5.15)."""

from collections.abc import Mapping
from functools import partial

from csms.control.driver.reports import Admission
from csms.control.driver.wire import Conversation, attempt
from csms.gateway import fields
from csms.gateway.shared.local_list import NO_LIST, UNSUPPORTED, LocalList, Room
from csms.gateway.v16 import payloads

SWITCHES = "LocalAuthListEnabled", "LocalAuthorizeOffline"
MOST_AT_ONCE = "SendLocalListMaxLength"
MOST_IN_ALL = "LocalAuthListMaxLength"


def synchronise(tags: Mapping[str, Admission], seconds: float) -> Conversation[str]:
    entries = [
        {"idTag": tag, "idTagInfo": payloads.id_tag_info(admission)}
        for tag, admission in tags.items()
        if len(tag) <= payloads.LONGEST_TAG
    ]
    wanted = LocalList(entries, partial(payloads.call, seconds=seconds), "listVersion")
    return _bring_in_step(wanted, seconds)


def _bring_in_step(wanted: LocalList, seconds: float) -> Conversation[str]:
    if (held := (yield from wanted.held_version())) == NO_LIST:
        return UNSUPPORTED
    settings = yield from _settings(seconds)
    room = Room(*(fields.integer(settings.get(key)) for key in (MOST_IN_ALL, MOST_AT_ONCE)))
    if refusal := (yield from wanted.send(held, room)):
        return refusal
    for key in SWITCHES:
        if key in settings and not fields.flag(settings[key]):
            payload = {"key": key, "value": "true"}
            yield from attempt(payloads.call("ChangeConfiguration", payload, seconds))
    return wanted.shortfall(room)


def _settings(seconds: float) -> Conversation[dict[str, object]]:
    payload = {"key": [*SWITCHES, MOST_AT_ONCE, MOST_IN_ALL]}
    reply = yield from attempt(payloads.call("GetConfiguration", payload, seconds))
    entries = fields.objects(fields.get(reply, "configurationKey"))
    return {fields.text(entry.get("key")): entry.get("value") for entry in entries}
