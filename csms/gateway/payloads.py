"""A charger's calls as the controller's events."""

from dataclasses import replace

from ocpp.v16.enums import ChargePointStatus

from csms.control import events
from csms.gateway import fields, meter_values
from csms.gateway.schemas import Payload

STATUSES = {status.value.lower(): status.value for status in ChargePointStatus}
MAX_ID = 2**31 - 1


def booted(charger: str, payload: Payload) -> events.Booted:
    keys = "chargePointVendor", "chargePointModel", "firmwareVersion"
    return events.Booted(charger, *(fields.text(fields.get(payload, key)) for key in keys))


def status_changed(charger: str, payload: Payload) -> events.StatusChanged:
    error = fields.text(fields.get(payload, "errorCode"))
    info = fields.text(fields.get(payload, "info"), 120)
    return events.StatusChanged(
        charger,
        connector(payload),
        STATUSES.get(fields.text(fields.get(payload, "status")).lower(), "Unknown"),
        "" if error.lower() in ("", "noerror") else f"{error} ({info})" if info else error,
        fields.time(fields.get(payload, "timestamp")),
    )


def started(charger: str, payload: Payload) -> events.Started:
    """With no id yet, and before its tag has been looked up."""
    return events.Started(
        charger,
        connector(payload),
        session=0,
        id_tag=id_tag(payload),
        meter_wh=meter_wh(payload, "meterStart"),
        charger_time=fields.time(fields.get(payload, "timestamp")),
    )


def stopped(charger: str, payload: Payload) -> events.Stopped:
    return events.Stopped(
        charger,
        transaction(payload),
        meter_wh(payload, "meterStop"),
        fields.time(fields.get(payload, "timestamp")),
        fields.text(fields.get(payload, "reason"), 32) or "Local",
    )


def transaction_data(charger: str, payload: Payload) -> list[meter_values.MeterValue]:
    """A stop's readings complete its record, and say nothing of the present."""
    values = readings(charger, payload, "transactionData")
    return [value._replace(reading=replace(value.reading, past=True)) for value in values]


def readings(
    charger: str, payload: Payload, key: str = "meterValue"
) -> list[meter_values.MeterValue]:
    number, session = connector(payload), transaction(payload)
    entries = fields.objects(fields.get(payload, key))
    return [meter_values.parse(charger, number, session, entry) for entry in entries]


def connector(payload: Payload) -> int:
    number = fields.integer(fields.get(payload, "connectorId")) or 0
    return number if 0 < number <= MAX_ID else 0


def transaction(payload: Payload) -> int | None:
    """Chargers write 0 or -1 when they have no id."""
    number = fields.integer(fields.get(payload, "transactionId"))
    return number if number and 0 < number <= MAX_ID else None


def id_tag(payload: Payload) -> str:
    return fields.text(fields.get(payload, "idTag"))


def meter_wh(payload: Payload, key: str) -> float | None:
    wh = fields.number(fields.get(payload, key))
    return wh if wh is not None and wh >= 0 else None


def with_transaction(payload: Payload, number: int | None) -> Payload:
    rest = {key: value for key, value in payload.items() if key.lower() != "transactionid"}
    return rest if number is None else rest | {"transactionId": number}
