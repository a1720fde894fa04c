"""When a meter needs a step that the cars would not make by themselves."""

from csms.control.safety.evidence import Check, MeterKind
from csms.control.safety.meters.building import HELD_A
from csms.control.safety.meters.flow import Range
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.steps import DECISIVE_A, Misreading
from csms.control.safety.meters.stillness import STILL_SECONDS, Stillness
from csms.control.safety.meters.trust import LONGEST_RETRY_SECONDS, Trust
from csms.control.timekeeping import LONG_AGO, Elapsed

DIP_MARGIN = 1.3  # of a dip, over the least step that decides
NUDGE_A = 1.0  # enough to move any reading that can move
NUDGE_SECONDS = 10  # for a car to follow it
WORTH_A_DIP_A = 1.0  # that the cars would gain
FIRST_WAIT_SECONDS = 20  # after a dip, before another for the same reason
IN_A_ROW_SECONDS = 300  # with no reason for one, after which the next dip is a first
LONGEST_NUDGE_WAIT_SECONDS = 900
LONGEST_WAIT_SECONDS = 1800


class Checks:
    """Those of one meter. Each lengthens the wait for the next of its kind."""

    def __init__(self, stillness: Stillness) -> None:
        self._stillness = stillness
        self.present: Check | None = None
        self._ended_at = LONG_AGO
        self.begun_at = LONG_AGO
        self._read_at = LONG_AGO
        self._gap_seconds = 0.0  # between its last two readings
        # When a reading that would not move was nudged, and when a dip followed.
        self._nudged_at = LONG_AGO
        self._dipped_at = LONG_AGO
        self.unanswered = False  # neither has moved it, and no step of these cars could be judged
        # Since it was distrusted, it has changed in a way that a repair would explain.
        self._thawed = False
        self._rewired = False
        # By line: when it was last dipped for what its cars may hide, and its reading less theirs.
        self._searched: dict[int, tuple[Elapsed, float]] = {}
        self._dips = 0
        self._nudges = 0
        self._retested: Elapsed | None = None  # the miss after which it was last tested, alive
        self.lends_sun = False  # the cars have more than the dimmed limit on its word
        self._undecided = False  # cars have had current, and that test has shown nothing

    def cannot_judge(self, trust: Trust) -> bool:
        """It had frozen and moves again, but these cars make no step that could clear it."""
        thawed = trust.fault is Misreading.STILL and not trust.stuck
        return thawed and self._undecided and trust.missed_at == self._retested

    def see_reading(
        self, meter: Meter, now: Elapsed, *, moved: bool, thawed: bool, rewired: bool
    ) -> None:
        if now > self._read_at:
            self._gap_seconds = min(now - self._read_at, meter.table.stale_seconds)
        self._read_at = now
        if self.present and now >= self.present.until:
            self.end(now)
        if not moved:
            return
        self.unanswered = False
        if not self.present and now > self._ended_at + self._shown_seconds(meter):
            self._nudges = 0  # it has moved without one
        self._thawed |= thawed
        self._rewired |= meter.trust.fault is not None and rewired
        if (check := self.present) and check.nudges and self._last_moved(check) >= self.begun_at:
            self.end(now)

    def end(self, now: Elapsed) -> None:
        if self.present:
            self.present = None
            self._ended_at = now

    def consider(
        self,
        meter: Meter,
        cars: Range,
        decisive_a: float,
        telling_a: float,
        until: Elapsed,
        now: Elapsed,
    ) -> None:
        """`cars` is what they are proven to have drawn lately."""
        if self.present:
            return
        self.begun_at = now
        loaded = tuple(line for line, amps in enumerate(cars.least_a) if amps >= decisive_a / 2)
        dip = Check(until, loaded, DIP_MARGIN * telling_a, DIP_MARGIN * decisive_a)
        offered = max(cars.most_a) >= DECISIVE_A
        self._undecided = offered and meter.trust.missed_at == self._retested
        if meter.trust.fault:
            self.present = self._to_regain_trust(meter, dip, now)
        elif doubted := tuple(line for line in loaded if _is_doubted(meter, cars, line)):
            self.present = self._to_settle_a_doubt(dip._replace(lines=doubted), now)
        elif mixed := tuple(line for line in loaded if _may_be_another(meter, cars, line)):
            self.present = self._to_settle_a_doubt(dip._replace(lines=mixed, tells_lines=True), now)
        elif hiding := tuple(
            line for line in loaded if self._may_hide_less(meter, cars, line, now)
        ):
            self.present = self._to_settle_a_doubt(dip._replace(lines=hiding), now)
            for line in hiding if self.present else ():
                self._searched[line] = now, meter.lines[line].read_a - cars.least_a[line]
        elif now >= self._ended_at + IN_A_ROW_SECONDS:
            self._dips = 0
        relied_on = self.lends_sun or max(cars.least_a) > meter.table.blind_limit_a
        if not self.present and loaded and relied_on:
            self.present = self._to_find_a_freeze(meter, dip, now)

    def _may_hide_less(self, meter: Meter, cars: Range, line: int, now: Elapsed) -> bool:
        """Room is kept for a reactive current that leading cars hide, and it may have gone."""
        own = meter.lines[line]
        kept_a = cars.least_a[line] * (1 - own.calibration)
        at, rest_a = self._searched.get(line, (LONG_AGO, 0.0))
        changed = abs(own.read_a - cars.least_a[line] - rest_a) >= HELD_A
        return kept_a >= DECISIVE_A and (changed or now >= at + LONGEST_WAIT_SECONDS)

    def _shown_seconds(self, meter: Meter) -> float:
        """In which a reading shows a nudge."""
        return NUDGE_SECONDS + meter.table.oldest_seconds + self._gap_seconds

    def _last_moved(self, check: Check) -> Elapsed:
        """Of its lines, the one that has been still for longest."""
        return min(self._stillness.since(line) for line in check.lines)

    def _to_regain_trust(self, meter: Meter, dip: Check, now: Elapsed) -> Check | None:
        due_at = self._ended_at + _wait(FIRST_WAIT_SECONDS, self._dips, LONGEST_RETRY_SECONDS)
        if not self._rewired:
            due_at = max(due_at, meter.trust.retry_at)
        if now < due_at and not self._thawed:
            return None
        # A meter that shows no sign of life is no reason to go past the blind limit.
        if meter.trust.stuck and not dip.lines:
            return None
        self._thawed = False
        self._rewired = False
        self._dips += 1
        self._retested = None if meter.trust.stuck else meter.trust.missed_at
        return dip if dip.lines else Check(dip.until)

    def _to_settle_a_doubt(self, dip: Check, now: Elapsed) -> Check | None:
        if now < self._ended_at + _wait(FIRST_WAIT_SECONDS, self._dips):
            return None
        self._dips += 1
        return dip

    def _to_find_a_freeze(self, meter: Meter, dip: Check, now: Elapsed) -> Check | None:
        """First a nudge, which costs nothing. If that moves nothing either, a dip decides."""
        if meter.trust.fault:
            return None
        moved_at = self._last_moved(dip)
        if moved_at < self._nudged_at:
            self._nudged_at = LONG_AGO
            self._dipped_at = now
            return dip
        self.unanswered = moved_at < self._dipped_at and meter.kind is MeterKind.BUSIEST_CURRENT
        still_since = max(moved_at, self._ended_at)
        nudges = 0 if self.lends_sun else self._nudges  # real sunshine is never still
        if now < still_since + _wait(STILL_SECONDS, nudges, LONGEST_NUDGE_WAIT_SECONDS):
            return None
        self._nudged_at = now
        self._nudges += 1
        until = min(dip.until, now + self._shown_seconds(meter))
        return dip._replace(until=until, dip_a=NUDGE_A, enough_a=NUDGE_A, nudges=True)


def _wait(first_seconds: float, times: int, longest_seconds: float = LONGEST_WAIT_SECONDS) -> float:
    return min(first_seconds * 2.0 ** min(times, 16), longest_seconds)


def _is_doubted(meter: Meter, cars: Range, line: int) -> bool:
    """Whether the cars would have more on that line if the meter had followed a step there."""
    own = meter.lines[line]
    if meter.kind is MeterKind.BUSIEST_CURRENT and not min(cars.least_a):
        return False  # another line may be the busiest, so no step would tell
    if meter.trust.suspect or own.is_dead(cars.least_a[line]):
        return True
    if cars.least_a[line] - own.shown_a >= WORTH_A_DIP_A:
        return True
    return line not in meter.trust.followed and own.read_a <= -WORTH_A_DIP_A


def _may_be_another(meter: Meter, cars: Range, line: int) -> bool:
    """Whether the same is true of a step on that line alone."""
    own = meter.lines[line]
    return any(
        cars.least_a[line] - cars.most_a[other] >= DECISIVE_A
        and max(own.worst_a, meter.lines[other].worst_a) - own.building_a >= WORTH_A_DIP_A
        for other in meter.might_be(line)
    )
