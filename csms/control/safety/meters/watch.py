"""One meter's readings, held against those of the cars behind it.

Each reading is looked at twice. When it comes, it may show that the building has risen. Later, when
every car has reported since, it may show that the building has fallen, and it goes to the judge.
"""

import operator
from collections.abc import Iterator
from dataclasses import dataclass

from csms.config.meter import MeterTable
from csms.config.site import SiteTable
from csms.control.safety.evidence import Check, MeterRead
from csms.control.safety.meters import handover, steps
from csms.control.safety.meters.behind import Behind
from csms.control.safety.meters.building import HELD_A, Doubts, Line
from csms.control.safety.meters.cars import Cars, Place
from csms.control.safety.meters.checks import Checks
from csms.control.safety.meters.flow import Range
from csms.control.safety.meters.judge import SAME_A, Before, Finding, Judge, Sample
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.steps import DECISIVE_A, Misreading, Swing
from csms.control.safety.meters.stillness import Stillness
from csms.control.safety.meters.trust import Trust
from csms.control.timekeeping import LONG_AGO, Elapsed

PATIENT_READINGS = 3  # of a charger's, in which a step must have been reported
LONGEST_GAP_SECONDS = 3600  # between a meter's readings, that is waited for


@dataclass(slots=True)
class Pending:
    """A reading that waits for the cars' next."""

    oldest_at: Elapsed  # of its lines
    at: Elapsed
    awaited: set[Place]
    swings_before: list[Swing]  # from the judge's baseline to this reading
    swings_since: list[Swing]


class Watch:
    """It keeps `meter` up to date. `flows` are those of the connectors behind it."""

    def __init__(self, table: MeterTable, site: SiteTable, wired_a: list[float]) -> None:
        self._behind = Behind(site.lines)
        self.flows = self._behind.flows
        self.meter = Meter(table, (Line(),) * site.lines, voltage_shares=())
        self._judge = Judge()
        self._stillness = Stillness(site.lines)
        self._checks = Checks(self._stillness)
        self._pending: Pending | None = None
        self._last_a: dict[int, float] = {}  # by line, also across a silence or a restart
        self._sampled_at = LONG_AGO
        self._proven_a = (0.0,) * site.lines  # of the cars, in the latest sample
        self._leads = list(self._proven_a)  # of the same; see `Behind.lead`
        self._stepping: set[int] = set()  # lines whose leading cars' last step may be yet to show
        self._most_a = self._proven_a  # that they may have had in the latest reading
        self._sent_a = list(self._proven_a)  # their limits when it came
        self._in_reading: dict[int, handover.InReading] = {}  # by line
        self._installer_until = LONG_AGO
        self.configure(table, site, wired_a)

    @property
    def check(self) -> Check | None:
        return self._checks.present

    def for_the_rule(self) -> Meter:
        """A still meter caps the cars' limits, but the rule counts reserves too. Those are added
        as they are now, so that one that has just been freed goes to no car."""
        if not (most_a := self.meter.while_still_a):
            return self.meter
        blind_a = self.meter.table.blind_limit_a  # which is allowed besides, and holds some of them
        more_a = (max(amps - blind_a, 0.0) for amps in self._behind.reserved_a())
        return self.meter._replace(while_still_a=tuple(map(operator.add, most_a, more_a)))

    def configure(self, table: MeterTable, site: SiteTable, wired_a: list[float]) -> None:
        self._site = site
        self._wired_a = wired_a
        lowest = (1 - site.voltage_tolerance,) * site.lines
        self.meter = self.meter._replace(table=table, voltage_shares=lowest)

    def distrust(self, fault: Misreading, stuck_a: dict[int, float]) -> None:
        """As it was before a restart. Any other reading of those lines is a sign of life."""
        self._last_a = dict(stuck_a)
        self.meter = self.meter._replace(trust=Trust(fault=fault, stuck=tuple(stuck_a.items())))

    def let_installer_try(self, until: Elapsed, now: Elapsed) -> None:
        self._installer_until = until
        self.meter = self.meter._replace(trust=self.meter.trust._replace(relapses=0))
        self._checks.end(now)
        self._set_trial(now)

    def see_moved(self, *, drawing: bool) -> None:
        """A connector has come or gone. Its current may never have been in the readings."""
        self._pending = None
        if drawing:
            lines = tuple(Line.first(line.read_a, line.read_at) for line in self.meter.lines)
            self.meter = self.meter._replace(lines=lines)
            self.forget_baseline()

    def forget_baseline(self) -> None:
        self._judge.baseline = None

    def awaited(self, worth_a: float) -> set[Place]:
        """The cars whose next reading could free that much, or show whether the meter follows."""
        pending = self._pending
        baseline = self._judge.baseline
        if pending is None or baseline is None:
            return set()
        lines = list(zip(self.meter.lines, self._proven_a, strict=True))
        fall_a = max(line.building_a - line.read_a + line.subtracted_a(a) for line, a in lines)
        if fall_a >= max(worth_a, HELD_A):
            return pending.awaited
        for line, cars_a, before_a in zip(
            self.meter.lines, self._most_a, baseline.most_a, strict=True
        ):
            unproven = self.meter.trust.fault or cars_a - line.shown_a >= worth_a
            if self._dipping or (unproven and abs(cars_a - before_a) >= DECISIVE_A):
                running = ((place, flow) for place, flow in self.flows.items() if flow.in_use)
                return {place for place, flow in running if flow.latest.at < pending.at}
        return set()

    def in_handover(self, now: Elapsed) -> Iterator[tuple[int, int, float]]:
        """Lines and shifts, with the building beside a car that would be raised there."""
        if self.meter.kind.in_watts or self.meter.blind(now):
            return
        for line, reading in self._in_reading.items():
            building_a = self.meter.lines[line].building_a
            for shift, amps in handover.buildings_a(self._behind, line, reading, building_a, now):
                yield line, shift, amps

    def take(
        self, reading: MeterRead, limits_a: list[float], now: Elapsed, *, lends_sun: bool
    ) -> None:
        """`limits_a` are the circuit's at present."""
        self._checks.lends_sun = lends_sun
        self._note(reading, now)
        self._see_stillness(now)
        self._rise(limits_a, now)
        self._judge.swings = self._swung(self._judge.swings)
        if pending := self._pending:
            pending.swings_since = self._swung(pending.swings_since)
            pending.awaited = {
                each for each in pending.awaited if self.flows[each].will_report(now)
            }
        self._advance(now)

    def see_report(self, place: Place, now: Elapsed) -> None:
        if (pending := self._pending) and place in pending.awaited:
            pending.awaited.remove(place)
            if not pending.awaited:
                self._advance(now)

    def see_stop(self, now: Elapsed) -> None:
        """If that car's current was never proven, it may have been the building's."""
        meter = self.meter
        if meter.silent(now):
            return
        read_at = min(line.read_at for line in meter.lines)
        most_a = self._cars_as_sent(read_at - meter.table.oldest_seconds, now).total().most_a
        for number, line in enumerate(meter.lines):
            elsewhere_a = max(most_a[each] for each in meter.might_be(number))
            risen = line.rising(most_a[number], elsewhere_a, self._doubts(number))
            self.meter = self.meter.with_line(number, risen)

    def _cars_as_sent(self, start: Elapsed, end: Elapsed) -> Cars:
        """What may never have flowed would hide a rise, and then be given to another car."""
        cars = self._behind.cars(start, end, self.meter.kind, as_sent=True)
        return cars.on_any_phase(self.flows)

    def _note(self, reading: MeterRead, now: Elapsed) -> None:
        """A line that has been silent begins again, as somebody may have been at the meter."""
        before = self.meter
        if reading.kind is not before.kind:
            before = before._replace(kind=reading.kind, lines=(Line(),) * len(before.lines))
        meter = before
        trust = before.trust
        moved = []
        for number, (line, read_a) in enumerate(zip(before.lines, reading.amps, strict=True)):
            if read_a is None:
                continue
            if self._last_a.setdefault(number, read_a) != read_a:
                self._last_a[number] = read_a
                moved.append(number)
            if not before.heard(number, now):
                line = Line.first(read_a, now)
                trust = trust.unproven()
                self._pending = None
                self.forget_baseline()
            elif steps.has_flipped(line.read_a, read_a):
                trust = trust._replace(followed=trust.followed - {number})
                line = line.jumped(read_a - line.read_a, now) if read_a > 0 else line
            elif steps.has_vanished(line.read_a, read_a):
                trust = trust._replace(followed=trust.followed - {number})
                if self._most_a[number] < DECISIVE_A:
                    self._stillness.see_vanish(number)
            meter = meter.with_line(number, line._replace(read_a=read_a, read_at=now))
        if alive := any(line in moved for line, _ in trust.stuck):
            fault = None if trust.fault is Misreading.LIFELESS else trust.fault
            trust = trust._replace(fault=fault, stuck=())
        before_a, after_a = ([line.read_a for line in each.lines] for each in (before, meter))
        swapped = steps.have_changed_places(before_a, after_a)
        self.meter = meter._replace(trust=trust.unproven() if swapped else trust)
        rewired = swapped or any(map(steps.has_flipped, before_a, after_a))
        thawed = alive and trust.fault is Misreading.STILL
        self._stillness.see_reading(self.meter, moved, now)
        self._checks.see_reading(self.meter, now, moved=bool(moved), thawed=thawed, rewired=rewired)
        if not before.silent(now):
            self._see_jump(max(map(abs, map(operator.sub, before_a, after_a))), now)

    def _see_jump(self, amps: float, now: Elapsed) -> None:
        since = now - max(self.meter.table.oldest_seconds, 2 * self._site.settle_seconds)
        if amps >= DECISIVE_A and self._behind.kept_their_limits(since, now):
            self._judge.echoes.see_switch(amps, now)

    def _see_stillness(self, now: Elapsed) -> None:
        meter = self.meter._replace(first_step_a=self._behind.first_step_a(now))
        stillness = self._stillness
        if not meter.trust.fault and (
            self._checks.unanswered or stillness.is_lifeless(self._behind, self._shown_seconds, now)
        ):
            meter = meter._replace(trust=Trust(fault=Misreading.LIFELESS, missed_at=now))
        elif self._checks.cannot_judge(meter.trust):  # so it begins again, with nothing proven
            meter = meter._replace(trust=meter.trust._replace(fault=None))
        waited_since = LONG_AGO if self.check else now - self._patience_seconds
        most_a = stillness.most_a(meter, self._behind, waited_since, now)
        self.meter = meter._replace(while_still_a=() if meter.trust.fault else most_a)

    def _rise(self, limits_a: list[float], now: Elapsed) -> None:
        """If it shows an overload, a cut is taken to be in the reading as soon as it might be."""
        meter = self.meter
        pairs = zip(meter.lines, limits_a, strict=True)
        over = any(abs(line.read_a) > limit_a for line, limit_a in pairs)
        age_seconds = (meter.table.delay_seconds or 0.0) if over else meter.table.oldest_seconds
        cars = self._cars_as_sent(now - age_seconds, now)
        most_a = cars.total().most_a
        self._most_a = most_a
        sent_a = self._behind.sent_a()
        raises_a = [max(new - old, 0.0) for new, old in zip(sent_a, self._sent_a, strict=True)]
        high = 1 + self._site.voltage_tolerance
        for number, line in enumerate(meter.lines):
            if line.read_at == now:
                elsewhere_a = max(most_a[each] for each in meter.might_be(number))
                doubts = self._doubts(number)
                risen = line.rising(most_a[number], elsewhere_a, doubts)
                if self._stillness.moved_at[number] == now:
                    risen = risen._replace(moved_with_a=min(most_a[number], high * sent_a[number]))
                meter = meter.with_line(number, risen)
                since = now - age_seconds - self._site.settle_seconds
                rest_a = doubts.worst_a(line.read_a) - most_a[number]
                self._in_reading[number] = handover.InReading(cars, since, rest_a)
                if risen.building_a > line.building_a:
                    before = Before(most_a[number] - raises_a[number], line.building_a)
                    meter = self._judge.see_rise(meter, number, before, most_a[number], now)
        self._sent_a = sent_a
        if meter.kind.in_watts:
            shares = self._behind.voltage_shares(1 - self._site.voltage_tolerance, now)
            meter = meter._replace(voltage_shares=shares)
        self.meter = meter

    def _advance(self, now: Elapsed) -> None:
        if self._pending and not self._pending.awaited:
            self._sample(self._pending, now)
        self._pending = self._pending or self._next_pending(now)
        if self._pending and not self._pending.awaited:
            self._sample(self._pending, now)
        self._set_trial(now)
        if self.meter.trust.fault and self.meter.trust.missed_at == now:
            self._await_life(now)

    def _await_life(self, now: Elapsed) -> None:
        """From any line, or from one that has been still if that is why it is distrusted."""
        trust = self.meter.trust
        lines = range(len(self.meter.lines))
        before = now - self.meter.table.oldest_seconds if trust.fault is Misreading.STILL else now
        still = [line for line in lines if self._stillness.moved_at[line] <= before]
        stuck = tuple((line, self.meter.lines[line].read_a) for line in still or lines)
        self.meter = self.meter._replace(trust=trust._replace(stuck=stuck))

    def _next_pending(self, now: Elapsed) -> Pending | None:
        times = [line.read_at for line in self.meter.lines]
        if self.meter.silent(now) or max(times) < self._sampled_at:
            return None
        reporting = (place for place, flow in self.flows.items() if flow.will_report(now))
        return Pending(
            oldest_at=min(times),
            at=max(times),
            awaited={place for place in reporting if self.flows[place].latest.at < max(times)},
            swings_before=self._judge.swings,
            swings_since=[Swing.at(line.read_a) for line in self.meter.lines],
        )

    def _sample(self, pending: Pending, now: Elapsed) -> None:
        self._pending = None
        self._sampled_at = now
        oldest_at = pending.oldest_at - self.meter.table.oldest_seconds
        sample = Sample(
            at=pending.at,
            present=self._behind.cars(pending.oldest_at, pending.at, self.meter.kind),
            lately=self._behind.cars(oldest_at, pending.at, self.meter.kind),
            swings_before=pending.swings_before,
            swings_since=pending.swings_since,
        )
        self.meter, finding = self._judge.compare(
            self.meter, sample, now - self._patience_seconds, now, checking=self.check is not None
        )
        self._end_check(finding, now)
        cars = sample.lately.total()
        self._fall(sample, cars, now, steady=self._behind.are_steady(oldest_at, pending.at))
        self._proven_a = cars.least_a
        undisturbed = finding is not Finding.TOO_EARLY or self.meter.trust.fault is not None
        if undisturbed and now >= self._installer_until:
            sizes_a = self._judge.decisive_a(self.meter), self._judge.telling_a(self.meter)
            self._checks.consider(self.meter, cars, *sizes_a, now + self._patience_seconds, now)

    def _end_check(self, finding: Finding, now: Elapsed) -> None:
        """Once its step has been judged, or a dip has had the time to be made and has not been."""
        made_by = self._checks.begun_at + self._site.reply_seconds + self._site.settle_seconds
        not_made = finding is Finding.NO_STEP and self._dipping and self._sampled_after(made_by)
        if finding is Finding.STEP or not_made:
            self._checks.end(now)

    def _sampled_after(self, time: Elapsed) -> bool:
        return self._judge.baseline is not None and self._judge.baseline.at > time

    def _fall(self, sample: Sample, cars: Range, now: Elapsed, *, steady: bool) -> None:
        meter = self.meter
        leads = [self._behind.lead(line, sample.lately) for line in range(len(meter.lines))]
        for number, line in enumerate(meter.lines):
            line = line._replace(shown_a=min(line.shown_a, cars.most_a[number]))
            least_a = cars.least_a[number]
            turned_a = least_a * abs(leads[number] - self._leads[number])  # if cars took turns
            stepped = max(abs(least_a - self._proven_a[number]), turned_a) >= SAME_A
            if stepped and leads[number]:
                self._stepping.add(number)
            if number in self._judge.in_phase:
                self._stepping.discard(number)
                line = line._replace(calibration=max(line.calibration, 1.0))
            elif stepped or number in self._stepping:
                read_a = sample.swings_since[number].first_a
                line = line.calibrated(read_a, cars, number, leads[number], steady=False)
            meter = meter.with_line(number, line)
        self.meter = meter
        self._leads = leads
        if steady:
            self._stepping.clear()
        if self._dipping:  # a raise would hide it
            return
        cars_a = [line.subtracted_a(a) for line, a in zip(meter.lines, cars.least_a, strict=True)]
        noise_a = self._judge.noise_a
        for number, line in enumerate(meter.lines):
            if line.is_dead(cars.least_a[number]):
                continue
            since = sample.swings_since[number]
            elsewhere_a = min(cars_a[each] for each in meter.might_be(number))
            doubts = self._doubts(number)
            fallen = line.falling(since, cars_a[number], elsewhere_a, doubts, noise_a, now)
            if fallen.building_a <= line.building_a - DECISIVE_A:
                self._judge.echoes.see_fall()
            fallen = fallen.calibrated(since.first_a, cars, number, leads[number], steady=steady)
            self.meter = self.meter.with_line(number, fallen)

    def _set_trial(self, now: Elapsed) -> None:
        asked_for = self.check is not None and not self.check.dip_a
        self.meter = self.meter._replace(on_trial=asked_for or now < self._installer_until)

    @property
    def _dipping(self) -> bool:
        return self.check is not None and self.check.dip_a > 0 and not self.check.nudges

    @property
    def _patience_seconds(self) -> float:
        """For a step to be made, shown and reported."""
        return self._shown_seconds + PATIENT_READINGS * self._site.reading_seconds

    @property
    def _shown_seconds(self) -> float:
        site = self._site
        table = self.meter.table
        made_seconds = site.reply_seconds + site.settle_seconds
        shown_seconds = table.oldest_seconds + min(table.stale_seconds, LONGEST_GAP_SECONDS)
        return made_seconds + shown_seconds

    def _swung(self, swings: list[Swing]) -> list[Swing]:
        pairs = zip(swings, self.meter.lines, strict=False)  # there are none before a baseline
        return [swing.to(line.read_a) for swing, line in pairs]

    def _doubts(self, line: int) -> Doubts:
        own = self.meter.lines[line]
        return Doubts(
            turned=line not in self.meter.trust.followed,
            reactive_on_a=None if self.meter.kind.in_watts else self._wired_a[line],
            slanted=min(own.read_a, own.building_a) < 0 and self._behind.may_slant(line),
        )
