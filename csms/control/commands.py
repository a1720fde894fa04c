"""What a charger can be told to do, apart from limits."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class AskForReading:
    """Have it report now what that connector draws."""

    connector: int


@dataclass(frozen=True, slots=True)
class AskForStatus:
    """Have it report that connector's status again."""

    connector: int


@dataclass(frozen=True, slots=True)
class StartRemotely:
    """Begin a transaction. The tag must be no longer than its driver's `longest_tag`."""

    connector: int
    id_tag: str
    token_type: str | None = None  # if it has been shown with one


@dataclass(frozen=True, slots=True)
class StopRemotely:
    """End that session's transaction."""

    session: int


@dataclass(frozen=True, slots=True)
class Unlock:
    """Release the cable."""

    connector: int


@dataclass(frozen=True, slots=True)
class SetInService:
    """Let a connector take cars, or not. Connector 0 is the whole charger."""

    connector: int
    in_service: bool


@dataclass(frozen=True, slots=True)
class Reset:
    """Restart, ending its transactions in good order."""


@dataclass(frozen=True, slots=True)
class DropLimit:
    """Remove the session's own limit. Its car falls back on the default, which is counted."""

    connector: int


@dataclass(frozen=True, slots=True)
class SetPassword:
    """The one with which it connects from now on."""

    password: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class InstallCertificate:
    """The one that it has asked to have signed."""

    chain: str


Command = (
    AskForReading | AskForStatus | StartRemotely | StopRemotely | Unlock | SetInService | Reset
    | DropLimit | SetPassword | InstallCertificate
)  # fmt: skip


class Response(NamedTuple):
    """A charger's answer to a command."""

    accepted: bool | None  # done, or to be done; None if the answer means neither
    word: str  # its own
    postponed: bool = False  # until its car has finished, or it has been reset
