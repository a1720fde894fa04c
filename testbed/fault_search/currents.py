"""The true current on every line, with the building, and as the cars really draw.

An overload is excused only by something that has happened outside Taper, and only until Taper has
had the time and the means to answer it. Those excuses are listed in docs/background/safety.md.
"""

import math

from simulators.charger.quirks import Quirk as Q
from testbed.fault_search.physics import OFFERS_MORE
from testbed.fault_search.rule import ViolationError

ROUNDING_A = 0.15  # limits are in tenths of an amp
TRIAL_A = 10.4  # with an overshoot
ANSWER_SECONDS = 10  # for a reduction to be sent and accepted
SLOWEST_METER_SECONDS = 30  # that the site file allows for by default


class Currents:
    def __init__(self, world):
        self._world = world
        self._surprised_at = {}  # by circuit, until Taper must have caught up
        self._changed = set()  # those of them whose buildings have changed
        self._troubled_at = 0.0
        self._checked_at = 0.0
        self._reported = {}  # by station and connector: its excess, and when it will be known
        self.judged_seconds = 0.0  # with a car charging, and no excuse on any circuit

    def see_surprise(self, *circuits):
        """Something has changed that Taper must first notice. With no circuit named, everywhere."""
        for circuit in circuits or self._limits_a():
            self._surprised_at[circuit] = self._world.loop.time()

    def see_building_change(self, circuit):
        self._changed.add(circuit)
        self.see_surprise(circuit)

    def see_thaw(self, circuit):
        """Only now can its meter show what has happened while it was frozen."""
        if circuit in self._surprised_at:
            self.see_surprise(circuit)

    def check(self):
        world = self._world
        now = world.loop.time()
        if self._in_trouble():
            self._troubled_at = now
        for station in world.stations:
            self._follow_excess(station, now)
        for circuit in filter(self._distrusted, list(self._changed)):
            self._changed.remove(circuit)  # its blind limit is safe beside any building
            self.see_surprise(circuit)
        self._surprised_at = {
            circuit: at
            for circuit, at in self._surprised_at.items()
            if now < max(at, self._troubled_at) + self._patience_seconds(circuit)
        }
        self._changed &= self._surprised_at.keys()
        loads = {station: station.loads() for station in world.stations}
        if not self._surprised_at and any(loads.values()):
            self.judged_seconds += now - self._checked_at
        self._checked_at = now
        for circuit, limits_a in self._limits_a().items():
            if circuit not in self._surprised_at:
                self._check_circuit(circuit, limits_a, loads)

    def _check_circuit(self, circuit, limits_a, loads):
        world = self._world
        relied_on = [load for s in loads if world.rule.relies_on(s) for load in loads[s]]
        if not relied_on:
            return
        metered = circuit in world.config.meters
        currents = world.mains.currents(relied_on, circuit)
        for line, (current, limit_a) in enumerate(zip(currents, limits_a, strict=True)):
            if abs(current) <= limit_a + ROUNDING_A:
                continue
            text = f"{circuit, line} carries {abs(current):.1f} A on {limit_a:g} A"
            # A meter that can be tested in no other way is given one car, near the minimum.
            building = world.mains.building(circuit)[line]
            cars_a = abs(current - building)
            # A reactive current reads like an export.
            doubtful = metered and (world.instruments[circuit].misleads or building.real < 0)
            tried = doubtful and cars_a <= TRIAL_A
            if not (tried or (metered and self._distrusted(circuit) and cars_a <= TRIAL_A)):
                raise ViolationError(text)
            world.rule.require_doubt(text)

    def _limits_a(self):
        site = self._world.config.site
        circuits = self._world.config.circuits
        return {None: site.amps(site)} | {each.name: each.amps(site) for each in circuits}

    def _patience_seconds(self, circuit):
        world = self._world
        seconds = world.config.site.settle_seconds + ANSWER_SECONDS
        if circuit not in world.config.meters:
            return seconds
        instrument = world.instruments[circuit]
        if instrument.frozen and circuit in self._changed:
            return math.inf
        seconds += world.scenario.physics.meter_seconds * (1 + 10 * instrument.drops)
        seconds += instrument.lag_seconds + instrument.mean_seconds
        if instrument.misleads:  # only a step can show that, and it may take two
            seconds += 2 * (SLOWEST_METER_SECONDS + 3 * world.config.site.reading_seconds)
        return seconds

    def _distrusted(self, circuit):
        server = self._world.server
        return server and server.site.status().meters[circuit].fault

    def _in_trouble(self):
        """Whether some charger cannot be lowered just now."""
        world = self._world
        now = world.loop.time()
        if not world.server or any(link.good_since > now for link in world.links.values()):
            return True
        if not self._surprised_at:
            return False
        if now < world.meter_silent_until:
            return True
        status = world.server.site.status()
        return any(
            connector.delivering.failures or connector.delivering.in_flight
            for charger in status.chargers
            for connector in charger.connectors
        )

    def _follow_excess(self, station, now):
        """A charger that offers more than its limit is excused until a reading has shown that."""
        if not station.quirks & OFFERS_MORE:
            return
        for outlet in station.outlets:
            place = station, outlet.number
            if not (outlet.kw and outlet.amps > station.allowed_a(outlet) + 0.01):
                if self._reported.get(place, (None, None))[1] is not None:
                    del self._reported[place]  # its readings show nothing meanwhile
                continue
            # With no current in its readings, only whole amps can keep it to its limit.
            unseen = Q.OVERSHOOTS in station.quirks and station.quirks & {
                Q.POWER_ONLY,
                Q.REJECTS_CONFIGURATION,
            }
            car = outlet.transaction
            shown_by, readings = self._reported.get(place, (None, 0))
            if readings is not None and (shown_by is not car or self._troubled_at == now):
                self._reported[place] = car, car.readings
            elif readings is not None and car.readings >= readings + 3 and not unseen:
                self._reported[place] = car, None
            if self._reported[place][1] is not None:
                self.see_surprise()
