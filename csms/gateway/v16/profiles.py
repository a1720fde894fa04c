"""Charging profiles on the wire (sections 3.13, 5.5, 5.7 and 5.16)."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from csms.control.actions import SendLimit
from csms.control.driver.wire import Payload
from csms.control.timekeeping import DAY
from csms.gateway import fields
from csms.gateway.v16.dialect import DEFAULT, MAXIMUM, TX, ProfileForm
from csms.gateway.v16.payloads import status, wire_time

# A profile replaces an earlier one with its id, whatever form that had.
FIRST_ID = {DEFAULT: 100, TX: 200, MAXIMUM: 300}
BACKSTOP_ID = 99
# Before any clock that has been set, and after 2010, which MicroOcpp takes for no time at all.
EARLY_START = datetime(2013, 1, 1, tzinfo=UTC).timestamp()
ZONES_SECONDS = 2 * DAY  # more than any two time zones differ by
# Short for a profile that ends: some chargers count `duration` from when they got it.
BACKDATE_SECONDS = 5
ASSUMED_STACK_LEVEL = 10  # for a charger that names no highest; a wipe follows
ROUNDING = 1e-6  # of floats, which must not cost a tenth of an amp


def set_charging_profile(limit: SendLimit, form: ProfileForm, *, alone: bool) -> Payload:
    """One that stands `alone` must hold on a clock that has been reset to 1970."""
    times = limit.times
    connector = 0 if form.whole_charger else limit.connector
    period = _period(limit, form)
    schedule: Payload = {"chargingRateUnit": form.unit, "chargingSchedulePeriod": [period]}
    profile: Payload = {
        "chargingProfileId": FIRST_ID[form.purpose] + connector,
        "stackLevel": form.level(limit.connector),
        "chargingProfilePurpose": form.purpose,
        "chargingProfileKind": form.kind,
        "chargingSchedule": schedule,
    }
    running_seconds = times.transaction_seconds  # since the schedule's start
    if form.kind == "Absolute":
        start = 0.0 if alone else min(EARLY_START, times.earliest - ZONES_SECONDS)
        if limit.valid_seconds is not None or limit.pause_seconds:
            start = math.floor(times.now - BACKDATE_SECONDS)
        schedule["startSchedule"] = wire_time(start)
        running_seconds = times.now - start
    if form.purpose == TX:
        profile["transactionId"] = limit.session
    if limit.valid_seconds is not None:  # some chargers heed only one of the two
        profile["validTo"] = wire_time(times.now + limit.valid_seconds)
        schedule["duration"] = max(math.floor(running_seconds + limit.valid_seconds), 1)
    if limit.pause_seconds:
        begins = max(math.ceil(running_seconds + limit.pause_seconds), 1)
        schedule["chargingSchedulePeriod"] = [
            period | {"limit": 0},
            period | {"startPeriod": begins},
        ]
    return {"connectorId": connector, "csChargingProfiles": profile}


def backstop(limit: SendLimit, form: ProfileForm) -> Payload:
    """The same default, under it and from the beginning of time."""
    schedule = {
        "chargingRateUnit": form.unit,
        "chargingSchedulePeriod": [_period(limit, form)],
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


def other_profiles(
    ours: ProfileForm,
    *,
    connectors: Sequence[int],
    with_backstop: bool,
    highest_level: int | None,
    spared: Sequence[int],
) -> Iterator[Payload]:
    """Criteria that together match every profile but our default, so that no gap opens (5.5).
    Connectors that are `spared` keep their TxProfile."""
    same_purpose = {"chargingProfilePurpose": ours.purpose}
    levels = {ours.level(number) for number in connectors} | ({0} if with_backstop else set())
    for level in range(ASSUMED_STACK_LEVEL if highest_level is None else highest_level, -1, -1):
        if level not in levels:
            yield same_purpose | {"stackLevel": level}
    if ours.purpose == DEFAULT and ours.whole_charger:
        for number in connectors:
            yield same_purpose | {"connectorId": number}
    elif ours.purpose == DEFAULT:
        yield {"id": FIRST_ID[DEFAULT]}
        for number in connectors:
            for level in sorted(levels - {ours.level(number)}):
                yield same_purpose | {"connectorId": number, "stackLevel": level}
    if ours.purpose == DEFAULT and not with_backstop and 0 in levels:
        yield {"id": BACKSTOP_ID}
    yield {"chargingProfilePurpose": MAXIMUM if ours.purpose == DEFAULT else DEFAULT}
    if not spared:
        yield {"chargingProfilePurpose": TX}
        return
    for number in connectors:
        if number not in spared:
            yield {"chargingProfilePurpose": TX, "connectorId": number}


def highest_limit(reply: Payload) -> tuple[float | None, str]:
    """In a composite schedule, with its unit. Some chargers write -1 for what they do not know."""
    schedules = fields.objects(fields.get(reply, "chargingSchedule"))
    if not schedules or status(reply) != "accepted":
        return None, ""
    periods = fields.objects(fields.get(schedules[0], "chargingSchedulePeriod"))
    limits = [fields.number(fields.get(period, "limit")) for period in periods]
    highest = max((each for each in limits if each is not None and each >= 0), default=None)
    return highest, fields.text(fields.get(schedules[0], "chargingRateUnit")).upper()


def _period(limit: SendLimit, form: ProfileForm) -> Payload:
    """A limit has one decimal at most (7.14)."""
    value: float = math.floor(limit.limit_a * 10 + ROUNDING) / 10
    if form.in_watts:
        value = math.floor(limit.watts + ROUNDING)
    period = {"startPeriod": 0, "limit": value}
    return period | {"numberPhases": limit.phases} if limit.phases else period
