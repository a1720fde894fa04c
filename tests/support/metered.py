"""A world with a building and a meter at its connection, judged by the true currents."""

from csms.operations.meter_units import meter_read
from testbed.mains import Mains, lagging
from testbed.meters import Instrument

STEP_SECONDS = 2


class Metered:
    """The meter is read at every step."""

    def __init__(self, world, building, voltage=1.0, power_factor=1.0, **faults):
        self.world, self.meter = world, Instrument(**faults)
        self.mains = Mains(world.site.config, voltage)
        self.set_building(building, power_factor)
        self.peak_a = 0.0
        self.amps_seen = []  # the cars', at each step

    def set_building(self, amps, power_factor=1.0):
        lines = amps if isinstance(amps, list) else [amps] * self.world.site.config.site.lines
        self.mains.buildings[None] = [lagging(1, power_factor) * each for each in lines]

    @property
    def true_a(self):
        """On the busiest line."""
        return max(map(abs, self.mains.currents(self.world.fleet.loads(), None)))

    async def run(self, seconds, read_seconds=STEP_SECONDS):
        """Returns the highest true current meanwhile."""
        world = self.world
        self.peak_a, self.amps_seen = 0.0, []
        for step in range(round(seconds / STEP_SECONDS)):
            if step * STEP_SECONDS % read_seconds == 0:
                self.publish()
            await world.lockstep.rest()
            self._look()
            await world.lockstep.step(STEP_SECONDS)
            self._look()
        return self.peak_a

    def publish(self):
        world = self.world
        config = world.site.config
        self.mains.record(world.fleet.loads(), world.clock.time)
        if values := self.meter.read(self.mains, None, world.clock.time):
            world.site.tell(meter_read(config.site, None, config.meter, values))

    @property
    def changes(self):
        """Of any car's current, in the last run."""
        return sum(a != b for a, b in zip(self.amps_seen, self.amps_seen[1:], strict=False))

    async def state(self):
        return (await self.world.view())["meter"]

    def _look(self):
        self.mains.record(self.world.fleet.loads(), self.world.clock.time)
        self.peak_a = max(self.peak_a, self.true_a)
        self.amps_seen.append(self.world.amps())
