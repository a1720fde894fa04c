"""A call to a charger that somebody else has written, with what Taper must remember of it."""

from csms.control import events
from csms.control.caps import Source
from csms.control.commands import Response
from csms.control.driver.wire import Call, Payload
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.shared import words
from csms.runtime.raw import capping, steps, tag_rules
from csms.runtime.site import key_changes
from csms.runtime.site.site import Site


async def send(
    site: Site, charger: ChargerStatus, action: str, payload: Payload, sender: str
) -> Payload:
    """An operator's, which has passed `raw.check`. Returns the charger's reply, or Taper's own to
    a call about profiles. Raises `InputError`, `CallFailedError` and those of `raw`."""
    if action in steps.KEPT_AS_CAPS:
        keep = capping.set_profile if action == "SetChargingProfile" else capping.clear_profiles
        reply = keep(site, charger, "operator", payload)
        await steps.record_cap(site, charger, action, sender)
        return reply
    steps.announce(site, charger, action, sender)
    key = payload["key"].lower() if action == "ChangeConfiguration" else ""
    if key in ("authorizationkey", "securityprofile"):
        return await _change_credentials(site, charger, payload)
    return await relay(site, charger, "operator", action, payload)


async def relay(
    site: Site, charger: ChargerStatus, source: Source, action: str, payload: Payload
) -> Payload:
    """The payload goes as it is, valid or not."""
    taken = False
    try:
        reply = await _relay(site, charger, source, action, payload)
        taken = bool(words.response(reply).accepted)
        return reply
    finally:
        await tag_rules.follow(site, charger.id, action, payload, taken=taken)


async def _relay(
    site: Site, charger: ChargerStatus, source: Source, action: str, payload: Payload
) -> Payload:
    calls = site.calls_to(charger.id)
    reservation = fields.integer(payload.get("reservationId"))
    its_cap = None
    if action == "RemoteStartTransaction":
        its_cap = capping.take_from_remote_start(site, charger, source, payload)
    if action in ("RemoteStartTransaction", "ReserveNow"):
        until = fields.time(payload.get("expiryDate"))
        site.tags.invite(charger.id, fields.text(payload.get("idTag")), until, reservation)
    reply = await calls.call(Call(action, payload, site.config.site.reply_seconds))
    accepted = words.status(reply) == "accepted"
    if action == "ChangeConfiguration":
        site.tell(events.SettingsChanged(charger.id))
    elif action == "ChangeAvailability" and words.response(reply).accepted:
        in_service = fields.text(payload.get("type")).lower() == "operative"
        connector = fields.integer(payload.get("connectorId")) or 0
        site.withdrawals.see(charger, connector, in_service=in_service)
    else:
        steps.withdraw(site, charger, action, its_cap, reservation, accepted=accepted)
    return reply


async def _change_credentials(site: Site, charger: ChargerStatus, payload: Payload) -> Payload:
    """The security whitepaper's A01 and A05."""
    reply: Payload = {}

    async def send_it() -> Response:
        reply.update(await steps.call(site, charger, "ChangeConfiguration", payload))
        return words.response(reply)

    if payload["key"].lower() == "authorizationkey":
        await key_changes.change_password(site, charger.table, payload["value"], send_it)
    else:
        profile = fields.integer(payload["value"])
        await steps.raise_profile(site, charger, profile, "SecurityProfile", send_it)
    return reply
