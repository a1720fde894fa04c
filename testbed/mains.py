"""A site's true currents, from complex loads. It uses no code of the controller's."""

import cmath
import math
from collections import deque

from simulators.clamp_meters import ClampMeters
from simulators.mains import line_voltages

KEPT_SECONDS = 300  # of the past, for meters that lag or average


def at_voltage(site, share):
    """The `[site]` table of the mains as it really is."""
    return site.model_copy(update={"voltage": site.voltage * share})


def lagging(amps, power_factor=1.0):
    """A load's current, against its line's voltage. Negative amps are generation."""
    return cmath.rect(amps, -math.acos(power_factor))


class Mains:
    """Each metered circuit carries its cars, and a building of its own."""

    def __init__(self, config, voltage_share=1.0):
        self._voltages = line_voltages(at_voltage(config.site, voltage_share))
        self.volts = abs(self._voltages[0])
        self.buildings = {}  # by circuit: a phasor for each line
        self._past = {}  # by circuit: since when each set of currents has flowed
        self.rewire(config)

    def rewire(self, config):
        self._clamps = ClampMeters(config)
        self._circuits = list(config.meters)

    def building(self, circuit):
        return self.buildings.get(circuit) or [0j] * len(self._voltages)

    def currents(self, loads, circuit):
        """On each line, against that line's voltage."""
        cars = self._clamps.currents(loads)
        return [
            cars[circuit, line] * abs(volts) / volts + building
            for line, (volts, building) in enumerate(
                zip(self._voltages, self.building(circuit), strict=True)
            )
        ]

    def record(self, loads, now):
        """Call it whenever a load may have changed."""
        for circuit in self._circuits:
            past = self._past.setdefault(circuit, deque())
            currents = self.currents(loads, circuit)
            if not past or past[-1][1] != currents:
                past.append((now, currents))
            while len(past) > 1 and past[1][0] < now - KEPT_SECONDS:
                past.popleft()

    def at(self, circuit, time):
        past = self._past[circuit]
        return next((currents for since, currents in reversed(past) if since <= time), past[0][1])
