"""Which calls an operator may write out and send to a 2.0.1 station."""

from csms.control.driver.wire import Payload
from csms.gateway.shared import raw
from csms.gateway.shared.phrasebook import Setting
from csms.gateway.v201 import payloads, schemas
from csms.gateway.v201.phrasebook import VARIABLES
from csms.gateway.v201.profiles import purpose_of

TOKEN = {"idToken": "04A1B2C3", "type": "ISO14443"}
LATER = "2030-01-01T12:00:00Z"
# With an example payload each, which the dashboard offers.
COMMANDS: dict[str, Payload] = {
    "GetVariables": {"getVariableData": [VARIABLES[Setting.INTERVAL].address]},
    "SetVariables": payloads.setting(VARIABLES[Setting.INTERVAL], "30"),
    "GetBaseReport": {"requestId": 1, "reportBase": "ConfigurationInventory"},
    "GetReport": {"requestId": 1, "componentCriteria": ["Problem"]},
    "TriggerMessage": {"requestedMessage": "Heartbeat"},
    "RequestStartTransaction": {"evseId": 1, "remoteStartId": 1, "idToken": TOKEN},
    "RequestStopTransaction": {"transactionId": "1"},
    "GetTransactionStatus": {},
    "UnlockConnector": {"evseId": 1, "connectorId": 1},
    "ChangeAvailability": {"operationalStatus": "Operative"},
    "Reset": {"type": "OnIdle"},
    "ClearCache": {},
    "DataTransfer": {"vendorId": "com.example"},
    "ReserveNow": {"id": 1, "evseId": 1, "expiryDateTime": LATER, "idToken": TOKEN},
    "CancelReservation": {"reservationId": 1},
    "GetLocalListVersion": {},
    "SendLocalList": {"versionNumber": 1, "updateType": "Full"},
    "GetCompositeSchedule": {"evseId": 1, "duration": 3600},
    "GetChargingProfiles": {"requestId": 1, "chargingProfile": {}},
    "SetChargingProfile": {
        "evseId": 0,
        "chargingProfile": {
            "id": 1,
            "stackLevel": 0,
            "chargingProfilePurpose": "TxDefaultProfile",
            "chargingProfileKind": "Relative",
            "chargingSchedule": [
                {
                    "id": 1,
                    "chargingRateUnit": "A",
                    "chargingSchedulePeriod": [{"startPeriod": 0, "limit": 10}],
                }
            ],
        },
    },
    "ClearChargingProfile": {"chargingProfileId": 1},
    "SetNetworkProfile": {
        "configurationSlot": 1,
        "connectionData": {
            "ocppVersion": "OCPP20",
            "ocppTransport": "JSON",
            "ocppCsmsUrl": "wss://taper.example.com/ocpp/depot",
            "messageTimeout": 30,
            "securityProfile": 2,
            "ocppInterface": "Wired0",
        },
    },
    "GetInstalledCertificateIds": {"certificateType": ["CSMSRootCertificate"]},
    "InstallCertificate": {
        "certificateType": "CSMSRootCertificate",
        "certificate": "-----BEGIN CERTIFICATE-----\n…",
    },
    "DeleteCertificate": {
        "certificateHashData": {
            "hashAlgorithm": "SHA256",
            "issuerNameHash": "…",
            "issuerKeyHash": "…",
            "serialNumber": "…",
        }
    },
    "GetLog": {
        "logType": "DiagnosticsLog",
        "requestId": 1,
        "log": {"remoteLocation": "https://logs.example.com/"},
    },
    "UpdateFirmware": {
        "requestId": 1,
        "firmware": {
            "location": "https://firmware.example.com/charger.bin",
            "retrieveDateTime": LATER,
        },
    },
}


def check(action: str, payload: Payload) -> None:
    raw.check(action, payload, COMMANDS, schemas.violation, "2.0.1")


def profile_as_in_16(profile: Payload) -> Payload:
    """A valid one. Of several schedules a car would choose one; a cap goes by the first."""
    kept = {key: value for key, value in profile.items() if key != "transactionId"}
    return kept | {
        "chargingProfileId": profile["id"],
        "chargingProfilePurpose": purpose_of(profile["chargingProfilePurpose"]),
        "chargingSchedule": profile["chargingSchedule"][0],
    }


def criteria_as_in_16(payload: Payload) -> Payload:
    """Of a valid ClearChargingProfile."""
    criteria = payload.get("chargingProfileCriteria", {})
    return {
        "id": payload.get("chargingProfileId"),
        "connectorId": criteria.get("evseId"),
        "stackLevel": criteria.get("stackLevel"),
        "chargingProfilePurpose": purpose_of(criteria.get("chargingProfilePurpose")),
    }
