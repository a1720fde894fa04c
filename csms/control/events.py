"""What the controller is told. Times are the calendar's, and `charger_time` a charger's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from csms.control.caps import Cap, Criteria
from csms.control.commands import Command
from csms.control.duties import Duty
from csms.control.safety.evidence import Dimmed as Dimmed
from csms.control.safety.evidence import GridLimit as GridLimit
from csms.control.safety.evidence import MeterKind as MeterKind
from csms.control.safety.evidence import MeterRead as MeterRead
from csms.control.safety.evidence import MeterTried as MeterTried
from csms.control.safety.evidence import OperatorLimit as OperatorLimit
from csms.control.safety.evidence import Outcome as Outcome
from csms.control.safety.evidence import StoreChanged as StoreChanged
from csms.control.series import Series
from optimizer.live.problem import LivePlan
from optimizer.live.slot import Decision

KEY_CODE = "KeyCode"  # the type of token that is a secret
FAULT = "fault-"  # the kinds of problem that a charger reports itself begin with this


class State(StrEnum):
    """What a connector is doing, by its charger's word."""

    UNREPORTED = auto()
    FREE = auto()
    PLUGGED_IN = auto()  # with no transaction yet
    CHARGING = auto()
    PAUSED_BY_CAR = auto()
    PAUSED_BY_CHARGER = auto()
    FINISHED = auto()  # its transaction is over, and the car is still there
    RESERVED = auto()
    OUT_OF_SERVICE = auto()
    FAULTED = auto()
    UNKNOWN = auto()  # the driver does not know the word

    @property
    def busy(self) -> bool:
        """Whether it says that there is a transaction."""
        return self in (State.CHARGING, State.PAUSED_BY_CAR, State.PAUSED_BY_CHARGER)

    @property
    def idle(self) -> bool:
        """Whether it says that there is none."""
        return not (self.busy or self in (State.UNREPORTED, State.FAULTED, State.UNKNOWN))


class StopCause(Enum):
    """Why a transaction has ended."""

    UNSTATED = auto()  # or a reason that chargers give for anything
    UNPLUGGED = auto()
    REMOTE = auto()
    ON_PURPOSE = auto()  # by somebody, in any other way
    REBOOT = auto()
    OTHER = auto()  # the charger has none of its words for it

    @property
    def meant(self) -> bool:
        return self in (StopCause.UNPLUGGED, StopCause.REMOTE, StopCause.ON_PURPOSE)


@dataclass(frozen=True, slots=True)
class Connected:
    """Also if a new connection has taken an old one's place."""

    charger: str
    protocol: str | None = None  # None if it is the same as before
    listens: bool = True  # if not, no limit is made for it until it is `Listening`


@dataclass(frozen=True, slots=True)
class Listening:
    """Its first call has been answered. A limit from before a boot would have to be sent again."""

    charger: str


@dataclass(frozen=True, slots=True)
class Disconnected:
    """It keeps what it holds."""

    charger: str


@dataclass(frozen=True, slots=True)
class Booted:
    """It has restarted, or says so on each connection."""

    charger: str
    vendor: str = ""
    model: str = ""
    firmware: str = ""
    serial_numbers: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class SetUpDone:
    """The answer to `SetUpStep`, or a part of it that the charger has sent afterwards."""

    charger: str
    result: object  # the driver's own


@dataclass(frozen=True, slots=True)
class SettingsChanged:
    """By the operator, or by a back end."""

    charger: str


@dataclass(frozen=True, slots=True)
class CommandRefused:
    """One of Taper's own."""

    charger: str
    command: Command
    word: str  # the charger's


@dataclass(frozen=True, slots=True)
class TimeGiven:
    """The charger has been told the time, and may have set its clock."""

    charger: str


@dataclass(frozen=True, slots=True)
class Noticed:
    """Something that the operator should know of a charger; each kind is logged once."""

    charger: str
    kind: str
    text: str | None  # None if it is so no longer


@dataclass(frozen=True, slots=True)
class ProblemsDismissed:
    """The operator has read them. Nothing changes but what is shown."""

    charger: str


@dataclass(frozen=True, slots=True)
class StatusChanged:
    """Of one connector, or with 0 of the charger itself."""

    charger: str
    connector: int
    state: State
    word: str = ""  # the protocol's, which is only shown
    error: str = ""
    charger_time: float | None = None
    vague: bool = False  # it says that a car is there, and nothing of a transaction
    session: int | None = None  # if it is that session's transaction that has said so


@dataclass(frozen=True, slots=True)
class Started:
    """A transaction has begun, and has been stored as that session."""

    charger: str
    connector: int
    session: int
    id_tag: str = ""
    authorized: bool = True
    meter_wh: float | None = None
    charger_time: float | None = None
    priority: float = 1.0
    driver: str = ""
    forwarded: bool = False  # to a back end
    adopted: bool = False  # it was found running
    foreign_id: int | None = None  # that another server gave it


@dataclass(frozen=True, slots=True)
class Named:
    """The charger has given its id for a session that was adopted with none."""

    charger: str
    session: int
    foreign_id: int


@dataclass(slots=True)
class TransactionNews:
    """One message of a transaction that its charger has named itself. They come in any order."""

    charger: str
    name: str
    connector: int = 0  # if it says
    begins: bool = False
    ends: bool = False
    sequence: int | None = None
    charger_time: float | None = None
    offline: bool = False  # it was made then
    tag: str | None = None  # if it has one
    token_type: str | None = None
    begin_wh: float | None = None  # the register when the transaction began
    begin_sampled: float | None = None
    begin_guessed: bool = False  # it is only the first sample, with no word that it is that
    latest_wh: float | None = None
    released: bool | None = None  # whether its authorisation has ended; None if it does not say
    barred: bool = False  # its tag may not authorise it again
    placed: bool = False  # its connector is only a guess
    runs: bool = False  # it shows that a car is on some connector


@dataclass(frozen=True, slots=True)
class Bearer:
    """Whose a session is, and whether they may charge."""

    id_tag: str
    authorized: bool
    priority: float
    driver: str


@dataclass(frozen=True, slots=True)
class LimitOwed:
    """To a car that has spoken for itself, even if it has had that limit."""

    charger: str
    connector: int


@dataclass(frozen=True, slots=True)
class NeedsStated:
    """By the car itself (ISO 15118). It is then owed a limit."""

    charger: str
    connector: int
    departure: float | None = None  # by the charger's clock
    kwh: float | None = None  # from now on
    soc: float | None = None
    capacity_kwh: float | None = None
    min_a: float | None = None
    max_a: float | None = None
    max_kw: float | None = None
    phases: int = 0


@dataclass(slots=True)  # nothing changes one, but a frozen one takes three times as long to make
class Reading:
    """What a charger's meter showed at one moment, which may be long ago."""

    charger: str
    connector: int
    session: int | None = None
    charger_time: float | None = None
    energy_wh: float | None = None
    power_w: float | None = None
    phase_a: tuple[float | None, ...] = ()  # on the charger's L1, L2 and L3
    current_a: float | None = None  # given with no phase
    soc: float | None = None
    volts: tuple[float, ...] = ()  # of the mains, to neutral or between lines
    past: bool = False  # it came with the stop, or has been held up or sent again


@dataclass(frozen=True, slots=True)
class Stopped:
    """The charger's own word that a transaction is over."""

    charger: str
    session: int | None
    meter_wh: float | None = None
    charger_time: float | None = None
    cause: StopCause = StopCause.UNSTATED
    reason: str = ""  # the protocol's word, which is only recorded


@dataclass(frozen=True, slots=True)
class LimitAnswered:
    """The answer to `SendLimit`. One that has timed out may get a second."""

    charger: str
    connector: int
    serial: int
    outcome: Outcome


@dataclass(frozen=True, slots=True)
class Judged:
    """The back end's word on a session that has begun."""

    session: int
    authorized: bool


@dataclass(frozen=True, slots=True)
class CapSet:
    """It replaces those that it would on a charger."""

    charger: str
    cap: Cap


@dataclass(frozen=True, slots=True)
class CapsCleared:
    """All that match."""

    charger: str
    criteria: Criteria


@dataclass(frozen=True, slots=True)
class Trial:
    """An installer's test has a say in one car's limit. Safety still has the last word."""

    amps: float
    reserved_a: float  # kept from the other cars throughout, so that they stay as they are
    lapse_seconds: float = math.inf
    renewed: bool = True


@dataclass(frozen=True, slots=True)
class TrialSet:
    """None ends it."""

    charger: str
    session: int
    trial: Trial | None
    resend: bool = True


@dataclass(frozen=True, slots=True)
class DriverInput:
    """What a driver, or the operator, says of a session. None leaves a field as it is."""

    session: int
    departure: float | None = None
    target_kwh: float | None = None
    soc: float | None = None
    capacity_kwh: float | None = None
    priority: float | None = None
    forget_target: bool = False


@dataclass(frozen=True, slots=True)
class DriversNamed:
    """For sessions that have none: those that ended in that time, and those that run."""

    drivers: Mapping[str, str]  # by tag, in upper case
    since: float
    until: float


@dataclass(frozen=True, slots=True)
class DutiesGiven:
    """Those that have changed. None is for a tag that has none any more."""

    duties: Mapping[str, Duty | None]  # by tag, in upper case


@dataclass(frozen=True, slots=True)
class PricesGiven:
    """Day-ahead prices, for each kWh."""

    series: Series


@dataclass(frozen=True, slots=True)
class SolarForecast:
    """In kW."""

    series: Series


@dataclass(frozen=True, slots=True)
class BuildingForetold:
    """The building's load in kW, less its sun. Only a replay knows it beforehand."""

    series: Series


@dataclass(frozen=True, slots=True)
class BuildingRecalled:
    """The same, of the days before the controller began."""

    series: Series


@dataclass(frozen=True, slots=True)
class SolverPreparing:
    """Its first answer will be late, and that is no fault."""


@dataclass(frozen=True, slots=True)
class Solved:
    """The answer to `Solve`."""

    serial: int
    plan: LivePlan | None
    error: str = ""


@dataclass(frozen=True, slots=True)
class SlotDecided:
    """The answer to `DecideSlot`."""

    serial: int
    decision: Decision | None
    error: str = ""


@dataclass(frozen=True, slots=True)
class PolicyAnswered:
    """The answer to `AskPolicy`."""

    amps: Mapping[int, float] | None  # by session, the most urgent first
    error: str = ""


@dataclass(frozen=True, slots=True)
class ClockStepped:
    """The server's calendar has been set."""

    seconds: float


ChargerEvent = (
    Connected | Listening | Disconnected | Booted | SetUpDone | SettingsChanged | TimeGiven
    | Noticed | ProblemsDismissed | CapSet | CapsCleared
)  # fmt: skip
Signal = OperatorLimit | GridLimit | Dimmed | PricesGiven | SolarForecast | BuildingForetold
Event = (
    ChargerEvent | Signal | StatusChanged | Started | Reading | Stopped | LimitAnswered | Judged
    | TrialSet | DriverInput | MeterRead | MeterTried | BuildingRecalled | SolverPreparing
    | Solved | SlotDecided | StoreChanged | ClockStepped | Named | CommandRefused | DriversNamed
    | DutiesGiven | PolicyAnswered | NeedsStated
    | LimitOwed
)  # fmt: skip
