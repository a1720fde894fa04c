"""Time is of two kinds.

*Calendar* time is a `float` of seconds since 1970. Tariffs, timed limits, departures and all that
is stored go by it. It steps when the server's clock is set.

*Elapsed* time never steps, so every wait is measured in it. It means nothing to another process.
"""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING, NamedTuple, overload

if TYPE_CHECKING:

    class Elapsed:
        """A moment of elapsed time. It is a `float`, but mypy will not mix it with one."""

        def __init__(self, seconds: float) -> None: ...
        def __float__(self) -> float: ...
        def __add__(self, seconds: float) -> "Elapsed": ...
        @overload
        def __sub__(self, other: "Elapsed") -> float: ...
        @overload
        def __sub__(self, other: float) -> "Elapsed": ...
        def __sub__(self, other: "Elapsed | float") -> "Elapsed | float": ...
        def __lt__(self, other: "Elapsed") -> bool: ...
        def __le__(self, other: "Elapsed") -> bool: ...
        def __gt__(self, other: "Elapsed") -> bool: ...
        def __ge__(self, other: "Elapsed") -> bool: ...

else:
    Elapsed = float

DAY = 86400.0
FIRST_RETRY_SECONDS = 0.5
LONGEST_RETRY_SECONDS = 300.0  # so that whatever has been mended is noticed in five minutes
NEVER = Elapsed(math.inf)
LONG_AGO = Elapsed(-math.inf)


class Instant(NamedTuple):
    """One moment, in both kinds of time."""

    elapsed: Elapsed
    calendar: float

    def elapsed_at(self, calendar: float) -> Elapsed:
        """When the calendar shows that time, if it does not step."""
        return self.elapsed + (calendar - self.calendar)

    def calendar_at(self, elapsed: Elapsed) -> float:
        return self.calendar + (elapsed - self.elapsed)


@dataclass(slots=True)
class Backoff:
    """A wait that doubles after each failure."""

    until: Elapsed = LONG_AGO
    seconds: float = 0.0

    def extend(self, now: Elapsed, longest_seconds: float = LONGEST_RETRY_SECONDS) -> None:
        self.seconds = min(max(2 * self.seconds, FIRST_RETRY_SECONDS), longest_seconds)
        self.until = now + self.seconds


def month_of(time: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(time, zone):%Y-%m}"


def iso(time: float, zone: tzinfo = UTC) -> str:
    return datetime.fromtimestamp(time, zone).isoformat("T", "seconds")


def clock_words(time: float, now: float, zone: tzinfo) -> str:
    """With the weekday, where the time of day alone could be misread."""
    form = "%H:%M" if abs(time - now) < 20 * 3600 else "%a %H:%M"
    return datetime.fromtimestamp(time, zone).strftime(form)
