"""An operator's command to a charger, with what Taper must remember of it."""

import asyncio

from csms.config.passwords import hash_password
from csms.control import events
from csms.control.chargers.charger import Charger
from csms.gateway import commands, fields
from csms.gateway.calls import CallQueue, NotSentError, RefusedError
from csms.gateway.schemas import Payload
from csms.runtime.limits import stored
from csms.runtime.site import Site


async def send(site: Site, charger: Charger, action: str, payload: Payload) -> Payload:
    """Returns the charger's reply. Raises what `commands.check` and `CallQueue.call` do."""
    commands.check(action, payload)
    if (connection := site.connections.get(charger.id)) is None:
        raise NotSentError("the charger is offline")
    site.log("info", f"The operator sent {action}.", charger.id)
    if action == "ChangeConfiguration" and payload["key"].lower() == "authorizationkey":
        return await _change_key(site, charger, connection.calls, payload)
    reservation = payload.get("reservationId")
    if action in ("RemoteStartTransaction", "ReserveNow"):
        until = fields.time(payload.get("expiryDate"))
        site.tags.invite(charger.id, payload["idTag"], until, reservation)
    reply = await connection.calls.call(action, payload, site.config.site.reply_seconds)
    status = commands.status(reply)
    if action == "ChangeConfiguration":
        site.tell(events.ConfigurationChanged(charger.id))
    elif reservation is not None and (status == "accepted") == (action == "CancelReservation"):
        site.tags.cancel_reservation(charger.id, reservation)
    return reply


async def _change_key(site: Site, charger: Charger, calls: CallQueue, payload: Payload) -> Payload:
    """The key is stored first: the charger may take it and reconnect before its reply arrives."""
    hashed = await asyncio.to_thread(hash_password, payload["value"])
    site.keys.offer(charger.table, hashed)
    if not await stored(site.journal):
        site.keys.withdraw(charger.table, hashed)
        raise NotSentError("the new key cannot be stored, so it was not sent")
    try:
        reply = await calls.call("ChangeConfiguration", payload, site.config.site.reply_seconds)
    except (NotSentError, RefusedError) as error:
        if isinstance(error, NotSentError) or error.unsupported:
            site.keys.withdraw(charger.table, hashed)
        raise
    if commands.status(reply) in ("rejected", "notsupported"):
        site.keys.withdraw(charger.table, hashed)
    return reply
