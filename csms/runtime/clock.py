"""The server's clock."""

import time

STEP_SECONDS = 1.0


class Clock:
    """Wall time that moves evenly, and jumps only when `follow_wall` says so."""

    def __init__(self) -> None:
        self._offset = time.time() - time.monotonic()

    def now(self) -> float:
        return time.monotonic() + self._offset

    def follow_wall(self) -> float:
        """If the system's clock has been stepped, do the same, and return by how much."""
        before, wall, after = self.now(), time.time(), self.now()
        if before - STEP_SECONDS < wall < after + STEP_SECONDS:
            return 0.0
        self._offset += wall - after
        return wall - after


class ManualClock(Clock):
    """For a simulation, which sets `time`."""

    def __init__(self, start: float) -> None:
        self.time = start

    def now(self) -> float:
        return self.time

    def follow_wall(self) -> float:
        return 0.0
