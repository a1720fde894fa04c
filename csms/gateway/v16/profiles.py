"""Charging profiles on the wire (sections 3.13 and 5.16)."""

from csms.control.actions import SendLimit
from csms.control.driver.wire import Payload
from csms.gateway.shared import profiles
from csms.gateway.shared.dialect import TX, ProfileForm


def set_charging_profile(limit: SendLimit, form: ProfileForm, *, alone: bool) -> Payload:
    return _request(profiles.of_limit(limit, form, alone=alone), limit.session)


def backstop(limit: SendLimit, form: ProfileForm) -> Payload:
    return _request(profiles.backstop(limit, form), session=None)


def _request(profile: profiles.Profile, session: int | None) -> Payload:
    place = profile.place
    written: Payload = {
        "chargingProfileId": place.id,
        "stackLevel": place.level,
        "chargingProfilePurpose": place.purpose,
        "chargingProfileKind": profile.kind,
        "chargingSchedule": profile.schedule,
    }
    if place.purpose == TX:
        written["transactionId"] = session
    if profile.valid_to:
        written["validTo"] = profile.valid_to
    return {"connectorId": place.connector, "csChargingProfiles": written}
