"""Somebody else's charging profiles as caps (7.8), and the composite of those (5.7)."""

import math

from csms.config.errors import InputError
from csms.control.caps import Cap, Criteria, Purpose, Source
from csms.control.driver.wire import Payload
from csms.gateway import fields
from csms.gateway.shared.dialect import DEFAULT, MAXIMUM, TX
from csms.gateway.shared.words import wire_time

REPEATS_SECONDS = {"daily": 86400, "weekly": 7 * 86400}
MOST_PERIODS = 700  # a week in quarters of an hour


def cap(source: Source, connector: int, profile: object, now: float) -> Cap:
    """A TxProfile has no session yet. Raises `InputError` for what a charger would reject."""
    profile = _object(profile, "the profile")
    schedule = _object(profile.get("chargingSchedule"), "chargingSchedule")
    purpose = profile.get("chargingProfilePurpose")
    kind = profile.get("chargingProfileKind")
    if purpose not in (TX, DEFAULT, MAXIMUM) or kind not in ("Absolute", "Recurring", "Relative"):
        raise InputError("its purpose or kind is not one of OCPP's")
    if purpose == MAXIMUM and connector:
        raise InputError("a ChargePointMaxProfile is for connector 0")
    if (unit := schedule.get("chargingRateUnit")) not in ("A", "W"):
        raise InputError("chargingRateUnit must be A or W")
    start = None if kind == "Relative" else _time(schedule, "startSchedule")
    repeats_seconds = REPEATS_SECONDS.get(fields.text(profile.get("recurrencyKind")).lower())
    if kind == "Recurring" and (start is None or repeats_seconds is None):
        raise InputError("a Recurring profile needs recurrencyKind and startSchedule")
    if start is None and purpose == MAXIMUM:  # no one transaction could be its start
        start = now
    return Cap(
        source,
        id=int(_number(profile, "chargingProfileId", least=-math.inf)),
        connector=connector,
        purpose=Purpose(purpose),
        level=int(_number(profile, "stackLevel")),
        in_watts=unit == "W",
        periods=_periods(schedule),
        start=start,
        duration=None if schedule.get("duration") is None else _number(schedule, "duration"),
        repeats_seconds=repeats_seconds if kind == "Recurring" else None,
        valid_from=_time(profile, "validFrom"),
        valid_to=_time(profile, "validTo"),
        given_at=now,
    )


def criteria(source: Source, payload: Payload) -> Criteria:
    number, connector, level = (
        fields.integer(payload.get(key)) for key in ("id", "connectorId", "stackLevel")
    )
    purpose = fields.text(payload.get("chargingProfilePurpose")) or None
    return Criteria(source, id=number, connector=connector, purpose=purpose, level=level)


def composite(
    connector: int, start: float, seconds: int, unit: str, periods: list[tuple[int, float]]
) -> Payload:
    return {
        "status": "Accepted",
        "connectorId": connector,
        "scheduleStart": wire_time(start),
        "chargingSchedule": {
            "duration": seconds,
            "startSchedule": wire_time(start),
            "chargingRateUnit": unit,
            "chargingSchedulePeriod": [
                {"startPeriod": at, "limit": limit} for at, limit in periods
            ],
        },
    }


def _periods(schedule: Payload) -> tuple[tuple[float, float], ...]:
    periods = fields.objects(schedule.get("chargingSchedulePeriod"))
    if not 0 < len(periods) <= MOST_PERIODS:
        raise InputError(f"it must have from 1 to {MOST_PERIODS} periods")
    return tuple(sorted((_number(each, "startPeriod"), _number(each, "limit")) for each in periods))


def _object(value: object, name: str) -> Payload:
    if not isinstance(value, dict):
        raise InputError(f"{name} is missing")
    return value


def _number(payload: Payload, key: str, least: float = 0.0) -> float:
    if (number := fields.number(payload.get(key))) is None or number < least:
        raise InputError(f"{key} is missing, negative or not a number")
    return number


def _time(payload: Payload, key: str) -> float | None:
    if (time := fields.time(payload.get(key))) is None and payload.get(key) is not None:
        raise InputError(f"{key} is not a time")
    return time
