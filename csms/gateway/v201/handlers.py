"""What each call that a station may make means, and its reply."""

from collections.abc import Callable
from functools import partial

from ocpp.v201.enums import Action

from csms.config.text import printable
from csms.control.actions import Log
from csms.control.driver import reports
from csms.control.driver.interface import Host
from csms.control.driver.reports import Answer, Report, Understood
from csms.control.driver.wire import Bulky, Payload, RefusedError
from csms.control.events import Booted, SetUpDone
from csms.gateway import fields
from csms.gateway.shared import meter_values, words
from csms.gateway.v201 import parties, payloads, schemas, transactions
from csms.gateway.v201.clearing import Reported
from csms.gateway.v201.statuses import Plugs

# Each answers something that an operator has asked for, and is found among the charger's messages.
ONLY_ACKNOWLEDGED = (
    Action.notify_customer_information,
    Action.notify_display_messages,
    Action.notify_monitoring_report,
    Action.notify_report,
)
PROGRESS = (
    Action.firmware_status_notification,
    Action.log_status_notification,
    Action.publish_firmware_status_notification,
)


class Handlers:
    """One station's."""

    def __init__(self, host: Host, plugs: Plugs) -> None:
        self.triggers_lack_samples = False  # its answer to a trigger for a TransactionEvent
        self._host = host
        self._plugs = plugs

    def understand(self, action: str, payload: Payload) -> Understood:
        understood = self._handler(action)(payload)
        worth_checking = not (self._host.shows(f"form-{action}") or isinstance(payload, Bulky))
        if worth_checking and (cause := schemas.violation(action, payload)):
            understood.reports.insert(0, words.malformed(self._charger, action, "2.0.1", cause))
        return understood

    @property
    def _charger(self) -> str:
        return self._host.table.id

    def _handler(self, action: str) -> Callable[[Payload], Understood]:
        match action:
            case Action.transaction_event:
                return self._transaction_event
            case Action.heartbeat:
                return lambda _: Understood([reports.TimeAsked()], words.current_time)
            case Action.status_notification:
                return self._status_notification
            case Action.meter_values:
                return self._meter_values
            case Action.authorize:
                return self._authorize
            case Action.boot_notification:
                return self._boot_notification
            case Action.notify_event:
                return lambda given: _noted(*self._plugs.see_events(given))
            case Action.report_charging_profiles:
                return lambda given: _noted(SetUpDone(self._charger, Reported.of(given)))
            case Action.notify_ev_charging_needs:
                return partial(parties.charging_needs, self._host)
            case Action.notify_ev_charging_schedule:
                return partial(parties.charging_schedule, self._host)
            case Action.notify_charging_limit:
                return partial(parties.charging_limit, self._host)
            case Action.cleared_charging_limit:
                return partial(parties.cleared_limit, self._host)
            case Action.security_event_notification:
                return lambda given: _noted(words.security_event(given))
            case Action.sign_certificate:
                return self._sign_certificate
            case Action.reservation_status_update:
                return self._reservation_status_update
            case Action.data_transfer:
                return lambda _: Understood([], lambda _: {"status": "UnknownVendorId"})
            case _ if action in PROGRESS:
                return lambda given: _noted(words.progress(self._charger, action, given))
            case _ if action in ONLY_ACKNOWLEDGED:
                return lambda _: _noted()
        code = "NotSupported" if action in list(Action) else "NotImplemented"
        raise RefusedError(code, f"Taper does not take {printable(action, 50)} from a charger")

    def _authorize(self, payload: Payload) -> Understood:
        tag, token_type = payloads.token(payload)
        return Understood([reports.TagShown(tag or "", True, token_type)], _token_info)

    def _boot_notification(self, payload: Payload) -> Understood:
        station = payloads.member(payload, "chargingStation")
        vendor, model, firmware, serial_number = (
            fields.text(fields.get(station, key))
            for key in ("vendorName", "model", "firmwareVersion", "serialNumber")
        )
        booted = Booted(
            self._charger, vendor, model, firmware, (serial_number,) * bool(serial_number)
        )
        return Understood([booted, reports.TimeAsked()], words.boot_accepted)

    def _meter_values(self, payload: Payload) -> Understood:
        """Outside any transaction. EVSE 0 is the station's own meter."""
        evse = payloads.number(fields.get(payload, "evseId"))
        entries = fields.objects(fields.get(payload, "meterValue"))
        meter_values.refuse_too_many(entries, "OccurrenceConstraintViolation")
        values = (meter_values.parse(self._charger, evse, None, e, nested=True) for e in entries)
        return _noted(reports.Readings(values))

    def _reservation_status_update(self, payload: Payload) -> Understood:
        number = fields.integer(fields.get(payload, "reservationId"))
        word = fields.text(fields.get(payload, "reservationUpdateStatus"))
        return _noted(Log("info", f"Reservation {number}: {word}.", self._charger))

    def _sign_certificate(self, payload: Payload) -> Understood:
        if fields.get(payload, "certificateType") == "V2GCertificate":
            line = Log("warning", "It asked for a Plug and Charge certificate. Taper signs none.")
            return Understood([line], words.granted)
        request = reports.CertificateAsked(str(fields.get(payload, "csr")))
        return Understood([request], words.granted)

    def _status_notification(self, payload: Payload) -> Understood:
        evse, plug = (payloads.number(fields.get(payload, k)) for k in ("evseId", "connectorId"))
        status, time = (fields.get(payload, key) for key in ("connectorStatus", "timestamp"))
        return _noted(self._plugs.see_status(evse, plug, status, time))

    def _transaction_event(self, payload: Payload) -> Understood:
        if payload.get("evse"):
            place = payloads.member(payload, "evse")
            numbers = (payloads.number(fields.get(place, key)) for key in ("id", "connectorId"))
            self._plugs.see_transaction(*numbers)
        if payload.get("triggerReason") == "Trigger":
            self.triggers_lack_samples = not payload.get("meterValue")
        found = transactions.reports_of(self._charger, payload, self._host.table.autostart_tag)
        return Understood(found, _token_info)


def _noted(*found: Report) -> Understood:
    return Understood(list(found), words.nothing)


def _token_info(answer: Answer) -> Payload:
    return {"idTokenInfo": payloads.id_token_info(answer.admission)} if answer.admission else {}
