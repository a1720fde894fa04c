"""What a charger is told to do, in whichever protocol it speaks."""

import contextlib
import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from csms.config.errors import InputError
from csms.control.commands import (
    Reset,
    Response,
    SetInService,
    SetPassword,
    StartRemotely,
    StopRemotely,
    Unlock,
)
from csms.control.driver.wire import NoReplyError, NotSentError, RefusedError
from csms.gateway.security.secrets import redact
from csms.operations.errors import ChargerRefusedError, ChargerSilentError, ConflictError
from csms.operations.operation import Change, Place
from csms.operations.views import View
from csms.runtime.site.key_changes import change_password

Order = StartRemotely | StopRemotely | Unlock | SetInService | Reset
PASSWORD_BYTES = 20  # the most that the security whitepaper allows


@contextlib.contextmanager
def calling(place: Place, action: str | None) -> Iterator[Callable[[str], None]]:
    """A call's failure as an operation's. The `action` is recorded with how it has ended: call
    what this gives with the charger's answer."""

    def record(outcome: str) -> None:
        if action:
            place.record(f"{action}: {outcome}")

    try:
        yield record
    except NotSentError as error:
        raise ConflictError(str(error)) from None
    except RefusedError as error:
        record("it answered with an error")
        raise ChargerRefusedError(redact(str(error))) from None
    except NoReplyError as error:
        record("it did not answer")
        raise ChargerSilentError(str(error)) from None


@dataclass(frozen=True)
class GiveOrder(Change[Response]):
    """Start, stop, unlock, put in or out of service, or reset."""

    stored: ClassVar[bool] = False  # it works while the database is away
    charger: str
    order: Order

    async def run_at(self, place: Place) -> Response:
        site = place.site
        charger = place.charger(self.charger)
        order = self.order
        whole_charger = isinstance(order, SetInService) and order.connector == 0
        if isinstance(order, StartRemotely | Unlock | SetInService) and not whole_charger:
            place.connector(charger.id, order.connector)
        if isinstance(order, StartRemotely) and len(order.id_tag) > charger.longest_tag:
            raise InputError(f"a tag for this charger has at most {charger.longest_tag} characters")
        running = [each.session_id for each in charger.connectors]
        if isinstance(order, StopRemotely) and order.session not in running:
            raise ConflictError("that session is not running on this charger")
        with calling(place, f"Told {charger.id} to {_words(order)}") as record:
            site.calls_to(charger.id)  # nothing is logged for one that is offline
            site.log("info", f"It was told by {self.actor.name} to {_words(order)}.", charger.id)
            response = await site.command(charger.id, order)
            record(response.word)
        if isinstance(order, SetInService) and response.accepted:
            site.withdrawals.see(charger, order.connector, in_service=order.in_service)
        return response


@dataclass(frozen=True)
class RotatePassword(Change[View]):
    """Give a charger a new random password. It is shown this once, and only its hash is kept."""

    stored: ClassVar[bool] = False  # before it is sent
    charger: str

    async def run_at(self, place: Place) -> View:
        site = place.site
        charger = place.charger(self.charger)
        password = secrets.token_hex(PASSWORD_BYTES)
        send = partial(site.command, charger.id, SetPassword(password))
        with calling(place, f"Told {charger.id} to take a new password") as record:
            site.calls_to(charger.id)
            site.log(
                "info", f"It was told by {self.actor.name} to take a new password.", charger.id
            )
            response = await change_password(site, charger.table, password, send)
            record(response.word)
        return {"status": response.word, "password": password if response.accepted else None}


def _words(order: Order) -> str:
    match order:
        case StartRemotely(connector):
            return f"start a session on connector {connector}"
        case StopRemotely(session):
            return f"stop session {session}"
        case Unlock(connector):
            return f"unlock connector {connector}"
        case SetInService(connector, in_service=True):
            return f"put connector {connector} in service"
        case SetInService(connector):
            return f"take connector {connector} out of service"
        case Reset():
            return "reset"
