"""Checking a call that an operator has written out."""

from collections.abc import Callable, Collection

from csms.config.errors import suggest
from csms.control.driver.wire import Payload


class UnknownCommandError(Exception):
    """It is none of those that may be sent."""


class UnsafeCommandError(Exception):
    """It would lock the charger out, or lower its security."""


class InvalidCommandError(Exception):
    """Its payload breaks the schema."""


def check(
    action: str,
    payload: Payload,
    known: Collection[str],
    violation: Callable[[str, object], str | None],
    version: str,
) -> None:
    if action not in known:
        hint = suggest(action, known)
        raise UnknownCommandError(f"there is no command {action[:50]!r} in OCPP {version}{hint}")
    if cause := violation(action, payload):
        raise InvalidCommandError(f"not a valid {action} request: {cause}")
