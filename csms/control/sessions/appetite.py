"""How much of an offer a car takes. All of it is guessed, so none of it reaches the ledger.

A car may take less than its limit because it has reached a limit of its own, or because it draws a
share of any offer. One reading cannot tell them apart, but a change of the limit can: only the
second follows it.
"""

import math
import statistics
from dataclasses import dataclass, field
from typing import NamedTuple

from csms.config.site import MIN_A
from csms.control.records.traits import SAME_A, UNUSED_A, Traits
from csms.control.safety.evidence import Draw
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed

READINGS = 2  # in a row, before acting on them
MORE_A = 0.25  # above its own limit: the car has shown that it wants more
TRY_A = 3.0  # a car at its own limit is offered this much more,
TRY_SECONDS = 1800  # this often
# A steady share of its limit is believed of a car only between these.
LOWEST_SHARE = 0.5
HIGHEST_SHARE = 0.95
CLEAR_STEP = 0.08  # a limit must change by this share of itself to show whether a car follows
SAME_SHARE = 0.03  # it has followed if its share has changed by less
TAPER_POINTS = 12  # the latest readings, through which the taper's line is fitted


class Taken(NamedTuple):
    """A reading under a settled limit."""

    limit_a: float
    draw_a: float

    @property
    def share(self) -> float:
        return self.draw_a / self.limit_a


@dataclass(slots=True)
class Appetite:
    """What one car does with the current that it is offered."""

    own_a: float = math.inf  # what it draws when it is offered more
    share: float = 1.0  # of an offer, that it draws below that
    try_at: Elapsed = NEVER  # from then it is offered more, until a reading shows the outcome
    kw_per_offered_a: float | None = None  # as last measured while it followed its limit
    highest_a: float = 0.0
    highest_followed_a: float = 0.0  # the highest offer that it has used
    highest_kw: float = 0.0
    held_back: bool = True  # at that power it was the limit that held it, not the car
    taper_slope: float = 0.0  # in kW per kWh
    share_tried: bool = False  # a raise has shown whether it draws a share
    _declined_at_a: float = 0.0  # its highest draw under a limit that allowed more
    _last: Taken | None = None
    _short_a: list[float] = field(default_factory=list)
    _points: list[tuple[float, float]] = field(default_factory=list)  # kWh and kW

    @staticmethod
    def guessed(known: Traits) -> "Appetite":
        """The guess is tried at once."""
        appetite = Appetite(share=known.share or 1.0)
        if known.limits_itself:
            appetite.own_a = known.highest_a
            appetite.try_at = LONG_AGO
        return appetite

    @property
    def useful_a(self) -> float:
        """The highest offer that it would use."""
        if math.isinf(self.own_a):
            return math.inf
        return math.ceil(self.own_a / self.share * 10 - 1e-6) / 10

    @property
    def limits_itself(self) -> bool:
        return self._declined_at_a > 0 and self._declined_at_a >= self.highest_a - SAME_A

    @property
    def in_doubt(self) -> bool:
        """One reading has shown less than was offered, and the next will say why."""
        return len(self._short_a) == 1 and math.isinf(self.own_a)

    @property
    def tapered_kw(self) -> float:
        """The paper's α, if the car is tapering."""
        return self._points[-1][1] if self._points else math.inf

    def offer_a(self, now: Elapsed) -> float:
        """The most that is worth taking from other cars for it."""
        return self.useful_a + (TRY_A if now >= self.try_at else 0.0)

    def learn(self, draw: Draw, limit_a: float, kwh: float, now: Elapsed) -> bool:
        """Take in a reading with current. Returns whether the allocation should change."""
        before = self.offer_a(now)
        taken = Taken(limit_a, draw.most_a)
        self._learn_share(taken)
        declines = taken.draw_a < self.share * limit_a - UNUSED_A
        if taken.draw_a > self.own_a + MORE_A:
            self.forget_limit()
        if declines:
            self._see_own_limit(taken, now)
        else:
            self._short_a = []
            self._see_power(taken, draw.kw)
        if declines or limit_a >= self.useful_a:
            self._fit(kwh, draw.kw)
        if draw.kw > self.highest_kw or (declines and draw.kw >= self.highest_kw):
            self.highest_kw = draw.kw
            self.held_back = not declines
        followed_a = taken.draw_a / self.share if declines else min(limit_a, self.useful_a)
        self.highest_followed_a = max(self.highest_followed_a, followed_a)
        self.highest_a = max(self.highest_a, taken.draw_a)
        self._last = taken
        return self.offer_a(now) != before

    def forget_limit(self) -> None:
        self.own_a = math.inf
        self.try_at = NEVER
        self._short_a = []
        self._points = []
        self.taper_slope = 0.0

    def see_other_phases(self) -> None:
        """Its current now means another power."""
        self.forget_limit()
        self.kw_per_offered_a = None
        self._last = None

    def _learn_share(self, taken: Taken) -> None:
        last = self._last
        if taken.share > self.share * (1 + SAME_SHARE):
            self.share = 1.0 if taken.share > HIGHEST_SHARE else taken.share
        if last is None or abs(taken.limit_a / last.limit_a - 1) < CLEAR_STEP:
            return
        raised = taken.limit_a > last.limit_a
        followed = abs(taken.share / last.share - 1) <= SAME_SHARE
        if followed and LOWEST_SHARE <= taken.share <= HIGHEST_SHARE:
            # A tapering car may seem to follow a reduction, but never a raise.
            if raised or not self.share_tried:
                self.share = taken.share
                self._declined_at_a = 0.0
                self.forget_limit()
        elif raised and not self.share_tried and taken.draw_a <= last.draw_a:
            self.share = 1.0
        self.share_tried |= raised

    def _see_own_limit(self, taken: Taken, now: Elapsed) -> None:
        self._declined_at_a = max(self._declined_at_a, taken.draw_a)
        self._short_a = [*self._short_a, taken.draw_a][-READINGS:]
        # So near the minimum, a reduction cannot show whether it follows. Only a raise can.
        untried = not self.share_tried and taken.limit_a < MIN_A * (1 + 2 * CLEAR_STEP)
        if len(self._short_a) == READINGS and abs(max(self._short_a) - self.own_a) >= 1:
            self.own_a = max(self._short_a)
            self.try_at = now if untried and taken.share >= LOWEST_SHARE else now + TRY_SECONDS
        elif now >= self.try_at and taken.limit_a > self.useful_a + UNUSED_A and not untried:
            self.try_at = now + TRY_SECONDS

    def _see_power(self, taken: Taken, kw: float) -> None:
        last = self._last
        falling = last and last.limit_a <= taken.limit_a and taken.draw_a < last.draw_a - 0.05
        if not (falling or self.taper_slope):
            self.kw_per_offered_a = kw / min(taken.limit_a, self.useful_a)

    def _fit(self, kwh: float, kw: float) -> None:
        """A line through the latest points at which the car, not the limit, set the power."""
        if self._points and kwh - self._points[-1][0] < 0.02:
            return
        self._points = [*self._points, (kwh, kw)][-TAPER_POINTS:]
        self.taper_slope = 0.0
        if len(self._points) >= 4 and kw < 0.95 * self._points[0][1]:
            energy, power = zip(*self._points, strict=True)
            if statistics.correlation(energy, power) < -0.9:
                self.taper_slope = -statistics.linear_regression(energy, power).slope
