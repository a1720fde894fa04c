"""The rules by which a site's current can be shared."""

from enum import StrEnum


class Policy(StrEnum):
    """A server always plans. The others are for comparison, in a replay."""

    PLANNED = "planned"
    EQUAL = "equal"
    FCFS = "fcfs"  # first come, first served
    EDF = "edf"  # earliest departure first
