"""How much current the chargers may have, now and later."""

import math
import operator
from datetime import datetime

from csms.config.site import SiteFile
from csms.control.safety.wiring import Wiring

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
        self.building_a = [0.0] * config.site.phases
        self.read_at = [-math.inf] * config.site.phases

    def blind(self, now: float) -> bool:
        """Whether the meter is silent on any phase."""
        meter = self._config.meter
        return meter is not None and now >= min(self.read_at) + meter.stale_seconds

    def read_meter(
        self, amps: tuple[float | None, ...], least_a: list[float], most_a: list[float], now: float
    ) -> None:
        """The chargers draw between `least_a` and `most_a`; the rest is the building.

        Within that doubt the building is taken not to have changed. Otherwise every raise would
        look like a rise in its load until the charger's next reading, and be taken back.
        """
        stale_seconds = self._config.meter.stale_seconds if self._config.meter else 0.0
        for phase, was_a in enumerate(self.building_a):
            if (read_a := amps[phase]) is None:
                continue
            building_a = read_a - least_a[phase]
            if now < self.read_at[phase] + stale_seconds:
                building_a = min(max(was_a, read_a - most_a[phase]), building_a)
            self.building_a[phase], self.read_at[phase] = building_a, now

    def capacity_a(self, now: float) -> list[float]:
        """For each row. A timed limit counts from a little before it starts."""
        return self.capacity_between(now, now + self._lead, now)

    def capacity_between(self, start: float, end: float, now: float) -> list[float]:
        limits = self.limits_a(start)
        for step, drops in self._timed_steps(now):
            if drops and start < step <= end:
                limits = list(map(min, limits, self.limits_a(step)))
        if meter := self._config.meter:
            for phase, building_a in enumerate(self.building_a):
                left_a = limits[phase] - building_a - meter.margin_a
                if now >= self.read_at[phase] + meter.stale_seconds:
                    left_a = meter.blind_limit_a
                limits[phase] = max(min(limits[phase], left_a), 0.0)
        if self.operator_a is not None:
            for phase in range(self._config.site.phases):
                limits[phase] = min(limits[phase], self.operator_a)
        return limits

    def limits_a(self, time: float) -> list[float]:
        """The limits on each row, building included."""
        limits = self._timed_a(time)
        if self.grid_a is not None and time < self.grid_until:
            for phase in range(self._config.site.phases):
                limits[phase] = min(limits[phase], self.grid_a)
        return limits

    def next_change(self, now: float) -> float:
        steps = self._timed_steps(now)
        times = [step - self._lead for step, drops in steps if drops]
        times += [step for step, _ in steps] + [self.grid_until]
        if self._config.meter:
            times += [at + self._config.meter.stale_seconds for at in self.read_at]
        return min((time for time in times if time > now), default=math.inf)

    def valid_until(self, now: float) -> float:
        """How long a limit is safe if the server dies now: it must lapse before the room does."""
        steps = self._timed_steps(now)
        drop = next((at for at, drops in steps if drops and at > now + self._lead), math.inf)
        drop -= self._config.site.settle_seconds + CLOCK_SECONDS
        return min(drop, now + self._config.meter.profile_seconds) if self._config.meter else drop

    def lasting_a(self, now: float) -> list[float]:
        """What each row can carry at any time with the server dead. What never lapses must fit."""
        limits = self._timed_a(now)
        for step, drops in self._timed_steps(now):
            if drops:
                limits = list(map(min, limits, self._timed_a(step)))
        if meter := self._config.meter:
            for phase in range(self._config.site.phases):
                limits[phase] = min(limits[phase], meter.blind_limit_a)
        return limits

    def _timed_a(self, time: float) -> list[float]:
        limits = [row.limit_a for row in self._wiring.rows]
        if self._config.limits:
            site = self._config.site
            local = datetime.fromtimestamp(time, site.zone)
            for timed in self._config.limits:
                if timed.covers(local.weekday(), local.hour * 60 + local.minute):
                    first = self._wiring.first_row[timed.circuit]
                    for row, limit_a in enumerate(timed.amps(site), first):
                        limits[row] = min(limits[row], limit_a)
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
