"""What the controller asks to have done."""

from dataclasses import dataclass
from typing import Literal

from csms.control.forms import Form
from optimizer import Problem

Level = Literal["info", "warning", "error"]


@dataclass(frozen=True, slots=True)
class SendLimit:
    """Answer with `LimitAnswered`. If it `raises`, the charger's state must be stored first."""

    charger: str
    connector: int
    serial: int
    limit_a: float
    form: Form
    session: int | None
    raises: bool
    phases: int
    charger_now: float  # on the charger's clock, if that is behind
    start_before: float  # the earliest time that its clock has shown
    valid_seconds: float | None = None


@dataclass(frozen=True, slots=True)
class ReadConfiguration:
    """Answer with `ConfigurationRead`."""

    charger: str


@dataclass(frozen=True, slots=True)
class ClearOthers:
    """Remove every profile but our default. Answer with `OthersCleared`."""

    charger: str
    default: Form | None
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


Errand = ReadConfiguration | ClearOthers | SetMetering | Trigger | StartRemotely
Action = SendLimit | Errand | Solve | Log
