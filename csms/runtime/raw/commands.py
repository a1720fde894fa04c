"""An operator's command to a charger, with what Taper must remember of it."""

import asyncio
import secrets
from collections.abc import Callable

from csms.config.errors import InputError
from csms.config.passwords import hash_password
from csms.control import events
from csms.control.caps import Source
from csms.control.chargers.charger import Charger
from csms.gateway import commands, fields
from csms.gateway.calls import CallQueue, NotSentError, RefusedError
from csms.gateway.schemas import Payload
from csms.runtime.raw import capping
from csms.runtime.site.limits import stored
from csms.runtime.site.site import Site

KEY_BYTES = 20  # the most that the whitepaper allows


async def send(site: Site, charger: Charger, action: str, payload: Payload) -> Payload:
    """Returns the charger's reply, or Taper's own to a call about profiles. Raises `InputError`,
    and what `commands.check` and `CallQueue.call` do."""
    commands.check(action, payload)
    if action in ("SetChargingProfile", "ClearChargingProfile"):
        reply = {"status": "Accepted"}
        if action == "SetChargingProfile":
            capping.set_profile(site, charger, "operator", payload)
        else:
            reply = capping.clear_profiles(site, charger, "operator", payload)
        site.log("info", f"The operator sent {action}, which Taper keeps as a cap.", charger.id)
        await stored(site.journal)
        return reply
    calls = calls_to(site, charger)
    site.log("info", f"The operator sent {action}.", charger.id)
    key = payload["key"].lower() if action == "ChangeConfiguration" else ""
    if key == "authorizationkey":
        return await _change_key(site, charger, calls, payload)
    if key == "securityprofile":
        return await _raise_profile(site, charger, calls, payload)
    return await relay(site, charger, "operator", action, payload)


async def rotate_key(site: Site, charger: Charger) -> Payload:
    key = secrets.token_hex(KEY_BYTES)
    reply = await send(
        site, charger, "ChangeConfiguration", {"key": "AuthorizationKey", "value": key}
    )
    taken = commands.status(reply) in ("accepted", "rebootrequired")
    return {"status": fields.text(reply.get("status")), "password": key if taken else None}


async def relay(
    site: Site, charger: Charger, source: Source, action: str, payload: Payload
) -> Payload:
    calls, reservation, its_cap = (
        calls_to(site, charger),
        fields.integer(payload.get("reservationId")),
        None,
    )
    if action == "RemoteStartTransaction":
        its_cap = capping.take_from_remote_start(site, charger, source, payload)
    if action in ("RemoteStartTransaction", "ReserveNow"):
        until = fields.time(payload.get("expiryDate"))
        site.tags.invite(charger.id, fields.text(payload.get("idTag")), until, reservation)
    reply = await calls.call(action, payload, site.config.site.reply_seconds, relayed=True)
    status = commands.status(reply)
    if action == "ChangeConfiguration":
        site.tell(events.ConfigurationChanged(charger.id))
    elif its_cap and status != "accepted":
        site.tell(events.CapsCleared(charger.id, its_cap))
    elif reservation is not None and (status == "accepted") == (action == "CancelReservation"):
        site.tags.cancel_reservation(charger.id, reservation)
    return reply


def calls_to(site: Site, charger: Charger) -> CallQueue:
    if (connection := site.connections.get(charger.id)) is None:
        raise NotSentError("the charger is offline")
    return connection.calls


async def _raise_profile(
    site: Site, charger: Charger, calls: CallQueue, payload: Payload
) -> Payload:
    """The lower profile is let in until the charger has connected with the higher (A05)."""
    keys, table, security = site.keys, charger.table, site.services.security
    if (profile := fields.integer(payload["value"])) not in (0, 1, 2, 3) or profile is None:
        raise InputError("SecurityProfile must be 1, 2 or 3")
    objections = {
        f"it has profile {keys.profile(table)}, and may only move up": profile
        < keys.profile(table),
        "it needs a password first": profile in (1, 2) and not keys.proves_itself(table),
        "the server needs --tls-cert for that": profile >= 2 and not security.tls,
        "the server needs --tls-client-ca for that": profile == 3 and not security.client_ca,
    }
    if why := next((text for text, holds in objections.items() if holds), None):
        raise commands.UnsafeCommandError(f"security profile {profile} is refused: {why}")
    before = keys.offered_profile(table)
    keys.offer_profile(table, profile)
    return await _offer(site, calls, payload, lambda: keys.offer_profile(table, before))


async def _change_key(site: Site, charger: Charger, calls: CallQueue, payload: Payload) -> Payload:
    hashed = await asyncio.to_thread(hash_password, payload["value"])
    site.keys.offer(charger.table, hashed)
    return await _offer(site, calls, payload, lambda: site.keys.withdraw(charger.table, hashed))


async def _offer(
    site: Site, calls: CallQueue, payload: Payload, withdraw: Callable[[], None]
) -> Payload:
    """The offer is stored first: the charger may take it and reconnect before its reply arrives."""
    if not await stored(site.journal):
        withdraw()
        raise NotSentError("the change cannot be stored, so it was not sent")
    try:
        reply = await calls.call("ChangeConfiguration", payload, site.config.site.reply_seconds)
    except (NotSentError, RefusedError) as error:
        if isinstance(error, NotSentError) or error.unsupported:
            withdraw()
        raise
    if commands.status(reply) in ("rejected", "notsupported"):
        withdraw()
    return reply
