"""Commands as calls (blocks A, B, F and G)."""

import itertools

from csms.control import commands
from csms.control.commands import Response
from csms.control.driver.interface import Host
from csms.control.driver.wire import Call, Conversation, Payload, attempt
from csms.gateway.shared import words
from csms.gateway.shared.dialect import TX
from csms.gateway.shared.profiles import Criteria
from csms.gateway.v201 import payloads, phrasebook
from csms.gateway.v201.handlers import Handlers
from csms.gateway.v201.statuses import Plugs

NO_SUCH_TRANSACTION = Response(accepted=False, word="Unknown")


class Commands:
    """One station's."""

    def __init__(self, host: Host, plugs: Plugs, handlers: Handlers) -> None:
        self._host = host
        self._plugs = plugs
        self._handlers = handlers
        self._remote_starts = itertools.count(1)

    def converse(self, command: commands.Command) -> Conversation[Response]:
        match command:
            case commands.AskForReading(evse):
                return (yield from self._ask_for_reading(evse))
            case commands.AskForStatus(evse):
                return (yield from self._ask_for_status(evse))
            case commands.StopRemotely(session):
                if (name := self._host.transaction_name(session)) is None:
                    return NO_SUCH_TRANSACTION
                request = "RequestStopTransaction", {"transactionId": name}
                call = Call(*request, self._seconds)  # the name is the station's, valid or not
            case commands.SetPassword(password):
                reply = yield self._call(
                    "SetVariables", payloads.setting(payloads.PASSWORD, password)
                )
                return payloads.setting_response(reply)
            case commands.DropLimit(evse):
                call = phrasebook.clear(Criteria(purpose=TX, connector=evse), self._seconds)
            case commands.StartRemotely(evse, tag, token_type):
                token = {"idToken": tag, "type": token_type or payloads.CENTRAL}
                start = {
                    "evseId": evse,
                    "idToken": token,
                    "remoteStartId": next(self._remote_starts),
                }
                call = self._call("RequestStartTransaction", start)
            case commands.Unlock(evse):
                place = {"evseId": evse, "connectorId": self._plugs.in_use(evse)}
                call = self._call("UnlockConnector", place)
            case commands.SetInService(evse, in_service):
                status: Payload = {
                    "operationalStatus": "Operative" if in_service else "Inoperative"
                }
                call = self._call("ChangeAvailability", status | _of(evse))
            case commands.Reset():
                call = self._call("Reset", {"type": "Immediate"})
            case commands.InstallCertificate(chain):
                signed = {
                    "certificateChain": chain,
                    "certificateType": "ChargingStationCertificate",
                }
                call = self._call("CertificateSigned", signed)
        return words.response((yield call._replace(replaces=command)))

    @property
    def _seconds(self) -> float:
        return self._host.config.site.reply_seconds

    def _ask_for_reading(self, evse: int) -> Conversation[Response]:
        """Only a TransactionEvent names its transaction."""
        if self._host.is_busy(evse):
            response = words.response((yield self._trigger("TransactionEvent", evse)))
            if response.accepted and not self._handlers.triggers_lack_samples:
                return response
        return words.response((yield self._trigger("MeterValues", evse)))

    def _ask_for_status(self, evse: int) -> Conversation[Response]:
        """A connector says only that it is occupied. The rest is its transaction's to say."""
        for plug in self._plugs.numbers(evse):
            response = words.response((yield self._trigger("StatusNotification", evse, plug)))
        if self._host.is_busy(evse) or self._plugs.is_occupied(evse):
            yield from attempt(self._trigger("TransactionEvent", evse))
        return response

    def _trigger(self, wanted: str, evse: int, plug: int | None = None) -> Call:
        place = {"id": evse} | ({"connectorId": plug} if plug else {})
        call = self._call("TriggerMessage", {"requestedMessage": wanted, "evse": place})
        return call._replace(replaces=(wanted, evse, plug))

    def _call(self, action: str, payload: Payload) -> Call:
        return payloads.call(action, payload, self._seconds)


def _of(evse: int) -> Payload:
    return {"evse": {"id": evse}} if evse else {}
