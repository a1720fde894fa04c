"""One station that speaks OCPP 2.0.1."""

from collections.abc import Callable, Mapping
from typing import Any

from csms.control.actions import SendLimit
from csms.control.commands import Command, Response
from csms.control.driver.interface import Host
from csms.control.driver.reports import Admission, Understood
from csms.control.driver.wire import Call, Conversation, Payload
from csms.control.events import Outcome
from csms.gateway.shared import profiles, words
from csms.gateway.shared.phrasebook import Setting
from csms.gateway.shared.sending import Sender
from csms.gateway.v201 import local_list, payloads, phrasebook
from csms.gateway.v201.commands import Commands
from csms.gateway.v201.handlers import Handlers
from csms.gateway.v201.profiles import Dialect, Refusal, refusal, set_charging_profile
from csms.gateway.v201.rationing import Rationing
from csms.gateway.v201.set_up import SetUp
from csms.gateway.v201.statuses import Plugs


class Ocpp201:
    """See `control.driver.interface.Driver`."""

    protocol = "ocpp2.0.1"
    longest_tag = payloads.LONGEST_TAG
    interval_setting = phrasebook.name(Setting.INTERVAL)
    can_be_relayed = False

    def __init__(self, host: Host) -> None:
        self._host = host
        self._sender = Sender(self._outcome)
        self._rationing = Rationing()
        self._plugs = Plugs(host)
        self._handlers = Handlers(host, self._plugs)
        self._commands = Commands(host, self._plugs, self._handlers)
        self.dialect = Dialect(host, self._sender)
        self.set_up = SetUp(host, self.dialect, self._sender)

    def understand(self, action: str, payload: Payload) -> Understood:
        return self._handlers.understand(action, payload)

    def send_limit(
        self, limit: SendLimit, late: Callable[[Outcome], None]
    ) -> Conversation[Outcome]:
        form = self.dialect.own(limit.form)
        name = None
        if not form.outlasts:
            assert limit.session is not None
            if (name := self._host.transaction_name(limit.session)) is None:
                return Outcome.REJECTED  # it is of the time before this protocol
        backstop = None
        if limit.session is None and self.dialect.has_backstop(form):
            backstop = self._set_profile(profiles.backstop(limit, form), None)
        profile = profiles.of_limit(limit, form, alone=self.dialect.stands_alone(form))
        outcome = yield from self._sender.send(
            limit, self._set_profile(profile, name), backstop, late
        )
        if outcome is Outcome.ACCEPTED and name is not None and limit.session is not None:
            self.set_up.see_limit_taken(limit.connector, limit.session)
        return outcome

    def command(self, command: Command) -> Conversation[Response]:
        return self._commands.converse(command)

    def send_tags(self, tags: Mapping[str, Admission]) -> Conversation[str]:
        return local_list.synchronise(tags, self._host.config.site.reply_seconds)

    def dump(self) -> dict[str, Any]:
        return self.dialect.describe() | self.set_up.dump() | self._plugs.dump()

    def restore(self, data: Mapping[str, Any]) -> None:
        self.dialect.restore(data)
        self.dialect.picks_phase = data["picks_phase"]
        self.dialect.read_at_once = data["read_at_once"]
        self.set_up.restore(data)
        self._plugs.restore(data)

    def _set_profile(self, profile: profiles.Profile, name: str | None) -> Call:
        """It is checked with a stand-in for the name, which is the station's, valid or not."""
        picks_phase = self.dialect.picks_phase and self._host.hookup.phases == 3
        checked = set_charging_profile(profile, name and "", picks_phase=picks_phase)
        call = payloads.call("SetChargingProfile", checked, self._host.config.site.reply_seconds)
        if name:
            checked["chargingProfile"]["transactionId"] = name
        return call

    def _outcome(self, limit: SendLimit, request: Payload, reply: Payload) -> Outcome:
        if (status := words.status(reply)) == "accepted":
            self._rationing.see_taken(request, limit.times.now)
            return Outcome.ACCEPTED
        if status != "rejected":
            return Outcome.FAILED
        why = refusal(reply)
        if why is Refusal.UNSTATED and self._rationing.explains_refusal(request, limit.times.now):
            return Outcome.BUSY
        proven = limit.form in (self.dialect.default_form, self.dialect.limit_form)
        if why is Refusal.PLACE_TAKEN and proven:
            self.set_up.see_place_taken()
        # A refusal of a limit that lingers is taken to show that its transaction is gone.
        lingers = not (limit.form.outlasts or self._host.is_running(limit.connector))
        shows_that = why in (Refusal.NO_TRANSACTION, Refusal.UNSTATED)
        if why is Refusal.PASSING or (lingers and not shows_that):
            return Outcome.BUSY
        return Outcome.REJECTED
