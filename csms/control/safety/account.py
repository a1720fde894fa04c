"""What one connector might be allowing."""

import math
from enum import StrEnum, auto
from typing import NamedTuple

from csms.control.safety.wiring import Loads, Mount
from csms.control.timekeeping import LONG_AGO, Elapsed


class Sent(NamedTuple):
    """A limit that may have reached the charger. A later one has a higher serial."""

    serial: int
    limit_a: float
    in_watts: bool = False


class Hold(NamedTuple):
    """One charging profile on one connector."""

    accepted_a: float | None = None
    accepted_serial: int = 0
    in_flight: tuple[Sent, ...] = ()
    doubted: Sent | None = None  # the last whose fate is not known; a late refusal withdraws it
    doubted_before: Sent | None = None  # the highest, and the latest, of the others
    overtaken_a: float = 0.0  # one that was accepted only after a later one, so either may hold
    accepted_in_watts: bool = False

    @property
    def unsure(self) -> bool:
        return bool(self.unconfirmed or self.overtaken_a)

    @property
    def unconfirmed(self) -> tuple[Sent, ...]:
        if self.doubted or self.doubted_before:
            return (*self.in_flight, *filter(None, (self.doubted, self.doubted_before)))
        return self.in_flight

    @property
    def in_watts(self) -> bool:
        """Whether one that may be in force is."""
        if self.accepted_in_watts or not (self.in_flight or self.doubted or self.doubted_before):
            return self.accepted_in_watts
        return any(sent.in_watts for sent in self.unconfirmed)

    def given_a(self, otherwise_a: float) -> float:
        """The most that room has been kept for. `otherwise_a` applies with no such profile."""
        given_a = otherwise_a if self.accepted_a is None else self.accepted_a
        if self.in_flight or self.doubted or self.doubted_before:
            for sent in self.unconfirmed:
                given_a = max(given_a, sent.limit_a)
        return given_a

    def highest_a(self, otherwise_a: float) -> float:
        given_a = self.given_a(otherwise_a)
        return self.overtaken_a if self.overtaken_a > given_a else given_a

    def doubting(self, sent: Sent) -> "Hold":
        before = None
        if earlier := [each for each in (self.doubted, self.doubted_before) if each]:
            before = Sent(
                serial=max(each.serial for each in earlier),
                limit_a=max(each.limit_a for each in earlier),
                in_watts=any(each.in_watts for each in earlier),
            )
        in_flight = tuple(each for each in self.in_flight if each != sent)
        return self._replace(in_flight=in_flight, doubted=sent, doubted_before=before)


class Settling(NamedTuple):
    """An earlier limit that a car may still be following."""

    limit_a: float = 0.0
    until: Elapsed = LONG_AGO

    def at(self, now: Elapsed) -> float:
        return self.limit_a if now < self.until else 0.0


class CarPhases(NamedTuple):
    """Which of its charger's phases a car has been measured on."""

    known: frozenset[int] = frozenset()  # it is counted on these; while there are none, on all
    seen: frozenset[int] = frozenset()
    readings: int = 0  # that have shown its phases, until they are known
    steady: bool = True  # it has never left out one that it was known to use


class Compliance(StrEnum):
    """Whether the readings of the present car keep to its limit."""

    TRUSTED = auto()
    EXCEEDED_ONCE = auto()  # it gets the same limit again before it is paused
    EXCEEDING = auto()
    ON_PROBATION = auto()  # a lower limit counts only once a reading shows it


class Accusation(NamedTuple):
    """What the present car's readings have shown against its charger, and for it since."""

    drawn_a: float = 0.0  # the least that it was read to draw above a limit
    offences: int = 0
    obedient_readings: int = 0


class Overshoot(NamedTuple):
    """How a charger exceeds its limit by too little to be called disobedient."""

    rounds_up: bool = False  # to whole amps
    factor: float = 1.0  # by which it is above even those
    readings_below: int = 0  # near its limit, since one has shown that much


class Probe(StrEnum):
    """How far a lingering limit has been tested."""

    PAUSING = auto()  # it is told 0 A
    REPEATING = auto()  # it refused that, as some do at any time, so it is told its limit again
    GONE = auto()  # it refused that too, which is right if there is no transaction
    RUNNING = auto()  # it took it, so there is one


class Lingering(NamedTuple):
    """The limit of a session that only a status has ended. It still counts."""

    probe_at: Elapsed  # a reading that was asked for should have come by then
    silent_at: Elapsed  # a car that drew current would have been reported by then
    probe: Probe = Probe.PAUSING
    probe_serial: int | None = None  # while one is on its way


class Account(NamedTuple):
    """All that is known of a connector, as far as the rule goes."""

    mount: Mount
    seen: bool = False  # its charger has connected, at some time
    ignores_limits: bool = False  # it has, and has not since been seen to keep to one
    lapse_in_doubt: bool = False  # its charger's clock may let a limit last for hours too long
    default: Hold = Hold()  # for any new car
    foreign_a: float = 0.0  # what a profile that overrules our default might allow
    default_settling: Settling = Settling()  # a new car may be here, with its start in a queue
    overshoot: Overshoot = Overshoot()

    session: int | None = None  # running or lingering
    lingering: Lingering | None = None
    transaction: Hold = Hold()  # for that session
    moves_default: bool = False  # its limits go into the default instead
    paused_until: float | None = None  # by the calendar, if its limit begins only then
    lapses_at: Elapsed = LONG_AGO  # the last of the limits that it may hold for that session
    voltage_share: float | None = None  # of the nominal; the lowest read in that session
    settling: Settling = Settling()
    phases: CarPhases = CarPhases()
    compliance: Compliance = Compliance.TRUSTED
    seen_a: float = 0.0  # what a charger that disobeys was measured to allow
    accusation: Accusation = Accusation()

    @property
    def running(self) -> bool:
        return self.session is not None and self.lingering is None

    @property
    def disobeys(self) -> bool:
        return self.compliance in (Compliance.EXCEEDED_ONCE, Compliance.EXCEEDING)

    @property
    def rows(self) -> Loads:
        """What any car here could load."""
        in_order = self.phases.steady and self.phases.known <= set(range(len(self.phases.known)))
        return self.mount.loads(frozenset(), in_order, self.excess)

    @property
    def car_rows(self) -> Loads:
        """What the present car loads."""
        return self.mount.loads(self.phases.known, self.phases.steady, self.excess)

    @property
    def excess(self) -> float:
        """The most that flows for each amp of its limit."""
        return self.overshoot.factor * self.voltage_excess

    @property
    def in_watts(self) -> bool:
        return self.default.in_watts or self.transaction.in_watts

    @property
    def voltage_excess(self) -> float:
        """Watts are written for the nominal voltage. Below it, they take more amps."""
        hookup = self.mount.hookup
        if not (hookup.dc or self.in_watts):
            return 1.0
        awaits_limit = (
            self.running and self.transaction.accepted_a is None and self.default.accepted_in_watts
        )
        in_force = hookup.dc or self.transaction.accepted_in_watts or awaits_limit
        if self.next_car_a >= hookup.max_a and not in_force:
            return 1.0  # its rating is counted, and that is in amps
        return 1 / min(self.voltage_share or 1 - hookup.voltage_tolerance, 1.0)

    @property
    def bare_a(self) -> float:
        """What it allows with no profile of ours."""
        return self.mount.bare_a if self.seen else self.mount.unseen_a

    @property
    def next_car_a(self) -> float:
        return max(self.default.highest_a(self.bare_a), self.foreign_a)

    @property
    def guarded(self) -> bool:
        """Whether our default is known to decide what the next car gets."""
        return self.default.accepted_a is not None and self.foreign_a <= self.default.accepted_a

    @property
    def limit_a(self) -> float:
        """The limit that the charger last accepted for the present car."""
        if self.transaction.accepted_a is not None:
            return self.transaction.accepted_a if self.paused_until is None else 0.0
        return self.bare_a if self.default.accepted_a is None else self.default.accepted_a

    @property
    def told_a(self) -> float:
        """The highest limit that may be in force for the present car."""
        own_a = self.transaction.accepted_a
        told_a = self.transaction.highest_a(self.next_car_a if own_a is None else own_a)
        return math.ceil(told_a) if self.overshoot.rounds_up else told_a

    def expected_a(self, now: Elapsed) -> float:
        """The most that the present car draws if the charger obeys."""
        return max(self.told_a, self.settling.at(now))

    def car_a(self, now: Elapsed) -> float:
        """What is counted for the present car."""
        return max(self.expected_a(now), self.seen_a)

    def allows_nothing(self, now: Elapsed) -> bool:
        """To any car, so that it need no longer be counted."""
        counted_a = max(self.car_a(now), self.next_car_a, self.default_settling.at(now))
        return not (counted_a or self.ignores_limits or self.session is not None)

    def given_a(self, *, outlasts: bool) -> float:
        """The most that we have given the next car, or else the present one. Anything above it is
        a raise, even where more is counted: the worst case may not be the real one."""
        has_default = self.default.accepted_a is not None or self.default.unsure
        default_a = self.default.given_a(0.0) if has_default else self.bare_a
        return default_a if outlasts else self.transaction.given_a(default_a)

    def if_refused(self) -> "Account":
        """As it will be if nothing that is on its way arrives."""
        return self._replace(
            default=self.default._replace(in_flight=()),
            transaction=self.transaction._replace(in_flight=()),
        )

    def hold(self, *, outlasts: bool) -> Hold:
        return self.default if outlasts else self.transaction

    def holding(self, hold: Hold, *, outlasts: bool) -> "Account":
        return self._replace(default=hold) if outlasts else self._replace(transaction=hold)
