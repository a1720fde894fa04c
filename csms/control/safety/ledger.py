"""The safety rule.

On every circuit and phase, the highest currents that the chargers might be allowing add up to no
more than the limit, and that stays true if the server dies now. Each connector has an `Account`
of what it might be allowing. No limit leaves the controller without an entry from `Ledger.enter`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from csms.control.safety.wiring import Loads
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed

EPS = 1e-6


class Outcome(StrEnum):
    """What became of a limit."""

    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNKNOWN = "unknown"  # no reply: the charger may or may not hold the limit
    FAILED = "failed"  # an error for a reply, which leaves the same doubt
    MALFORMED = "malformed"  # an error that blames the profile's form; the same doubt again
    UNSENT = "unsent"


@dataclass(slots=True)
class Hold:
    """One charging profile on one connector."""

    accepted_a: float | None = None
    accepted_serial: int = 0
    unsure: dict[int, float] = field(default_factory=dict)  # in flight or unanswered, by serial

    def highest_a(self, otherwise_a: float) -> float:
        held_a = otherwise_a if self.accepted_a is None else self.accepted_a
        return max(held_a, *self.unsure.values()) if self.unsure else held_a

    def doubt(self) -> None:
        """The profile may be gone, or may still be there."""
        if self.accepted_a is not None:
            self.unsure[self.accepted_serial] = self.accepted_a
        self.accepted_a = None


@dataclass(slots=True)
class Account:
    bare_a: float  # what the connector allows with no profile of ours
    rows: Loads  # what any car here could load
    car_rows: Loads  # those of them that the present car loads
    default: Hold = field(default_factory=Hold)
    transaction: Hold = field(default_factory=Hold)
    settling_a: float = 0.0  # an earlier limit that the car may still be following
    settling_until: Elapsed = LONG_AGO
    # The same for an earlier default: the next car may be here already, with its start in a queue.
    default_settling: tuple[float, Elapsed] = (0.0, LONG_AGO)
    seen_a: float = 0.0  # what a charger that disobeys was measured to allow
    foreign_a: float = 0.0  # what a profile that overrules our default might allow

    @property
    def next_car_a(self) -> float:
        return max(self.default.highest_a(self.bare_a), self.foreign_a)

    @property
    def guarded(self) -> bool:
        """Whether our default is known to decide what the next car gets."""
        return self.default.accepted_a is not None and self.foreign_a <= self.default.accepted_a

    @property
    def told_a(self) -> float:
        """The highest limit that may be in force for the present car."""
        return self.transaction.highest_a(self.next_car_a)

    def given_a(self, outlasts: bool) -> float:
        """The most that we have given the next car, or the present one. Anything above it is a
        raise, even where more is counted: the worst case may not be the real one."""
        default_a = self.default.highest_a(-1.0)
        if default_a < 0:
            default_a = self.bare_a
        return default_a if outlasts else self.transaction.highest_a(default_a)

    def expected_a(self, now: Elapsed) -> float:
        """The most that the present car draws if the charger obeys."""
        return max(self.told_a, self.settling_a) if now < self.settling_until else self.told_a

    def car_a(self, now: Elapsed) -> float:
        return max(self.expected_a(now), self.seen_a)

    def answer(self, serial: int, outcome: Outcome, now: Elapsed, settle_seconds: float) -> None:
        hold = self.default if serial in self.default.unsure else self.transaction
        if serial not in hold.unsure:
            return
        if outcome is Outcome.ACCEPTED:
            car_a, next_car_a = self._before(now)
            hold.accepted_a, hold.accepted_serial = hold.unsure[serial], serial
            hold.unsure = {s: a for s, a in hold.unsure.items() if s > serial}
            self._settle(car_a, next_car_a if hold is self.default else 0.0, now + settle_seconds)
        elif outcome in (Outcome.REJECTED, Outcome.UNSENT):
            del hold.unsure[serial]
        else:
            # Only the highest doubt matters, so a silent charger's retries don't pile up.
            limit_a = hold.unsure[serial]
            hold.unsure = {s: a for s, a in hold.unsure.items() if s >= serial or a > limit_a}

    def rule_out_foreign(self, now: Elapsed, settle_seconds: float) -> None:
        """Clearing may have removed the present car's own limit for a moment."""
        car_a, next_car_a = self._before(now)
        car_a, self.foreign_a = max(car_a, self.foreign_a), 0.0
        self._settle(car_a, next_car_a, now + settle_seconds)

    def end_transaction(self) -> None:
        """Only on evidence that the car has stopped drawing."""
        self.transaction = Hold()
        self.car_rows = self.rows
        self.seen_a, (self.settling_a, self.settling_until) = 0.0, self.default_settling

    def _before(self, now: Elapsed) -> tuple[float, float]:
        earlier_a, until = self.default_settling
        return self.expected_a(now), max(self.next_car_a, earlier_a if now < until else 0.0)

    def _settle(self, car_a: float, next_car_a: float, until: Elapsed) -> None:
        if self.told_a < car_a:
            self.settling_a, self.settling_until = car_a, until
        if self.next_car_a < next_car_a:
            self.default_settling = next_car_a, until


class Ledger:
    """The sums at one instant."""

    def __init__(self, accounts: Iterable[Account], capacity_a: list[float], now: Elapsed) -> None:
        self._now = now
        self.capacity_a = capacity_a
        self.load_a = [0.0] * len(capacity_a)
        # The part of the load that is there only for the next car on an unguarded connector.
        self._latent_a = [0.0] * len(capacity_a)
        self.settles_at = NEVER  # when time alone next frees something
        for account in accounts:
            self._count(account, 1)
            if now < account.settling_until < self.settles_at:
                self.settles_at = account.settling_until

    def enter(
        self, accounts: Sequence[Account], outlasts: bool, serial: int, limit_a: float
    ) -> bool:
        """Record a limit that is about to be sent, on every connector that it applies to. It
        `outlasts` the present car if it is a default. A raise is refused if it does not fit."""
        raised = [each for each in accounts if limit_a > each.given_a(outlasts) + EPS]
        self._record(accounts, outlasts, serial, limit_a)
        if all(self._fits(account, outlasts, limit_a) for account in raised):
            return True
        self._record(accounts, outlasts, serial, None)
        return False

    def has_room(self, account: Account, limit_a: float) -> bool:
        """Whether a car that started there could be raised to that."""
        extra_a = limit_a - max(account.next_car_a, account.car_a(self._now))
        return extra_a <= 0 or all(
            self.load_a[row] + share * extra_a <= self.capacity_a[row] + EPS
            for row, share in account.rows.items()
        )

    def _fits(self, account: Account, outlasts: bool, limit_a: float) -> bool:
        # Unguarded connectors may be too many for the rule to hold at all. Their cars then share
        # what is free at present, which adds nothing to the worst case. No other car is raised.
        shares = not outlasts and not account.guarded and limit_a <= account.next_car_a
        for row in account.rows if outlasts else account.car_rows:
            load_a = self.load_a[row] - self._latent_a[row] if shares else self.load_a[row]
            if load_a > self.capacity_a[row] + EPS:
                return False
        return True

    def _record(
        self, accounts: Sequence[Account], outlasts: bool, serial: int, limit_a: float | None
    ) -> None:
        for account in accounts:
            hold = account.default if outlasts else account.transaction
            self._count(account, -1)
            if limit_a is None:
                del hold.unsure[serial]
            else:
                hold.unsure[serial] = limit_a
            self._count(account, 1)

    def _count(self, account: Account, sign: int) -> None:
        next_a, car_a = account.next_car_a, account.car_a(self._now)
        if next_a:
            latent = not account.guarded and account.transaction.accepted_a is not None
            for row, share in account.rows.items():
                self.load_a[row] += sign * share * next_a
                if latent:
                    present_a = min(car_a, next_a) if row in account.car_rows else 0.0
                    self._latent_a[row] += sign * share * (next_a - present_a)
        if car_a > next_a:
            for row, share in account.car_rows.items():
                self.load_a[row] += sign * share * (car_a - next_a)
