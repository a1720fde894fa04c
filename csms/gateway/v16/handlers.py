"""What each call that a charger may make means, and its reply (section 4)."""

from collections.abc import Callable

from ocpp.v16.enums import Action

from csms.config.text import printable
from csms.control.actions import Log
from csms.control.driver import reports
from csms.control.driver.interface import Host
from csms.control.driver.reports import Answer, Report, Understood
from csms.control.driver.wire import Bulky, Payload, RefusedError
from csms.control.events import Noticed
from csms.gateway import fields
from csms.gateway.heartbeat import HEARTBEAT_SECONDS
from csms.gateway.security.secrets import redact
from csms.gateway.v16 import payloads, schemas

LONGEST_TECH_INFO = 255  # in the security whitepaper's schema


def understand(host: Host, action: str, payload: Payload) -> Understood:
    if (handler := HANDLERS.get(action)) is None:
        raise unknown_action(action, "a charger")
    charger = host.table.id
    understood = handler(charger, action, payload)
    kind = f"form-{action}"
    worth_checking = not (host.shows(kind) or isinstance(payload, Bulky))
    if worth_checking and (cause := schemas.violation(action, payload)):
        text = (
            f"Its {action} does not follow OCPP 1.6 ({printable(cause, 200)}). "
            "What is readable is used; newer firmware may mend it."
        )
        understood.reports.insert(0, Noticed(charger, kind, text))
    return understood


def unknown_action(action: str, sender: str) -> RefusedError:
    code = "NotSupported" if action in list(Action) else "NotImplemented"
    return RefusedError(code, f"Taper does not take {printable(action, 50)} from {sender}")


def _nothing(answer: Answer) -> Payload:
    return {}


def _tag_info(answer: Answer) -> Payload:
    return {"idTagInfo": payloads.id_tag_info(answer.admission)} if answer.admission else {}


def _time(answer: Answer) -> Payload:
    return {"currentTime": payloads.wire_time(answer.time)}


def _authorize(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([reports.TagShown(payloads.id_tag(payload), to_start=True)], _tag_info)


def _boot_notification(charger: str, action: str, payload: Payload) -> Understood:
    def reply(answer: Answer) -> Payload:
        return _time(answer) | {"status": "Accepted", "interval": HEARTBEAT_SECONDS}

    return Understood([payloads.booted(charger, payload), reports.TimeAsked()], reply)


def _data_transfer(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([], lambda _: {"status": "UnknownVendorId"})


def _heartbeat(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([reports.TimeAsked()], _time)


def _meter_values(charger: str, action: str, payload: Payload) -> Understood:
    readings = reports.Readings(payloads.readings(charger, payload))
    return Understood([readings], _nothing, _naming(payload))


def _progress_notification(charger: str, action: str, payload: Payload) -> Understood:
    status = fields.text(fields.get(payload, "status"))
    line = Log("warning" if "Failed" in status else "info", f"{action}: {status}.", charger)
    return Understood([line], _nothing)


def _security_event(charger: str, action: str, payload: Payload) -> Understood:
    kind = fields.text(fields.get(payload, "type"), LONGEST_TECH_INFO)
    info = fields.text(fields.get(payload, "techInfo"), LONGEST_TECH_INFO)
    text = f"Security event {kind}. {redact(info)}".strip()
    return Understood([reports.SecurityEvent(text)], _nothing)


def _sign_certificate(charger: str, action: str, payload: Payload) -> Understood:
    def reply(answer: Answer) -> Payload:
        return {"status": "Accepted" if answer.granted else "Rejected"}

    return Understood([reports.CertificateAsked(str(fields.get(payload, "csr")))], reply)


def _start_transaction(charger: str, action: str, payload: Payload) -> Understood:
    def reply(answer: Answer) -> Payload:
        return {"transactionId": answer.session} | _tag_info(answer)

    return Understood([reports.StartReported(payloads.started(charger, payload), payload)], reply)


def _status_notification(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([payloads.status_changed(charger, payload)], _nothing)


def _stop_transaction(charger: str, action: str, payload: Payload) -> Understood:
    readings, left_out = payloads.transaction_data(charger, payload)
    found: list[Report] = [
        reports.Readings(readings, past=True),
        reports.StopReported(payloads.stopped(charger, payload), payload),
    ]
    if left_out:
        text = (
            f"A stop had {left_out:,} readings above the limit of {payloads.MOST_READINGS:,}. Its "
            "first and last are kept. Lengthen the charger's sampling intervals."
        )
        found.append(Noticed(charger, "long-stop", text))
    if tag := payloads.id_tag(payload):
        found.append(reports.TagShown(tag, to_start=False))
    return Understood(found, _tag_info, _naming(payload))


def _naming(payload: Payload) -> reports.Naming | None:
    number = payloads.transaction(payload)
    return None if number is None else reports.Naming(number, payloads.connector(payload))


HANDLERS: dict[str, Callable[[str, str, Payload], Understood]] = {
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
