"""What each call that a charger may make means, and its reply (section 4)."""

from collections.abc import Callable

from ocpp.v16.enums import Action

from csms.config.text import printable
from csms.control.driver import reports
from csms.control.driver.interface import Host
from csms.control.driver.reports import Answer, Report, Understood
from csms.control.driver.wire import Bulky, Payload, RefusedError
from csms.gateway import fields
from csms.gateway.shared import meter_values, words
from csms.gateway.v16 import payloads, schemas


def understand(host: Host, action: str, payload: Payload) -> Understood:
    if (handler := HANDLERS.get(action)) is None:
        raise unknown_action(action, "a charger")
    charger = host.table.id
    understood = handler(charger, action, payload)
    worth_checking = not (host.shows(f"form-{action}") or isinstance(payload, Bulky))
    if worth_checking and (cause := schemas.violation(action, payload)):
        understood.reports.insert(0, words.malformed(charger, action, "1.6", cause))
    return understood


def unknown_action(action: str, sender: str) -> RefusedError:
    code = "NotSupported" if action in list(Action) else "NotImplemented"
    return RefusedError(code, f"Taper does not take {printable(action, 50)} from {sender}")


def _tag_info(answer: Answer) -> Payload:
    return {"idTagInfo": payloads.id_tag_info(answer.admission)} if answer.admission else {}


def _authorize(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([reports.TagShown(payloads.id_tag(payload), to_start=True)], _tag_info)


def _boot_notification(charger: str, action: str, payload: Payload) -> Understood:
    found: list[Report] = [payloads.booted(charger, payload), reports.TimeAsked()]
    return Understood(found, words.boot_accepted)


def _data_transfer(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([], lambda _: {"status": "UnknownVendorId"})


def _heartbeat(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([reports.TimeAsked()], words.current_time)


def _meter_values(charger: str, action: str, payload: Payload) -> Understood:
    readings = reports.Readings(payloads.readings(charger, payload))
    return Understood([readings], words.nothing, _naming(payload))


def _progress_notification(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([words.progress(charger, action, payload)], words.nothing)


def _security_event(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([words.security_event(payload)], words.nothing)


def _sign_certificate(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([reports.CertificateAsked(str(fields.get(payload, "csr")))], words.granted)


def _start_transaction(charger: str, action: str, payload: Payload) -> Understood:
    def reply(answer: Answer) -> Payload:
        return {"transactionId": answer.session} | _tag_info(answer)

    return Understood([reports.StartReported(payloads.started(charger, payload), payload)], reply)


def _status_notification(charger: str, action: str, payload: Payload) -> Understood:
    return Understood([payloads.status_changed(charger, payload)], words.nothing)


def _stop_transaction(charger: str, action: str, payload: Payload) -> Understood:
    readings, left_out = payloads.transaction_data(charger, payload)
    found: list[Report] = [
        reports.Readings(readings, past=True),
        reports.StopReported(payloads.stopped(charger, payload), payload),
    ]
    if left_out:
        found.append(meter_values.long_stop(charger, left_out))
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
