"""Compares each of a meter's readings with an earlier one, and the cars that were in both."""

import math
from enum import Enum, auto
from typing import NamedTuple

from csms.control.safety.evidence import MeterKind
from csms.control.safety.meters import steps
from csms.control.safety.meters.cars import Cars, Step
from csms.control.safety.meters.echoes import Echoes
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.scale import Scale, Verdict
from csms.control.safety.meters.steps import DECISIVE_A, RESOLUTION_A, Misreading, Swing
from csms.control.safety.wiring import PHASORS
from csms.control.timekeeping import LONG_AGO, Elapsed

SAME_A = 0.3  # a smaller change in the cars' current is none
SAME_SHARE = 0.25  # of a step, by which it may add to the doubt and still be known
DECISIVE_MEAN_A = 1.9  # of all lines, as one phase at 6 A gives
NOISES_TO_DECIDE = 2  # a step must be so many times what the building does by itself
NOISE_WEIGHT = 0.2  # of the latest comparison, in the mean of that
CLEAR_MOVE_A = 1.5  # with a step that it has followed, which proves that it shows all the cars
LEAST_SHOWN_SHARE = 0.5  # of a small step, for all of it to count as shown

IN_FULL_SHARE = 0.95  # of a step, as within 18°
SAME_LEAD = 0.02


class Sample(NamedTuple):
    """A reading, once every car has reported since."""

    at: Elapsed
    present: Cars  # at that moment
    lately: Cars  # for as long before it as the meter may lag
    swings_before: list[Swing]  # from the baseline to it
    swings_since: list[Swing]


class Baseline(NamedTuple):
    """The reading with which later ones are compared, and the cars that were in it."""

    at: Elapsed
    cars: Cars
    most_a: tuple[float, ...]
    building_a: tuple[float, ...]


class Before(NamedTuple):
    """One line, ahead of a raise."""

    cars_a: float
    building_a: float


class Finding(Enum):
    """What a comparison has come to. After any but the first, the sample is the baseline."""

    TOO_EARLY = auto()
    NO_STEP = auto()
    STEP = auto()  # followed, missed, or too small to tell


class Judge:
    """Of one meter. Its methods return that meter with what they have learned."""

    def __init__(self) -> None:
        self.baseline: Baseline | None = None
        self.swings: list[Swing] = []  # since the baseline
        self.noise_a = 0.0  # by which the building moves the reading between two samples
        self.in_phase: set[int] = set()  # lines whose cars the latest step showed to hide nothing
        self._scale = Scale()
        self.echoes = Echoes()

    def decisive_a(self, meter: Meter) -> float:
        """The least step that the building would not hide."""
        least_a = DECISIVE_MEAN_A if meter.kind is MeterKind.TOTAL_POWER else DECISIVE_A
        return max(least_a, NOISES_TO_DECIDE * self.noise_a)

    def telling_a(self, meter: Meter) -> float:
        """The same, or more while its scale is in doubt, as that takes a finer measurement."""
        return self.decisive_a(meter) * (2 if self._scale.in_doubt else 1)

    def compare(
        self, meter: Meter, sample: Sample, give_up_before: Elapsed, now: Elapsed, *, checking: bool
    ) -> tuple[Meter, Finding]:
        """A step may be followed at once, but is missed only once the meter has had its time.
        While `checking`, the step is one that was made on purpose."""
        self.in_phase = set()
        if (baseline := self.baseline) is None:
            self._set_baseline(meter, sample, sample.lately)
            return meter, Finding.NO_STEP
        trusted = meter.trust.fault is None
        latest = sample.present.steps_since(baseline.cars)
        lasting = sample.lately.steps_since(baseline.cars)
        shown = self._judge(meter, latest, sample)
        # A cut is mostly the answer to a rise in the building, which then hides it.
        missed = {
            line: fault
            for line, fault in self._judge(meter, lasting, sample).items()
            if fault and (checking or lasting[line].rises or fault is Misreading.STILL)
        }
        right = [] if any(shown.values()) else list(shown)
        moved = bool(right) and all(self._is_clear(meter, line, latest, sample) for line in right)
        cars = sample.present
        at_rest = _at_rest(baseline.cars, sample.lately, cars) or baseline.at <= give_up_before
        flat = [n for n in right if not self._is_plain(meter, n, latest, sample, at_rest=at_rest)]
        if moved and not flat:
            meter = self._followed(meter, right, latest, sample, now)
            self.in_phase = {n for n in right if _in_phase(n, latest[n], baseline.cars, sample)}
        elif missed and not moved:
            meter = self._missed(meter, missed, lasting, sample, now)
        elif not at_rest:
            return meter, Finding.TOO_EARLY
        elif flat:
            verdicts = {self._see_little(meter, line, latest, sample, checking) for line in flat}
            if moved or Verdict.WRONG in verdicts:
                meter = self._followed_flatly(meter, right, verdicts, latest, sample, now)
        else:
            meter = _with_small_steps(meter, latest, sample)
            cars = sample.lately
        if trusted and meter.trust.fault is Misreading.TOO_LITTLE:
            self._scale.see_distrust()
        self._set_baseline(meter, sample, cars)
        if missed or any(step.largest_a >= SAME_A for step in latest):
            return meter, Finding.STEP
        self._learn_noise(sample)
        return meter, Finding.NO_STEP

    def see_rise(
        self, meter: Meter, number: int, before: Before, cars_a: float, now: Elapsed
    ) -> Meter:
        """In the building, on that line. Just after a raise, it may be the meter's own error.
        `before` is from the meter's last reading."""
        if (baseline := self.baseline) and baseline.most_a[number] < before.cars_a + SAME_A:
            before = Before(baseline.most_a[number], baseline.building_a[number])
        if (raise_a := cars_a - before.cars_a) < SAME_A:
            return meter
        line = meter.lines[number]
        telling = raise_a > DECISIVE_A and before.building_a >= 0
        if telling and self.echoes.see_rise(line.building_a - before.building_a, raise_a, now):
            trust = meter.trust.after_missing(Misreading.TOO_MUCH, now, plainly=True)
            meter = meter._replace(trust=trust)
        if 0 <= line.building_a < RESOLUTION_A - before.building_a:
            line = line._replace(reactive_a=before.building_a)
        return meter.with_line(number, line.held(now))

    def _judge(
        self, meter: Meter, made: list[Step], sample: Sample
    ) -> dict[int, Misreading | None]:
        swings = sample.swings_before
        return {
            line: steps.misreading(line, made, swings, meter.kind, self.noise_a)
            for line, step in enumerate(made)
            if step.sure_a >= self.decisive_a(meter)
        }

    def _is_clear(self, meter: Meter, line: int, made: list[Step], sample: Sample) -> bool:
        proven = line in meter.trust.followed
        return steps.agrees(made[line], sample.swings_before[line], meter.kind, proven=proven)

    def _is_plain(
        self, meter: Meter, line: int, made: list[Step], sample: Sample, *, at_rest: bool
    ) -> bool:
        reactive_a = _most_reactive_a(meter, line)
        swing = sample.swings_before[line]
        return self._scale.is_plain(line, made[line], swing, reactive_a, at_rest=at_rest)

    def _see_little(
        self, meter: Meter, line: int, made: list[Step], sample: Sample, checking: bool = False
    ) -> Verdict:
        reactive_a = _most_reactive_a(meter, line)
        swing = sample.swings_before[line]
        return self._scale.see_little(line, made[line], swing, reactive_a, checking=checking)

    def _missed(
        self,
        meter: Meter,
        faults: dict[int, Misreading],
        made: list[Step],
        sample: Sample,
        now: Elapsed,
    ) -> Meter:
        line, fault = next(iter(faults.items()))
        plainly = fault is Misreading.STILL or not meter.trust.proven
        if fault is Misreading.TOO_LITTLE:
            plainly |= self._see_little(meter, line, made, sample) is Verdict.WRONG
        elif fault is Misreading.TOO_MUCH:  # which overloads nothing, so there is time to be sure
            verdict = self._scale.see_much(line, made[line], sample.swings_before[line])
            if not (plainly := verdict is Verdict.WRONG):
                return meter._replace(trust=meter.trust.doubted())
        return meter._replace(trust=meter.trust.after_missing(fault, now, plainly=plainly))

    def _followed_flatly(
        self,
        meter: Meter,
        lines: list[int],
        verdicts: set[Verdict],
        made: list[Step],
        sample: Sample,
        now: Elapsed,
    ) -> Meter:
        """In doubt, no more current counts as shown, and so a dip follows."""
        if verdicts == {Verdict.RIGHT}:
            return self._followed(meter, lines, made, sample, now)
        if Verdict.WRONG in verdicts:
            trust = meter.trust.after_missing(Misreading.TOO_LITTLE, now, plainly=True)
        elif meter.trust.fault is Misreading.TOO_LITTLE:
            trust = meter.trust
        else:
            trust = meter.trust.after_following(lines, (), now)
        return meter._replace(trust=trust)

    def _followed(
        self, meter: Meter, lines: list[int], made: list[Step], sample: Sample, now: Elapsed
    ) -> Meter:
        swings = sample.swings_before
        apart = steps.told_apart(made, swings, self.decisive_a(meter))
        meter = meter._replace(trust=meter.trust.after_following(lines, apart, now))
        meter = _with_small_steps(meter, made, sample)
        most_a = sample.present.total().most_a
        for line in lines:
            self._scale.see_right(line)
        for line in () if meter.trust.fault else lines:
            if swings[line].with_a(made[line]) >= CLEAR_MOVE_A + self.noise_a:
                meter = meter.with_line(line, meter.lines[line]._replace(shown_a=most_a[line]))
        if made[lines[0]].rises:
            self.echoes.see_raise_followed()
        return meter

    def _learn_noise(self, sample: Sample) -> None:
        width_a = max(swing.width_a for swing in sample.swings_before)
        width_a = min(width_a, 2 * self.noise_a + 1)  # one switch of a large load is no noise
        self.noise_a += NOISE_WEIGHT * (width_a - self.noise_a)

    def _set_baseline(self, meter: Meter, sample: Sample, cars: Cars) -> None:
        building_a = tuple(line.building_a for line in meter.lines)
        self.baseline = Baseline(sample.at, cars, cars.total().most_a, building_a)
        self.swings = sample.swings_since


def _in_phase(line: int, step: Step, before: Cars, sample: Sample) -> bool:
    """A step at the cars' own angle shows in full only if the line's current has that angle."""
    leads = [cars.lead(line, over=PHASORS[-1]) for cars in (before, sample.present)]
    in_full = sample.swings_before[line].with_a(step) >= IN_FULL_SHARE * step.largest_a
    return in_full and math.isclose(*leads, abs_tol=SAME_LEAD)


def _most_reactive_a(meter: Meter, line: int) -> float:
    return 0.0 if meter.kind.in_watts else steps.most_reactive_a(meter.lines[line].building_a)


def _with_small_steps(meter: Meter, made: list[Step], sample: Sample) -> Meter:
    """A line that has followed before need only move, as the building may have too."""
    for number in () if meter.trust.suspect else meter.trust.followed:
        line = meter.lines[number]
        moved_a = sample.swings_before[number].width_a
        shown_a = min(moved_a / LEAST_SHOWN_SHARE, max(made[number].most_a, 0.0))
        if moved_a < made[number].least_a - SAME_A:  # so it is no error of its own that is held
            line = line._replace(held_until=LONG_AGO)
        meter = meter.with_line(number, line._replace(shown_a=line.shown_a + shown_a))
    return meter


def _at_rest(baseline: Cars, lately: Cars, present: Cars) -> bool:
    """Whether the cars have been as they are for as long as the meter may lag, and no reading of
    theirs is still to come that would show a step."""
    if any(step.largest_a > SAME_A for step in present.steps_since(lately)):
        return False
    before = baseline.total()
    after = present.total()
    for line, step in enumerate(present.steps_since(baseline)):
        doubt_a = after.most_a[line] - after.least_a[line]
        earlier_doubt_a = before.most_a[line] - before.least_a[line]
        if doubt_a > earlier_doubt_a + SAME_A + SAME_SHARE * step.largest_a:
            return False
    return True
