"""What the controller asks to have done."""

from dataclasses import dataclass
from typing import Literal

from optimizer import Problem

Level = Literal["info", "warning", "error"]
TX, DEFAULT, MAXIMUM = "TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"


@dataclass(frozen=True, slots=True)
class ProfileForm:
    """One way of writing a limit as a charging profile (7.8)."""

    purpose: str = DEFAULT
    whole_charger: bool = True  # sent to connector 0
    unit: str = "A"
    kind: str = "Relative"  # first choice, as it needs no right clock
    stack_level: int = 0

    @property
    def outlasts(self) -> bool:
        """Whether the limit stays for the next car."""
        return self.purpose != TX


@dataclass(frozen=True, slots=True)
class SendLimit:
    """Answer with `LimitAnswered`. If it `raises`, the charger's state must be stored first."""

    charger: str
    connector: int
    serial: int
    limit_a: float
    form: ProfileForm
    session: int | None
    raises: bool
    phases: int
    charger_now: float  # on the charger's clock, if that is behind
    start_before: float  # the earliest time that its clock has shown
    valid_seconds: float | None = None

    @property
    def place(self) -> tuple[str, int, bool]:
        """A newer limit for the same place supersedes this one."""
        return self.charger, self.connector, self.form.outlasts


@dataclass(frozen=True, slots=True)
class ReadConfiguration:
    """Answer with `ConfigurationRead`."""

    charger: str


@dataclass(frozen=True, slots=True)
class ClearOthers:
    """Remove every profile but our default. Answer with `OthersCleared`."""

    charger: str
    default: ProfileForm | None
    max_stack_level: int | None
    connectors: int


@dataclass(frozen=True, slots=True)
class SetMetering:
    """Answer with `MeteringSet`. A later attempt asks for less."""

    charger: str
    attempt: int


@dataclass(frozen=True, slots=True)
class Trigger:
    charger: str
    connector: int
    message: Literal["MeterValues", "StatusNotification"]


@dataclass(frozen=True, slots=True)
class StartRemotely:
    charger: str
    connector: int
    id_tag: str


@dataclass(frozen=True, slots=True)
class Solve:
    """Answer with `Solved`; again, if SCIP betters the plan within the budget."""

    serial: int
    problem: Problem
    budget_seconds: float


@dataclass(frozen=True, slots=True)
class Log:
    level: Level
    text: str
    charger: str | None = None


Request = ReadConfiguration | ClearOthers | SetMetering | Trigger | StartRemotely
Action = SendLimit | Request | Solve | Log
