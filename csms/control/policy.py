"""The rules by which a site's current can be shared."""

from enum import StrEnum


class Policy(StrEnum):
    """Taper's own is `PLANNED`. The others are for comparison."""

    PLANNED = "planned"
    EQUAL = "equal"
    FCFS = "fcfs"  # first come, first served
    EDF = "edf"  # earliest departure first
    OWN = "own"  # a function that the user has written

    @staticmethod
    def named(name: str) -> "Policy":
        """By `--policy`."""
        return Policy.OWN if ":" in name else Policy(name)
