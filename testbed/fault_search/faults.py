"""The faults that strike during a run."""

import asyncio

from csms.control import events
from simulators.charger.quirks import Quirk as Q
from testbed.fault_search import physics, reloads
from testbed.fault_search.network import MOODS


class Faults:
    def __init__(self, world):
        self._world, self._chance, self._loop = world, world.chance, world.loop
        self._ends_at = world.scenario.seconds
        self._even_a = 0.0
        self.count = 0

    async def strike(self):
        """Until the calm. Faults come in clusters, and some strike at first contact."""
        world, chance = self._world, self._chance
        kinds = {
            self._cut: 5, self._slow: 3, self._mood: 4, self._reboot: 4, self._step_clock: 2,
            self._kill: 2, self._fail_database: 1, self._change_supply: 3,
        }  # fmt: skip
        kinds |= {self._fail_backend: 15 if world.scenario.relay else 5} if world.backend else {}
        if world.scenario.physics.real:
            kinds |= {self._change_supply: 6, self._freeze: 2, self._reload: 2, self._stay_away: 2}
            for circuit in world.config.meters:
                self._change_building(circuit)
                if world.instruments[circuit].frozen:
                    self._loop.call_at(self._ends_at / 2, self._thaw, circuit)
        for station in world.stations:
            if chance.random() < 0.3:
                fault = chance.choice([self._mood, self._slow])
                self._loop.call_later(chance.uniform(1, 8), self._cause, fault, station)
        station = world.stations[0]
        while True:
            soon = chance.random() < 0.4
            seconds = chance.expovariate(1) * (3 if soon else world.scenario.fault_seconds)
            if self._loop.time() + seconds >= self._ends_at:
                break
            await asyncio.sleep(seconds)
            station = station if soon else chance.choice(world.stations)
            self._cause(chance.choices(list(kinds), list(kinds.values()))[0], station)
        await asyncio.sleep(self._ends_at - self._loop.time())
        world.start_server()
        if not world.scenario.physics.real:
            self._set_even_buildings(min(self._even_a, 4.0))
        world.tell(events.OperatorLimit(None))

    def see_arrival(self, station):
        """A start is the worst moment for most faults."""
        if self._chance.random() < 0.25:
            fault = self._chance.choice([self._step_clock, self._mood, self._cut, self._kill])
            self._loop.call_later(self._chance.uniform(0, 1.5), self._cause, fault, station)

    def _cause(self, fault, station):
        if self._loop.time() < self._ends_at:
            self.count += 1
            self._world.note(f"FAULT {fault.__name__} {station.table.id}: {fault(station)}")

    def _until(self, *lengths):
        seconds = self._chance.choice(lengths) * self._chance.uniform(0.5, 1.5)
        return min(self._loop.time() + seconds, self._ends_at)

    def _cut(self, station):
        link = self._world.links[station]
        link.down_until = self._until(1, 30, self._world.scenario.stay_seconds)
        if link.charger and link.charger.open:
            link.charger.abort(noticed_in=self._chance.choice([0.01, 0.01, 200]))
        return link.down_until

    def _slow(self, station):
        link, reply_seconds = self._world.links[station], self._world.config.site.reply_seconds
        link.slow_until = self._until(5, 60)
        link.slow_seconds = self._chance.choice([1.5, (reply_seconds + 0.5) / 2, reply_seconds])
        return link.slow_seconds, link.slow_until

    def _mood(self, station):
        link = self._world.links[station]
        link.mood = self._chance.choice(MOODS)
        link.moody_until = (
            self._until(0.5, 4) if link.mood == "refusals" else self._until(0.5, 4, 60)
        )
        return link.mood, link.moody_until

    def _reboot(self, station):
        link = self._world.links[station]
        link.down_until = max(link.down_until, self._until(1, 40))
        self._world.rule.see_reboot(station)
        station.reboot()

    def _step_clock(self, station):
        if Q.CLOCK_1970 in station.quirks or station.clock() < 86400 * 365:
            return None
        seconds = self._chance.choice([-1.5, -1.5, -180, 180])
        world = self._world
        if self._chance.random() < 0.15 and not (world.config.limits or world.config.tariff):
            world.clock.ahead_seconds += seconds
            world.tell(events.ClockStepped(seconds))
            return "the server's", seconds
        station.update()
        station.clock.ahead_seconds += seconds
        station.update()
        return seconds

    def _kill(self, _):
        self._world.kill_server()
        until = self._until(1, 20, self._world.scenario.stay_seconds / 2)
        self._loop.call_at(until + 0.02, self._world.start_server)
        return until

    def _stay_away(self, _):
        """For longer than any limit lasts under a meter."""
        self._world.kill_server()
        until = self._until(10 * self._world.config.site.reading_seconds)
        self._loop.call_at(until + 0.02, self._world.start_server)
        return until

    def _reload(self, _):
        return reloads.change(self._world)

    def _freeze(self, _):
        if not (instruments := self._world.instruments):
            return None
        circuit = self._chance.choice(list(instruments))
        instruments[circuit].frozen = True
        if instruments[circuit].is_behind(self._world.mains, circuit, self._loop.time()):
            self._world.currents.see_building_change(circuit)  # no step may come to show it
        until = self._until(self._world.scenario.stay_seconds)
        self._loop.call_at(until, self._thaw, circuit)
        return circuit, until

    def _thaw(self, circuit):
        self._world.instruments[circuit].frozen = False
        self._world.currents.see_thaw(circuit)

    def _fail_database(self, _):
        self._world.database.down_until = self._until(2, 45)
        return self._world.database.down_until

    def _fail_backend(self, _):
        return self._world.backend.strike(self._until(2, 45, self._world.scenario.stay_seconds))

    def _change_supply(self, _):
        world, chance = self._world, self._chance
        if not (meters := world.config.meters):
            world.tell(event := events.OperatorLimit(chance.choice([None, None, 0, 8, 16])))
            return event
        if chance.random() < 0.2:
            world.meter_silent_until = self._until(
                2 * max(meter.stale_seconds for meter in meters.values())
            )
        if world.scenario.physics.real:
            return self._change_building(chance.choice(list(meters)))
        return self._set_even_buildings(chance.choice([0.0, 4.0, 12.0, -8.0]))

    def _set_even_buildings(self, amps):
        self._even_a = amps
        for circuit in self._world.config.meters:
            self._world.mains.buildings[circuit] = [amps] * self._world.config.site.lines
        return amps

    def _change_building(self, circuit):
        world = self._world
        if self._loop.time() and world.instruments[circuit].frozen and self._chance.random() < 0.8:
            return None  # that would mostly excuse whatever follows
        lines = world.config.site.lines
        limit_a = min(world.rule.wired_a((circuit, line)) for line in range(lines))
        most_a = limit_a - world.config.meters[circuit].blind_limit_a
        building = physics.building(self._chance, most_a, world.instruments[circuit], lines)
        world.mains.buildings[circuit] = building
        if self._loop.time():
            world.currents.see_building_change(circuit)
        world.note(f"The building on {circuit} takes {[f'{each:.1f}' for each in building]}.")
        return circuit
