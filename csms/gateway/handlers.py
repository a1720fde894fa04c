"""The answer to each call that a charger may make (section 4)."""

from collections.abc import Awaitable, Callable

from ocpp import exceptions
from ocpp.messages import Call
from ocpp.v16.enums import Action

from csms.config.text import printable
from csms.control import events
from csms.gateway import fields, payloads, schemas
from csms.gateway.central_system import CentralSystem
from csms.gateway.profiles import wire_time
from csms.gateway.schemas import Payload
from csms.gateway.secrets import redact

HEARTBEAT_SECONDS = 60


async def answer(system: CentralSystem, charger: str, call: Call) -> Payload:
    """Transaction messages are answered only once they are committed."""
    if (handler := HANDLERS.get(call.action)) is None:
        known = call.action in list(Action)
        error = exceptions.NotSupportedError if known else exceptions.NotImplementedError
        raise error(f"Taper does not take {printable(call.action, 50)} from a charger")
    kind = f"form-{call.action}"
    if not system.has_problem(charger, kind) and not schemas.is_valid(call.action, call.payload):
        cause = printable(schemas.violation(call.action, call.payload) or "", 200)
        text = f"Its {call.action} does not follow OCPP 1.6 ({cause})."
        text += " What is readable is used; newer firmware may mend it."
        system.tell(events.Noticed(charger, kind, text))
    reply = await handler(system, charger, call)
    system.calls_answered += 1
    return reply


async def _authorize(system: CentralSystem, charger: str, call: Call) -> Payload:
    tag = payloads.id_tag(call.payload)
    if (status := system.tag_status(charger, tag)) != "Accepted":
        system.log("warning", f"The tag {tag!r} was refused as {status.lower()}.", charger)
    return {"idTagInfo": {"status": status}}


async def _boot_notification(system: CentralSystem, charger: str, call: Call) -> Payload:
    system.tell(payloads.booted(charger, call.payload))
    time = wire_time(system.give_time(charger))
    return {"currentTime": time, "status": "Accepted", "interval": HEARTBEAT_SECONDS}


async def _data_transfer(system: CentralSystem, charger: str, call: Call) -> Payload:
    return {"status": "UnknownVendorId"}


async def _heartbeat(system: CentralSystem, charger: str, call: Call) -> Payload:
    return {"currentTime": wire_time(system.give_time(charger))}


async def _meter_values(system: CentralSystem, charger: str, call: Call) -> Payload:
    await system.take_readings(charger, payloads.readings(charger, call.payload))
    await system.committed()
    return {}


async def _progress_notification(system: CentralSystem, charger: str, call: Call) -> Payload:
    status = fields.text(fields.get(call.payload, "status"))
    system.log("warning" if "Failed" in status else "info", f"{call.action}: {status}.", charger)
    return {}


async def _security_event(system: CentralSystem, charger: str, call: Call) -> Payload:
    kind, info = (fields.text(fields.get(call.payload, key), 255) for key in ("type", "techInfo"))
    system.log("warning", f"Security event {kind}. {redact(info)}".strip(), charger)
    await system.committed()
    return {}


async def _start_transaction(system: CentralSystem, charger: str, call: Call) -> Payload:
    transaction, status = await system.start_transaction(payloads.started(charger, call.payload))
    return {"transactionId": transaction, "idTagInfo": {"status": status}}


async def _status_notification(system: CentralSystem, charger: str, call: Call) -> Payload:
    system.tell(payloads.status_changed(charger, call.payload))
    return {}


async def _stop_transaction(system: CentralSystem, charger: str, call: Call) -> Payload:
    await system.take_readings(charger, payloads.transaction_data(charger, call.payload))
    await system.stop_transaction(payloads.stopped(charger, call.payload), call.payload)
    tag = payloads.id_tag(call.payload)
    return {"idTagInfo": {"status": system.tag_status(charger, tag)}} if tag else {}


HANDLERS: dict[str, Callable[[CentralSystem, str, Call], Awaitable[Payload]]] = {
    Action.authorize: _authorize,
    Action.boot_notification: _boot_notification,
    Action.data_transfer: _data_transfer,
    Action.diagnostics_status_notification: _progress_notification,
    Action.firmware_status_notification: _progress_notification,
    Action.heartbeat: _heartbeat,
    Action.log_status_notification: _progress_notification,
    Action.meter_values: _meter_values,
    Action.security_event_notification: _security_event,
    Action.signed_firmware_status_notification: _progress_notification,
    Action.start_transaction: _start_transaction,
    Action.status_notification: _status_notification,
    Action.stop_transaction: _stop_transaction,
}
