"""Memory over a month: the real server and 25 workplace chargers, on a simulated clock."""

import gc
import logging
import tempfile

import psutil

from csms import loop
from csms.control.timekeeping import DAY
from csms.runtime.clock import ManualClock
from csms.runtime.node.node import thin_site
from csms.server import Settings, running
from simulators.fleet import Fleet
from simulators.lockstep import Lockstep
from simulators.paper.scenarios import workplace_day
from simulators.stay import park
from testbed.report import table, target
from testbed.sites import MONDAY, make_site

CARS, DAYS = 25, 30


async def main(folder):
    midnight = MONDAY // DAY * DAY
    stays = [stay for day in range(DAYS) for stay in workplace_day(CARS, day, midnight + day * DAY)]
    config, parked, _ = park(make_site(CARS, {"reading_seconds": 60}), stays, 16)
    clock, rows = ManualClock(midnight), []
    fleet = Fleet(config, clock.now, parked)
    async with (
        running([config], Settings(f"sqlite:///{folder}/taper.db", token="x"), clock) as server,
        fleet.connected(f"ws://127.0.0.1:{server.port}/ocpp"),
    ):
        world, process = Lockstep(clock, server.node, fleet), psutil.Process()
        for day in range(1, DAYS + 1):
            while clock.time < midnight + day * DAY:
                await world.step(60)
            await thin_site(server.node.sites["depot"])
            fleet.trace.clear()  # the simulator's own record
            if day % 5 == 0:
                gc.collect()
                sizes = [each.memory_info().rss / 1e6 for each in (process, *process.children())]
                calls = server.node.owned["depot"].reception.calls_answered
                rows.append((day, calls, sizes[0], sum(sizes)))
    table(
        ["Day", "Messages answered", "Server and fleet, MB", "With solvers, MB"],
        [(day, f"{calls:,}", f"{own:.1f}", f"{whole:.1f}") for day, calls, own, whole in rows],
    )
    growth = rows[-1][2] / rows[0][2] - 1
    target(f"the server grows by less than 5% from day 5 to day 30: {growth:.1%}", growth < 0.05)


if __name__ == "__main__":
    logging.getLogger("csms").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        loop.run(main(folder))
