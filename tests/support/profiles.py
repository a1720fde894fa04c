"""Charging profiles as an operator or a back end would write them."""


def profile(purpose, periods, number=1, level=0, unit="A", kind="Relative", **schedule):
    return {
        "chargingProfileId": number,
        "stackLevel": level,
        "chargingProfilePurpose": purpose,
        "chargingProfileKind": kind,
        "chargingSchedule": schedule
        | {
            "chargingRateUnit": unit,
            "chargingSchedulePeriod": [{"startPeriod": at, "limit": a} for at, a in periods],
        },
    }
