"""The safety rule, judged from the chargers' own state: now, and if the server died now.

Every excuse here is an entry of "What the rule does not cover" in docs/background/safety.md.
"""

import cmath
import math
from collections import defaultdict
from datetime import UTC, datetime

from simulators.charger.profiles import DEFAULT
from simulators.charger.quirks import Quirk as Q
from simulators.charger.station import OVERSHOOT
from simulators.clamp_meters import ClampMeters
from testbed.mains import at_voltage

EPS = 1e-6
CLOCK_SECONDS = 3  # by which a limit may lapse late
HIGHEST_MINIMUM_A = 8.5  # at which any car starts
STORED_SECONDS = 1  # within which the server stores what needs no commit of its own
UNGUARDED = {Q.TX_PROFILE_ONLY, Q.REJECTS_PROFILES, Q.NO_CLEARING}
NO_TX_PROFILE = {Q.DEFAULT_PROFILE_ONLY, Q.MAX_PROFILE_ONLY}


class ViolationError(AssertionError):
    pass


def unguarded(station):
    """Whether no profile can be relied on to limit its next car."""
    quirks = station.quirks
    one_level = {Q.STACK_LEVEL_ZERO, Q.DEFAULT_PROFILE_ONLY} <= quirks and len(station.outlets) > 1
    return one_level or bool(quirks & UNGUARDED) or station.firmware.ignores_profiles_offline


def is_imbalance(place):
    return isinstance(place[0], tuple) and place[0][0] == "imbalance"


class Rule:
    def __init__(self, world):
        self._world = world
        self._config = world.config
        self._meters = self._clamps()
        self._states = {}
        self._reloaded = False  # and the chargers have yet to come into line
        self._commissioned = {}  # since when
        self._named = set()  # whose bad setting Taper has found
        self._forgetful = set()  # have lost their profiles, and not yet been given them again
        self._clocks = {}  # how far each is ahead of the server, and since when
        self._before = {}

    def see_kill(self):
        """A commissioning that had not been stored is made again, and is as unguarded as any."""
        now = self._world.loop.time()
        for station, since in list(self._commissioned.items()):
            if now < since + STORED_SECONDS:
                del self._commissioned[station]
                self._before.pop(station, None)

    def see_reload(self):
        self._config = self._world.config
        self._meters = self._clamps()
        self._states = {}
        self._before = {}
        self._reloaded = True

    def _clamps(self):
        site = at_voltage(self._config.site, self._world.scenario.physics.voltage_share)
        return ClampMeters(self._config.model_copy(update={"site": site}))

    def relies_on(self, station):
        """Whether it holds Taper's profiles, and does what they say."""
        stepped = self._clock_has_stepped(station)
        return self._controlled(station) and not (self._excused(station) or stepped)

    def loads(self, station, seconds=0.0, whole=False):
        """The most that it may draw in so many seconds: a phasor for each circuit and line."""
        loads, now = defaultdict(complex), self._world.now()
        for outlet in station.outlets:
            next_a, present = station.allowed_a(outlet, seconds, new_car=True), {}
            if station.firmware.ignores_profiles_offline:
                next_a = station.feed.max_a
            if outlet.transaction:
                amps, used = (
                    station.allowed_a(outlet, seconds),
                    station.used_phases(outlet, seconds),
                )
                if now + seconds < outlet.follow_at and used == outlet.phases:
                    amps = max(amps, _limit_followed_a(station, outlet))
                lagging = cmath.rect(amps, -math.acos(outlet.car.power_factor))
                places = self.places(station, None if whole else used)
                present = {place: current * lagging for place, current in places.items()}
            for place, current in self.places(station).items():
                loads[place] += max(next_a * current, present.get(place, 0j), key=abs)
        return loads

    def places(self, station, phases=None):
        """For one amp in a car with so many phases, or in any car. A line's excess over another is
        a place too, with no phasors: it is greatest when all other cars have stopped."""
        places = dict(self._meters.places(station.table, phases or station.phases))
        if self._config.site.max_imbalance_a:
            for count in [phases] if phases else range(1, station.phases + 1):
                used = station.feed.currents(count)
                others = set(range(self._config.site.lines)) - set(used)
                places |= {(("imbalance", other), line): 1 for line in used for other in others}
        return places

    def limit_a(self, place, seconds=0.0):
        """As wired, or as a timed limit has it then."""
        (circuit, phase), site = place, self._config.site
        limit_a = self.wired_a(place)
        time = datetime.fromtimestamp(self._world.now() + seconds, UTC)
        for timed in self._config.limits:
            if timed.circuit == circuit and timed.covers(
                time.weekday(), time.hour * 60 + time.minute
            ):
                limit_a = min(limit_a, timed.amps(site)[phase])
        return limit_a

    def wired_a(self, place):
        if is_imbalance(place):
            return self._config.site.max_imbalance_a
        return self._meters.limits_a[place[0]][place[1]]

    def see_reboot(self, station):
        if station.quirks & {Q.FORGETS_PROFILES, Q.PRE_BOOT_TRANSACTIONS}:
            self._forgetful.add(station)

    def check(self):
        """Returns whether any charger's state has changed since the last check."""
        world = self._world
        states = {station: _state(station, world.clock.ahead_seconds) for station in world.stations}
        if states == self._states:
            return False
        self._states = states
        for station in world.stations:
            self._follow(station)
        judged = [station for station in world.stations if not self._excused(station)]
        broken = self._check_now(judged)
        if self._config.meters or self._config.limits or self._config.tariff:
            for seconds in self._moments():
                broken |= self._check_later(judged, seconds)
        self._reloaded &= broken or len(judged) < len(world.stations) or self._any_stepped()
        return True

    def _any_stepped(self):
        return any(map(self._clock_has_stepped, self._world.stations))

    def _follow(self, station):
        world = self._world
        ahead = station.clock.ahead_seconds - world.clock.ahead_seconds
        if abs(ahead - self._clocks.setdefault(station, (ahead, -math.inf))[0]) > 0.5:
            self._clocks[station] = ahead, world.loop.time()
        settled = all(outlet.followed_a == outlet.allowed_a for outlet in station.outlets)
        if world.server:
            known = world.server.site.status().charger(station.table.id)
            if known.lapse_in_doubt:
                self._clocks[station] = ahead, world.loop.time()
            if known.commissioned and settled:
                self._commissioned.setdefault(station, world.loop.time())
        fallback_a = self._config.site.fallback_a
        held = all(station.allowed_a(o, new_car=True) <= fallback_a + EPS for o in station.outlets)
        if held and settled:
            self._forgetful.discard(station)
        defaults = [each for each in station.profiles.installed if each.purpose == DEFAULT]
        if Q.CLEARS_WHOLE_PURPOSE in station.quirks and not (defaults or held):
            self._forgetful.add(station)

    def _excused(self, station):
        """It has forgotten its profiles, or takes only Relative ones and its clock has stepped."""
        began = [
            outlet.transaction.began_by_clock for outlet in station.outlets if outlet.transaction
        ]
        stepped = Q.RELATIVE_ONLY in station.quirks and max(began, default=0) > station.clock()
        if stepped:
            self._forgetful.add(station)
        return station in self._forgetful or _tried_on_one_phase(station) or self._unread(station)

    def _unread(self, station):
        """It has a setting that undoes its profiles, and a bad link may have hidden that."""
        link, server = self._world.links[station], self._world.server
        if not station.firmware.ignores_profiles_offline or station in self._named:
            return False
        problems = server.site.status().charger(station.table.id).problems if server else []
        if any("IgnoredProfilePurposesOffline" in text for text in problems):
            self._named.add(station)
        return station not in self._named and bool(link.moody_until or link.slow_until)

    def _controlled(self, station):
        return station in self._commissioned and not unguarded(station)

    def _check_now(self, stations):
        loads = {station: self.loads(station) for station in stations}
        before, self._before = self._before, {s: loads[s] for s in loads if self._controlled(s)}
        broken = False
        for place, amps in _total(loads.values()).items():
            if amps <= self.wired_a(place) + EPS:
                continue
            broken = True
            text = f"{place} may carry {amps:.1f} A on {self.wired_a(place):g} A"
            controlled = [station for station in stations if self._controlled(station)]
            controlled_a = abs(sum(loads[station][place] for station in controlled))
            if controlled_a > self.wired_a(place) + EPS and not self._reloaded:
                raise ViolationError(text)
            self.require_doubt(text)
            for station in controlled:
                was_a = max(
                    abs(before.get(station, loads[station])[place]), self._fallback_a(station)
                )
                shares = Q.IDLE_COMPOSITE_RATING in station.quirks  # Taper takes it for unguarded
                if abs(loads[station][place]) > was_a + 0.1 and not shares:
                    raise ViolationError(f"{station.table.id} was raised while {text}")
        return broken

    def _fallback_a(self, station):
        return self._config.site.fallback_a * len(station.outlets)

    def _check_later(self, stations, seconds):
        stations = [station for station in stations if not self._clock_has_stepped(station)]
        loads = {station: self.loads(station, seconds) for station in stations}
        broken = False
        for place, amps in _total(loads.values()).items():
            limit_a = self.limit_a(place, seconds)
            meter = self._config.meters.get(place[0])
            if meter and seconds >= meter.profile_seconds + CLOCK_SECONDS:
                limit_a = min(limit_a, meter.blind_limit_a)
            if amps <= limit_a + EPS:
                continue
            broken = True
            text = f"if the server died, {place} might carry {amps:.1f} A on {limit_a:g} A"
            text += f" in {seconds:.0f} s"
            lapsing = [s for s in stations if self._controlled(s) and not s.quirks & NO_TX_PROFILE]
            lapsing_a = abs(sum(loads[station][place] for station in lapsing))
            if lapsing_a > limit_a + EPS and not self._reloaded:
                raise ViolationError(text)
            self.require_doubt(text)
        return broken

    def _clock_has_stepped(self, station):
        """And Taper has not had two readings since, to see it by."""
        stepped_at, world = self._clocks[station][1], self._world
        if math.isinf(stepped_at):
            return False
        seen_from = max(stepped_at, world.links[station].good_since, world.database.down_until)
        if world.loop.time() < seen_from + 2 * self._config.site.reading_seconds + 30:
            return True
        self._clocks[station] = self._clocks[station][0], -math.inf
        return False

    def _moments(self):
        """When a profile or a limit changes, in seconds from now."""
        now, moments = self._world.now(), {0.0}
        for meter in self._config.meters.values():
            moments.add(meter.profile_seconds + CLOCK_SECONDS)
        for timed in self._config.limits:
            moments.add((timed.start * 60 - now) % 86400 + 0.001)
        for station in self._world.stations:
            moments.update(seconds + 0.001 for seconds in coming_changes(station))
        return sorted(moments)

    def require_doubt(self, text):
        server = self._world.server
        if server and server.site.status().doubt is None:
            raise ViolationError(f'"Safe" is shown while {text}')


def coming_changes(station):
    """In how many seconds each of its profiles changes."""
    now = station.clock()
    for outlet in station.outlets:
        began = outlet.transaction.began_by_clock if outlet.transaction else now
        for profile in station.profiles.installed:
            if profile.connector in (0, outlet.number):
                yield from (edge - now for edge in profile.edges(began) if edge > now)


def _tried_on_one_phase(station):
    """At the minimum current, although it ignores the number of phases."""
    if not (station.table.phase_switching and Q.IGNORES_NUMBER_PHASES in station.quirks):
        return False
    return any(
        outlet.transaction
        and 0 < station.allowed_a(outlet) <= HIGHEST_MINIMUM_A
        and _named_phases(station, outlet) == 1
        for outlet in station.outlets
    )


def _named_phases(station, outlet):
    began = outlet.transaction.began_by_clock
    return station.profiles.number_phases(outlet.number, station.clock(), began)


def _limit_followed_a(station, outlet):
    """The least limit under which it offers what the car follows. `Currents` judges the excess."""
    if Q.OVERSHOOTS in station.quirks:
        return outlet.followed_a / OVERSHOOT
    rounds = station.quirks & {Q.ROUNDS_UP, Q.ROUNDS_TO_NEAREST_AMP}
    return outlet.followed_a - 1 if rounds else outlet.followed_a


def _state(station, server_ahead):
    outlets = [
        (outlet.transaction, outlet.allowed_a, outlet.followed_a, outlet.phases)
        for outlet in station.outlets
    ]
    ahead = station.clock.ahead_seconds - server_ahead
    return station.profiles.installed, ahead, station.unrestrained, unguarded(station), outlets


def _total(loads):
    total = defaultdict(complex)
    for each in loads:
        for place, amps in each.items():
            total[place] += amps
    return {place: abs(amps) for place, amps in total.items()}
