"""Calls that an operator writes out, in whichever version of OCPP the charger speaks."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from csms.config.errors import InputError
from csms.gateway.security.secrets import redact
from csms.gateway.shared import raw, words
from csms.gateway.v16 import raw as raw16
from csms.gateway.v201 import raw as raw201
from csms.operations.actors import Right
from csms.operations.catalogue.commands import calling
from csms.operations.errors import ConflictError, NotFoundError
from csms.operations.operation import Change, Operation, Place
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.runtime.node.node import Node
from csms.runtime.raw import commands, commands201

VERSIONS = {"ocpp1.6": (raw16, commands.send), "ocpp2.0.1": (raw201, commands201.send)}
QUESTIONS = (
    "GetConfiguration", "GetCompositeSchedule", "GetLocalListVersion", "GetVariables",
    "GetBaseReport", "GetReport", "GetChargingProfiles", "GetTransactionStatus",
)  # which change nothing  # fmt: skip


@dataclass(frozen=True)
class ListRawCommands(Operation[Page]):
    """Each with an example."""

    needs: ClassVar[Right] = Right.READ
    window: Window
    protocol: str = "ocpp1.6"

    async def run(self, node: Node) -> Page:
        examples = VERSIONS[self.protocol][0].COMMANDS
        items = [{"action": name, "example": example} for name, example in examples.items()]
        return self.window.of(items, dict)


@dataclass(frozen=True)
class SendRawCommand(Change[View]):
    """Its result is the charger's reply, with any secret hidden."""

    stored: ClassVar[bool] = False
    charger: str
    action: str
    payload: dict[str, Any] = field(repr=False)  # it may hold a password

    async def run_at(self, place: Place) -> View:
        charger = place.charger(self.charger)
        version, send = VERSIONS[charger.protocol]
        try:
            version.check(self.action, self.payload)
            with calling(place, self._in_words(charger.id)) as record:
                sending = send(place.site, charger, self.action, self.payload, self.actor.name)
                reply: View = redact(await sending)
                record(words.status(reply).capitalize() or "it answered")
        except raw.UnknownCommandError as error:
            raise NotFoundError(redact(str(error))) from None
        except raw.UnsafeCommandError as error:
            raise ConflictError(str(error)) from None
        except raw.InvalidCommandError as error:
            raise InputError(redact(str(error))) from None
        return reply

    def _in_words(self, charger: str) -> str | None:
        """Without the payload, which may hold a secret."""
        if self.action in QUESTIONS:
            return None
        key = f" for {self.payload['key']}" if self.action == "ChangeConfiguration" else ""
        return f"Sent {self.action}{key} to {charger}"
