"""The server's clock. `csms.control.timekeeping` describes its two kinds of time."""

import time

from csms.control.timekeeping import Elapsed, Instant

STEP_SECONDS = 1.0  # NTP slews a smaller error away, and steps only for a larger one


class Clock:
    """Its calendar moves evenly, and steps only when `follow_wall` says so."""

    def __init__(self) -> None:
        self._calendar_at_zero = time.time() - time.monotonic()

    def elapsed(self) -> Elapsed:
        return Elapsed(time.monotonic())

    def now(self) -> float:
        """The calendar's time."""
        return float(self.elapsed()) + self._calendar_at_zero

    def instant(self) -> Instant:
        elapsed = self.elapsed()
        return Instant(elapsed, float(elapsed) + self._calendar_at_zero)

    def follow_wall(self) -> float:
        """If the system's clock has been stepped, do the same, and return by how much."""
        before = self.now()
        wall = time.time()
        after = self.now()
        if before - STEP_SECONDS < wall < after + STEP_SECONDS:
            return 0.0
        self._calendar_at_zero += wall - after
        return wall - after


class ManualClock(Clock):
    """For a simulation, which moves `time` on."""

    def __init__(self, start: float) -> None:
        self.time = start
        self._calendar_at_zero = start

    def elapsed(self) -> Elapsed:
        return Elapsed(self.time - self._calendar_at_zero)

    def follow_wall(self) -> float:
        return 0.0
