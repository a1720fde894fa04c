"""What the controller asks to have done."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, Protocol

from csms import policy
from csms.control.commands import Command
from csms.control.safety.evidence import Permit
from optimizer.live.problem import LiveProblem
from optimizer.live.slot import SlotProblem

Level = Literal["info", "warning", "error"]


class Form(Protocol):
    """One way of writing a limit. Only its driver knows more of it than this."""

    @property
    def purpose(self) -> str:
        """The protocol's word for it, for the record."""

    @property
    def outlasts(self) -> bool:
        """Whether the limit stays for the next car."""

    @property
    def whole_charger(self) -> bool: ...
    @property
    def in_watts(self) -> bool: ...
    @property
    def caps_sessions(self) -> bool:
        """Whether no limit of a session's own can lift a car above it."""

    @property
    def shares_place(self) -> bool:
        """Whether it may replace another connector's."""

    @property
    def begins_by_clock(self) -> bool:
        """Whether it does nothing on a clock that is earlier than any seen when it was written."""

    @property
    def place(self) -> Hashable:
        """A limit in another place does not replace this one."""


@dataclass(frozen=True, slots=True)
class ChargerTimes:
    """Times on the charger's own clock, by which it reads a limit."""

    now: float
    earliest: float  # that it may show
    transaction_seconds: float  # since the transaction began


@dataclass(frozen=True, slots=True)
class SendLimit:
    """Answer with `LimitAnswered`. Its permit says if a commit must come first."""

    permit: Permit
    form: Form
    watts: float  # the same limit, for a form in watts
    phases: int | None  # None for DC
    times: ChargerTimes
    valid_seconds: float | None = None
    pause_seconds: float = 0.0  # from now until `starts_at`

    @property
    def charger(self) -> str:
        return self.permit.proposal.charger

    @property
    def connector(self) -> int:
        return self.permit.proposal.connector

    @property
    def session(self) -> int | None:
        return self.permit.proposal.session

    @property
    def limit_a(self) -> float:
        return self.permit.proposal.limit_a

    @property
    def pauses(self) -> bool:
        return not self.limit_a or self.starts_at is not None

    @property
    def starts_at(self) -> float | None:
        return self.permit.proposal.starts_at

    @property
    def serial(self) -> int:
        return self.permit.serial

    @property
    def raises(self) -> bool:
        return self.permit.raises

    @property
    def place(self) -> tuple[str, int, bool]:
        """A newer limit for the same place supersedes this one."""
        return self.charger, self.connector, self.form.outlasts


@dataclass(frozen=True, slots=True)
class SetUpStep:
    """Hold `SetUp.converse`, and answer with `SetUpDone`."""

    charger: str
    step: object  # the driver's own
    needs_commit: bool = False  # a successor must know that it may have been done


@dataclass(frozen=True, slots=True)
class SendCommand:
    """Only a refusal needs an answer: what else follows from it, the charger will report."""

    charger: str
    command: Command


@dataclass(frozen=True, slots=True)
class Solve:
    """Answer with `Solved`."""

    serial: int
    problem: LiveProblem


@dataclass(frozen=True, slots=True)
class DecideSlot:
    """Answer with `SlotDecided`."""

    serial: int
    problem: SlotProblem
    budget_seconds: float


@dataclass(frozen=True, slots=True)
class AskPolicy:
    """Call the user's own, and answer with `PolicyAnswered`."""

    site: policy.Site


@dataclass(frozen=True, slots=True)
class Log:
    """A line for the operator's log."""

    level: Level
    text: str
    charger: str | None = None


Action = SendLimit | SetUpStep | SendCommand | Solve | DecideSlot | AskPolicy | Log
