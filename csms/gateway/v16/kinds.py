"""Which of Taper's own calls are alike, so that one that a charger hangs up on is known again."""

from csms.control.driver.wire import Kind, Payload

# A reset and new credentials are meant to end the connection, and a stop must always be tried.
ALWAYS_SENT = "Reset", "CertificateSigned", "RemoteStopTransaction"


def of(action: str, payload: Payload) -> Kind | None:
    if action in ALWAYS_SENT or payload.get("key") == "AuthorizationKey":
        return None
    match action:
        case "GetConfiguration" if "key" not in payload:
            return Kind("GetConfiguration with no keys", hang_ups=2)  # asking by key costs nothing
        case "GetConfiguration":
            return Kind(f"GetConfiguration for {payload['key'][0]} and other keys")
        case "ChangeConfiguration":
            return Kind(f"ChangeConfiguration of {payload['key']}")
        case "TriggerMessage":
            return Kind(f"TriggerMessage for {payload['requestedMessage']}")
        case "SetChargingProfile":
            profile = payload["csChargingProfiles"]
            words = (
                profile["chargingProfileKind"],
                profile["chargingProfilePurpose"],
                f"in {profile['chargingSchedule']['chargingRateUnit']}",
                "for a connector" if payload["connectorId"] else "for the whole charger",
            )
            return Kind(f"SetChargingProfile ({' '.join(words)})", vital=True)
        case "ClearChargingProfile":
            return Kind(f"ClearChargingProfile by {' and '.join(payload) or 'nothing'}", vital=True)
    return Kind(action)
