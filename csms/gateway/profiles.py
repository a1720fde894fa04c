"""Charging profiles on the wire (sections 3.13, 5.5, 5.7 and 5.16)."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from csms.control.actions import DEFAULT, MAXIMUM, TX, ClearOthers, SendLimit
from csms.gateway import fields
from csms.gateway.schemas import Payload

# A profile replaces an earlier one with its id, whatever form that had.
FIRST_ID = {DEFAULT: 100, TX: 200, MAXIMUM: 300}
BACKSTOP_ID = 99
# Before any clock that has been set, and after 2010, which MicroOcpp takes for no time at all.
LONG_AGO = datetime(2013, 1, 1, tzinfo=UTC).timestamp()
ZONES_SECONDS = 2 * 86400
# Short for a profile that ends: some chargers count `duration` from when they got it.
BACKDATE_SECONDS = 5
ASSUMED_STACK_LEVEL = 10


def wire_time(time: float) -> str:
    return datetime.fromtimestamp(min(max(time, 0), 2.5e11), UTC).isoformat()[:19] + "Z"


def set_charging_profile(limit: SendLimit) -> Payload:
    form, times = limit.form, limit.times
    connector = 0 if form.whole_charger else limit.connector
    period = _period(limit)
    schedule: Payload = {"chargingRateUnit": form.unit, "chargingSchedulePeriod": [period]}
    profile: Payload = {
        "chargingProfileId": FIRST_ID[form.purpose] + connector,
        "stackLevel": form.level(limit.connector),
        "chargingProfilePurpose": form.purpose,
        "chargingProfileKind": form.kind,
        "chargingSchedule": schedule,
    }
    elapsed = times.transaction_seconds  # since the schedule's start
    if form.kind == "Absolute":
        start = min(LONG_AGO, times.earliest - ZONES_SECONDS)
        if limit.valid_seconds is not None or limit.pause_seconds:
            start = math.floor(times.now - BACKDATE_SECONDS)
        schedule["startSchedule"], elapsed = wire_time(start), times.now - start
    if form.purpose == TX:
        profile["transactionId"] = limit.session
    if limit.valid_seconds is not None:  # some chargers heed only one of the two
        profile["validTo"] = wire_time(times.now + limit.valid_seconds)
        schedule["duration"] = max(math.floor(elapsed + limit.valid_seconds), 1)
    if limit.pause_seconds:
        later = period | {"startPeriod": max(math.ceil(elapsed + limit.pause_seconds), 1)}
        schedule["chargingSchedulePeriod"] = [period | {"limit": 0}, later]
    return {"connectorId": connector, "csChargingProfiles": profile}


def backstop(limit: SendLimit) -> Payload:
    """The same default, under it and from the beginning of time."""
    schedule = {
        "chargingRateUnit": limit.form.unit,
        "chargingSchedulePeriod": [_period(limit)],
        "startSchedule": wire_time(0),
    }
    profile = {
        "chargingProfileId": BACKSTOP_ID,
        "stackLevel": 0,
        "chargingProfilePurpose": DEFAULT,
        "chargingProfileKind": "Absolute",
        "chargingSchedule": schedule,
    }
    return {"connectorId": 0, "csChargingProfiles": profile}


def other_profiles(request: ClearOthers) -> Iterator[Payload]:
    """Criteria that together match every profile but our default, so that no gap opens (5.5)."""
    ours, numbers = request.default, range(1, request.connectors + 1)
    own = {"chargingProfilePurpose": ours.purpose}
    levels = {ours.level(number) for number in numbers} | ({0} if request.backstop else set())
    highest = ASSUMED_STACK_LEVEL if request.max_stack_level is None else request.max_stack_level
    for level in range(highest, -1, -1):
        if level not in levels:
            yield own | {"stackLevel": level}
    if ours.purpose == DEFAULT and ours.whole_charger:
        for number in numbers:
            yield own | {"connectorId": number}
    elif ours.purpose == DEFAULT:
        yield {"id": FIRST_ID[DEFAULT]}
        for number in numbers:
            for level in sorted(levels - {ours.level(number)}):
                yield own | {"connectorId": number, "stackLevel": level}
    if ours.purpose == DEFAULT and not request.backstop and 0 in levels:
        yield {"id": BACKSTOP_ID}
    yield {"chargingProfilePurpose": MAXIMUM if ours.purpose == DEFAULT else DEFAULT}
    if not request.spared:
        yield {"chargingProfilePurpose": TX}
        return
    for number in numbers:
        if number not in request.spared:
            yield {"chargingProfilePurpose": TX, "connectorId": number}


def highest_limit(reply: Payload) -> tuple[float | None, str]:
    """In a composite schedule, with its unit. Some chargers write -1 for what they do not know."""
    schedules = fields.objects(fields.get(reply, "chargingSchedule"))
    if not schedules or fields.text(fields.get(reply, "status")).lower() != "accepted":
        return None, ""
    periods = fields.objects(fields.get(schedules[0], "chargingSchedulePeriod"))
    limits = [fields.number(fields.get(period, "limit")) for period in periods]
    highest = max((each for each in limits if each is not None and each >= 0), default=None)
    return highest, fields.text(fields.get(schedules[0], "chargingRateUnit")).upper()


def _period(limit: SendLimit) -> Payload:
    value: float = math.floor(limit.limit_a * 10 + 1e-6) / 10
    if limit.form.unit == "W":
        value = math.floor(limit.watts + 1e-6)
    period = {"startPeriod": 0, "limit": value}
    return period | {"numberPhases": limit.phases} if limit.phases else period
