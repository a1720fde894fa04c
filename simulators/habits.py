"""What real cars do beside charging, as their owners have reported it."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Waking(StrEnum):
    """What it takes to wake a car that has fallen asleep. Unplugging it always does."""

    TOGGLE = auto()  # the offer is taken away for a moment, and made again
    RESTART = auto()  # a new transaction
    NEVER = auto()


@dataclass(frozen=True, slots=True)
class Habits:
    """With the defaults, a car takes what it is offered until it is full."""

    share: float = 1.0  # of any offer, that it draws
    waking: Waking | None = None  # set if it falls asleep in a pause
    preheats: bool = False  # when it is full, shortly before it leaves


SLEEP_SECONDS = 900  # of a pause, after which a sleepy car ignores the next offer
PREHEAT_SECONDS, PREHEAT_KW = 1800, 3.0
# By the names that a sessions file's `habit` column takes.
NAMED = {
    "draws-75": Habits(share=0.75),
    "draws-90": Habits(share=0.9),
    "dozes": Habits(waking=Waking.TOGGLE),
    "sleeps": Habits(waking=Waking.RESTART),
    "sleeps-for-good": Habits(waking=Waking.NEVER),
    "preheats": Habits(preheats=True),
}
