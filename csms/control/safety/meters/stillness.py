"""A reading that stays exactly the same may have frozen, and the building may have risen since."""

import math
from collections.abc import Collection

from csms.control.safety.meters.behind import Behind
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.steps import DEAD_A
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed

STILL_SECONDS = 180  # for which a reading may stay exactly the same, while cars depend on it
LIVELY_MOVES = 10  # of other lines, beside which one that is still is in doubt by itself
LIFELESS_SECONDS = 1200  # under a car that cannot be nudged, as its charger reports nothing


class Stillness:
    """Of each of one meter's lines."""

    def __init__(self, lines: int) -> None:
        self.moved_at = [LONG_AGO] * lines
        self._heard_at = NEVER  # first
        self._moves_beside = [0] * lines  # since it last moved
        self._vanished: set[int] = set()
        self._base_a = [0.0] * lines  # the cars' limits, to which one step may be added
        self._sent_a = [math.inf] * lines
        self._raised_at = [LONG_AGO] * lines

    def see_reading(self, meter: Meter, moved: Collection[int], now: Elapsed) -> None:
        self._heard_at = min(self._heard_at, now)
        for line in range(len(self.moved_at)):
            self._moves_beside[line] = (
                0 if line in moved else self._moves_beside[line] + bool(moved)
            )
        for line in moved:
            self.moved_at[line] = now
        self._vanished = {n for n in self._vanished if abs(meter.lines[n].read_a) <= DEAD_A}

    def see_vanish(self, line: int) -> None:
        """It has dropped to nothing, and no car has."""
        self._vanished.add(line)

    def since(self, line: int) -> Elapsed:
        return max(self.moved_at[line], self._heard_at)

    def most_a(
        self, meter: Meter, behind: Behind, waited_since: Elapsed, now: Elapsed
    ) -> tuple[float, ...]:
        """For the cars on each line, while it is in doubt: one small step at a time. A car that
        draws would test the meter, so one that has had its step `waited_since` draws nothing."""
        doubted = [line for line in range(len(meter.lines)) if self._in_doubt(meter, line, now)]
        most_a = [math.inf] * len(meter.lines)
        sent_a = behind.sent_a() if doubted else most_a
        for line in doubted:
            if math.isinf(self._sent_a[line]):
                self._raised_at[line] = LONG_AGO
                self._base_a[line] = sent_a[line]
            elif sent_a[line] > self._sent_a[line]:
                self._raised_at[line] = now
            elif self._raised_at[line] < waited_since:
                self._base_a[line] = sent_a[line]
            most_a[line] = self._base_a[line] + meter.first_step_a
        self._sent_a = [amps if line in doubted else math.inf for line, amps in enumerate(sent_a)]
        return tuple(most_a) if doubted else ()

    def is_lifeless(self, behind: Behind, shown_seconds: float, now: Elapsed) -> bool:
        """No step is proven on a charger that reports nothing, but its car should move a line."""
        since = self._all_since
        return now >= since + shown_seconds and any(
            now >= since + LIFELESS_SECONDS
            or since + flow.account.mount.settle_seconds < flow.begun_at < now - shown_seconds
            for flow in behind.flows.values()
            if flow.charges_unseen(now)
        )

    @property
    def _all_since(self) -> Elapsed:
        return max(*self.moved_at, self._heard_at)

    def _in_doubt(self, meter: Meter, line: int, now: Elapsed) -> bool:
        if line in self._vanished or now >= self._all_since + STILL_SECONDS:
            return True
        loaded = abs(meter.lines[line].read_a) > DEAD_A
        alone = loaded and self._moves_beside[line] >= LIVELY_MOVES
        return alone and now >= self.since(line) + STILL_SECONDS
