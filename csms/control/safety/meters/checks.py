"""When a meter needs a step that the cars would not make by themselves."""

from csms.control.safety.evidence import Check
from csms.control.safety.meters.flow import Range
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.steps import DECISIVE_A, Misreading
from csms.control.timekeeping import LONG_AGO, Elapsed

DIP_MARGIN = 1.3  # of a dip, over the least step that decides
WORTH_A_DIP_A = 1.0  # that the cars would gain
FIRST_WAIT_SECONDS = 20  # after a dip, before another for the same reason
STILL_SECONDS = 180  # for which a reading may stay exactly the same, while cars depend on it
LONGEST_WAIT_SECONDS = 1800


class Checks:
    """Those of one meter. Each that is not needed after all lengthens the wait for the next."""

    def __init__(self) -> None:
        self.present: Check | None = None
        self._ended_at = LONG_AGO
        self._moved_at = LONG_AGO
        self._touched = False  # the meter has changed in a way that a repair would explain
        self._dips_in_a_row = 0
        self._still_dips = 0

    def see_move(self, meter: Meter, now: Elapsed, *, rewired: bool) -> None:
        trust = meter.trust
        thawed = trust.fault is Misreading.STILL and self._moved_at <= trust.missed_at
        self._touched |= trust.fault is not None and (rewired or thawed)
        self._moved_at = now

    def end(self, now: Elapsed) -> None:
        if self.present:
            self.present = None
            self._ended_at = now

    def consider(
        self, meter: Meter, cars: Range, decisive_a: float, until: Elapsed, now: Elapsed
    ) -> None:
        """`cars` is what they are proven to have drawn lately."""
        if self.present:
            return
        loaded = tuple(line for line, amps in enumerate(cars.least_a) if amps >= decisive_a)
        dip = Check(until, loaded, DIP_MARGIN * decisive_a)
        trust = meter.trust
        if trust.fault:
            if self._touched or now >= max(trust.retry_at, self._ended_at + FIRST_WAIT_SECONDS):
                alive = self._moved_at > trust.missed_at
                # A meter that shows no sign of life is no reason to go past the blind limit.
                self.present = dip if loaded else Check(until) if alive else None
                self._touched = False
            return
        doubted = tuple(line for line in loaded if trust.suspect or _unproven(meter, cars, line))
        still_since = max(self._moved_at, self._ended_at)
        if doubted and now >= self._ended_at + _wait(FIRST_WAIT_SECONDS, self._dips_in_a_row):
            self.present = dip._replace(lines=doubted)
            self._dips_in_a_row += 1
        elif not doubted and now >= self._ended_at + LONGEST_WAIT_SECONDS / 6:
            self._dips_in_a_row = 0
        past_blind = max(cars.least_a) > meter.table.blind_limit_a
        still = now >= still_since + _wait(STILL_SECONDS, self._still_dips)
        if still and loaded and past_blind and not self.present:
            self.present = dip._replace(may_pause=False)
            self._still_dips += 1


def _wait(first_seconds: float, times: int) -> float:
    return min(first_seconds * 2.0 ** min(times, 16), LONGEST_WAIT_SECONDS)


def _unproven(meter: Meter, cars: Range, line: int) -> bool:
    """Whether the cars would have more on that line if the meter had followed a step there."""
    own = meter.lines[line]
    if cars.least_a[line] - own.shown_a >= WORTH_A_DIP_A:
        return True
    others = [] if meter.kind.one_value else meter.trust.might_be(line, len(meter.lines))
    return any(
        cars.least_a[line] - cars.most_a[other] >= DECISIVE_A
        and max(own.worst_a, meter.lines[other].worst_a) - own.building_a >= WORTH_A_DIP_A
        for other in others
    )
