"""The charger's answers to the three calls about charging profiles."""

from simulators.charger import Payload
from simulators.charger.outlet import Outlet
from simulators.charger.profiles import DEFAULT, MAXIMUM, TX
from simulators.charger.quirks import Quirk
from simulators.charger.station import Station

ACCEPTED, REJECTED = {"status": "Accepted"}, {"status": "Rejected"}
HIGHEST_STACK_LEVEL, HIGHEST_HIDDEN_LEVEL = 3, 99
ONLY_PURPOSE = {
    Quirk.TX_PROFILE_ONLY: TX,
    Quirk.DEFAULT_PROFILE_ONLY: DEFAULT,
    Quirk.MAX_PROFILE_ONLY: MAXIMUM,
}
ONLY_KIND = {Quirk.RELATIVE_ONLY: "Relative", Quirk.ABSOLUTE_ONLY: "Absolute"}


def highest_level(station: Station) -> int:
    if Quirk.STACK_LEVEL_ZERO in station.quirks:
        return 0
    return (
        HIGHEST_HIDDEN_LEVEL if Quirk.HIDES_STACK_LEVEL in station.quirks else HIGHEST_STACK_LEVEL
    )


def install_old_profiles(station: Station) -> None:
    """As an earlier back end might have left them."""
    top = highest_level(station)
    old = [(0, DEFAULT, top, 32), (1, DEFAULT, 0, 32), (0, MAXIMUM, min(top, 1), 7)]
    for number, (connector, purpose, level, amps) in enumerate(old, 1):
        periods = [{"startPeriod": 0, "limit": amps}]
        profile = {
            "chargingProfileId": number,
            "stackLevel": level,
            "chargingProfilePurpose": purpose,
            "chargingProfileKind": "Relative",
            "chargingSchedule": {"chargingRateUnit": "A", "chargingSchedulePeriod": periods},
        }
        if purpose != MAXIMUM or Quirk.NO_CLEARING not in station.quirks:
            station.profiles.set(connector, profile)


def set_profile(station: Station, outlets: list[Outlet], payload: Payload) -> Payload:
    connector, profile, quirks = (
        payload["connectorId"],
        payload["csChargingProfiles"],
        station.quirks,
    )
    purpose, schedule = profile["chargingProfilePurpose"], profile["chargingSchedule"]
    pauses = schedule["chargingSchedulePeriod"][0]["limit"] == 0
    running = outlets[0].transaction if outlets and connector else None
    objections = [
        not outlets,
        purpose == MAXIMUM and connector,
        purpose == TX and not (running and profile.get("transactionId", running.id) == running.id),
        profile["stackLevel"] > highest_level(station),
        Quirk.REJECTS_PROFILES in quirks,
        Quirk.REJECTS_ZERO in quirks and pauses and purpose == TX,
        Quirk.REJECTS_ONE_PHASE in quirks
        and schedule["chargingSchedulePeriod"][0].get("numberPhases") == 1,
        Quirk.WATTS_ONLY in quirks and schedule["chargingRateUnit"] != "W",
        *(purpose != only for quirk, only in ONLY_PURPOSE.items() if quirk in quirks),
        *(
            profile["chargingProfileKind"] != only
            for quirk, only in ONLY_KIND.items()
            if quirk in quirks
        ),
    ]
    if any(objections):
        return REJECTED
    for outlet in outlets:
        resumes = bool(outlet.car and outlet.car.drawn_kwh and not outlet.allowed_a)
        outlet.was_paused = resumes and Quirk.IGNORES_AFTER_PAUSE in quirks
    station.profiles.set(connector, profile)
    if pauses and Quirk.STOPS_AT_ZERO in quirks:
        for outlet in outlets:
            if not station.allowed_a(outlet):
                station.end(outlet, "Other")
    return ACCEPTED


def clear_profiles(station: Station, criteria: Payload) -> Payload:
    if Quirk.NO_CLEARING in station.quirks:
        raise NotImplementedError
    if Quirk.CLEARS_WHOLE_PURPOSE in station.quirks and "chargingProfilePurpose" in criteria:
        criteria = {"chargingProfilePurpose": criteria["chargingProfilePurpose"]}
    return ACCEPTED if station.profiles.clear(criteria) else {"status": "Unknown"}


def composite_schedule(station: Station, outlets: list[Outlet], payload: Payload) -> Payload:
    """Of the present moment only."""
    quirks = station.quirks
    if Quirk.NO_COMPOSITE in quirks:
        raise NotImplementedError
    if not outlets:
        return REJECTED
    limit = round(sum(map(station.allowed_a, outlets)), 1)
    if not any(outlet.transaction for outlet in outlets):
        if Quirk.IDLE_COMPOSITE_UNKNOWN in quirks:
            limit = -1
        elif Quirk.IDLE_COMPOSITE_RATING in quirks:
            limit = station.feed.max_a
    if station.feed.dc and limit > 0:
        limit = round(limit * station.feed.watts_per_a(station.phases))
    period = {"startPeriod": 0, "limit": 0 if Quirk.COMPOSITE_ZERO in quirks else limit}
    return ACCEPTED | {
        "connectorId": payload["connectorId"],
        "scheduleStart": station.timestamp(),
        "chargingSchedule": {
            "chargingRateUnit": "W" if station.feed.dc else "A",
            "chargingSchedulePeriod": [period],
        },
    }
