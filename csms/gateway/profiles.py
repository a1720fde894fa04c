"""Charging profiles on the wire (sections 3.13, 5.5 and 5.16)."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime

from csms.control.actions import DEFAULT, MAXIMUM, TX, ClearOthers, SendLimit
from csms.gateway.schemas import Payload

FIRST_ID = {DEFAULT: 100, TX: 200, MAXIMUM: 300}
# Further back than any time zone, so that no charger sees the start in its future.
BACKDATE_SECONDS = 2 * 86400
ASSUMED_STACK_LEVEL, HIGHEST_CLEARED = 10, 32


def wire_time(time: float) -> str:
    return f"{datetime.fromtimestamp(max(time, 0), UTC):%Y-%m-%dT%H:%M:%S}Z"


def set_charging_profile(limit: SendLimit, voltage: float) -> Payload:
    form = limit.form
    connector = 0 if form.whole_charger else limit.connector
    if form.unit == "W":
        value: float = math.floor(limit.limit_a * voltage * limit.phases + 1e-6)
    else:
        value = math.floor(limit.limit_a * 10 + 1e-6) / 10
    schedule: Payload = {
        "chargingRateUnit": form.unit,
        "chargingSchedulePeriod": [
            {"startPeriod": 0, "limit": value, "numberPhases": limit.phases}
        ],
    }
    profile: Payload = {
        "chargingProfileId": FIRST_ID[form.purpose] + connector,
        "stackLevel": form.stack_level,
        "chargingProfilePurpose": form.purpose,
        "chargingProfileKind": form.kind,
        "chargingSchedule": schedule,
    }
    if form.kind == "Absolute":
        schedule["startSchedule"] = wire_time(limit.start_before - BACKDATE_SECONDS)
    if form.purpose == TX:
        profile["transactionId"] = limit.session
    if limit.valid_seconds is not None:
        profile["validTo"] = wire_time(limit.charger_now + limit.valid_seconds)
    return {"connectorId": connector, "csChargingProfiles": profile}


def other_profiles(request: ClearOthers) -> Iterator[Payload]:
    """Criteria that together match every profile but our default, so that no gap opens (5.5)."""
    ours = request.default
    if ours is None:
        return  # whatever limits it now is better than nothing
    highest = ASSUMED_STACK_LEVEL if request.max_stack_level is None else request.max_stack_level
    own = {"chargingProfilePurpose": ours.purpose}
    for level in range(min(highest, HIGHEST_CLEARED), -1, -1):
        if level != ours.stack_level:
            yield own | {"stackLevel": level}
    if highest > HIGHEST_CLEARED:
        yield own | {"stackLevel": highest}
    if ours.purpose == DEFAULT and ours.whole_charger:
        for connector in range(1, request.connectors + 1):
            yield own | {"connectorId": connector}
    for purpose in TX, DEFAULT, MAXIMUM:
        if purpose != ours.purpose:
            yield {"chargingProfilePurpose": purpose}
