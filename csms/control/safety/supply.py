"""How much current the chargers may have, now and later."""

import math
import operator
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import repeat

from csms.config.site import SiteFile
from csms.control.safety.meter import Meter
from csms.control.safety.wiring import Wiring
from csms.control.timekeeping import NEVER, Elapsed, Instant

DAY = 86400
LEAD_SECONDS = 5  # on top of the settle time, before a timed limit begins
CLOCK_SECONDS = 2  # by which a charger's clock may be behind unnoticed


class Supply:
    def __init__(self, config: SiteFile, wiring: Wiring) -> None:
        self._config, self._wiring = config, wiring
        self._lead = config.site.settle_seconds + LEAD_SECONDS
        self._steps: list[tuple[float, bool]] = []  # when timed limits change, and if one drops
        self._steps_from = -math.inf
        self.operator_a: float | None = None
        self.grid_a: float | None = None
        self.grid_until = 0.0
        self.meters = {name: Meter(each, config.site.lines) for name, each in config.meters.items()}

    def take_over(self, before: "Supply") -> None:
        """The signals and readings that were taken under an earlier site file."""
        self.operator_a, self.grid_a, self.grid_until = (
            before.operator_a,
            before.grid_a,
            before.grid_until,
        )
        for name in self.meters.keys() & before.meters.keys():
            before.meters[name].table = self.meters[name].table
            self.meters[name] = before.meters[name]

    def capacity_a(self, now: Instant) -> list[float]:
        """For each row. A timed limit counts from a little before it starts."""
        return self.capacity_between(now.calendar, now.calendar + self._lead, now)

    def capacity_between(
        self,
        start: float,
        end: float,
        now: Instant,
        rise_a: Mapping[str | None, float] | None = None,
    ) -> list[float]:
        """`rise_a` is for a plan: by how much the other load at each meter will have risen."""
        limits = self.limits_a(start)
        for step, drops in self._timed_steps(now.calendar):
            if drops and start < step <= end:
                limits = list(map(min, limits, self.limits_a(step)))
        for name, meter in self.meters.items():
            more_a = rise_a.get(name, 0.0) if rise_a else 0.0
            for line, rows in enumerate(self._wiring.line_rows[name]):
                for row in rows:
                    limits[row] = meter.left_a(line, limits[row], now.elapsed, more_a)
        for row in self._wiring.imbalance_rows if None in self.meters else ():
            line, against = self._wiring.rows[row].line, self._wiring.rows[row].against or 0
            limits[row] = self.meters[None].imbalance_left_a(
                line, against, limits[row], now.elapsed
            )
        if self.operator_a is not None:
            self._lower(limits, None, repeat(self.operator_a))
        return limits

    def limits_a(self, time: float) -> list[float]:
        """The limits on each row, building included."""
        limits = self._timed_a(time)
        if self.grid_a is not None and time < self.grid_until:
            self._lower(limits, None, repeat(self.grid_a))
        return limits

    def next_change(self, now: Instant) -> Elapsed:
        steps = self._timed_steps(now.calendar)
        times = [step - self._lead for step, drops in steps if drops]
        times += [step for step, _ in steps] + [self.grid_until]
        changes = [now.elapsed_at(time) for time in times]
        for meter in self.meters.values():
            changes += [at + meter.table.stale_seconds for at in meter.read_at]
        return min((at for at in changes if at > now.elapsed), default=NEVER)

    def valid_until(self, now: Instant) -> Elapsed:
        """When every limit must have lapsed if the server dies now: before the next timed drop."""
        steps, ahead = self._timed_steps(now.calendar), now.calendar + self._lead
        drop = next((at for at, drops in steps if drops and at > ahead), math.inf)
        return now.elapsed_at(drop - self._config.site.settle_seconds - CLOCK_SECONDS)

    def lasting_a(self, now: float) -> list[float]:
        """What each row can carry at any time with the server dead. What never lapses must fit."""
        limits = self._timed_a(now)
        for step, drops in self._timed_steps(now):
            if drops:
                limits = list(map(min, limits, self._timed_a(step)))
        for name, meter in self.meters.items():
            self._lower(limits, name, repeat(meter.table.blind_limit_a))
        for row in self._wiring.imbalance_rows if None in self.meters else ():
            limits[row] = min(limits[row], self.meters[None].table.blind_limit_a)
        return limits

    def _lower(self, limits: list[float], circuit: str | None, amps: Iterable[float]) -> None:
        for rows, limit_a in zip(self._wiring.line_rows[circuit], amps, strict=False):
            for row in rows:
                limits[row] = min(limits[row], limit_a)

    def _timed_a(self, time: float) -> list[float]:
        limits = [row.limit_a for row in self._wiring.rows]
        if self._config.limits:
            site = self._config.site
            local = datetime.fromtimestamp(time, site.zone)
            for timed in self._config.limits:
                if timed.covers(local.weekday(), local.hour * 60 + local.minute):
                    self._lower(limits, timed.circuit, timed.amps(site))
        return limits

    def _timed_steps(self, now: float) -> list[tuple[float, bool]]:
        """Found by walking real time, so that daylight saving needs no thought."""
        if self._config.limits and not 0 <= now - self._steps_from < DAY:
            edges = [edge for timed in self._config.limits for edge in (timed.start, timed.end)]
            stride = 60 * math.gcd(15, *edges)
            self._steps_from, self._steps = now, []
            before = self._timed_a(now)
            for time in range(int(now // stride + 1) * stride, int(now + 9 * DAY), stride):
                if (after := self._timed_a(time)) != before:
                    self._steps.append((time, any(map(operator.lt, after, before))))
                    before = after
        return self._steps
