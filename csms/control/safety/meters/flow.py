"""What is known of one connector's current over the last few minutes.

A car is proven to have drawn a current only between two readings that show it, and only while its
limit allowed it.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from csms.config.site import HIGHEST_MIN_A
from csms.control.safety.account import Account
from csms.control.safety.evidence import Flowing
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed

STEADY_A = 0.3
UNTRIED_A = 1.5  # more than a nudge, or than a charger rounds by
RAMP_SECONDS = 30  # for which a car may go on rising after its limit has


class Allowed(NamedTuple):
    """The limits that may be in force, from some time until the next such entry."""

    since: Elapsed
    least_a: float = 0.0
    most_a: float = 0.0
    sent_a: float = 0.0  # the most, if the charger holds nothing but what Taper has sent it
    lapses_at: Elapsed = NEVER
    lapsed_a: float = 0.0  # the default, which applies after that
    raised: bool = False


class Reported(NamedTuple):
    """One of the charger's readings. With no `flowing`, nothing is known of that moment."""

    at: Elapsed
    flowing: Flowing | None


class Range(NamedTuple):
    """The least and the most on each of a charger's phases, or on each of a circuit's lines."""

    least_a: tuple[float, ...]
    most_a: tuple[float, ...]


class Flow:
    """The limits and readings of one connector under a meter."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self._allowed = deque([_allowed_by(account, LONG_AGO)])
        self._reports = deque([Reported(LONG_AGO, None)])
        self.begun_at = LONG_AGO  # when its car last got a limit to charge under
        self.paused = False  # by its status
        self._offered_at = NEVER  # first, in this session
        self._has_drawn = False
        self._needs_more = False
        self._voltage_share = 0.0
        self._voltage_at = LONG_AGO
        self._active_share = 0.0  # its last watts, for each amp of its limit at the nominal voltage

    @property
    def latest(self) -> Reported:
        return self._reports[-1]

    @property
    def sent_a(self) -> float:
        return min(self._allowed[-1].sent_a, self._allowed[-1].most_a)

    @property
    def in_use(self) -> bool:
        """Whether a car there may be drawing, or was at its last reading."""
        flowing = self.latest.flowing
        drew = flowing is not None and any(flowing.most_a)
        return self.account.running and (drew or self._allowed[-1].most_a > 0)

    def follow(self, account: Account, now: Elapsed) -> None:
        """Its account has changed."""
        if account.session != self.account.session:
            self._offered_at = NEVER
            self._has_drawn = False
            self._needs_more = False
        self.account = account
        old = self._allowed[-1]
        new = _allowed_by(account, now)
        if new.least_a and not old.least_a:
            self.begun_at = now
            self._offered_at = min(self._offered_at, now)
        if new[1:-1] != old[1:-1]:
            higher = new.most_a > old.most_a or new.sent_a > old.sent_a or new.least_a > old.least_a
            renewed = old.lapses_at < now < new.lapses_at
            self._allowed.append(new._replace(raised=higher or renewed))
            _forget(self._allowed, now - self.account.mount.remembered_seconds - RAMP_SECONDS)

    def report(self, flowing: Flowing | None, now: Elapsed) -> None:
        self._reports.append(Reported(now, flowing))
        if flowing and flowing.voltage_share:
            self._voltage_share = flowing.voltage_share
            self._voltage_at = now
        if flowing and any(flowing.least_a):
            self._has_drawn = True
            allowed_a = self._most_allowed_a(now - self.account.mount.settle_seconds, now)
            active_a = max(flowing.least(allowed_a, active=True))
            self._active_share = active_a / allowed_a if allowed_a else self._active_share
        _forget(self._reports, now - self.account.mount.remembered_seconds)

    def voltage_share(self, now: Elapsed) -> float:
        """Of the nominal, or 0 if it has not been measured lately."""
        recent = now < self._voltage_at + self.account.mount.silence_seconds
        return self._voltage_share if recent else 0.0

    def idle_since(self, time: Elapsed) -> bool:
        latest = self._allowed[-1]
        return not latest.most_a and latest.since + self.account.mount.settle_seconds < time

    def charges_unseen(self, now: Elapsed) -> bool:
        """Whether a car has a limit to charge under, and nothing has said what it draws."""
        at, flowing = self.latest
        unheard = flowing is None or now > at + self.account.mount.silence_seconds
        return unheard and not self.paused and self._least_allowed_a(now, now) > 0

    def ignored_an_offer(self, now: Elapsed) -> bool:
        """Whether its car is reported not to have started at first. It may need more current."""
        at, flowing = self.latest
        due_at = self._offered_at + RAMP_SECONDS
        if flowing is not None and not self._has_drawn:
            self._needs_more |= (now if self.paused else at) > due_at
        return self._needs_more

    def is_steady(self, start: Elapsed, end: Elapsed) -> bool:
        reports = self._reports_around(start, end)
        drawn_a = [max(each.flowing.least_a) if each.flowing else 0.0 for each in reports]
        settled_by = start - self.account.mount.settle_seconds
        return self.kept_its_limit(settled_by, end) and max(drawn_a) - min(drawn_a) <= STEADY_A

    def kept_its_limit(self, start: Elapsed, end: Elapsed) -> bool:
        in_force = self._in_force(start, end)
        return len({amps for each in in_force for amps in (each.least_a, each.most_a)}) == 1

    def will_report(self, now: Elapsed) -> bool:
        """Whether its next reading is worth waiting for."""
        at, flowing = self.latest
        heard = now < at + self.account.mount.silence_seconds
        return flowing is not None and heard and self.account.running and any(flowing.least_a)

    def between(self, start: Elapsed, end: Elapsed, *, active: bool, as_sent: bool) -> Range:
        """`active` is for a meter in watts: the amps are then its watts at the nominal voltage.

        With `as_sent`, the most is only what may be put down to the car without hiding a rise in
        the building. That leaves out what a charger in doubt may allow, and a high voltage.
        """
        mount = self.account.mount
        phases = mount.hookup.phases
        reports = self._reports_around(start, end)
        shown = [each.flowing for each in reports if each.flowing]
        allowed_a = self._most_allowed_a(start - mount.settle_seconds, end)
        if len(shown) < len(reports) or reports[0].at > start:
            unknown_a = self._unknown_a(allowed_a, start, end, active=active, as_sent=as_sent)
            return Range((0.0,) * phases, (unknown_a,) * phases)

        enclosed = reports[-1].at >= end
        kept_a = self._least_allowed_a(reports[0].at, end) if enclosed else 0.0
        untried = kept_a < min(max(each.least_a) for each in shown) - UNTRIED_A
        if untried or (0 < kept_a < HIGHEST_MIN_A and kept_a < self._read_under_a(reports)):
            kept_a = 0.0  # no reading shows that the car draws at all under so low a limit
        least = _each_phase(min, (each.least(kept_a, active=active) for each in shown))
        rising_from = reports[0].at if enclosed else min(reports[0].at, end - RAMP_SECONDS)
        silent = not enclosed and end > reports[-1].at + mount.silence_seconds
        if silent or self._raised(rising_from, end):
            unknown_a = self._unknown_a(allowed_a, start, end, active=active, as_sent=as_sent)
            recent = as_sent and end <= reports[0].at + mount.silence_seconds + (end - start)
            proven = _each_phase(max, (each.least(allowed_a, active=active) for each in shown))
            return Range(least, tuple(max(amps * recent, unknown_a) for amps in proven))
        if as_sent:
            shown = [each.at_its_lowest_voltage() for each in shown]
        return Range(
            least, _each_phase(max, (each.most(allowed_a, active=active) for each in shown))
        )

    def _unknown_a(
        self, allowed_a: float, start: Elapsed, end: Elapsed, *, active: bool, as_sent: bool
    ) -> float:
        mount = self.account.mount
        tolerance = mount.hookup.voltage_tolerance if active else 0.0
        if not as_sent:
            return allowed_a * (1 + tolerance)
        if self.account.session is None:  # its share is about to go to another car
            return 0.0
        in_force = self._in_force(start - mount.settle_seconds, end)
        sent_a = min(allowed_a, max(each.sent_a for each in in_force))
        if not active:
            return sent_a
        lowest = self.voltage_share(end) or 1 - tolerance
        return sent_a * max(lowest, min(self._active_share, 1 + tolerance))

    def _read_under_a(self, reports: list[Reported]) -> float:
        """The lowest limit at which one of those was made."""
        settle_seconds = self.account.mount.settle_seconds
        return min(
            max(self._least_allowed_a(time, time) for time in (at - settle_seconds, at))
            for at, _ in reports
        )

    def _reports_around(self, start: Elapsed, end: Elapsed) -> list[Reported]:
        found: list[Reported] = []
        for report in self._reports:
            if report.at <= start:
                found.clear()
            elif found and found[-1].at >= end:
                break
            found.append(report)
        return found

    def _in_force(self, start: Elapsed, end: Elapsed) -> list[Allowed]:
        found: list[Allowed] = []
        for allowed in self._allowed:
            if allowed.since <= start:
                found.clear()
            elif found and allowed.since > end:
                break
            found.append(allowed)
        return found

    def _most_allowed_a(self, start: Elapsed, end: Elapsed) -> float:
        in_force = self._in_force(start, end)
        return max(each.lapsed_a if each.lapses_at < start else each.most_a for each in in_force)

    def _least_allowed_a(self, start: Elapsed, end: Elapsed) -> float:
        in_force = self._in_force(start, end)
        if in_force[0].since > start:  # what came before has been forgotten
            return 0.0
        ends = [each.since for each in in_force[1:]] + [end]
        pairs = zip(in_force, ends, strict=True)
        return min(0.0 if each.lapses_at < until else each.least_a for each, until in pairs)

    def _raised(self, start: Elapsed, end: Elapsed) -> bool:
        return any(each.raised and start <= each.since <= end for each in self._allowed)


def _forget(entries: deque[Allowed] | deque[Reported], before: Elapsed) -> None:
    """The last from before that time stays, as it says how things stood then."""
    while len(entries) > 1 and entries[1][0] <= before:
        entries.popleft()


def _each_phase(
    choose: Callable[[Iterable[float]], float], readings: Iterable[Iterable[float]]
) -> tuple[float, ...]:
    return tuple(map(choose, zip(*readings, strict=True)))


def _allowed_by(account: Account, since: Elapsed) -> Allowed:
    if account.session is None:
        return Allowed(since)
    own = account.hold(outlasts=account.moves_default)
    limits_a = [account.limit_a, *(sent.limit_a for sent in own.unconfirmed)]
    sent_a = math.ceil(max(limits_a)) if account.overshoot.rounds_up else max(limits_a)
    starts_by_itself = account.paused_until is not None
    most_a = max(account.told_a, account.seen_a) * account.excess
    lapses = account.transaction.accepted_a and not account.seen_a
    return Allowed(
        since=since,
        least_a=min(limits_a) * account.excess if account.running else 0.0,
        most_a=most_a,
        sent_a=most_a if starts_by_itself else max(sent_a, account.seen_a) * account.excess,
        lapses_at=account.lapses_at if lapses else NEVER,
        lapsed_a=min(account.next_car_a * account.excess, most_a),
    )
