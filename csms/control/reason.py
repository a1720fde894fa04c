"""Why the last allocation gave a car what it did."""

from enum import Enum, auto
from typing import NamedTuple


class Cause(Enum):
    """`allocation.reasons` chooses one, and `status.explain` has its words."""

    # It has current.
    FIRST_CHARGE = auto()
    SPARE_CURRENT = auto()
    TAPERING = auto()
    EQUAL_SHARE = auto()
    FAIR_SHARE = auto()
    TOO_LITTLE_TIME = auto()
    PLANNED = auto()
    HELD_BY_CAP = auto()
    HELD_EXTERNALLY = auto()
    OWN_POLICY = auto()
    # It has none.
    CAPPED = auto()
    CAPPED_EXTERNALLY = auto()
    NO_DATABASE = auto()
    OPERATOR_LIMIT = auto()
    GRID_LIMIT = auto()
    DIMMED = auto()
    BLIND_METER = auto()
    NO_SUPPLY = auto()
    REACHED_TARGET = auto()
    CHEAPER_LATER = auto()
    SUN_LATER = auto()
    PEAK = auto()
    MINIMUM_PAUSE = auto()
    OTHERS_FIRST = auto()
    IN_TIME_LATER = auto()
    OWN_POLICY_WAITS = auto()


class Reason(NamedTuple):
    """With the time by which the plan gives a waiting car current, if it has one."""

    cause: Cause
    until: float | None = None
