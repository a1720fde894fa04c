"""The real server and simulated chargers in the test's own process, on a simulated clock."""

import contextlib

from csms.control.records.saved import SavedState
from csms.control.timekeeping import iso
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from simulators.charger.uplink import Message
from simulators.fleet import Fleet
from simulators.lockstep import Lockstep
from testbed.mains import at_voltage
from testbed.site_driver import SiteDriver, client
from testbed.sites import MONDAY, TOKEN
from testbed.waiting import until


class World(SiteDriver):
    def __init__(self, server, clock, fleet, api):
        self.server, self.clock, self.fleet, self.api = server, clock, fleet, api
        self.site = server.node.sites["depot"]
        self.url = f"ws://127.0.0.1:{server.port}/ocpp/depot"
        self.lockstep = Lockstep(clock, server.node, fleet)

    @property
    def insides(self):
        """Of the controller, for what no status shows."""
        return self.site.controller._parts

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

    async def restart(self, online=None):
        """The site is given up, and then taken from the database as a new owner would."""
        node = self.server.node
        await self.site.journal.committed()
        await node._drop("depot")
        await node.claim()
        self.site = node.sites["depot"]
        await until(lambda: len(self.site.connections) == (online or len(self.fleet.stations)))

    def reload(self, config):
        self.server.node.owned["depot"].reload(config, SavedState())

    def cut_off(self, *numbers):
        """For a charger it is the same as the server's death."""
        for number in numbers:
            self[number].uplink.drop(stay_offline=True)

    def next_car_a(self, number):
        return [self[number].allowed_a(each, new_car=True) for each in self[number].outlets]

    async def view(self):
        return (await self.api.get("../depot")).json()


def report_status(station, status, error="NoError", connector=1):
    payload = {"connectorId": connector, "status": status, "errorCode": error}
    station.uplink.send(Message("StatusNotification", payload))


def spoil(station, action, spoiled):
    """While `spoiled` returns something, or raises, that is the answer to that call."""
    answer = station.firmware.answer

    def bent(called, payload):
        return (called == action and spoiled(payload)) or answer(called, payload)

    station.firmware.answer = bent


@contextlib.asynccontextmanager
async def open_world(
    config,
    database,
    quirks=(),
    simulated=True,
    at=MONDAY,
    prepare=None,
    voltage=1.0,
    ocpp201=(),
    **settings,
):
    """`quirks` are for CP-1, or a dict by number. `prepare` gets the stations first.
    `voltage` is the mains' true one, as a share of the nominal. The chargers whose numbers are
    in `ocpp201` speak that."""
    newer = {f"CP-{number}" for number in ocpp201}
    clock = ManualClock(at)
    real = config.model_copy(update={"site": at_voltage(config.site, voltage)})
    fleet = Fleet(
        real if simulated else real.model_copy(update={"chargers": []}), clock.now, ocpp201=newer
    )
    for number, own in quirks.items() if isinstance(quirks, dict) else [(1, quirks)]:
        if own:
            odd = Fleet(real, clock.now, quirks=own, ocpp201=newer).stations[name := f"CP-{number}"]
            odd.on_change = fleet.stations[name].on_change
            fleet.stations[name] = odd
    if prepare:
        prepare(*fleet.stations.values())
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
