"""A limit as a SetChargingProfile request (sections 3.13 and 5.16)."""

import math
from datetime import UTC, datetime

from csms.control import forms
from csms.control.actions import SendLimit
from csms.gateway.schemas import Payload

FIRST_ID = {forms.DEFAULT: 100, forms.TX: 200, forms.MAXIMUM: 300}
# Further back than any time zone, so that no charger sees the start in its future.
BACKDATE_SECONDS = 2 * 86400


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
    if form.purpose == forms.TX:
        profile["transactionId"] = limit.session
    if limit.valid_seconds is not None:
        profile["validTo"] = wire_time(limit.charger_now + limit.valid_seconds)
    return {"connectorId": connector, "csChargingProfiles": profile}
