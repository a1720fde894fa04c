"""A 2.0.1 call that an operator has written, with what Taper must remember of it."""

from csms.config.errors import InputError
from csms.control import events
from csms.control.commands import Response
from csms.control.driver.wire import Payload
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.shared import words
from csms.gateway.v201 import payloads, phrasebook, raw
from csms.gateway.v201.clearing import EXTERNAL
from csms.runtime.raw import capping, steps
from csms.runtime.site import key_changes
from csms.runtime.site.site import Site

LISTS = {
    "GetVariables": ("getVariableData", "getVariableResult"),
    "SetVariables": ("setVariableData", "setVariableResult"),
}


async def send(
    site: Site, charger: ChargerStatus, action: str, payload: Payload, sender: str
) -> Payload:
    """As `commands.send` does for 1.6."""
    if action in steps.KEPT_AS_CAPS:
        reply = _keep_as_cap(site, charger, action, payload)
        await steps.record_cap(site, charger, action, sender)
        return reply
    steps.announce(site, charger, action, sender)
    if action == "SetNetworkProfile":
        return await _set_network_profile(site, charger, payload)
    if action == "SetVariables":
        return await _set_variables(site, charger, payload)
    if action == "GetVariables":
        return await _in_parts(site, charger, action, payload)
    return await _relay(site, charger, action, payload)


def _keep_as_cap(site: Site, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
    if action == "ClearChargingProfile":
        return capping.clear_profiles(site, charger, "operator", raw.criteria_as_in_16(payload))
    profile = payload["chargingProfile"]
    if profile["chargingProfilePurpose"] == EXTERNAL:
        raise InputError(f"only a station may set {EXTERNAL}. Use ChargingStationMaxProfile")
    connector = charger.connector(int(payload["evseId"]))
    session = connector.session if connector else None
    if profile.get("transactionId") not in (None, session and session.record.transaction_id):
        raise InputError("a TxProfile needs that transaction to be running on its connector")
    as_in_16 = {
        "connectorId": payload["evseId"],
        "csChargingProfiles": raw.profile_as_in_16(profile),
    }
    return capping.set_profile(site, charger, "operator", as_in_16)


async def _relay(site: Site, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
    reservation = fields.integer(payload.get("id", payload.get("reservationId")))
    its_cap = None
    if action == "RequestStartTransaction" and (profile := payload.pop("chargingProfile", None)):
        as_in_16 = {
            "connectorId": payload.get("evseId", 0),
            "chargingProfile": raw.profile_as_in_16(profile),
        }
        its_cap = capping.take_from_remote_start(site, charger, "operator", as_in_16)
    if action in ("RequestStartTransaction", "ReserveNow"):
        until = fields.time(payload.get("expiryDateTime"))
        site.tags.invite(charger.id, payloads.token(payload)[0] or "", until, reservation)
    reply = await steps.call(site, charger, action, payload)
    accepted = words.status(reply) == "accepted"
    if action == "ChangeAvailability" and words.response(reply).accepted:
        evse = payloads.number(payloads.member(payload, "evse").get("id"))
        site.withdrawals.see(charger, evse, in_service=payload["operationalStatus"] == "Operative")
    else:
        steps.withdraw(site, charger, action, its_cap, reservation, accepted=accepted)
    return reply


async def _set_variables(site: Site, charger: ChargerStatus, payload: Payload) -> Payload:
    """A new password is stored before it is sent (A01)."""
    items = payload["setVariableData"]
    reply: Payload = {}

    async def send_it() -> Response:
        reply.update(await _in_parts(site, charger, "SetVariables", payload))
        return payloads.setting_response(reply)

    if not any(map(payloads.PASSWORD.is_named_in, items)):
        try:
            await send_it()
        finally:  # a part of them may have been set
            site.tell(events.SettingsChanged(charger.id))
    elif len(items) > 1:
        raise InputError(f"set {payloads.PASSWORD.name} in a request of its own")
    else:
        await key_changes.change_password(site, charger.table, items[0]["attributeValue"], send_it)
    return reply


async def _set_network_profile(site: Site, charger: ChargerStatus, payload: Payload) -> Payload:
    """That is how a station moves to a higher security profile (A05)."""
    profile = int(payload["connectionData"]["securityProfile"])
    reply: Payload = {}

    async def send_it() -> Response:
        reply.update(await steps.call(site, charger, "SetNetworkProfile", payload))
        return words.response(reply)

    await steps.raise_profile(site, charger, profile, "securityProfile", send_it)
    return reply


async def _in_parts(site: Site, charger: ChargerStatus, action: str, payload: Payload) -> Payload:
    """No more variables in one call than the station takes (B05.FR.11 and B06.FR.05)."""
    items_key, results_key = LISTS[action]
    items = payload[items_key]
    at_once = charger.dialect["read_at_once"]
    if action == "SetVariables" and len(items) > 1:
        asking = phrasebook.most_items(phrasebook.SET_AT_ONCE, site.config.site.reply_seconds)
        at_once = await site.calls_to(charger.id).converse(asking)
    if not at_once or len(items) <= at_once:
        return await steps.call(site, charger, action, payload)
    results = []
    for first in range(0, len(items), at_once):
        part = payload | {items_key: items[first : first + at_once]}
        results += fields.objects((await steps.call(site, charger, action, part)).get(results_key))
    return {results_key: results}
