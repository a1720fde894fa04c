"""A driver talks to its charger through a generator: it yields a call, and is sent the reply."""

from collections.abc import Callable, Generator, Hashable
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

Payload = dict[str, Any]
Result = TypeVar("Result")


class Urgency(IntEnum):
    """Of the calls that wait for one charger, the lowest goes first."""

    REDUCTION = 0
    RAISE = 1
    OTHER = 2


class Bulky(dict[str, Any]):
    """A payload that is so large that nothing may walk through all of it in one go."""


class Kind(NamedTuple):
    """Calls that are alike to a charger. If it keeps hanging up on them, they are left out."""

    name: str  # for people
    hang_ups: int = 3  # in a row, that it takes
    vital: bool = False  # never once the charger has answered one


class Call(NamedTuple):
    """One request to a charger."""

    action: str
    payload: Payload
    seconds: float  # to wait for the reply
    urgency: Urgency = Urgency.OTHER
    replaces: Hashable = None  # a call with the same key that is still waiting is dropped
    late: Callable[[Payload], None] | None = None  # gets a reply that comes after `seconds`
    kind: Kind | None = None


class CallFailedError(Exception):
    """It is thrown into the generator in place of a reply."""


class NotSentError(CallFailedError):
    """The charger has certainly not had the call."""


class NoReplyError(CallFailedError):
    """The charger may or may not have acted on the call."""


class RefusedError(CallFailedError):
    """A CALLERROR, as it came or as it is to be sent. Its codes are OCPP-J's, in every version."""

    def __init__(self, code: str, description: str) -> None:
        super().__init__(f"the charger answered {code}: {description}")
        self.code = code
        self.description = description
        self.unsupported = code in ("NotImplemented", "NotSupported")
        self.blames_payload = code.endswith("Violation")


Conversation = Generator[Call, Payload, Result]


def attempt(call: Call) -> Conversation[Payload]:
    """The reply, or nothing if the call fails."""
    try:
        return (yield call)
    except CallFailedError:
        return {}


def converse(conversation: Conversation[Result], answer: Callable[[Call], Payload]) -> Result:
    """Hold it with a charger that answers at once, or raises `CallFailedError`."""
    try:
        call = next(conversation)
        while True:
            try:
                reply = answer(call)
            except CallFailedError as error:
                call = conversation.throw(error)
            else:
                call = conversation.send(reply)
    except StopIteration as end:
        result: Result = end.value
        return result
