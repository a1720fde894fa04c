"""One meter's readings, held against those of the cars behind it.

Each reading is looked at twice. When it comes, it may show that the building has risen. Later, when
every car has reported since, it may show that the building has fallen, and it is compared with an
earlier one to see whether the meter has followed the cars.
"""

from dataclasses import dataclass
from typing import NamedTuple

from csms.config.meter import MeterTable
from csms.config.site import SiteTable
from csms.control.safety.evidence import Check, MeterKind, MeterRead
from csms.control.safety.meters import steps
from csms.control.safety.meters.building import HELD_A, HOLD_SECONDS, Doubts, Line
from csms.control.safety.meters.cars import Cars, Place, Step
from csms.control.safety.meters.checks import Checks
from csms.control.safety.meters.flow import Flow, Range
from csms.control.safety.meters.meter import Meter
from csms.control.safety.meters.steps import DECISIVE_A, Misreading, Swing
from csms.control.safety.meters.trust import Trust
from csms.control.timekeeping import LONG_AGO, Elapsed

SAME_A = 0.3  # a smaller change in the cars' current is none
SAME_SHARE = 0.25  # a step is known if its least and its most differ by less than this share
CLEAR_MOVE_A = 1.5  # with a step that it has followed, which proves that it shows all the cars
NOISE_WEIGHT = 0.2  # of the latest comparison, in the mean of what the building does by itself
ECHO_SHARE = 0.3  # of a raise: a rise in the building that large, just after it, is an echo
MOST_ECHOES = 3  # in a row. One more, and it is the meter that causes them


@dataclass(slots=True)
class Pending:
    """A reading that waits for the cars' next."""

    oldest_at: Elapsed  # of its lines
    at: Elapsed
    awaited: set[Place]
    swings_before: list[Swing]  # from the baseline to this reading
    swings_since: list[Swing]


class Baseline(NamedTuple):
    """A reading with which later ones are compared, and the cars that were in it."""

    at: Elapsed
    cars: Cars
    most_a: tuple[float, ...]
    building_a: tuple[float, ...]


class Watch:
    """It keeps `meter` up to date. `flows` are those of the connectors behind it."""

    def __init__(self, table: MeterTable, site: SiteTable, wired_a: list[float]) -> None:
        self.flows: dict[Place, Flow] = {}
        self.meter = Meter(table, (Line(),) * site.lines, voltage_shares=())
        self._checks = Checks()
        self._pending: Pending | None = None
        self._baseline: Baseline | None = None
        self._swings: list[Swing] = []  # since the baseline
        self._sampled_at = LONG_AGO
        self._noise_a = 0.0
        self._echoes = 0
        self._echoing = False
        self._installer_until = LONG_AGO
        self._proven_a = (0.0,) * site.lines  # of the cars, in the latest reading that shows it
        self.configure(table, site, wired_a)

    @property
    def check(self) -> Check | None:
        return self._checks.present

    @property
    def delay_seconds(self) -> float:
        return self.meter.table.oldest_seconds

    def configure(self, table: MeterTable, site: SiteTable, wired_a: list[float]) -> None:
        self._site = site
        self._wired_a = wired_a
        lowest = (1 - site.voltage_tolerance,) * site.lines
        self.meter = self.meter._replace(table=table, voltage_shares=lowest)

    def distrust(self, fault: Misreading) -> None:
        """As it was before a restart."""
        self.meter = self.meter._replace(trust=Trust(fault=fault))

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
        self._baseline = None

    def awaited(self, worth_a: float) -> set[Place]:
        """The cars whose next reading could free that much, or show whether the meter follows."""
        if (pending := self._pending) is None or self._baseline is None:
            return set()
        latest = self._cars(pending.at, pending.at)
        most_a = latest.total().most_a
        lines = zip(self.meter.lines, most_a, self._baseline.most_a, strict=True)
        for (line, cars_a, earlier_a), proven_a in zip(lines, self._proven_a, strict=True):
            fallen = line.building_a - line.read_a + line.subtracted_a(proven_a) >= max(
                worth_a, HELD_A
            )
            unproven = cars_a - line.shown_a >= worth_a or self.meter.trust.fault or self.check
            if fallen or (unproven and abs(cars_a - earlier_a) >= DECISIVE_A):
                return {
                    place
                    for place, flow in self.flows.items()
                    if flow.account.running and place in latest.each and flow.latest.at < pending.at
                }
        return set()

    def take(self, reading: MeterRead, limits_a: list[float], now: Elapsed) -> None:
        """`limits_a` are the circuit's at present."""
        before = self.meter
        if reading.kind is not before.kind:
            before = before._replace(kind=reading.kind, lines=(Line(),) * len(before.lines))
        lines = list(before.lines)
        back = False  # from silence
        for number, read_a in enumerate(reading.amps):
            if read_a is not None and before.heard(number, now):
                lines[number] = lines[number]._replace(read_a=read_a, read_at=now)
            elif read_a is not None:
                lines[number] = Line.first(read_a, now)
                back = True
        rewired = back or _seems_rewired(before.lines, lines)
        trust = before.trust.unproven() if rewired else before.trust
        self.meter = before._replace(lines=tuple(lines), trust=trust)
        if back:
            self._pending = None
            self.forget_baseline()
        pairs = zip(lines, before.lines, strict=True)
        moved = any(new.read_a != old.read_a and old.read_at > LONG_AGO for new, old in pairs)
        self._checks.see_reading(self.meter, now, moved=moved, rewired=rewired and not back)
        self._rise(limits_a, now)
        self._swings = self._swung(self._swings)
        if self._pending:
            self._pending.swings_since = self._swung(self._pending.swings_since)
        self.advance(now)

    def see_report(self, place: Place, now: Elapsed) -> None:
        if (pending := self._pending) and place in pending.awaited:
            pending.awaited.remove(place)
            if not pending.awaited:
                self.advance(now)

    def advance(self, now: Elapsed) -> None:
        if pending := self._pending:
            flows = self.flows
            pending.awaited = {each for each in pending.awaited if flows[each].will_report(now)}
        if pending and not pending.awaited:
            self._sample(pending, now)
        if self._pending is None and (pending := self._next_pending(now)):
            self._pending = pending
            if not pending.awaited:
                self._sample(pending, now)
        self._set_trial(now)

    @property
    def _decisive_a(self) -> float:
        """The least step that the building would not hide."""
        shared_by = len(self.meter.lines) if self.meter.kind is MeterKind.TOTAL_POWER else 1
        return max(DECISIVE_A / min(shared_by, 1.6), 2 * self._noise_a)

    @property
    def _patience_seconds(self) -> float:
        """For a step to be made, shown and reported."""
        site = self._site
        reported_seconds = 3 * site.reading_seconds + site.settle_seconds + site.reply_seconds
        return self.delay_seconds + reported_seconds + min(self.meter.table.stale_seconds, 3600)

    def _cars(self, start: Elapsed, end: Elapsed) -> Cars:
        return Cars.between(self.flows, start, end, self.meter.kind, len(self.meter.lines))

    def _swung(self, swings: list[Swing]) -> list[Swing]:
        return [
            swing.to(line.read_a) for swing, line in zip(swings, self.meter.lines, strict=False)
        ]

    def _doubts(self, line: int) -> Doubts:
        return Doubts(
            turned=line not in self.meter.trust.followed,
            reactive_on_a=None if self.meter.kind.in_watts else self._wired_a[line],
        )

    def _might_be(self, line: int) -> list[int]:
        meter = self.meter
        return [line] if meter.kind.one_value else meter.trust.might_be(line, len(meter.lines))

    def _rise(self, limits_a: list[float], now: Elapsed) -> None:
        """If it shows an overload, a cut is taken to be in the reading as soon as it might be."""
        meter = self.meter
        lines = meter.lines
        over = any(abs(line.read_a) > limit for line, limit in zip(lines, limits_a, strict=True))
        age_seconds = (meter.table.delay_seconds or 0.0) if over else self.delay_seconds
        most_a = self._cars(now - age_seconds, now).on_any_phase(self.flows).total().most_a
        risen = []
        for number, line in enumerate(lines):
            if line.read_at == now:
                elsewhere_a = max(most_a[each] for each in self._might_be(number))
                line = line.rising(most_a[number], elsewhere_a, self._doubts(number))
                if line.building_a > lines[number].building_a:
                    line = self._hear_echo(number, line, most_a[number], now)
            risen.append(line)
        self.meter = self.meter._replace(lines=tuple(risen), voltage_shares=self._voltages(now))

    def _hear_echo(self, number: int, line: Line, cars_a: float, now: Elapsed) -> Line:
        """The building has risen. Just after a raise, it may be the meter that shows too much."""
        if not self._baseline or (raise_a := cars_a - self._baseline.most_a[number]) < SAME_A:
            return line
        rise_a = line.building_a - self._baseline.building_a[number]
        imports = self._baseline.building_a[number] >= 0
        if imports and raise_a > DECISIVE_A and rise_a > ECHO_SHARE * raise_a and not self._echoing:
            self._echoing = True
            self._echoes += 1
        if self._echoes > MOST_ECHOES:
            self._echoes = 0
            trust = self.meter.trust.after_missing(Misreading.TOO_MUCH, now, plainly=True)
            self.meter = self.meter._replace(trust=trust)
        return line._replace(held_until=now + HOLD_SECONDS)

    def _voltages(self, now: Elapsed) -> tuple[float, ...]:
        """A charger is further from the transformer than the meter, so its voltage is lower."""
        measured: list[list[float]] = [[] for _ in self.meter.lines]
        for flow in self.flows.values() if self.meter.kind.in_watts else ():
            at, flowing = flow.latest
            if flowing and flowing.voltage_share and now < at + flow.account.mount.silence_seconds:
                for line in flow.account.mount.hookup.lines:
                    measured[line].append(flowing.voltage_share)
        return tuple(min(each, default=1 - self._site.voltage_tolerance) for each in measured)

    def _next_pending(self, now: Elapsed) -> Pending | None:
        times = [line.read_at for line in self.meter.lines]
        if self.meter.silent(now) or max(times) < self._sampled_at or max(times) == LONG_AGO:
            return None
        return Pending(
            oldest_at=min(times),
            at=max(times),
            awaited={
                place
                for place, flow in self.flows.items()
                if flow.will_report(now) and flow.latest.at < max(times)
            },
            swings_before=self._swings,
            swings_since=[Swing.at(line.read_a) for line in self.meter.lines],
        )

    def _sample(self, pending: Pending, now: Elapsed) -> None:
        self._pending = None
        self._sampled_at = now
        lately = self._cars(pending.oldest_at - self.delay_seconds, pending.at)
        cars = lately.total()
        self._proven_a = cars.least_a
        concluded = self._compare(pending, lately, now)
        self._forget_cars_that_left(cars)
        dipping = self.check and self.check.dip_a and not self.check.nudges  # a raise would hide it
        if not (dipping or self._may_have_frozen(lately)):
            self._fall(pending, cars, now)
        if concluded and now >= self._installer_until:
            until = now + self._patience_seconds
            self._checks.consider(self.meter, cars, self._decisive_a, until, now)

    def _may_have_frozen(self, lately: Cars) -> bool:
        """It has not moved since a car that draws current was raised."""
        drawing = (place for place, car in lately.each.items() if any(car.amps.least_a))
        return any(self.flows[place].raised_at > self._checks.moved_at for place in drawing)

    def _forget_cars_that_left(self, cars: Range) -> None:
        pairs = zip(self.meter.lines, cars.most_a, strict=True)
        lines = tuple(line._replace(shown_a=min(line.shown_a, most_a)) for line, most_a in pairs)
        self.meter = self.meter._replace(lines=lines)

    def _fall(self, pending: Pending, cars: Range, now: Elapsed) -> None:
        lines = list(self.meter.lines)
        cars_a = [line.subtracted_a(amps) for line, amps in zip(lines, cars.least_a, strict=True)]
        for number, since in enumerate(pending.swings_since):
            elsewhere_a = min(cars_a[each] for each in self._might_be(number))
            doubts = self._doubts(number)
            line = lines[number].falling(since, cars_a[number], elsewhere_a, doubts, now)
            self._echoing &= line.building_a > lines[number].building_a - DECISIVE_A
            lines[number] = line.calibrated(since.first_a, cars, number)
        self.meter = self.meter._replace(lines=tuple(lines))

    def _compare(self, pending: Pending, lately: Cars, now: Elapsed) -> bool:
        """A step may be followed at once, but is missed only once the meter has had its time.
        Returns whether the reading has become the baseline."""
        if (baseline := self._baseline) is None:
            self._set_baseline(pending, lately)
            return True
        present = self._cars(pending.oldest_at, pending.at)
        latest = present.steps_since(baseline.cars)
        lasting = lately.steps_since(baseline.cars)
        swings = pending.swings_before
        shown = self._judge(latest, swings)
        missed = {
            line: fault
            for line, fault in self._judge(lasting, swings).items()
            if fault and self._counts_as_missed(lasting[line], fault)
        }
        if shown and not any(shown.values()):
            self._see_followed(list(shown), latest, swings, present.total(), now)
        elif missed:
            self._see_missed(missed[min(missed)], now)
        elif (
            _at_rest(baseline.cars, lately, present) or now >= baseline.at + self._patience_seconds
        ):
            self._see_small_steps(latest, swings)
            present = lately
            if any(step.largest_a >= SAME_A for step in latest):  # a dip has come to nothing
                self._checks.end(now)
        else:
            return False
        self._set_baseline(pending, present)
        return True

    def _judge(self, made: list[Step], swings: list[Swing]) -> dict[int, Misreading | None]:
        return {
            line: steps.misreading(line, made, swings, self.meter.kind, self._noise_a)
            for line, step in enumerate(made)
            if step.sure_a >= self._decisive_a
        }

    def _counts_as_missed(self, step: Step, fault: Misreading) -> bool:
        """A cut is mostly the answer to a rise in the building, which then hides it."""
        return step.rises or fault is Misreading.STILL or self.check is not None

    def _see_followed(
        self, followed: list[int], made: list[Step], swings: list[Swing], cars: Range, now: Elapsed
    ) -> None:
        apart = steps.told_apart(made, swings, self._decisive_a)
        trust = self.meter.trust.after_following(followed, apart, now)
        self.meter = self.meter._replace(trust=trust)
        self._see_small_steps(made, swings)
        lines = list(self.meter.lines)
        for number in followed:
            if (
                swings[number].with_a(made[number]) >= CLEAR_MOVE_A + self._noise_a
                and not trust.fault
            ):
                lines[number] = lines[number]._replace(shown_a=cars.most_a[number])
        self.meter = self.meter._replace(lines=tuple(lines))
        if made[followed[0]].rises and not self._echoing:
            self._echoes = 0
        self._checks.end(now)

    def _see_missed(self, fault: Misreading, now: Elapsed) -> None:
        trust = self.meter.trust
        unproven = not trust.followed and fault is not Misreading.TOO_MUCH
        trust = trust.after_missing(fault, now, plainly=fault is Misreading.STILL or unproven)
        self.meter = self.meter._replace(trust=trust)
        self._checks.end(now)

    def _see_small_steps(self, made: list[Step], swings: list[Swing]) -> None:
        """A line that has followed before need only move, as the building may have too."""
        trust = self.meter.trust
        lines = list(self.meter.lines)
        for number in () if trust.suspect else trust.followed:
            shown_a = min(2 * swings[number].width_a, max(made[number].most_a, 0.0) * 1.2)
            lines[number] = lines[number]._replace(shown_a=lines[number].shown_a + shown_a)
        self.meter = self.meter._replace(lines=tuple(lines))
        if all(step.largest_a < SAME_A for step in made):
            width_a = max(swing.width_a for swing in swings)
            # One switch of a large load is no noise.
            width_a = min(width_a, 2 * self._noise_a + 1)
            self._noise_a += NOISE_WEIGHT * (width_a - self._noise_a)

    def _set_baseline(self, pending: Pending, cars: Cars) -> None:
        building_a = tuple(line.building_a for line in self.meter.lines)
        self._baseline = Baseline(pending.at, cars, cars.total().most_a, building_a)
        self._swings = pending.swings_since

    def _set_trial(self, now: Elapsed) -> None:
        asked_for = self.check is not None and not self.check.dip_a
        self.meter = self.meter._replace(on_trial=asked_for or now < self._installer_until)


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


def _seems_rewired(before: tuple[Line, ...], after: list[Line]) -> bool:
    """A line has jumped to its own opposite, or two have changed places."""

    def near(one_a: float, other_a: float, jump_a: float) -> bool:
        return abs(one_a - other_a) < SAME_SHARE * jump_a

    for number, new in enumerate(after):
        old_a = before[number].read_a
        if (jump_a := abs(new.read_a - old_a)) < DECISIVE_A:
            continue
        if near(new.read_a, -old_a, jump_a / 2):
            return True
        for other, its_new in enumerate(after):
            took_its = near(new.read_a, before[other].read_a, jump_a)
            if other != number and took_its and near(its_new.read_a, old_a, jump_a):
                return True
    return False
