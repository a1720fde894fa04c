"""The real server and simulated chargers in the test's own process, on a simulated clock."""

import contextlib

from csms.control.series import iso
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from simulators.fleet import Fleet
from simulators.lockstep import Lockstep
from testbed.site_driver import SiteDriver, client
from testbed.sites import MONDAY, TOKEN


class World(SiteDriver):
    def __init__(self, server, clock, fleet, api):
        self.server, self.clock, self.fleet, self.api = server, clock, fleet, api
        self.site = server.node.sites["depot"]
        self.url = f"ws://127.0.0.1:{server.port}/ocpp/depot"
        self.lockstep = Lockstep(clock, server.node, fleet)

    async def run(self, seconds, step=5):
        await self.lockstep.rest()
        for _ in range(round(seconds / step)):
            await self.lockstep.step(step)
        await self.site.journal.committed()

    async def state(self, number, hours, kwh):
        """The driver on that charger says when they leave and what they need."""
        wish = {"departure": iso(self.clock.time + hours * 3600), "target_kwh": kwh}
        session = await self.session(number)
        (await self.api.patch(f"sessions/{session['id']}", json=wish)).raise_for_status()


@contextlib.asynccontextmanager
async def open_world(config, database, quirks=None, simulated=True, at=MONDAY, **settings):
    """`quirks` are for CP-1."""
    clock = ManualClock(at)
    fleet = Fleet(config if simulated else config.model_copy(update={"chargers": []}), clock.now)
    if quirks:
        odd = Fleet(config, clock.now, quirks=quirks).stations["CP-1"]
        odd.on_change = fleet.stations["CP-1"].on_change
        fleet.stations["CP-1"] = odd
    for station in fleet.stations.values():
        station.uplink.retry_seconds, station.lag_seconds = 0.02, config.site.settle_seconds
    async with (
        running([config], Settings(database, token=TOKEN, **settings), clock) as server,
        client(server.http_port) as api,
    ):
        world = World(server, clock, fleet, api)
        async with fleet.connected(world.url):
            await world.run(20)
            yield world
