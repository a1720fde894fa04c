"""A call to a charger that somebody else has written, with what Taper must remember of it."""

from csms.config.errors import InputError
from csms.control import events
from csms.control.caps import Source
from csms.control.commands import Response
from csms.control.driver.wire import Call, Payload
from csms.control.status.charger import ChargerStatus
from csms.gateway import fields
from csms.gateway.security.authentication import CERTIFICATE
from csms.gateway.shared import raw
from csms.gateway.v16 import commands, payloads
from csms.runtime.raw import capping, tag_rules
from csms.runtime.site import key_changes
from csms.runtime.site.site import Site


async def send(
    site: Site, charger: ChargerStatus, action: str, payload: Payload, sender: str
) -> Payload:
    """An operator's, which has passed `raw.check`. Returns the charger's reply, or Taper's own to
    a call about profiles. Raises `InputError`, `CallFailedError` and the errors of `raw`."""
    who = sender[0].upper() + sender[1:]
    if action in ("SetChargingProfile", "ClearChargingProfile"):
        keep = capping.set_profile if action == "SetChargingProfile" else capping.clear_profiles
        reply = keep(site, charger, "operator", payload)
        site.log("info", f"{who} sent {action}, which Taper keeps as a cap.", charger.id)
        await site.journal.stored_in_time()
        return reply
    site.calls_to(charger.id)  # nothing is logged or stored for one that is offline
    site.log("info", f"{who} sent {action}.", charger.id)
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
        taken = bool(commands.response(reply).accepted)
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
    accepted = payloads.status(reply) == "accepted"
    if action == "ChangeConfiguration":
        site.tell(events.SettingsChanged(charger.id))
    elif action == "ChangeAvailability" and commands.response(reply).accepted:
        in_service = fields.text(payload.get("type")).lower() == "operative"
        connector = fields.integer(payload.get("connectorId")) or 0
        site.withdrawals.see(charger, connector, in_service=in_service)
    elif its_cap and not accepted:
        site.tell(events.CapsCleared(charger.id, its_cap))
    elif reservation is not None and accepted == (action == "CancelReservation"):
        site.tags.cancel_reservation(charger.id, reservation)
    return reply


async def _change_credentials(site: Site, charger: ChargerStatus, payload: Payload) -> Payload:
    """The security whitepaper's A01 and A05."""
    reply: Payload = {}
    table = charger.table
    call = Call("ChangeConfiguration", payload, site.config.site.reply_seconds)

    async def send_it() -> Response:
        reply.update(await site.calls_to(table.id).call(call))
        return commands.response(reply)

    if payload["key"].lower() == "authorizationkey":
        await key_changes.change_password(site, table, payload["value"], send_it)
        return reply
    if (profile := fields.integer(payload["value"])) is None or not 0 <= profile <= CERTIFICATE:
        raise InputError("SecurityProfile must be 1, 2 or 3")
    if why := key_changes.objection_to_profile(site, table, profile):
        raise raw.UnsafeCommandError(f"security profile {profile} is refused: {why}")
    await key_changes.raise_profile(site, table, profile, send_it)
    return reply
