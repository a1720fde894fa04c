"""One run: cars come and go, faults strike, a calm follows, and everybody leaves."""

import asyncio
import hashlib
import math
import random
import re
from dataclasses import dataclass

from websockets.exceptions import ConnectionClosed

from csms.control import events
from csms.control.timekeeping import LONGEST_RETRY_SECONDS, Instant
from csms.operations.meter_units import meter_read
from simulators.car import Car
from simulators.charger.models import make_station
from testbed.fault_search import outcomes, scenario
from testbed.fault_search.backend import Backend
from testbed.fault_search.currents import Currents
from testbed.fault_search.faults import Faults
from testbed.fault_search.loop import SimulatedLoop
from testbed.fault_search.network import Link
from testbed.fault_search.rule import Rule, ViolationError, coming_changes
from testbed.fault_search.server import Database, Server
from testbed.fault_search.tempers import Temperamental
from testbed.mains import Mains, at_voltage
from testbed.meters import Instrument
from testbed.sites import MONDAY

PATIENCE_SECONDS, PATIENCE_READINGS = 600, 6  # for a hungry car with room to get current
# Earlier seeds keep their sites, so that what they have found stays found.
FIRST_MIXED_SEED = 1000
FIRST_REAL_SEED = 1_000_000
FIRST_RELAY_SEED = 2_000_000
FIRST_201_SEED = 3_000_000
MOST_CALLS = 15_000  # in a run; a few thousand are usual
RANDOM_PREFIX = re.compile(rb'"[0-9a-f]{8}-')


@dataclass(frozen=True)
class Result:
    seed: int
    seconds: float
    transactions: int
    faults: int
    digest: str  # of every frame and its time
    violation: str | None
    judged_seconds: float = 0.0  # in which a car charged, and no overload would have been excused


class ServerClock:
    def __init__(self, true_time):
        self._true_time, self.ahead_seconds = true_time, 0.0

    def now(self):
        return self._true_time() + self.ahead_seconds

    def elapsed(self):
        return self._true_time() - MONDAY

    def instant(self):
        return Instant(self.elapsed(), self.now())


def draw(seed, hours, chance=None):
    chance = chance or random.Random(seed)
    if seed >= FIRST_201_SEED:  # every other one has real meters
        drawn = scenario.draw(chance, hours, mixed=True, real=bool(seed % 2), relay=False)
        return scenario.with_both_protocols(chance, drawn)
    mixed, real = seed >= FIRST_MIXED_SEED, FIRST_REAL_SEED <= seed < FIRST_RELAY_SEED
    relay = seed >= FIRST_RELAY_SEED
    return scenario.draw(chance, hours, mixed, real, relay)


def run(seed, hours, log=None):
    """`log` gets a line for each frame and fault."""
    with asyncio.Runner(loop_factory=SimulatedLoop) as runner:
        return runner.run(_run(seed, hours, log))


async def _run(seed, hours, log):
    chance = random.Random(seed)
    world = World(chance, draw(seed, hours, chance), log)
    transactions, violation = 0, None
    playing = asyncio.create_task(world.play())
    await asyncio.wait([playing, world.failed], return_when=asyncio.FIRST_COMPLETED)
    world.loop.on_idle = lambda: False
    world.loop.set_exception_handler(lambda loop, context: None)
    try:
        transactions = (world.failed if world.failed.done() else playing).result()
    except ViolationError as error:
        violation = f"at {world.loop.time():.1f} s: {error}"
    seconds, digest = world.loop.time(), world.digest.hexdigest()
    world.kill_server()
    world.database.engine.dispose()
    judged_seconds = world.currents.judged_seconds
    return Result(
        seed, seconds, transactions, world.faults.count, digest, violation, judged_seconds
    )


class World:
    def __init__(self, chance, drawn, log):
        self.loop, self.chance, self._log = asyncio.get_running_loop(), chance, log
        self.scenario, self.data = drawn, drawn.data
        self.config, site = self.scenario.config, self.scenario.config.site
        self.clock, self.database = ServerClock(self.now), Database(site.name)
        self.server, self.meter_silent_until = None, 0.0
        self.mains = Mains(self.config, drawn.physics.voltage_share)
        self.instruments = {
            circuit: drawn.physics.instruments.get(circuit) or Instrument(step_a=1e-9)
            for circuit in self.config.meters
        }
        true_site = at_voltage(site, drawn.physics.voltage_share)
        self.digest, self.failed = hashlib.blake2b(digest_size=8), self.loop.create_future()
        self.stations, self.links, self._alarms, self._tasks = [], {}, {}, []
        for table in self.config.chargers:
            quirks, ocpp201 = drawn.quirks[table.id], table.id in drawn.ocpp201
            station = make_station(table, true_site, self.now, quirks, ocpp201=ocpp201)
            station.lag_seconds = site.settle_seconds * chance.choice([0, 0.5, 0.95])
            self.stations.append(station)
            self.links[station] = Link(
                table.id, chance.choice([0.005, 0.075, 0.3]), self._trace, station.subprotocol
            )
            if table.id in self.scenario.latecomers:
                station.uplink.backlog_seconds = 0.5
                self.links[station].down_until = self.scenario.stay_seconds
            self.note(f"{table!r} {station.subprotocol} {sorted(map(str, quirks))}")
        self.note(repr(self.config.model_copy(update={"chargers": []})))
        self.note(repr(drawn.physics))
        self._server_calls, self._published, self._settling = 0, {}, None
        kind = Temperamental if drawn.relay else Backend
        self.backend = kind(self, self._record) if self.config.backend else None
        self.rule, self.currents, self.faults = Rule(self), Currents(self), Faults(self)
        self.loop.on_idle = self._on_idle
        self.loop.set_exception_handler(self._on_error)

    def now(self):
        return MONDAY + self.loop.time()

    def note(self, text):
        if self._log:
            self._log(f"{self.loop.time():9.3f} {text}")

    def tell(self, event):
        if self.server:
            self.server.tell(event)

    def start_server(self):
        dial = self.backend and self.backend.dial
        self.server = self.server or Server(self.config, self.database, self.clock, dial)

    def reload(self, data, config):
        """A server that is down finds the new file when it starts."""
        self.data, self.config = data, config
        for station, table in zip(self.stations, config.chargers, strict=True):
            station.table = table
        for circuit in config.meters:
            self.instruments.setdefault(circuit, Instrument())
        self.mains.rewire(config)
        self.rule.see_reload()
        self.currents.see_surprise()
        if self.server:
            self.server.reload(config)

    def kill_server(self):
        if self.server:
            self.server.kill()
            self.rule.see_kill()
        self.server = None
        if self.backend:
            self.backend.see_trouble(self.loop.time())
        for link in self.links.values():
            if link.server:
                link.server.abort()

    async def play(self):
        self.start_server()
        for station in self.stations:
            self._spawn(self._stay_connected(station))
            self._spawn(self._sample(station))
        if self.config.meters or self.scenario.physics.real:
            self._spawn(self._read_meters())
        drivers = [self._spawn(self._drive(s, o)) for s in self.stations for o in s.outlets]
        await self.faults.strike()
        for task in drivers:
            task.cancel()
        await self._calm()
        if self.backend:
            self.backend.check_refused()
        for station in self.stations:
            for outlet in station.outlets:
                station.unplug(outlet.number)
        await asyncio.sleep(120)
        if invalid := [each for station in self.stations for each in station.uplink.invalid]:
            raise ViolationError(f"the server broke a schema: {invalid[0]}")
        if self.backend:
            await self.backend.settle()
            self.backend.check()
        return outcomes.check_energy(self)

    async def _calm(self):
        self.note("The calm begins.")
        for instrument in self.instruments.values():
            instrument.drops = 0.0  # a run of them is a silence
        await asyncio.sleep(60)
        site, starving_since = self.config.site, {}
        patience = PATIENCE_SECONDS + PATIENCE_READINGS * site.reading_seconds
        calls_before = self._server_calls
        leaves = self.clock.now() + 16 * patience / 12 + 600
        for step in range(16):
            if step == 8:
                self._settling = outcomes.Settling(self)
            for session in self.server.site.status().sessions if self.config.tariff else ():
                if session.record.stated_departure != leaves:  # so that none may wait for a price
                    self.tell(events.DriverInput(session.record.id, leaves, target_kwh=500))
            for place in self._stopped_by_a_pause() if self.config.tariff and not step else ():
                self.tell(events.DriverInput(self._session_of(*place), leaves, target_kwh=500))
            await asyncio.sleep(patience / 12)
            now = self.loop.time()
            starving_since = {car: starving_since.get(car, now) for car in outcomes.starving(self)}
            for car, since in starving_since.items():
                if now - since >= patience - 1:
                    raise ViolationError(f"the hungry car on {car} has room, but gets nothing")
        self._settling.check()
        outlets = sum(len(station.outlets) for station in self.stations)
        calls = self._server_calls - calls_before
        seconds = 16 * patience / 12
        renewals, retries = 2 * seconds / site.reading_seconds, 5 * seconds / LONGEST_RETRY_SECONDS
        if calls > outlets * (40 + renewals + retries):
            raise ViolationError(f"the server does not come to rest: it made {calls} calls")

    def _stopped_by_a_pause(self):
        places = ((station, outlet) for station in self.stations for outlet in station.outlets)
        return [(s, o) for s, o in places if o.car and o.transactions and not o.transaction]

    def _session_of(self, station, outlet):
        """Of its latest transaction, if the server has given that one."""
        transaction = outlet.transactions[-1]
        if not (transaction.name and self.server):
            return transaction.id
        connector = self.server.site.status().charger(station.table.id).connector(outlet.number)
        latest = connector and connector.latest_session
        return latest.id if latest and latest.transaction_id == transaction.name else None

    async def _drive(self, station, outlet):
        chance, stay_seconds = self.chance, self.scenario.stay_seconds
        while True:
            await asyncio.sleep(chance.choice([3, stay_seconds / 2]) * chance.expovariate(1))
            phases = min(chance.choice([1, 3]), station.phases)
            phases = station.phases if station.feed.dc else phases
            kwh = chance.choice([500, 500, stay_seconds / 1500])
            self.note(f"A car with {phases} phases comes to {station.table.id}/{outlet.number}.")
            car = Car(kwh, phases=phases)
            if self.scenario.mixed and not station.feed.dc:
                car.power_factor = chance.choice([1, 0.99])
            station.plug(car, f"TAG-{chance.randrange(5)}", outlet.number)
            self.faults.see_arrival(station)
            await asyncio.sleep(20)
            session = outlet.transaction and self._session_of(station, outlet)
            if self.config.tariff and session:
                self.tell(events.DriverInput(session, MONDAY + 15 * 3600, 3))
            await asyncio.sleep(stay_seconds * chance.expovariate(1))
            self.note(f"The car leaves {station.table.id}/{outlet.number}.")
            station.unplug(outlet.number)

    async def _stay_connected(self, station):
        link = self.links[station]
        while True:
            await asyncio.sleep(max(link.down_until - self.loop.time(), self.chance.uniform(1, 5)))
            if self.server and self.loop.time() >= link.down_until:
                link.connect()
                self.server.admit(station.table.id, link.server)
                try:
                    await station.uplink.converse(link.charger)
                except* ConnectionClosed:
                    station.uplink.socket = None
                    if station.firmware.ignores_profiles_offline:
                        station.update()

    async def _sample(self, station):
        seconds = self.config.site.reading_seconds
        await asyncio.sleep(self.chance.uniform(0, seconds))
        while True:
            station.heartbeat_seconds = max(seconds, 60)
            station.tick()
            await asyncio.sleep(seconds)

    async def _read_meters(self):
        while True:
            now = self.loop.time()
            self._record_currents()
            for circuit, table in self.config.meters.items():
                values = self.instruments[circuit].read(self.mains, circuit, now)
                if values and now >= self.meter_silent_until:
                    if values != self._published.get(circuit):
                        self.note(f"The meter on {circuit} shows {[round(v, 2) for v in values]}.")
                    self._published[circuit] = values
                    self.tell(meter_read(self.config.site, circuit, table, values))
            await asyncio.sleep(self.scenario.physics.meter_seconds)

    def _record_currents(self):
        loads = [load for station in self.stations for load in station.loads()]
        self.mains.record(loads, self.loop.time())

    def _spawn(self, work):
        self._tasks.append(task := asyncio.create_task(work))
        task.add_done_callback(lambda task: task.cancelled() or task.result())
        return task

    def _trace(self, charger, direction, frame):
        self._server_calls += direction == "<-" and frame.startswith(b"[2")
        self._record(charger, direction, frame)

    def _record(self, charger, direction, frame):
        self.digest.update(b"%f" % self.loop.time() + RANDOM_PREFIX.sub(b"", frame, 1))
        self.note(self._log and f"{charger} {direction} {frame.decode()}")

    def _on_idle(self):
        if self.failed.done():
            return False
        try:
            if self._server_calls > MOST_CALLS:
                raise ViolationError("the server does not come to rest")
            changed = self.rule.check()
            if changed and self._settling:
                self._settling.look()
            if self.scenario.physics.real:
                self._record_currents()
                self.currents.check()
        except ViolationError as error:
            self.failed.set_exception(error)
            return True
        alarms = [self._set_alarm(station) for station in self.stations] if changed else []
        return bool(self.server and self.server.set_alarm()) or any(alarms)

    def _set_alarm(self, station):
        """A charger acts when a profile changes, and a car when its lag is over."""
        lags = [o.follow_at - self.now() for o in station.outlets if o.followed_a != o.allowed_a]
        if alarm := self._alarms.pop(station, None):
            alarm.cancel()
        if math.isinf(seconds := min([*coming_changes(station), *lags], default=math.inf)):
            return False
        self._alarms[station] = self.loop.call_later(seconds + 1e-4, self._ring, station)
        return True

    def _ring(self, station):
        station.update()
        self._set_alarm(station)

    def _on_error(self, _, context):
        left_by_a_killed_server = "Future exception" in context["message"]
        if "exception" in context and not (self.failed.done() or left_by_a_killed_server):
            self.failed.set_exception(context["exception"])
