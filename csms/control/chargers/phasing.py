"""Which of a charger's phases the present car is told to use."""

from dataclasses import dataclass
from enum import Enum, auto

from csms.control.timekeeping import LONG_AGO, Elapsed


class Switch(Enum):
    """How far a move between three phases and one has come."""

    NONE = auto()
    PAUSING = auto()  # no current flows while the charger's contactors move
    TRYING = auto()  # at the minimum current, until readings confirm the new arrangement


@dataclass(slots=True)
class Phasing:
    """Whether a connector's car is on one phase, and how far a switch has come."""

    # Stored.
    single: bool = False  # its limits say numberPhases = 1
    given_up: bool = False  # this car is not switched again

    switch: Switch = Switch.NONE
    since: Elapsed = LONG_AGO  # when `switch` last changed
    readings: int = 0  # with current, since then
    refused: bool = False  # the charger has refused the new arrangement

    def enter(self, switch: Switch, now: Elapsed) -> None:
        self.switch = switch
        self.since = now
        self.readings = 0
        self.refused = False
