"""A charger's clock, as far as its messages show it."""

import math
from dataclasses import dataclass

# A message is never early, so its time stamp can only understate the clock.
EARLY_SECONDS, LATE_SECONDS = 2.0, 5.0
STEADY_SECONDS = 2.5  # for which another offset must hold before it is believed
CATCHING_UP_SECONDS, FALLING_BEHIND_SECONDS = 1.5, 90.0
ZONE_SECONDS, FURTHEST_ZONE_SECONDS = 1800, 14 * 3600


@dataclass(slots=True)
class ChargerClock:
    """Tells a wrong clock from a queue of old messages: only the queue catches up."""

    ahead_seconds: float = 0.0
    # A clock that is off by whole time zones may only be mislabelling local time, and read our
    # times rightly. The earlier of the two readings is the safe one, so it is tried first.
    later_zone: bool = False
    earliest: float = math.inf
    confirmed: bool = False  # on this connection
    check_at: float = math.inf  # when to ask for a message, to see its time stamp
    _other: tuple[float, float] | None = None  # an offset that is not yet believed, and since when
    _latest_seconds: float = 0.0

    @property
    def zone_seconds(self) -> float:
        zone = round(self.ahead_seconds / ZONE_SECONDS) * ZONE_SECONDS
        near = abs(self.ahead_seconds - zone) <= FALLING_BEHIND_SECONDS
        return zone if near and abs(zone) <= FURTHEST_ZONE_SECONDS else 0.0

    @property
    def shown_seconds(self) -> float:
        """How far ahead its time stamps are. If in doubt the lower, so a limit lapses early."""
        if self._other and not self.confirmed:
            return min(self.ahead_seconds, self._latest_seconds)
        return self.ahead_seconds

    @property
    def profile_seconds(self) -> float:
        """How far ahead the clock is by which it reads a profile."""
        readings = self.shown_seconds, self.shown_seconds - self.zone_seconds
        return max(readings) if self.later_zone else min(readings)

    @property
    def in_doubt(self) -> bool:
        return self._other is not None

    def see(self, time: float | None, now: float) -> bool:
        """Take in a transaction message's time stamp. Returns whether it is of the present."""
        if time is None:
            return True
        ahead, before = time - now, self._latest_seconds
        self._latest_seconds = ahead
        if -LATE_SECONDS <= ahead - self.ahead_seconds <= EARLY_SECONDS:
            self._believe(max(ahead, before) if before <= ahead + LATE_SECONDS else ahead)
        elif _right(ahead) or (ahead > self.ahead_seconds and not self.confirmed):
            self._believe(ahead)
        elif self._other is None or not _steady(ahead, self._other[0]):
            self._other, self.check_at = (ahead, now), now + STEADY_SECONDS
            return ahead > self.ahead_seconds
        elif now - self._other[1] >= STEADY_SECONDS:
            self._believe(ahead)
        else:
            return ahead > self.ahead_seconds
        return True

    def see_status(self, time: float | None, now: float) -> None:
        """A status may carry the time at which it began, so an old one says nothing."""
        if time is not None and (time - now >= self.ahead_seconds - LATE_SECONDS):
            self.confirmed = False
            self.see(time, now)
        elif time is not None and _right(time - now):
            self.see(time, now)

    def shift(self, seconds: float) -> None:
        """The server's clock has stepped."""
        self.ahead_seconds -= seconds
        self._latest_seconds -= seconds
        self.check_at += seconds
        self._other = None

    def _believe(self, ahead: float) -> None:
        self.ahead_seconds = 0.0 if _right(ahead) else ahead
        self.confirmed, self._other = True, None


def _right(ahead: float) -> bool:
    return abs(ahead) <= EARLY_SECONDS


def _steady(ahead: float, first: float) -> bool:
    return -FALLING_BEHIND_SECONDS <= ahead - first <= CATCHING_UP_SECONDS
