"""The calls that change whom a charger lets in by itself. Taper's own memory follows them."""

import asyncio

from csms.control.driver.reports import Admission, TagStatus
from csms.control.driver.wire import Payload
from csms.gateway import fields
from csms.gateway.v16 import payloads
from csms.runtime.site.backend_tags import Source
from csms.runtime.site.site import Site

SWITCHES: dict[str, Source] = {
    "localauthlistenabled": "list",
    "authorizationcacheenabled": "cache",
    "localauthorizeoffline": "both",
}
ENTRIES_AT_ONCE = 300  # before other chargers have their turn


async def follow(site: Site, charger: str, action: str, payload: Payload, *, taken: bool) -> None:
    """What keeps a tag out counts even if the charger has not `taken` the call."""
    if site.config.backend is None:
        return
    tags = site.backend_tags
    if action == "ClearCache":  # one with no cache rejects it (errata 3.23)
        tags.clear_cache(charger)
    elif action == "SendLocalList":
        changes = await _entries(payload)
        whole = fields.text(fields.get(payload, "updateType")).lower() == "full"
        (tags.change_list if taken else tags.change_refusals)(charger, changes, whole=whole)
    elif action == "ChangeConfiguration" and taken:
        key = fields.text(fields.get(payload, "key"))
        if source := SWITCHES.get(key.lower()):
            tags.switch(charger, source, on=fields.flag(fields.get(payload, "value")))


async def _entries(payload: Payload) -> dict[str, Admission | None]:
    found: dict[str, Admission | None] = {}
    for count, entry in enumerate(fields.objects(fields.get(payload, "localAuthorizationList")), 1):
        admission = payloads.admission(fields.get(entry, "idTagInfo"))
        if admission and admission.status is TagStatus.IN_USE:  # in a list it is valid (3.5.2)
            admission = admission._replace(status=TagStatus.ACCEPTED)
        if tag := payloads.id_tag(entry):
            found[tag.upper()] = admission
        if count % ENTRIES_AT_ONCE == 0:
            await asyncio.sleep(0)
    return found
