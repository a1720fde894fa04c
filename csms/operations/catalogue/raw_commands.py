"""Calls that an operator writes out. They are OCPP 1.6 by nature."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from csms.config.errors import InputError
from csms.gateway.security.secrets import redact
from csms.gateway.v16 import payloads, raw
from csms.operations.actors import Right
from csms.operations.catalogue.commands import calling
from csms.operations.errors import ConflictError, NotFoundError
from csms.operations.operation import Change, Operation, Place
from csms.operations.paging import Page, Window
from csms.operations.views import View
from csms.runtime.node.node import Node
from csms.runtime.raw.commands import send

QUESTIONS = (
    "GetConfiguration",
    "GetCompositeSchedule",
    "GetLocalListVersion",
)  # which change nothing


@dataclass(frozen=True)
class ListRawCommands(Operation[Page]):
    """Each with an example."""

    needs: ClassVar[Right] = Right.READ
    window: Window

    async def run(self, node: Node) -> Page:
        items = [{"action": name, "example": example} for name, example in raw.COMMANDS.items()]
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
        try:
            raw.check(self.action, self.payload)
            with calling(place, self._in_words(charger.id)) as record:
                sending = send(place.site, charger, self.action, self.payload, self.actor.name)
                reply: View = redact(await sending)
                record(payloads.status(reply).capitalize() or "it answered")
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
