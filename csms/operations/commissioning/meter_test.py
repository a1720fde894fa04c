"""An installer's test of a meter: one car's current is stepped, and the meter is watched.

The building may change at any time, so a finding needs two steps in a row that agree.
"""

from collections.abc import Generator
from statistics import fmean
from typing import NamedTuple

from csms.config.errors import InputError
from csms.control.events import MeterKind, Trial
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.control.status.session import FLOWING_A
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.operations.commissioning import meter_findings
from csms.operations.commissioning.meter_findings import Observed
from csms.operations.commissioning.procedure import FOLLOW_SECONDS, GONE, Procedure
from csms.runtime.site.site import Site

TITLES = {
    "sign": "It rises when the car's current does",
    "lines": "It shows the car on the right lines",
    "scale": "It shows as much as flows",
    "delay": "It shows it in time",
}
STEP_A = 10.0
LEAST_STEP_A = 3.0
MOST_STEPS = 6
LONGEST_DELAY_SECONDS = 120  # that can be measured
STEADY_SECONDS = 8  # for which a reading must have stood, or half as long as it took if longer
CAR_STEADY_SECONDS = 4
CAR_STEADY_A = 0.4
MOVED_SHARE = 0.2  # of the step: a reading that has moved so far has begun to show it
AGREED_SHARE = 0.15  # of the step, by which two may differ
SHOWN_SHARE = 0.9  # of its whole move, from which a meter has shown a step
NO_ROOM = (
    "There was no room for a step: the meter shows {amps:.0f} A on a limit of {limit_a:g} A. If "
    "that is not so, check its unit and scale."
)
TAKES_TOO_LITTLE = "The car takes too little, or its charger does not report. Try another."
RESTLESS = "No two steps agreed, as other loads kept changing. Try again at a quieter time."
SILENT = "The meter is silent."


class Sample(NamedTuple):
    """One reading of the meter."""

    at: Elapsed
    amps: list[float]


class NotTestedError(Exception):
    """Its text says why."""


class MeterTest(Procedure):
    """Of the meter on that circuit, or else of the nearest one above the charger."""

    titles = TITLES
    name = "meter test"
    step_a = STEP_A

    def __init__(
        self, site: Site, charger: ChargerStatus, connector: ConnectorStatus, circuit: str | None
    ) -> None:
        """The empty name is the grid connection's."""
        super().__init__(site, charger, connector)
        found = [each for each in self._metered_circuits if circuit in (None, each or "")]
        if not found:
            raise InputError("the site file has no such meter above this charger")
        self._circuit = found[0]
        self._table = site.config.meters[self._circuit]
        self._samples: list[Sample] = []
        self._car_readings: list[tuple[Elapsed, float]] = []  # since its limit was last set
        self.report |= {"circuit": self._circuit, "keys": []}

    def _steps(self) -> Generator[None, None, None]:
        try:
            findings = meter_findings.judge((yield from self._observe()), self._table)
        except NotTestedError as error:
            why = GONE if self._gone else str(error)
            findings = meter_findings.Findings(dict.fromkeys(TITLES, ("not tested", why)), [])
        for step in self.report["steps"]:
            step["result"], step["text"] = findings.steps[step["step"]]
        self.report["keys"] = findings.keys

    def _observe(self) -> Generator[None, None, Observed]:
        self._sample()
        yield from self._move_car(up=True)
        yield from self._until(self._earlier_steps_are_over, 2 * LONGEST_DELAY_SECONDS)
        earlier = None
        for number in range(MOST_STEPS):
            seen = yield from self._step(up=number % 2 == 1)
            if seen and earlier and _agree(seen, earlier):
                return seen._replace(seconds=max(seen.seconds, earlier.seconds))
            earlier = seen
        raise NotTestedError(RESTLESS)

    def _step(self, *, up: bool) -> Generator[None, None, Observed | None]:
        """None if something else has changed meanwhile."""
        self._sample()
        before_a = self._car_a()
        others_a = self._others_a()
        start = self._samples[-1]
        stepped_at = yield from self._move_car(up=up)
        car_a = self._car_a()
        due_a = [after - before for after, before in zip(car_a, before_a, strict=True)]
        size_a = max(map(abs, due_a))
        if size_a < LEAST_STEP_A / len(due_a):  # it was there already
            return None
        yield from self._until(lambda: self._has_come_to_rest(start, size_a), LONGEST_DELAY_SECONDS)
        others_moved = abs(self._others_a() - others_a) > FLOWING_A
        if others_moved or abs(max(self._car_a()) - max(car_a)) > AGREED_SHARE * size_a:
            return None
        return self._observed(start, due_a, stepped_at)

    def _move_car(self, *, up: bool) -> Generator[None, None, Elapsed]:
        """Returns the last time at which it is known not to have got there."""
        session = self._session
        before_a = session.limit_a
        drawn_a = self._amps
        low_a = self._low_a if drawn_a >= self._low_a + LEAST_STEP_A else 0.0
        self._set(Trial(self._high_a if up else low_a, reserved_a=self._high_a))
        stepped_at = self._site.clock.elapsed()
        self._car_readings = []

        def has_moved(amps: float) -> bool:
            self._note_car(amps)
            if not up:
                return amps <= low_a + FLOWING_A
            return amps >= max(self._low_a, 0.8 * session.limit_a) - FLOWING_A and (
                session.limit_a > before_a
                or session.limit_a >= min(self._high_a, self._room_a()) - 1
            )

        if not (yield from self._reads(has_moved, 2 * FOLLOW_SECONDS)) and (
            not up or self._amps < LEAST_STEP_A
        ):
            raise NotTestedError(TAKES_TOO_LITTLE if session.limit_a else self._no_room())
        yield from self._reads(self._car_has_come_to_rest, 2 * FOLLOW_SECONDS)
        within_a = (1 - SHOWN_SHARE) * abs(self._amps - drawn_a)
        on_its_way = (at for at, amps in self._car_readings if abs(amps - self._amps) > within_a)
        return max(stepped_at, session.limit_since, *on_its_way)

    def _note_car(self, amps: float) -> None:
        self._sample()
        self._car_readings.append((self._session.read_at or LONG_AGO, amps))

    def _car_has_come_to_rest(self, amps: float) -> bool:
        """Some rise by less than an amp a second."""
        self._note_car(amps)
        now = self._car_readings[-1][0]
        earlier = [each for at, each in self._car_readings if at <= now - CAR_STEADY_SECONDS]
        return bool(earlier) and abs(amps - earlier[-1]) < CAR_STEADY_A

    def _earlier_steps_are_over(self) -> bool:
        """A slow meter may still be showing them."""
        sessions = self._site.status().sessions
        over_if_before = self._site.clock.elapsed() - LONGEST_DELAY_SECONDS
        behind = (each for each in sessions if each.phasors(self._circuit))
        return all(each.limit_since <= over_if_before for each in behind)

    def _has_come_to_rest(self, start: Sample, size_a: float) -> bool:
        self._ask_for_a_reading()
        self._sample()
        last = self._samples[-1]
        if _apart_a(last, start) < MOVED_SHARE * size_a:
            return False
        within_a = _apart_a(last, start) * (1 - SHOWN_SHARE) / 2
        moved_at = max(each.at for each in self._samples if _apart_a(each, last) > within_a)
        steady = [each for each in self._samples if each.at > moved_at]
        seconds = max(STEADY_SECONDS, (moved_at - start.at) / 2)
        return len(steady) > 1 and last.at - steady[0].at >= seconds

    def _observed(self, start: Sample, due_a: list[float], stepped_at: Elapsed) -> Observed:
        kind = self._site.status().meters[self._circuit].kind
        since = [each for each in self._samples if each.at >= start.at]
        last = since[-1]
        moved_a = _apart_a(last, start)
        restless_a = max(_apart_a(each, last) for each in since[-3:])
        direction = 1 if sum(due_a) > 0 else -1
        shown_a = [direction * (a - b) for a, b in zip(last.amps, start.amps, strict=True)]
        shown_at = last.at
        if moved_a > max(3 * restless_a, max(map(abs, due_a)) / 2000):
            behind = (each for each in since if _apart_a(each, last) > (1 - SHOWN_SHARE) * moved_a)
            # The wait for the next reading is no delay: that one is not old when it comes.
            shown_at = max(each.at for each in behind)
        else:
            shown_a = [0.0] * len(shown_a)
        return Observed(
            due_a=[direction * each for each in due_a],
            shown_a=shown_a,
            seconds=max(shown_at - stepped_at, 0.0),
            never_negative=all(min(each.amps) >= 0 for each in self._samples),
            in_watts=kind.in_watts,
            one_value=kind.one_value,
            between_lines=self._charger.hookup.no_neutral,
        )

    def _sample(self) -> None:
        meter = self._site.status().meters.get(self._circuit)
        if meter is None or meter.silent:
            raise NotTestedError(SILENT)
        if not self._samples or meter.read_at > self._samples[-1].at:
            self._samples.append(Sample(meter.read_at, meter.read_a))

    def _car_a(self) -> list[float]:
        """On each line, as this kind of meter should show it."""
        kind = self._site.status().meters[self._circuit].kind
        lines = self._site.config.site.lines
        phasors = self._session.phasors(self._circuit, seen=True)
        if kind.in_watts:
            watts = 1000 * self._session.power_kw / max(len(phasors), 1)
            amps = watts / self._site.config.site.line_volts
        else:
            amps = self._session.draw_a or 0.0
        by_line = [amps if line in phasors else 0.0 for line in range(lines)]
        if kind is MeterKind.TOTAL_POWER:
            return [fmean(by_line)] * lines
        return [max(by_line)] * lines if kind.one_value else by_line

    def _others_a(self) -> float:
        sessions = self._site.status().sessions
        return sum(
            min(each.draw_a or 0.0, each.limit_a)
            for each in sessions
            if each.record is not self._session.record and each.phasors(self._circuit)
        )

    def _room_a(self) -> float:
        return min(
            each.available_a for each in self._site.status().lines if each.circuit == self._circuit
        )

    def _no_room(self) -> str:
        lines = [each for each in self._site.status().lines if each.circuit == self._circuit]
        amps = max(self._samples[-1].amps, key=abs)
        return NO_ROOM.format(amps=amps, limit_a=min(each.limit_a for each in lines))


def _apart_a(one: Sample, other: Sample) -> float:
    return max(abs(a - b) for a, b in zip(one.amps, other.amps, strict=True))


def _agree(one: Observed, other: Observed) -> bool:
    shares = [(one.scale(line), other.scale(line)) for line in range(len(one.due_a))]
    largest = max(abs(share) for pair in shares for share in pair)
    return all(abs(a - b) <= AGREED_SHARE * largest for a, b in shares)
