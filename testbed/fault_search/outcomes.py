"""What must be true once the faults have ended: cars charge, limits settle, records are right."""

import math
from collections import Counter, defaultdict

from sqlalchemy import select

from csms.store import tables
from simulators.charger.quirks import Quirk as Q
from testbed.fault_search.backend import REFUSED_TAG
from testbed.fault_search.rule import ViolationError, is_imbalance, unguarded

SURE_A, SURE_IN_WATTS_A = 10, 18  # that start any car
DC_MARGIN = 1.02  # Taper allows for its power factor
# As docs/background/meters.md has them.
LOWEST_VOLTAGE, HIGHEST_VOLTAGE, LOWEST_POWER_FACTOR = 0.9, 1.1, 0.8
# With steady inputs, a limit may still change when a slot begins, when a full car is offered
# current again, and when a meter is tested.
CHANGES_AT_ANY_TIME, CHANGES_IN_A_SLOT = 8, 3
OFFERS_IN_AN_HOUR = 24  # begun or ended, to a car that may only be asleep


class Settling:
    """Counts how often each hungry car's limit changes, and each car's transaction."""

    def __init__(self, world):
        self._world = world
        self._began = world.loop.time()
        self._changes = Counter()
        self._held = self._limits()
        self._offered, self._offers = self._offered_to_full_cars(), 0

    def look(self):
        held = self._limits()
        self._changes.update(place for place in held if held[place] != self._held[place])
        self._held = held
        offered = self._offered_to_full_cars()
        self._offers += offered != self._offered
        self._offered = offered

    def check(self):
        seconds = self._world.loop.time() - self._began
        slots = math.ceil(seconds / 60 / self._world.config.site.slot_minutes)
        most = CHANGES_AT_ANY_TIME + CHANGES_IN_A_SLOT * slots
        most += min(self._offers, OFFERS_IN_AN_HOUR * seconds / 3600)  # for which others make room
        if any(instrument.misleads for instrument in self._world.instruments.values()):
            most += CHANGES_AT_ANY_TIME  # it is tested again and again
        # A car whose charger ignores its limit is paused, and tried again.
        chargers = self._world.server.site.status().chargers
        excused = any("under a limit of" in text for each in chargers for text in each.problems)
        excused |= any(map(serves_one_car, self._world.stations))
        for place, count in self._changes.items():
            if count > most and not excused:
                raise ViolationError(
                    f"the limit on {place} changed {count} times in {seconds:.0f} s"
                )

    def _offered_to_full_cars(self):
        outlets = (outlet for station in self._world.stations for outlet in station.outlets)
        return [bool(outlet.allowed_a) for outlet in outlets if outlet.car and outlet.car.full]

    def _limits(self):
        return {
            (station.table.id, outlet.number): (
                None if outlet.car and outlet.car.full else outlet.allowed_a,
                len(outlet.transactions),
            )
            for station in self._world.stations
            for outlet in station.outlets
        }


def starving(world):
    """The hungry cars that draw nothing, though there is room for them."""
    left_a = _room_a(world)
    for station in world.stations:
        if serves_one_car(station):
            continue
        in_watts = Q.WATTS_ONLY in station.quirks
        need_a = min(SURE_IN_WATTS_A if in_watts else SURE_A, station.feed.max_a)
        if all(left_a[place] >= need_a for place in world.rule.loads(station)):
            yield from (
                (station.table.id, outlet.number)
                for outlet in station.outlets
                if outlet.car
                and not (outlet.car.full or outlet.kw or _invisible(station, outlet))
                and not (world.backend and outlet.tag == REFUSED_TAG)
            )


def serves_one_car(station):
    """With one level for all its TxProfiles, each connector's erases the other's."""
    return {Q.STACK_LEVEL_ZERO, Q.REPLACES_BY_LEVEL} <= station.quirks and len(station.outlets) > 1


def _invisible(station, outlet):
    """Nothing that the charger says shows that there is a transaction."""
    return outlet.false_status and station.quirks & {Q.NO_TRANSACTION_ID, Q.EMPTY_TRANSACTION_ID}


def _room_a(world):
    """Counted as Taper must count it, where it cannot know better."""
    left_a = {}
    for station in world.stations:
        in_full = _counted_in_full(station)
        # What it was given is then not what it allows.
        vague = station.quirks & {Q.WATTS_ONLY, Q.STACK_LEVEL_ZERO}
        busy = sum(outlet.transaction is not None for outlet in station.outlets)
        for place, amps in world.rule.loads(station, whole=True).items():
            amps = abs(amps) * (DC_MARGIN if station.feed.dc else 1)
            if world.scenario.physics.real and station.feed.dc:
                amps *= world.scenario.physics.voltage_share / LOWEST_VOLTAGE
            if place not in left_a:
                left_a[place] = world.rule.limit_a(place, 30)
                if place[0] in world.config.meters:
                    left_a[place] = _beside_the_building_a(world, place[0], left_a[place])
                    left_a[place] -= _unproven_export_a(world, place)
            if in_full or (vague and amps):
                amps += station.feed.max_a * (len(station.outlets) if in_full else busy)
            left_a[place] -= amps
    for circuit in world.config.meters:  # one value in amps takes uneven cars for the building too
        if world.instruments[circuit].one_value and not world.instruments[circuit].in_watts:
            own = [place for place in left_a if place[0] == circuit and not is_imbalance(place)]
            own_a = [left_a[place] for place in own] or [0]
            uneven_a = max(own_a) - min(own_a) + _of_unknown_phases_a(world)
            left_a |= dict.fromkeys(own, min(own_a) - uneven_a)
    # A new car is counted on whichever of its charger's phases would be worst.
    uneven_a = min((left_a[place] for place in left_a if is_imbalance(place)), default=0)
    building_a = [each.real for each in world.mains.building(None)]
    if None in world.instruments:  # only a car can show that a clamp is turned
        turned = world.instruments[None].turned
        if not world.instruments[None].in_watts:  # a reactive current changes its sign under a car
            reactive = (abs(each.imag) for each in world.mains.building(None) if each.real < 0)
            building_a += [sign * amps for amps in reactive for sign in (1, -1)]
        building_a += [-amps for line, amps in enumerate(building_a) if line in turned]
    uneven_a -= (max(building_a) - min(building_a)) * HIGHEST_VOLTAGE / LOWEST_VOLTAGE
    return {place: uneven_a if is_imbalance(place) else amps for place, amps in left_a.items()}


def _beside_the_building_a(world, circuit, limit_a):
    """The room on the busiest line, as far as that meter can show it."""
    table, instrument = world.config.meters[circuit], world.instruments[circuit]
    building = world.mains.building(circuit)
    if not world.scenario.physics.real:
        return limit_a - building[0] - table.margin_a
    amps = max(map(abs, building))
    if instrument.in_watts:
        if instrument.one_value:
            amps = max(amps, min(sum(map(abs, building)), amps + 22))
        amps *= HIGHEST_VOLTAGE / LOWEST_VOLTAGE / LOWEST_POWER_FACTOR
    left_a = limit_a - amps - table.margin_a - instrument.step_a - instrument.noise_a
    # One that has not moved since it froze gives no reason to try it.
    # And a charger that cannot be limited may leave no room to try it in.
    untried = not instrument.has_moved or any(map(_counted_in_full, world.stations))
    # A large reactive current may hide every step.
    untried |= any(abs(each.imag) > max(15, 0.6 * abs(each)) for each in building)
    blind = instrument.misleads or (untried and world.server.site.status().meters[circuit].fault)
    return min(left_a, table.blind_limit_a) if blind else left_a


def _unproven_export_a(world, place):
    """Only a car on a line can show that its export is real. Cars whose charger reports power alone
    are counted on lines that they are not on, and may leave no room there for one that could."""
    if world.scenario.physics.real or not _of_unknown_phases_a(world):
        return 0.0
    in_use = any(abs(world.rule.loads(station)[place]) for station in world.stations)
    return 0.0 if in_use else max(-world.mains.building(place[0])[0], 0.0)


def _of_unknown_phases_a(world):
    """Watts alone do not always show that a car is even."""
    stations = (each for each in world.stations if Q.POWER_ONLY in each.quirks)
    return sum(outlet.amps for station in stations for outlet in station.outlets if outlet.kw)


def _counted_in_full(station):
    return unguarded(station) or Q.IDLE_COMPOSITE_RATING in station.quirks


def check_energy(world):
    """Each transaction is stored once, with its meter's energy. Returns how many there were."""
    stored, metered = defaultdict(list), defaultdict(list)
    with world.database.engine.begin() as connection:
        for row in connection.execute(select(tables.sessions)):
            stored[row.charger, row.connector, row.meter_start_wh].append(row)
    for station in world.stations:
        for outlet in station.outlets:
            for each in outlet.transactions:
                metered[station.table.id, outlet.number, round(each.start_wh)].append(each)
    for key in {**stored, **metered}:
        rows, transactions = stored[key], metered[key]
        stored_kwh = sum(row.energy_kwh for row in rows)
        metered_kwh = sum(round(each.stop_wh) - key[2] for each in transactions) / 1000
        text = f"{key} metered {metered_kwh:.3f} kWh in {len(transactions)} transactions, "
        text += f"but has {stored_kwh:.3f} kWh in the sessions {[row.id for row in rows]}"
        # After two resets of a clock, two starts may be the same in every field.
        starts = len({(each.tag, round(each.began_by_clock, 3)) for each in transactions})
        if not starts <= len(rows) <= len(transactions) or any(row.stopped is None for row in rows):
            raise ViolationError(text)
        # With no stop from the charger, it may be short, and must say that it is an estimate.
        estimated = any(row.estimated for row in rows)
        if estimated != any(not each.stop_sent for each in transactions):
            raise ViolationError(f"{text}, {'' if estimated else 'not '}marked as estimated")
        if stored_kwh > metered_kwh + 0.002 or (stored_kwh < metered_kwh - 0.002 and not estimated):
            raise ViolationError(text)
    return sum(map(len, metered.values()))
