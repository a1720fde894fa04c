"""How much current the chargers may have, now and later."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from itertools import repeat
from typing import NamedTuple

from csms.config.site import MIN_A
from csms.control.safety.evidence import GridLimit
from csms.control.safety.meters.meter import Meter
from csms.control.safety.wiring import Angle, Loads, Mount, Wiring
from csms.control.timekeeping import DAY, NEVER, Elapsed, Instant

LEAD_SECONDS = 5  # for a reduction to be sent and accepted, before the settle time
CLOCK_SECONDS = 2  # by which a charger's clock may be behind unnoticed
LATE_SECONDS = 1  # by which a limit may lapse later than it should
DAYS_AHEAD = 9  # timed limits repeat weekly, and what is found is used for a day
ZONE_MINUTES = 15  # every time zone's offset is a multiple of this


class Timetable:
    """The limits that the site file puts on each row, by the calendar."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._steps: list[tuple[float, bool]] = []
        self._steps_from = -math.inf

    def limits_a(self, time: float) -> list[float]:
        config = self._wiring.config
        limits_a = [row.limit_a for row in self._wiring.rows]
        if config.limits:
            local = datetime.fromtimestamp(time, config.site.zone)
            for timed in config.limits:
                if timed.covers(local.weekday(), local.hour * 60 + local.minute):
                    _lower(limits_a, self._wiring.line_rows[timed.circuit], timed.amps(config.site))
        return limits_a

    def steps(self, now: float) -> list[tuple[float, bool]]:
        """When they change, and whether one drops then. Found by walking real time, so that
        daylight saving needs no thought."""
        timed_limits = self._wiring.config.limits
        if timed_limits and not 0 <= now - self._steps_from < DAY:
            edges = [edge for timed in timed_limits for edge in (timed.start, timed.end)]
            stride = 60 * math.gcd(ZONE_MINUTES, *edges)
            self._steps_from = now
            self._steps = []
            before_a = self.limits_a(now)
            for time in range(int(now // stride + 1) * stride, int(now + DAYS_AHEAD * DAY), stride):
                if (after_a := self.limits_a(time)) != before_a:
                    self._steps.append((time, any(map(operator.lt, after_a, before_a))))
                    before_a = after_a
        return self._steps

    def drops(self, now: float) -> list[float]:
        return [time for time, drops in self.steps(now) if drops]


class Supply(NamedTuple):
    """The timetable, less the building, and under the limits that have been set since."""

    wiring: Wiring
    timetable: Timetable
    meters: Mapping[str | None, Meter]  # by circuit
    operator_a: float | None = None
    grid: GridLimit = GridLimit(None)
    dimmed_since: float | None = None

    @property
    def lead_seconds(self) -> float:
        """A lower limit counts from this long before it begins."""
        return self.wiring.config.site.settle_seconds + LEAD_SECONDS

    def capacity_a(self, now: Instant) -> list[float]:
        """For the chargers, on each row."""
        capacity_a = self.available_a(now)
        for circuit, meter in self.meters.items():
            most_a = (meter.table.blind_limit_a + amps for amps in meter.while_still_a)
            _lower(capacity_a, self.wiring.line_rows[circuit], most_a)
        return capacity_a

    def available_a(self, now: Instant) -> list[float]:
        """The same, once a reading that has been still has moved with a first step."""
        return self.capacity_between(now.calendar, now.calendar + self.lead_seconds, now, rise_a={})

    def sure_capacity_a(self, now: Instant) -> list[float]:
        """Without the room in which a meter is tested."""
        end = now.calendar + self.lead_seconds
        return self.capacity_between(now.calendar, end, now, rise_a={}, sure=True)

    def capacity_between(
        self,
        start: float,
        end: float,
        now: Instant,
        rise_a: Mapping[str | None, float],
        *,
        sure: bool = False,
    ) -> list[float]:
        """`rise_a` is for a plan: by how much the other load at each meter will have risen."""
        limits_a = self.limits_a(start)
        for time in self.timetable.drops(now.calendar):
            if start < time <= end:
                limits_a = list(map(min, limits_a, self.limits_a(time)))
        for circuit, meter in self.meters.items():
            more_a = rise_a.get(circuit, 0.0)
            for line, rows in enumerate(self.wiring.line_rows[circuit]):
                room = meter.room(line, limits_a[rows[0]], now.elapsed, more_a)
                for row in rows:
                    limits_a[row] = room.sure_a if sure else room.allowed_a
        if main := self.meters.get(None):
            for row, (line, against) in self.wiring.imbalance_rows.items():
                room = main.imbalance_room(line, against, limits_a[row], now.elapsed)
                limits_a[row] = room.sure_a if sure else room.allowed_a
        if self.operator_a is not None:
            _lower(limits_a, self.wiring.line_rows[None], repeat(self.operator_a))
        self._dim(limits_a, self.own_sun_a(now, rise_a.get(None, 0.0)))
        return limits_a

    def own_sun_a(self, now: Instant, rise_a: float = 0.0) -> float:
        """What the chargers may have beyond the dimmed limit, since it would be exported."""
        if self.dimmed_since is None or (main := self.meters.get(None)) is None:
            return 0.0
        return main.export_a(now.elapsed, rise_a) / (1 + self.wiring.config.site.voltage_tolerance)

    def beside(
        self, buildings_a: Iterable[tuple[str | None, int, int, float]], now: Instant
    ) -> Iterator[tuple[Angle, float]]:
        """The room that those leave, each on a metered circuit's line and for one shift."""
        for circuit, line, shift, building_a in buildings_a:
            table = self.meters[circuit].table
            rows = self.wiring.line_rows[circuit][line]
            left_a = self.limits_a(now.calendar)[rows[0]] - building_a - table.margin_a
            for row in rows:
                yield Angle(row, line, shift), max(left_a, table.blind_limit_a)

    def could_carry(self, rows: Loads, amps: float, now: Instant) -> bool:
        """With no other car charging."""
        capacity_a = self.capacity_a(now)
        return all(capacity_a[row] >= share * amps for row, share in rows.items())

    def limits_a(self, time: float) -> list[float]:
        """On each row, building included."""
        limits_a = self.timetable.limits_a(time)
        if self.grid.limit_a is not None and time < self.grid.until:
            _lower(limits_a, self.wiring.line_rows[None], repeat(self.grid.limit_a))
        return limits_a

    def lasting_a(self, now: float) -> list[float]:
        """What each row can carry at any time with the server dead. What never lapses must fit."""
        limits_a = self.timetable.limits_a(now)
        for time in self.timetable.drops(now):
            limits_a = list(map(min, limits_a, self.timetable.limits_a(time)))
        for circuit, meter in self.meters.items():
            _lower(limits_a, self.wiring.line_rows[circuit], repeat(meter.table.blind_limit_a))
        if main := self.meters.get(None):
            _lower(limits_a, [list(self.wiring.imbalance_rows)], [main.table.blind_limit_a])
        self._dim(limits_a, sun_a=0.0)
        return limits_a

    def next_change(self, now: Instant) -> Elapsed:
        times = [time for time, _ in self.timetable.steps(now.calendar)] + [self.grid.until]
        times += [time - self.lead_seconds for time in self.timetable.drops(now.calendar)]
        changes = [now.elapsed_at(time) for time in times]
        for meter in self.meters.values():
            changes += [line.read_at + meter.table.stale_seconds for line in meter.lines]
        return min((at for at in changes if at > now.elapsed), default=NEVER)

    def must_lapse_at(self, mount: Mount, now: Instant) -> Elapsed:
        """How long a limit is safe if the server dies now: it must lapse before the room does."""
        return min(self.valid_until(now), now.elapsed + mount.lapse_seconds)

    def valid_until(self, now: Instant) -> Elapsed:
        """When every limit must have lapsed if the server dies now: before the next timed drop."""
        counted_until = now.calendar + self.lead_seconds
        drops = (time for time in self.timetable.drops(now.calendar) if time > counted_until)
        early_seconds = self.wiring.config.site.settle_seconds + CLOCK_SECONDS
        return now.elapsed_at(next(drops, math.inf) - early_seconds)

    def _dim(self, limits_a: list[float], sun_a: float) -> None:
        """The limit is a power, and a high voltage makes more of the same amps. But the law's
        4.2 kW is meant to let one car charge."""
        config = self.wiring.config
        if self.dimmed_since is not None and config.dimming and self.wiring.dimming_row is not None:
            nominal_a = config.dimming.limit_kw / config.site.kw_per_a
            amps = nominal_a / (1 + config.site.voltage_tolerance)
            amps = max(amps, MIN_A) if nominal_a >= MIN_A else amps
            _lower(limits_a, [[self.wiring.dimming_row]], [amps + sun_a])


def _lower(limits_a: list[float], line_rows: list[list[int]], to_a: Iterable[float]) -> None:
    for rows, limit_a in zip(line_rows, to_a, strict=False):
        for row in rows:
            limits_a[row] = min(limits_a[row], limit_a)
