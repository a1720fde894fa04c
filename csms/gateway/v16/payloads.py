"""The fields of OCPP 1.6 payloads, in Taper's words and back."""

from collections.abc import Iterator

from csms.control import events
from csms.control.driver.reports import Admission, MeterValue, TagStatus
from csms.control.driver.wire import Call, Payload
from csms.control.events import State, StopCause
from csms.gateway import fields
from csms.gateway.shared import meter_values
from csms.gateway.shared.words import MAX_ID, status, wire_time
from csms.gateway.v16 import kinds, schemas

LONGEST_TAG = 20  # 7.28
LONGEST_ERROR_INFO = 120  # of a status; the specification allows 50
LONGEST_REASON = 32  # in characters; the specification's longest has 14
STATES = {  # 7.7
    "Available": State.FREE,
    "Preparing": State.PLUGGED_IN,
    "Charging": State.CHARGING,
    "SuspendedEV": State.PAUSED_BY_CAR,
    "SuspendedEVSE": State.PAUSED_BY_CHARGER,
    "Finishing": State.FINISHED,
    "Reserved": State.RESERVED,
    "Unavailable": State.OUT_OF_SERVICE,
    "Faulted": State.FAULTED,
    "Unknown": State.UNKNOWN,
}
STATUS_WORDS = {word.lower(): word for word in STATES}
STOP_CAUSES = {  # 7.36. "Local" is also what no reason at all stands for.
    "evdisconnected": StopCause.UNPLUGGED,
    "remote": StopCause.REMOTE,
    "deauthorized": StopCause.ON_PURPOSE,
    "emergencystop": StopCause.ON_PURPOSE,
    "unlockcommand": StopCause.ON_PURPOSE,
    "powerloss": StopCause.REBOOT,
    "reboot": StopCause.REBOOT,
    "hardreset": StopCause.REBOOT,
    "softreset": StopCause.REBOOT,
    "other": StopCause.OTHER,
}
SERIALS = "chargePointSerialNumber", "chargeBoxSerialNumber"
TAG_STATUSES = {status.value.lower(): status for status in TagStatus}


def call(action: str, payload: Payload, seconds: float) -> Call:
    """One of Taper's own, which must follow its schema."""
    if cause := schemas.violation(action, payload):
        raise ValueError(f"an invalid {action} was about to be sent: {cause}")
    return Call(action, payload, seconds, kind=kinds.of(action, payload))


def booted(charger: str, payload: Payload) -> events.Booted:
    return events.Booted(
        charger,
        vendor=fields.text(fields.get(payload, "chargePointVendor")),
        model=fields.text(fields.get(payload, "chargePointModel")),
        firmware=fields.text(fields.get(payload, "firmwareVersion")),
        serial_numbers=tuple(
            filter(None, (fields.text(fields.get(payload, key)) for key in SERIALS))
        ),
    )


def status_changed(charger: str, payload: Payload) -> events.StatusChanged:
    error = fields.text(fields.get(payload, "errorCode"))
    if error.lower() == "noerror":
        error = ""
    if error and (info := fields.text(fields.get(payload, "info"), LONGEST_ERROR_INFO)):
        error = f"{error} ({info})"
    word = STATUS_WORDS.get(status(payload), "Unknown")
    return events.StatusChanged(
        charger,
        connector(payload),
        state=STATES[word],
        word=word,
        error=error,
        charger_time=fields.time(fields.get(payload, "timestamp")),
    )


def started(charger: str, payload: Payload) -> events.Started:
    return events.Started(
        charger,
        connector(payload),
        session=0,
        id_tag=id_tag(payload),
        meter_wh=_meter_wh(payload, "meterStart"),
        charger_time=fields.time(fields.get(payload, "timestamp")),
    )


def stopped(charger: str, payload: Payload) -> events.Stopped:
    reason = fields.text(fields.get(payload, "reason"), LONGEST_REASON) or "Local"
    return events.Stopped(
        charger,
        transaction(payload),
        meter_wh=_meter_wh(payload, "meterStop"),
        charger_time=fields.time(fields.get(payload, "timestamp")),
        cause=STOP_CAUSES.get(reason.lower(), StopCause.UNSTATED),
        reason=reason,
    )


def transaction_data(charger: str, payload: Payload) -> tuple[Iterator[MeterValue], int]:
    """A stop's readings, and how many are left out. A stop is never refused for having too many."""
    entries, surplus = meter_values.first_and_last(_entries(payload, "transactionData"))
    return _readings(charger, payload, entries), surplus


def readings(charger: str, payload: Payload) -> Iterator[MeterValue]:
    """Raises `RefusedError` at once, if they are too many."""
    entries = _entries(payload, "meterValue")
    meter_values.refuse_too_many(entries, "OccurenceConstraintViolation")  # so spelled in 1.6
    return _readings(charger, payload, entries)


def _entries(payload: Payload, key: str) -> list[object]:
    return entries if isinstance(entries := fields.get(payload, key), list) else [entries]


def _readings(charger: str, payload: Payload, entries: list[object]) -> Iterator[MeterValue]:
    number = connector(payload)
    session = transaction(payload)
    return (meter_values.parse(charger, number, session, each) for each in fields.objects(entries))


def connector(payload: Payload) -> int:
    number = fields.integer(fields.get(payload, "connectorId")) or 0
    return number if 0 < number <= MAX_ID else 0


def transaction(payload: Payload) -> int | None:
    """Chargers write 0 or -1 when they have no id."""
    number = fields.integer(fields.get(payload, "transactionId"))
    return number if number and 0 < number <= MAX_ID else None


def given_id(reply: Payload) -> int | None:
    """In a back end's reply to a start. It may be any number."""
    return fields.integer(fields.get(reply, "transactionId"))


def with_transaction(payload: Payload, number: int | None) -> Payload:
    rest = {key: value for key, value in payload.items() if key.lower() != "transactionid"}
    return rest if number is None else rest | {"transactionId": number}


def id_tag(payload: Payload) -> str:
    return fields.text(fields.get(payload, "idTag"))


def id_tag_info(admission: Admission) -> Payload:
    info = {
        "status": admission.status.value,
        "expiryDate": admission.expires and wire_time(admission.expires),
        "parentIdTag": admission.parent,
    }
    return {key: value for key, value in info.items() if value}


def admission(info: object) -> Admission | None:
    """What is valid of a back end's IdTagInfo."""
    given = next(iter(fields.objects(info)), {})
    if (tag_status := TAG_STATUSES.get(status(given))) is None:
        return None
    return Admission(
        tag_status,
        expires=fields.time(fields.get(given, "expiryDate")),
        parent=fields.text(fields.get(given, "parentIdTag"), LONGEST_TAG) or None,
    )


def _meter_wh(payload: Payload, key: str) -> float | None:
    wh = fields.number(fields.get(payload, key))
    return wh if wh is not None and wh >= 0 else None
