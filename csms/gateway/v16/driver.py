"""One charger that speaks OCPP 1.6-J."""

from collections.abc import Callable, Mapping
from typing import Any

from csms.control.actions import SendLimit
from csms.control.commands import Command, Response, StopRemotely
from csms.control.driver.interface import Host
from csms.control.driver.reports import Admission, Understood
from csms.control.driver.wire import (
    Conversation,
    NoReplyError,
    NotSentError,
    Payload,
    RefusedError,
    Urgency,
)
from csms.control.events import Outcome
from csms.gateway.v16 import commands, configuration, handlers, local_list, payloads, profiles
from csms.gateway.v16.dialect import Dialect
from csms.gateway.v16.set_up import SetUp

SUBPROTOCOLS = "ocpp1.6", "ocpp1.6j"  # the second is a slip of some firmware
BACKSTOP_TRIES = 3  # a charger that fails at it this often, and takes the default, cannot hold it


class Ocpp16:
    """See `control.driver.interface.Driver`."""

    protocol = SUBPROTOCOLS[0]
    longest_tag = payloads.LONGEST_TAG
    interval_setting = configuration.INTERVAL

    def __init__(self, host: Host) -> None:
        self._host = host
        self.dialect = Dialect(host)
        self.set_up = SetUp(host, self.dialect)
        self._backstop_failures = 0

    def understand(self, action: str, payload: Payload) -> Understood:
        return handlers.understand(self._host, action, payload)

    def send_limit(
        self, limit: SendLimit, late: Callable[[Outcome], None]
    ) -> Conversation[Outcome]:
        # The backstop goes first: a charger that keeps only one default then keeps the other.
        form = self.dialect.own(limit.form)
        under = None
        if limit.session is None and self.dialect.has_backstop(form):
            under = yield from self._set_profile(limit, profiles.backstop(limit, form), late=None)
        payload = profiles.set_charging_profile(limit, form, alone=self.dialect.stands_alone(form))
        if limit.session is not None and "transactionId" in payload["csChargingProfiles"]:
            number = self._host.transaction_id(limit.session)
            payload["csChargingProfiles"] = payloads.with_transaction(
                payload["csChargingProfiles"], number
            )
        outcome = yield from self._set_profile(
            limit, payload, late=lambda reply: late(_outcome(reply))
        )
        if under and outcome is Outcome.ACCEPTED:
            return self._with_backstop(under)
        if under in (None, Outcome.UNSENT, Outcome.REJECTED):
            return outcome
        doubts = {Outcome.REJECTED: Outcome.MALFORMED, Outcome.UNSENT: Outcome.UNKNOWN}
        return doubts.get(outcome, outcome)  # the limit may be held all the same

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

    def _with_backstop(self, under: Outcome) -> Outcome:
        """A default whose backstop has gone astray would not hold on a clock that is reset."""
        if under in (Outcome.ACCEPTED, Outcome.REJECTED, Outcome.MALFORMED):
            self._backstop_failures = 0
            return Outcome.ACCEPTED
        self._backstop_failures += 1
        return Outcome.FAILED if self._backstop_failures < BACKSTOP_TRIES else Outcome.ACCEPTED

    def _set_profile(
        self, limit: SendLimit, payload: Payload, late: Callable[[Payload], None] | None
    ) -> Conversation[Outcome]:
        call = payloads.call("SetChargingProfile", payload, self._reply_seconds)
        urgency = Urgency.RAISE if limit.raises else Urgency.REDUCTION
        try:
            return _outcome((yield call._replace(urgency=urgency, replaces=limit.place, late=late)))
        except NotSentError:
            return Outcome.UNSENT
        except NoReplyError:
            return Outcome.UNKNOWN
        except RefusedError as error:
            if error.unsupported:
                return Outcome.REJECTED
            return Outcome.MALFORMED if error.blames_payload else Outcome.FAILED


def _outcome(reply: Payload) -> Outcome:
    if (status := payloads.status(reply)) == "accepted":
        return Outcome.ACCEPTED
    return Outcome.REJECTED if status in ("rejected", "notsupported") else Outcome.FAILED
