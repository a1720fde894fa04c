"""What the controller asks to have done."""

from dataclasses import dataclass
from typing import Literal

from csms.control.safety.evidence import Permit
from optimizer.live.problem import LiveProblem
from optimizer.live.slot import SlotProblem

Level = Literal["info", "warning", "error"]
TX, DEFAULT, MAXIMUM = "TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"


@dataclass(frozen=True, slots=True)
class ProfileForm:
    """One way of writing a limit as a charging profile (7.8)."""

    purpose: str = DEFAULT
    whole_charger: bool = True  # sent to connector 0
    unit: str = "A"
    kind: str = "Absolute"
    stack_level: int = 0
    own_levels: bool = False  # each further connector is one level higher

    @property
    def outlasts(self) -> bool:
        """Whether the limit stays for the next car."""
        return self.purpose != TX

    def level(self, connector: int) -> int:
        return self.stack_level + connector - 1 if self.own_levels else self.stack_level


@dataclass(frozen=True, slots=True)
class ChargerTimes:
    """Times on the charger's own clock, by which it reads a profile."""

    now: float
    earliest: float  # that it may show
    transaction_seconds: float  # since the transaction began


@dataclass(frozen=True, slots=True)
class SendLimit:
    """Answer with `LimitAnswered`. If it `raises`, the charger's state must be stored first."""

    permit: Permit
    form: ProfileForm
    watts: float  # the same limit, for a form in watts
    phases: int | None  # None for DC
    times: ChargerTimes
    valid_seconds: float | None = None
    pause_seconds: float = 0.0  # from now until then
    backstop: bool = False  # put a copy under it that holds on a clock that has been reset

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
class ReadConfiguration:
    """Answer with `ConfigurationRead`."""

    charger: str


@dataclass(frozen=True, slots=True)
class ClearOthers:
    """Remove every profile but our default. Answer with `OthersCleared`."""

    charger: str
    default: ProfileForm
    backstop: bool
    max_stack_level: int | None
    connectors: int
    spared: tuple[int, ...] = ()  # connectors that keep their TxProfile
    steps_done: int = 0  # by an earlier attempt


@dataclass(frozen=True, slots=True)
class ClearDefaults:
    """Remove every default, ours too. Answer with `OthersCleared`."""

    charger: str


@dataclass(frozen=True, slots=True)
class ReadBack:
    """Ask what the charger will enforce. Answer with `ScheduleRead`."""

    charger: str
    connector: int
    unit: str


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
class StopRemotely:
    charger: str
    session: int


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
class Log:
    level: Level
    text: str
    charger: str | None = None


Request = (
    ReadConfiguration | ClearOthers | ClearDefaults | ReadBack | SetMetering | Trigger
    | StartRemotely | StopRemotely
)  # fmt: skip
Action = SendLimit | Request | Solve | DecideSlot | Log
