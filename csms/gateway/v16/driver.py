"""One charger that speaks OCPP 1.6-J."""

from collections.abc import Callable, Mapping
from typing import Any

from csms.control.actions import SendLimit
from csms.control.commands import Command, Response, StopRemotely
from csms.control.driver.interface import Host
from csms.control.driver.reports import Admission, Understood
from csms.control.driver.wire import Call, Conversation, NotSentError, Payload
from csms.control.events import Outcome
from csms.gateway.shared import words
from csms.gateway.shared.clearing import Clearing
from csms.gateway.shared.dialect import Dialect
from csms.gateway.shared.sending import Sender
from csms.gateway.shared.set_up import SetUp
from csms.gateway.v16 import commands, handlers, local_list, payloads, phrasebook, profiles


class Ocpp16:
    """See `control.driver.interface.Driver`."""

    protocol = "ocpp1.6"
    longest_tag = payloads.LONGEST_TAG
    interval_setting = phrasebook.INTERVAL
    can_be_relayed = True

    def __init__(self, host: Host) -> None:
        self._host = host
        self.dialect = Dialect(host)
        self.set_up = SetUp(host, self.dialect, phrasebook, Clearing(host, self.dialect))
        self._sender = Sender(_outcome)

    def understand(self, action: str, payload: Payload) -> Understood:
        return handlers.understand(self._host, action, payload)

    def send_limit(
        self, limit: SendLimit, late: Callable[[Outcome], None]
    ) -> Conversation[Outcome]:
        form = self.dialect.own(limit.form)
        backstop = None
        if limit.session is None and self.dialect.has_backstop(form):
            backstop = self._set_profile(profiles.backstop(limit, form))
        payload = profiles.set_charging_profile(limit, form, alone=self.dialect.stands_alone(form))
        if limit.session is not None and "transactionId" in payload["csChargingProfiles"]:
            number = self._host.transaction_id(limit.session)
            payload["csChargingProfiles"] = payloads.with_transaction(
                payload["csChargingProfiles"], number
            )
        return (yield from self._sender.send(limit, self._set_profile(payload), backstop, late))

    def command(self, command: Command) -> Conversation[Response]:
        if isinstance(command, StopRemotely):
            if (number := self._host.transaction_id(command.session)) is None:
                raise NotSentError("the charger has never named that transaction")
            command = StopRemotely(number)
        return commands.converse(command, self._reply_seconds)

    def send_tags(self, tags: Mapping[str, Admission]) -> Conversation[str]:
        return local_list.synchronise(tags, self._reply_seconds)

    def dump(self) -> dict[str, Any]:
        return self.dialect.describe() | self.set_up.dump()

    def restore(self, data: Mapping[str, Any]) -> None:
        self.dialect.restore(data)
        self.set_up.restore(data)

    @property
    def _reply_seconds(self) -> float:
        return self._host.config.site.reply_seconds

    def _set_profile(self, payload: Payload) -> Call:
        return payloads.call("SetChargingProfile", payload, self._reply_seconds)


def _outcome(limit: SendLimit, request: Payload, reply: Payload) -> Outcome:
    if (status := words.status(reply)) == "accepted":
        return Outcome.ACCEPTED
    return Outcome.REJECTED if status in ("rejected", "notsupported") else Outcome.FAILED
