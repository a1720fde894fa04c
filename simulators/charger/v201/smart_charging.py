"""The station's answers about profiles. It keeps them in the stack that the 1.6 charger has."""

from collections import defaultdict

from simulators.charger import Payload, smart_charging
from simulators.charger.outlet import Outlet
from simulators.charger.profiles import DEFAULT, MAXIMUM, TX, Installed
from simulators.charger.uplink import Message
from simulators.charger.v201.quirks import Quirk201
from simulators.charger.v201.station import Station201

STATION_MAXIMUM = "ChargingStationMaxProfile"


def install_old_profiles(station: Station201) -> None:
    """One more than in 1.6, just where a new server would put its own default."""
    smart_charging.install_old_profiles(station)
    if smart_charging.highest_level(station):
        station.profiles.set(
            0, station.profiles.installed[0].profile | {"chargingProfileId": 4, "stackLevel": 1}
        )


def rejected(station: Station201, reason: str) -> Payload:
    info = (
        {} if Quirk201.NO_REASONS in station.own_quirks else {"statusInfo": {"reasonCode": reason}}
    )
    return {"status": "Rejected"} | info


def set_profile(station: Station201, outlets: list[Outlet], payload: Payload) -> Payload:
    evse, given = payload["evseId"], payload["chargingProfile"]
    schedule = given["chargingSchedule"][0]
    profile = {key: value for key, value in given.items() if key != "transactionId"} | {
        "chargingProfileId": given["id"],
        "chargingProfilePurpose": _own_word(given["chargingProfilePurpose"]),
        "chargingSchedule": schedule,
        "name": given.get("transactionId"),
    }
    purpose, relative = (
        profile["chargingProfilePurpose"],
        given["chargingProfileKind"] == "Relative",
    )
    running = outlets[0].transaction if outlets and evse else None
    picks = any("phaseToUse" in each for each in schedule["chargingSchedulePeriod"])
    if purpose == TX and not (running and running.name == profile["name"]):
        return rejected(station, "TxNotFound")
    if relative == ("startSchedule" in schedule) or (relative and purpose == MAXIMUM):
        return rejected(station, "InvalidSchedule")
    if picks and not station.table.phase_switching:
        return rejected(station, "InvalidSchedule")
    if any(_keeps_out(old, evse, profile) for old in station.profiles.installed):
        return rejected(station, "InvalidStackLevel" if purpose == TX else "DuplicateProfile")
    as_in_16 = {"connectorId": evse, "csChargingProfiles": profile}
    reply = smart_charging.set_profile(station, outlets, as_in_16)
    return reply if reply == smart_charging.ACCEPTED else rejected(station, "InvalidProfile")


def clear_profiles(station: Station201, payload: Payload) -> Payload:
    if "chargingProfileId" in payload:
        return smart_charging.clear_profiles(station, {"id": payload["chargingProfileId"]})
    criteria = dict(payload.get("chargingProfileCriteria", {}))
    if "chargingProfilePurpose" in criteria:
        criteria["chargingProfilePurpose"] = _own_word(criteria["chargingProfilePurpose"])
    if (evse := criteria.pop("evseId", None)) is None:
        return smart_charging.clear_profiles(station, criteria)
    replies = [
        smart_charging.clear_profiles(station, criteria | {"connectorId": each})
        for each in (evse, -evse)
    ]
    return min(replies, key=lambda reply: reply["status"])


def composite_schedule(station: Station201, outlets: list[Outlet], payload: Payload) -> Payload:
    reply = smart_charging.composite_schedule(station, outlets, {"connectorId": payload["evseId"]})
    if "chargingSchedule" not in reply:
        return reply
    when = {"scheduleStart": reply["scheduleStart"], "duration": payload["duration"]}
    schedule = reply["chargingSchedule"] | when | {"evseId": payload["evseId"]}
    return {"status": "Accepted", "schedule": schedule}


def list_profiles(station: Station201, payload: Payload) -> Payload:
    """All of them, whatever the criteria, in one report for each EVSE."""
    if Quirk201.NO_PROFILE_LIST in station.own_quirks:
        raise NotImplementedError
    by_evse = defaultdict(list)
    for each in station.profiles.installed:
        by_evse[abs(each.connector)].append(_on_the_wire(each))
    for count, evse in enumerate(sorted(by_evse), 1):
        report = {
            "requestId": payload["requestId"],
            "chargingLimitSource": "CSO",
            "evseId": evse,
            "chargingProfile": by_evse[evse],
            "tbc": count < len(by_evse) and Quirk201.LISTS_IN_PIECES not in station.own_quirks,
        }
        station.uplink.send(Message("ReportChargingProfiles", report))
    return {"status": "Accepted" if by_evse else "NoProfiles"}


def _keeps_out(old: Installed, evse: int, new: Payload) -> bool:
    alike = (old.purpose, old.level) == (new["chargingProfilePurpose"], new["stackLevel"])
    meets = old.connector == evse or (old.purpose == DEFAULT and 0 in (old.connector, evse))
    return alike and meets and old.id != new["chargingProfileId"]


def _own_word(purpose: str) -> str:
    return MAXIMUM if purpose == STATION_MAXIMUM else purpose


def _on_the_wire(installed: Installed) -> Payload:
    profile = installed.profile
    return {
        "id": installed.id,
        "stackLevel": installed.level,
        "chargingProfilePurpose": STATION_MAXIMUM
        if installed.purpose == MAXIMUM
        else installed.purpose,
        "chargingProfileKind": profile["chargingProfileKind"],
        "chargingSchedule": [{"id": installed.id} | profile["chargingSchedule"]],
    } | ({"transactionId": profile["name"]} if profile.get("name") else {})
