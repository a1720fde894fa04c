"""The charger's own clock."""

from collections.abc import Callable, Set
from datetime import datetime

from simulators.charger.quirks import Quirk

OFFSETS = {
    Quirk.CLOCK_FAST: 180.0,
    Quirk.CLOCK_SLOW: -180.0,
    Quirk.CLOCK_HOUR_FAST: 3600.0,
}


class Clock:
    def __init__(self, true_time: Callable[[], float], quirks: Set[Quirk]) -> None:
        self._true_time, self._quirks = true_time, quirks
        self.ahead_seconds = sum(seconds for quirk, seconds in OFFSETS.items() if quirk in quirks)
        if Quirk.CLOCK_1970 in quirks:
            self.ahead_seconds = -true_time()

    def __call__(self) -> float:
        return self._true_time() + self.ahead_seconds

    def hear(self, current_time: str) -> None:
        """A reply that was slow on its way sets the clock back."""
        if self._quirks & {Quirk.SETS_CLOCK, Quirk.CLOCK_RESETS}:
            told = datetime.fromisoformat(current_time).timestamp()
            self.ahead_seconds = told - self._true_time()

    def lose_power(self) -> None:
        if Quirk.CLOCK_RESETS in self._quirks:
            self.ahead_seconds = -self._true_time()
