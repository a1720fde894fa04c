"""The manual's depot and office, each played for a week over sockets on a simulated clock."""

import contextlib
import random
import re
import tomllib
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from csms.config.load import parse_site
from csms.control.series import Series
from csms.runtime.clock import ManualClock
from csms.server import Settings, running
from simulators.fleet import Fleet
from simulators.lockstep import Lockstep
from simulators.replay.run import replay
from simulators.stay import Stay, park
from simulators.study import Result, Study
from testbed.price_service import MARKET, PriceService
from testbed.site_driver import client
from testbed.sites import TOKEN
from testbed.webhook import Webhook

MANUAL = Path(__file__).parents[1] / "docs" / "how-to"
MONDAY = datetime(2027, 3, 22, tzinfo=MARKET)  # the clocks go forward on its Sunday
STEP_SECONDS = 60


def at(day, hours):
    return (MONDAY + timedelta(days=day, minutes=round(60 * hours))).timestamp()


def local(time):
    return f"{datetime.fromtimestamp(time, MARKET):%Y-%m-%d %H:%M}"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (MANUAL / page).read_text(), re.S)


@dataclass
class Week:
    """A server and its fleet. Only addresses, and the number of chargers, are not the page's."""

    study: Study
    clock: ManualClock
    server: object
    fleet: Fleet
    api: object
    prices: PriceService
    hook: Webhook
    alerts: dict = field(default_factory=dict)  # when each text was first open

    async def play_until(self, end):
        lockstep = Lockstep(self.clock, self.server.node, self.fleet)
        (owned,) = self.server.node.owned.values()
        while self.clock.time < end:
            await lockstep.step(STEP_SECONDS)
            for alert in owned.alerts.open.values():
                self.alerts.setdefault(alert["text"], self.clock.time)

    @property
    def result(self):
        meters = self.fleet.meters
        return Result(self.study, "live", "", self.fleet.trace, meters.peak_kw, meters.overload_a)

    def yardsticks(self):
        """The share of hindsight's saving over equal shares, and hindsight's own shortfalls."""
        best = replay(self.study, "hindsight")
        equal, live, least = (
            each.summary()["cost"] / each.summary()["delivered_kwh"]
            for each in (replay(self.study, "equal"), self.result, best)
        )
        return (equal - live) / (equal - least), best.shortfalls_kwh()


@contextlib.asynccontextmanager
async def open_week(page, chargers, stays, database, seed=0, **tables):
    clock = ManualClock(at(0, 5))
    data = tomllib.loads(blocks(page, "toml")[0])
    with PriceService(clock.now, seed) as prices, Webhook() as hook:
        data["chargers"] = [data["chargers"][0] | {"id": f"CP-{n + 1:02}"} for n in range(chargers)]
        tables |= {"prices": {"url": f"{prices.url}/awattar"}, "alerts": {"urls": [hook.url]}}
        config = parse_site(data | {name: data[name] | keys for name, keys in tables.items()})
        config, parked, turned_away = park(config, stays, max_a=16)
        assert not turned_away
        edges = tuple(range(int(at(0, 0)), int(at(9, 0)), prices.step))
        spot = tuple(config.prices.factor * prices.per_mwh(edge) / 1000 for edge in edges[:-1])
        study = Study(config, parked, day_ahead=Series(edges, spot))
        fleet = Fleet(config, clock.now, parked)
        for station in fleet.stations.values():
            station.uplink.retry_seconds = 0.02
        name = config.site.name
        async with (
            running([config], Settings(database, token=TOKEN), clock) as server,
            client(server.http_port, site=name) as api,
            fleet.connected(f"ws://127.0.0.1:{server.port}/ocpp/{name}"),
        ):
            yield Week(study, clock, server, fleet, api, prices, hook)


@dataclass
class Depot:
    """Vans on morning shifts, seven nights running. One is left unplugged on one of them."""

    stays: list
    forgotten: Stay
    tags: str
    timetable: str

    @staticmethod
    def drawn(seed, vans=30):
        chance = random.Random(seed)
        stays, rows = [], ["tag,departure,energy_kwh"]
        for van in range(1, vans + 1):
            shift, back = chance.choice([5, 5.5, 6, 6, 6.5, 7, 8]), chance.uniform(14.5, 18.5)
            route_kwh, max_kw = chance.uniform(20, 55), chance.choice([7.4, 11, 11, 11])
            for day in range(7):
                kwh = round(route_kwh * chance.uniform(0.8, 1.2))
                comes = at(day, back + chance.uniform(-0.5, 0.75))
                leaves = at(day + 1, shift)
                rows.append(f"VAN{van},{local(leaves)},{kwh}")
                leaves += 60 * chance.randrange(10)
                names = f"VAN{van}", f"CP-{van:02}"
                stays.append(Stay(f"{van}/{day}", comes, leaves, kwh, *names, max_kw, row=day))
        forgotten = chance.choice([stay for stay in stays if 1 <= stay.row <= 5])
        stays.remove(forgotten)
        tags = "".join(f"VAN{van},Van {van}\n" for van in range(1, vans + 1))
        return Depot(stays, forgotten, f"tag,driver\n{tags}", "\n".join(rows))

    @contextlib.asynccontextmanager
    async def played(self, database, seed, **tables):
        """The page's steps, and then seven days in which nobody touches anything."""
        vans = len({stay.driver for stay in self.stays})
        async with open_week("depot.md", vans, self.stays, database, seed, **tables) as week:
            await week.play_until(at(0, 9))
            (await week.api.post("tags", content=self.tags)).raise_for_status()
            (await week.api.post("timetable", content=self.timetable)).raise_for_status()
            await week.play_until(at(7, 9))
            yield week
