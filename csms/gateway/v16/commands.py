"""Commands as calls (section 5)."""

from csms.control import commands
from csms.control.driver.wire import Conversation, Payload
from csms.gateway.shared.dialect import TX
from csms.gateway.shared.words import response
from csms.gateway.v16 import payloads


def converse(command: commands.Command, seconds: float) -> Conversation[commands.Response]:
    reply = yield payloads.call(*_request(command), seconds)._replace(replaces=command)
    return response(reply)


def _request(command: commands.Command) -> tuple[str, Payload]:
    match command:
        case commands.AskForReading(connector):
            return "TriggerMessage", {"requestedMessage": "MeterValues", "connectorId": connector}
        case commands.AskForStatus(connector):
            wanted = "StatusNotification"
            return "TriggerMessage", {"requestedMessage": wanted, "connectorId": connector}
        case commands.StartRemotely(connector, id_tag):
            return "RemoteStartTransaction", {"connectorId": connector, "idTag": id_tag}
        case commands.StopRemotely(session):
            return "RemoteStopTransaction", {"transactionId": session}
        case commands.Unlock(connector):
            return "UnlockConnector", {"connectorId": connector}
        case commands.SetInService(connector, in_service):
            kind = "Operative" if in_service else "Inoperative"
            return "ChangeAvailability", {"connectorId": connector, "type": kind}
        case commands.Reset():
            return "Reset", {"type": "Soft"}
        case commands.DropLimit(connector):
            return "ClearChargingProfile", {"connectorId": connector, "chargingProfilePurpose": TX}
        case commands.SetPassword(password):
            return "ChangeConfiguration", {"key": "AuthorizationKey", "value": password}
        case commands.InstallCertificate(chain):
            return "CertificateSigned", {"certificateChain": chain}
