"""The answer to each call that a charger may make (section 4)."""

from collections.abc import Awaitable, Callable

from ocpp.messages import Call
from ocpp.v16.enums import Action

from csms.config.text import printable
from csms.control import events
from csms.gateway import fields, payloads, schemas
from csms.gateway.calls import RefusedError
from csms.gateway.central_system import CentralSystem
from csms.gateway.profiles import wire_time
from csms.gateway.schemas import Payload
from csms.gateway.secrets import redact

HEARTBEAT_SECONDS = 60


async def answer(system: CentralSystem, charger: str, action: str, payload: Payload) -> Payload:
    """Transaction messages are answered only once they are committed."""
    if (handler := HANDLERS.get(action)) is None:
        raise unknown_action(action, "a charger")
    kind = f"form-{action}"
    if not system.has_problem(charger, kind) and not schemas.is_valid(action, payload):
        cause = printable(schemas.violation(action, payload) or "", 200)
        text = f"Its {action} does not follow OCPP 1.6 ({cause})."
        text += " What is readable is used; newer firmware may mend it."
        system.tell(events.Noticed(charger, kind, text))
    reply = await handler(system, charger, Call("", action, payload))
    system.calls_answered += 1
    return reply


def unknown_action(action: str, sender: str) -> RefusedError:
    code = "NotSupported" if action in list(Action) else "NotImplemented"
    return RefusedError(code, f"Taper does not take {printable(action, 50)} from {sender}")


async def _authorize(system: CentralSystem, charger: str, call: Call) -> Payload:
    return {"idTagInfo": await system.authorize(charger, payloads.id_tag(call.payload))}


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


async def _sign_certificate(system: CentralSystem, charger: str, call: Call) -> Payload:
    accepted = system.sign_certificate(charger, str(fields.get(call.payload, "csr")))
    return {"status": "Accepted" if accepted else "Rejected"}


async def _start_transaction(system: CentralSystem, charger: str, call: Call) -> Payload:
    start = payloads.started(charger, call.payload)
    transaction, info = await system.start_transaction(start, call.payload)
    return {"transactionId": transaction, "idTagInfo": info}


async def _status_notification(system: CentralSystem, charger: str, call: Call) -> Payload:
    system.tell(payloads.status_changed(charger, call.payload))
    return {}


async def _stop_transaction(system: CentralSystem, charger: str, call: Call) -> Payload:
    await system.take_readings(charger, payloads.transaction_data(charger, call.payload))
    await system.stop_transaction(payloads.stopped(charger, call.payload), call.payload)
    tag = payloads.id_tag(call.payload)
    return {"idTagInfo": system.tag_info(charger, tag)} if tag else {}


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
    Action.sign_certificate: _sign_certificate,
    Action.signed_firmware_status_notification: _progress_notification,
    Action.start_transaction: _start_transaction,
    Action.status_notification: _status_notification,
    Action.stop_transaction: _stop_transaction,
}
