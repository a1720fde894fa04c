"""What a charger's call means, in no protocol's words."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from csms.control.actions import Log
from csms.control.driver.wire import Payload
from csms.control.events import (
    Booted,
    CapsCleared,
    CapSet,
    LimitOwed,
    NeedsStated,
    Noticed,
    Reading,
    SetUpDone,
    Started,
    StatusChanged,
    Stopped,
    TransactionNews,
)


class TagStatus(StrEnum):
    """Whether a tag may charge, and if not, why. The API shows these values."""

    ACCEPTED = "Accepted"
    BLOCKED = "Blocked"
    EXPIRED = "Expired"
    INVALID = "Invalid"
    IN_USE = "ConcurrentTx"


class Admission(NamedTuple):
    """What a charger is told of a tag."""

    status: TagStatus
    expires: float | None = None
    parent: str | None = None
    token_type: str | None = None  # if the operator has said

    @property
    def accepted(self) -> bool:
        return self.status is TagStatus.ACCEPTED

    def as_at_first(self, *, accepted: bool) -> "Admission":
        """A repeat gets the answer that the first one got, whatever has changed since."""
        if accepted == self.accepted:
            return self
        return self._replace(status=TagStatus.ACCEPTED if accepted else TagStatus.INVALID)


class SignedValue(NamedTuple):
    """A record that the meter has signed, such as OCMF. It is kept exactly as it came."""

    context: str
    value: str


class MeterValue(NamedTuple):
    """One moment's samples."""

    reading: Reading
    entry: Payload  # as it came
    readable: bool  # every sample of a kind that Taper uses
    signed: list[SignedValue]
    samples: int = 1  # how many it has


class Readings(NamedTuple):
    """They are committed before the reply."""

    values: Iterable[MeterValue]  # each is read only when its turn comes
    past: bool = False  # they complete a record, and say nothing of the present


class StartReported(NamedTuple):
    """Committed before the reply, which gets `session` and `admission`. A repeat gets the same."""

    start: Started  # with no session yet, and before its tag has been looked up
    payload: Payload  # as it came, for a back end


class StopReported(NamedTuple):
    """Committed before the reply."""

    stop: Stopped
    payload: Payload  # as it came; it is kept if it matches no session


class SecurityEvent(NamedTuple):
    """Logged, and committed before the reply."""

    text: str


class TagShown(NamedTuple):
    """The reply gets `admission`."""

    tag: str
    to_start: bool  # otherwise the charger only brings its cache up to date
    token_type: str | None = None


class TimeAsked(NamedTuple):
    """The reply gets `time`, by which the charger may set its clock."""


class CertificateAsked(NamedTuple):
    """The reply gets `granted`. If it is, the certificate follows."""

    request: str


# After `TransactionNews`, a call's other reports are about that transaction, and name neither its
# session nor its connector. It is committed before the reply, which gets `admission` for a tag.
Report = (
    Readings | StartReported | StopReported | SecurityEvent | TagShown | TimeAsked
    | CertificateAsked | Booted | StatusChanged | Noticed | Log | TransactionNews | NeedsStated
    | LimitOwed | CapSet | CapsCleared | SetUpDone
)  # fmt: skip


@dataclass(slots=True)
class Answer:
    """What Taper has to say to a call. Each report fills in its own part."""

    time: float = 0.0
    session: int = 0
    admission: Admission | None = None
    granted: bool = False


class Naming(NamedTuple):
    """The transaction that a call is about, by the charger's id for it."""

    transaction: int
    connector: int  # 0 if it is not said


class Understood(NamedTuple):
    """A call's reports, which are taken in order, and how to write the reply afterwards."""

    reports: list[Report]
    reply: Callable[[Answer], Payload]
    names: Naming | None = None
