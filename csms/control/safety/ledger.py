"""The accounts, added up on every row at one instant."""

from collections.abc import Iterable, Mapping

from csms.control.safety.account import Account, Sent
from csms.control.safety.permit import Proposal
from csms.control.safety.wiring import ROUNDING_A, Angle
from csms.control.timekeeping import NEVER, Elapsed


class Ledger:
    """What the chargers might be allowing on each row, beside what it can carry."""

    def __init__(
        self,
        accounts: Iterable[Account],
        capacity_a: list[float],
        now: Elapsed,
        for_raises_a: Mapping[Angle, float] | None = None,
    ) -> None:
        self.capacity_a = capacity_a
        self._for_raises_a = for_raises_a or {}
        self.load_a = [0.0] * len(capacity_a)
        self.settles_at = NEVER  # when time alone next frees something
        self._now = now
        # The part of the load that is there only for the next car on an unguarded connector.
        self._latent_a = [0.0] * len(capacity_a)
        for account in accounts:
            self._count(account, sign=1)
            for _, until in account.settling, account.default_settling:
                if now < until < self.settles_at:
                    self.settles_at = until

    def enter(self, accounts: list[Account], limit: Proposal, serial: int) -> list[Account] | None:
        """The accounts with that limit on its way, or None if it is a raise that does not fit."""
        entered = [_sending(account, limit, serial) for account in accounts]
        self._exchange(accounts, entered)
        pairs = zip(accounts, entered, strict=True)
        if all(self._fits(new, limit) for old, new in pairs if is_raise(old, limit)):
            return entered
        self._exchange(entered, accounts)
        return None

    def has_room(self, account: Account, limit_a: float, *, hopeless: bool = False) -> bool:
        """Whether a car that started there could be raised to that."""
        extra_a = limit_a - max(account.next_car_a, account.car_a(self._now))
        capacity_a = self._capacity_for(account)
        if hopeless and not account.guarded:  # it would share what is free, as in `_fits`
            return all(
                self.load_a[row] - self._latent_a[row] + share * extra_a
                <= capacity_a[row] + ROUNDING_A
                for row, share in account.rows.items()
            )
        return extra_a <= 0 or all(
            self.load_a[row] + share * extra_a <= capacity_a[row] + ROUNDING_A
            for row, share in account.rows.items()
        )

    def _fits(self, account: Account, limit: Proposal) -> bool:
        # Unguarded connectors may be too many for the rule to hold at all. Their cars then share
        # what is free at present, which adds nothing to the worst case. No other car is raised.
        unguarded = limit.hopeless and not account.guarded
        shares = unguarded and not limit.outlasts and limit.limit_a <= account.next_car_a
        # Until it has taken a limit, such a car counts in full. It need not pause to get its first.
        shed_a = 0.0
        if shares and account.transaction.accepted_a is None:
            shed_a = max(
                account.next_car_a - max(account.given_a(outlasts=False), account.seen_a), 0
            )
        capacity_a = self._capacity_for(account)
        for row, share in (account.rows if limit.outlasts else account.car_rows).items():
            unused_a = self._latent_a[row] + share * shed_a if shares else 0.0
            if self.load_a[row] - unused_a > capacity_a[row] + ROUNDING_A:
                return False
        return True

    def _capacity_for(self, account: Account) -> list[float]:
        """For a raise there."""
        capacity_a = list(self.capacity_a) if self._for_raises_a else self.capacity_a
        hookup = account.mount.hookup
        for (row, line, shift), amps in self._for_raises_a.items():
            if line in hookup.lines and hookup.shift(line, site_lines=3) == shift:
                capacity_a[row] = min(capacity_a[row], amps)
        return capacity_a

    def _exchange(self, before: list[Account], after: list[Account]) -> None:
        for old, new in zip(before, after, strict=True):
            self._count(old, sign=-1)
            self._count(new, sign=1)

    def _count(self, account: Account, sign: int) -> None:
        next_car_a = max(account.next_car_a, account.default_settling.at(self._now))
        car_a = account.car_a(self._now)
        if next_car_a:
            latent = not account.guarded and account.transaction.accepted_a is not None
            for row, share in account.rows.items():
                self.load_a[row] += sign * share * next_car_a
                if latent:
                    present_a = min(car_a, next_car_a) if row in account.car_rows else 0.0
                    self._latent_a[row] += sign * share * (next_car_a - present_a)
        if car_a > next_car_a:
            for row, share in account.car_rows.items():
                self.load_a[row] += sign * share * (car_a - next_car_a)


def is_raise(account: Account, limit: Proposal) -> bool:
    return limit.limit_a > account.given_a(outlasts=limit.outlasts) + ROUNDING_A


def _sending(account: Account, limit: Proposal, serial: int) -> Account:
    if account.lingering and limit.session is not None:
        account = account._replace(lingering=account.lingering._replace(probe_serial=serial))
    hold = account.hold(outlasts=limit.outlasts)
    hold = hold._replace(in_flight=(*hold.in_flight, Sent(serial, limit.limit_a, limit.in_watts)))
    return account.holding(hold, outlasts=limit.outlasts)
