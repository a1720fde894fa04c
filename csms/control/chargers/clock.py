"""A charger's clock, as far as its messages show it."""

import math
from dataclasses import dataclass

from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed, Instant

# A message is never early, so its time stamp can only understate the clock.
EARLY_SECONDS = 2.0
LATE_SECONDS = 5.0
CONFIRMED_SECONDS = 30  # for which a time stamp that agrees vouches for the clock
STEADY_SECONDS = 2.5  # for which another offset must hold before it is believed
CATCHING_UP_SECONDS = 1.5  # a queue that empties gains more than this on the first stamp
FALLING_BEHIND_SECONDS = 90.0  # and a slow link loses less than this
ZONE_SECONDS = 1800  # time zones lie whole half hours apart, nearly all
FURTHEST_ZONE_SECONDS = 14 * 3600  # UTC+14


@dataclass(slots=True)
class ChargerClock:
    """Tells a wrong clock from a queue of old messages: only the queue catches up."""

    ahead_seconds: float = 0.0
    # A clock that is off by about a time zone may only be mislabelling local time, and read our
    # times rightly. The earlier of the two readings is the safe one, so it is tried first.
    later_zone: bool = False
    proven_zone_seconds: float = 0.0  # the zone for which current has shown that choice right
    earliest: float = math.inf
    confirmed_until: Elapsed = LONG_AGO  # until then, older time stamps are taken for a queue's
    check_at: Elapsed = NEVER  # when to ask for a message, to see its time stamp
    # An offset that is not yet believed, and since when.
    _other: tuple[float, Elapsed] | None = None
    doubted_seconds: float | None = None  # the latest, if nothing recent speaks against it

    @property
    def zone_seconds(self) -> float:
        zone = round(self.ahead_seconds / ZONE_SECONDS) * ZONE_SECONDS
        return zone if abs(zone) <= FURTHEST_ZONE_SECONDS else 0.0

    @property
    def shown_seconds(self) -> float:
        """How far ahead its time stamps are. If in doubt the lower, so a limit lapses early."""
        if self.doubted_seconds is None:
            return self.ahead_seconds
        return min(self.ahead_seconds, self.doubted_seconds)

    @property
    def profile_seconds(self) -> float:
        """How far ahead the clock is by which it reads a profile."""
        shown_seconds = self.shown_seconds
        if abs(self.ahead_seconds) < ZONE_SECONDS / 2:  # nearly every clock
            return shown_seconds
        readings = shown_seconds, shown_seconds - self.zone_seconds
        return max(readings) if self.later_zone else min(readings)

    @property
    def zone_in_doubt(self) -> bool:
        return self.zone_seconds not in (0, self.proven_zone_seconds)

    @property
    def in_doubt(self) -> bool:
        return self._other is not None

    def see(self, time: float | None, now: Instant) -> bool:
        """Take in a transaction message's time stamp. Returns whether it is of the present."""
        if time is None:
            return True
        ahead = time - now.calendar
        confirmed = now.elapsed < self.confirmed_until
        agrees = -LATE_SECONDS <= ahead - self.ahead_seconds <= EARLY_SECONDS
        if agrees or _right(ahead) or (ahead > self.ahead_seconds and not confirmed):
            self._believe(ahead, now)
            return True
        if self._other is None or not _steady(ahead, self._other[0]):
            self._other = (ahead, now.elapsed)
            self.check_at = now.elapsed + STEADY_SECONDS
        elif now.elapsed - self._other[1] >= STEADY_SECONDS:
            self._believe(ahead, now)
            return True
        self.doubted_seconds = None if confirmed else ahead
        return ahead > self.ahead_seconds

    def see_status(self, time: float | None, now: Instant) -> None:
        """A status may carry the time at which it began, so an old one says nothing."""
        if time is not None and (
            time - now.calendar >= self.ahead_seconds - EARLY_SECONDS or _right(time - now.calendar)
        ):
            self._believe(time - now.calendar, now)

    def may_have_changed(self, now: Instant) -> None:
        self.confirmed_until = LONG_AGO
        self.check_at = now.elapsed

    def origin(self, now: Instant) -> float:
        """What it read profiles by at elapsed time zero. Only a step of its own moves that."""
        return now.calendar_at(Elapsed(0.0)) + self.profile_seconds

    def see_server_step(self, seconds: float) -> None:
        """The server's calendar has stepped, and the charger's has not."""
        self.ahead_seconds -= seconds
        self._other = None
        self.doubted_seconds = None

    def _believe(self, ahead: float, now: Instant) -> None:
        zone_seconds = self.zone_seconds
        self.ahead_seconds = 0.0 if _right(ahead) else ahead
        if self.zone_seconds not in (0, zone_seconds, self.proven_zone_seconds):
            self.later_zone = False
            self.proven_zone_seconds = 0.0
        self.confirmed_until = now.elapsed + CONFIRMED_SECONDS
        self._other = None
        self.doubted_seconds = None


def _right(ahead: float) -> bool:
    return abs(ahead) <= EARLY_SECONDS


def _steady(ahead: float, first: float) -> bool:
    return -FALLING_BEHIND_SECONDS <= ahead - first <= CATCHING_UP_SECONDS
