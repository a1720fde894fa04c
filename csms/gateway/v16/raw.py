"""Which calls an operator may write out and send to a charger."""

from csms.control.driver.wire import Payload
from csms.gateway.shared import raw
from csms.gateway.v16 import schemas

# With an example payload each, which the dashboard offers.
COMMANDS: dict[str, Payload] = {
    "GetConfiguration": {},
    "ChangeConfiguration": {"key": "MeterValueSampleInterval", "value": "30"},
    "TriggerMessage": {"requestedMessage": "StatusNotification"},
    "RemoteStartTransaction": {"connectorId": 1, "idTag": "operator"},
    "RemoteStopTransaction": {"transactionId": 1},
    "UnlockConnector": {"connectorId": 1},
    "ChangeAvailability": {"connectorId": 0, "type": "Operative"},
    "Reset": {"type": "Soft"},
    "ClearCache": {},
    "DataTransfer": {"vendorId": "com.example"},
    "GetCompositeSchedule": {"connectorId": 1, "duration": 3600},
    "ReserveNow": {
        "connectorId": 1,
        "expiryDate": "2030-01-01T12:00:00Z",
        "idTag": "04A1B2C3",
        "reservationId": 1,
    },
    "CancelReservation": {"reservationId": 1},
    "GetLocalListVersion": {},
    "SendLocalList": {"listVersion": 1, "updateType": "Full", "localAuthorizationList": []},
    "GetDiagnostics": {"location": "ftp://logs.example.com/"},
    "UpdateFirmware": {
        "location": "https://firmware.example.com/charger.bin",
        "retrieveDate": "2030-01-01T12:00:00Z",
    },
    "SetChargingProfile": {
        "connectorId": 0,
        "csChargingProfiles": {
            "chargingProfileId": 1,
            "stackLevel": 0,
            "chargingProfilePurpose": "TxDefaultProfile",
            "chargingProfileKind": "Relative",
            "chargingSchedule": {
                "chargingRateUnit": "A",
                "chargingSchedulePeriod": [{"startPeriod": 0, "limit": 10}],
            },
        },
    },
    "ClearChargingProfile": {"id": 1},
    # The security extension
    "ExtendedTriggerMessage": {"requestedMessage": "SignChargePointCertificate"},
    "GetInstalledCertificateIds": {"certificateType": "CentralSystemRootCertificate"},
    "InstallCertificate": {
        "certificateType": "CentralSystemRootCertificate",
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
        "logType": "SecurityLog",
        "requestId": 1,
        "log": {"remoteLocation": "https://logs.example.com/"},
    },
    "SignedUpdateFirmware": {
        "requestId": 1,
        "firmware": {
            "location": "https://firmware.example.com/charger.bin",
            "retrieveDateTime": "2030-01-01T12:00:00Z",
            "signingCertificate": "-----BEGIN CERTIFICATE-----\n…",
            "signature": "…",
        },
    },
}


def check(action: str, payload: Payload) -> None:
    raw.check(action, payload, COMMANDS, schemas.violation, "1.6")
