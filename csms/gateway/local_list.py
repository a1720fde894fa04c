"""Bring a charger's local authorization list up to date (3.5.2, 5.10 and 5.15)."""

import zlib

import orjson

from csms.gateway import commands, fields
from csms.gateway.calls import CallQueue, RefusedError
from csms.gateway.schemas import Payload

SWITCHES = "LocalAuthListEnabled", "LocalAuthorizeOffline"
MOST_AT_ONCE, MOST_IN_ALL = "SendLocalListMaxLength", "LocalAuthListMaxLength"
USUAL_AT_ONCE = 100
UNSUPPORTED = (
    "It keeps no local list of tags, so its own settings decide who charges while offline."
)


async def synchronise(calls: CallQueue, entries: list[Payload], seconds: float) -> str:
    """Returns what the operator should know, if anything. The version is a checksum of the list,
    so the charger itself shows whether it is in step. Raises `CallFailedError`."""
    version = 2**20 + zlib.crc32(orjson.dumps(entries)) % 2**30 if entries else 0
    try:
        held = fields.integer(
            (await calls.call("GetLocalListVersion", {}, seconds)).get("listVersion")
        )
    except RefusedError as error:
        if not error.unsupported:
            raise
        held = -1
    if held == -1:
        return UNSUPPORTED
    settings = await _settings(calls, seconds)
    most = fields.integer(settings.get(MOST_IN_ALL)) or len(entries)
    at_once = max(fields.integer(settings.get(MOST_AT_ONCE)) or USUAL_AT_ONCE, 1)
    if held != version:
        parts = [
            entries[:most][at : at + at_once] for at in range(0, min(len(entries), most), at_once)
        ]
        for place, part in enumerate(parts or [[]]):
            payload = {
                "listVersion": max(version - len(parts) + place + 1, 1),
                "updateType": "Differential" if place else "Full",
                "localAuthorizationList": part,
            }
            status = commands.status(await calls.call("SendLocalList", payload, seconds))
            if status != "accepted":
                return UNSUPPORTED if status == "notsupported" else "It refused its list of tags."
    for key in SWITCHES:
        if key in settings and not fields.flag(settings[key]):
            await calls.attempt("ChangeConfiguration", {"key": key, "value": "true"}, seconds)
    if len(entries) > most:
        return f"Its local list holds only {most} of the {len(entries)} tags, blocked ones first."
    return ""


async def _settings(calls: CallQueue, seconds: float) -> dict[str, object]:
    reply = await calls.attempt(
        "GetConfiguration", {"key": [*SWITCHES, MOST_AT_ONCE, MOST_IN_ALL]}, seconds
    )
    entries = fields.objects(fields.get(reply, "configurationKey"))
    return {fields.text(entry.get("key")): entry.get("value") for entry in entries}
