"""What the controller is told."""

import math
from dataclasses import dataclass

from csms.control.caps import Cap, Criteria
from csms.control.safety.evidence import GridLimit as GridLimit
from csms.control.safety.evidence import MeterRead as MeterRead
from csms.control.safety.evidence import OperatorLimit as OperatorLimit
from csms.control.safety.evidence import Outcome as Outcome
from csms.control.safety.evidence import StoreChanged as StoreChanged
from csms.control.series import Series
from optimizer.live.problem import LivePlan
from optimizer.live.slot import Decision


@dataclass(frozen=True, slots=True)
class Connected:
    charger: str


@dataclass(frozen=True, slots=True)
class Disconnected:
    charger: str


@dataclass(frozen=True, slots=True)
class Booted:
    charger: str
    vendor: str = ""
    model: str = ""
    firmware: str = ""


@dataclass(frozen=True, slots=True)
class ConfigurationRead:
    charger: str
    watts_only: bool = False
    max_stack_level: int | None = None
    connectors: int | None = None
    max_profiles: int | None = None
    charges_before_boot: str = ""  # the setting that makes it do so
    answered: bool = True
    switches_phases: bool = False


@dataclass(frozen=True, slots=True)
class ConfigurationChanged:
    """By the operator."""

    charger: str


@dataclass(frozen=True, slots=True)
class TimeGiven:
    """The charger has been told the time, and may have set its clock."""

    charger: str


@dataclass(frozen=True, slots=True)
class OthersCleared:
    charger: str
    confirmed: bool = True
    steps_done: int = 0


@dataclass(frozen=True, slots=True)
class ScheduleRead:
    """The highest limit in a composite schedule, in one of its two units, if it has any."""

    charger: str
    connector: int
    amps: float | None = None
    watts: float | None = None
    supported: bool = True


@dataclass(frozen=True, slots=True)
class MeteringSet:
    charger: str


@dataclass(frozen=True, slots=True)
class Noticed:
    """Something that the operator should know of a charger; each kind is logged once."""

    charger: str
    kind: str
    text: str


@dataclass(frozen=True, slots=True)
class StatusChanged:
    charger: str
    connector: int
    status: str
    error: str = ""
    charger_time: float | None = None


@dataclass(frozen=True, slots=True)
class Started:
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


@dataclass(frozen=True, slots=True)
class Reading:
    charger: str
    connector: int
    session: int | None = None
    charger_time: float | None = None
    energy_wh: float | None = None
    power_w: float | None = None
    phase_a: tuple[float | None, ...] = ()  # on the charger's L1, L2 and L3
    current_a: float | None = None  # given with no phase
    soc: float | None = None
    past: bool = False  # it came with the stop


@dataclass(frozen=True, slots=True)
class Stopped:
    charger: str
    session: int | None
    meter_wh: float | None = None
    charger_time: float | None = None
    reason: str = ""


@dataclass(frozen=True, slots=True)
class LimitAnswered:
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
    charger: str
    cap: Cap


@dataclass(frozen=True, slots=True)
class CapsCleared:
    charger: str
    criteria: Criteria


@dataclass(frozen=True, slots=True)
class Trial:
    """An installer's test has a say in one car's limit. The ledger still has the last word."""

    amps: float
    reserved_a: float  # kept from the other cars throughout, so that they stay as they are
    lapse_seconds: float = math.inf
    renewed: bool = True


@dataclass(frozen=True, slots=True)
class TrialSet:
    charger: str
    session: int
    trial: Trial | None
    resend: bool = True


@dataclass(frozen=True, slots=True)
class DriverInput:
    session: int
    departure: float | None = None
    target_kwh: float | None = None
    soc: float | None = None
    capacity_kwh: float | None = None
    priority: float | None = None


@dataclass(frozen=True, slots=True)
class PricesGiven:
    series: Series


@dataclass(frozen=True, slots=True)
class SolarForecast:
    series: Series


@dataclass(frozen=True, slots=True)
class BuildingForetold:
    """The building's load in kW, less its sun. Only a replay knows it beforehand."""

    series: Series


@dataclass(frozen=True, slots=True)
class SolverPreparing:
    pass


@dataclass(frozen=True, slots=True)
class Solved:
    serial: int
    plan: LivePlan | None
    error: str = ""


@dataclass(frozen=True, slots=True)
class SlotDecided:
    serial: int
    decision: Decision | None
    error: str = ""


@dataclass(frozen=True, slots=True)
class ClockStepped:
    seconds: float


ChargerEvent = (
    Connected | Disconnected | Booted | ConfigurationRead | ConfigurationChanged | TimeGiven
    | OthersCleared | ScheduleRead | MeteringSet | Noticed | CapSet | CapsCleared
)  # fmt: skip
Signal = OperatorLimit | GridLimit | MeterRead | PricesGiven | SolarForecast | BuildingForetold
Event = (
    ChargerEvent | Signal | StatusChanged | Started | Reading | Stopped | LimitAnswered
    | Judged | TrialSet | DriverInput | SolverPreparing | Solved | SlotDecided | StoreChanged
    | ClockStepped
)  # fmt: skip
