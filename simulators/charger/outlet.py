"""One connector: the car on it, its transaction, and its meter."""

import math
from collections.abc import Set
from dataclasses import dataclass, field

from simulators.car import Car
from simulators.charger.quirks import Quirk
from simulators.mains import Feed

SLEEP_SECONDS = 300  # a sleepy car gives up after this long with no current
PAUSE_AT_KWH, PAUSE_SECONDS = 0.5, 90


@dataclass(eq=False)
class Transaction:
    tag: str
    began: float
    began_by_clock: float  # the charger's own, which may be wrong
    start_wh: float
    stop_wh: float | None = None
    stop_sent: bool = False  # with its id
    id: int | None = None
    readings: int = 0
    authorized: bool = True  # in 2.0.1 one may run before that, and after
    name: str = ""  # and its id is the station's own


@dataclass(eq=False)
class Outlet:
    number: int
    feed: Feed
    time: float
    register_wh: float = 1_000_000.0
    car: Car | None = None
    tag: str = ""
    transaction: Transaction | None = None
    transactions: list[Transaction] = field(default_factory=list)  # all that it has had
    status: str = ""
    false_status: str = ""  # reported until the true one changes
    operative: bool = True
    reservation: tuple[int, str] | None = None
    allowed_a: float = 0.0
    allowed_phases: int = 3
    first_phases: int = 0  # on which the present car began to charge
    followed_a: float = 0.0  # a car takes a moment to follow a lower limit
    follow_at: float = 0.0
    was_paused: bool = False
    own_pause_until: float | None = None
    offered_kw: float = 0.0
    kw: float = 0.0

    @property
    def amps(self) -> float:
        return self.kw * 1000 / self.feed.watts_per_a(self.phases) if self.car else 0.0

    @property
    def phases(self) -> int:
        """Those that the car would use now."""
        return min(self.car.phases, self.allowed_phases) if self.car else 0

    def advance(self, now: float) -> None:
        if self.car and self.kw and now > self.time:
            self.register_wh += 1000 * self.car.charge(self.offered_kw, (now - self.time) / 3600)
        self.time = now

    def allow(self, amps: float, phases: int, lag_seconds: float, quirks: Set[Quirk]) -> None:
        amps = amps if amps >= self.feed.min_a - 1e-9 and self.transaction else 0.0
        if phases != self.allowed_phases:  # the contactors open first
            self.allowed_phases, self.followed_a = phases, 0.0
        if amps < self.allowed_a and self.followed_a == self.allowed_a:
            self.follow_at = self.time + lag_seconds
        self.allowed_a = amps
        if amps >= self.followed_a or self.time >= self.follow_at or not self.transaction:
            self.followed_a = amps
        self.kw = 0.0
        self.offered_kw = self.followed_a * self.feed.watts_per_a(self.phases) / 1000
        if self.car:
            self.car.see_offer(self.followed_a > 0, self.time)
        if self.car and self.transaction and not self._declines(self.car, self.transaction, quirks):
            self.kw = self.car.power_kw(self.offered_kw)
        if self.kw and not self.first_phases:
            self.first_phases = self.phases

    def present_status(self) -> str:
        if self.transaction:
            return "Charging" if self.kw else "SuspendedEV" if self.allowed_a else "SuspendedEVSE"
        if self.car:
            new = self.status in ("", "Available", "Reserved", "Preparing")
            return "Preparing" if new else "Finishing"
        return (
            "Unavailable" if not self.operative else "Reserved" if self.reservation else "Available"
        )

    def _declines(self, car: Car, transaction: Transaction, quirks: Set[Quirk]) -> bool:
        if Quirk.CAR_PAUSES in quirks and car.drawn_kwh >= PAUSE_AT_KWH:
            self.own_pause_until = self.own_pause_until or self.time + PAUSE_SECONDS
        if (
            Quirk.CAR_SLEEPS in quirks
            and not car.drawn_kwh
            and self.time > transaction.began + SLEEP_SECONDS
        ):
            self.own_pause_until = math.inf
        if Quirk.CAR_MINDS_SWITCHING in quirks and self.first_phases not in (0, self.phases):
            return True
        paused = self.time < (self.own_pause_until or 0)
        return paused or (Quirk.CAR_NEEDS_8_A in quirks and self.followed_a < 8)
