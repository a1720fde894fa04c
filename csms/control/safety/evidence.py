"""What safety can be told. All of it has been seen or said; none of it is a guess."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from csms.control.safety.account import CarPhases
from csms.control.safety.permit import Permit, Proposal
from csms.control.timekeeping import Elapsed

__all__ = ["Permit", "Proposal"]  # for the rest of `control`, which may not see their seal


class Outcome(StrEnum):
    """What became of a limit."""

    ACCEPTED = "accepted"
    REJECTED = "rejected"  # for its form, or because its transaction is not running
    UNKNOWN = "unknown"  # no reply: the charger may or may not hold the limit
    FAILED = "failed"  # an error, or a refusal for any other reason; the same doubt
    MALFORMED = "malformed"  # an error that blames the profile's form; the same doubt again
    BUSY = "busy"  # refused for the moment, which says nothing of its form or its transaction
    UNSENT = "unsent"

    @property
    def not_taken(self) -> bool:
        """Whether that is certain."""
        return self in (Outcome.REJECTED, Outcome.BUSY, Outcome.UNSENT)


class Fact(Enum):
    """Evidence that needs no figures."""

    # Of a charger.
    CONNECTED = auto()
    REBOOTED = auto()
    SERVER_RESTARTED = auto()  # told once the stored sessions have been
    NEW_FIRMWARE = auto()
    OTHERS_SUSPECTED = auto()  # a profile may overrule our default, or have erased it
    DEFAULT_MOVED = auto()  # our earlier default may still lie beside the next one
    OTHERS_RULED_OUT = auto()
    LAPSE_IN_DOUBT = auto()  # limits are being written for a time zone that is not proven
    LAPSE_TRUSTED = auto()
    # Of a connector.
    LIMIT_MAY_STAY = auto()  # the session's own may outlast it, and hold for another
    STOPPED = auto()  # by the charger's own word
    NO_CURRENT = auto()  # a reading has shown none, and has named no transaction
    STAYED_SILENT = auto()  # its charger is online, and has reported no current until now
    CAR_PAUSED = auto()  # a status says that the car takes nothing
    CAR_RESUMED = auto()  # and then that it charges
    PAUSE_OVER = auto()  # `paused_until` has come
    PHASES_IN_DOUBT = auto()
    ONE_PHASE_SHOWN = auto()  # after a switch, readings have shown current, and on no second phase


class Answered(NamedTuple):
    """A limit that has timed out may be answered a second time, if its reply comes after all."""

    permit: Permit
    outcome: Outcome


class Started(NamedTuple):
    """A transaction has begun, so any before it has ended."""

    session: int
    earlier: CarPhases = CarPhases()  # if it may be the same car as in that one
    late: bool = False  # the start comes from the charger's queue


class SeemsStopped(NamedTuple):
    """A status says that the session is over. That may be wrong, or old."""

    reading_seconds: float = 0.0  # between its readings, if that is longer than the site file says


class StillRunning(NamedTuple):
    """A session that seemed to have stopped has not."""

    session: int
    earlier: CarPhases = CarPhases()  # as they were until then


class Flowing(NamedTuple):
    """The true current on each of a charger's phases, as far as a reading shows it."""

    least_a: tuple[float, ...]
    most_a: tuple[float, ...]
    # What each must be multiplied by to give its watts, as amps at the nominal voltage.
    least_active: float = 1.0
    most_active: float = 1.0
    voltage_share: float | None = None  # of the nominal, if the charger has measured it

    def least(self, under_a: float, *, active: bool) -> list[float]:
        return [min(a, under_a) * (self.least_active if active else 1) for a in self.least_a]

    def at_its_lowest_voltage(self) -> "Flowing":
        return self._replace(most_active=min(self.least_active, self.most_active))

    def most(self, under_a: float, *, active: bool) -> list[float]:
        if not active:
            return [min(a, under_a) for a in self.most_a]
        # Where only its watts are known, the most amps go with the lowest voltage.
        under_a *= max(self.least_active, self.most_active)
        return [min(a * self.most_active, under_a) for a in self.most_a]


class Draw(NamedTuple):
    """A reading of the present: the busiest phase carries between `least_a` and `most_a`."""

    kw: float
    least_a: float
    most_a: float
    phases: frozenset[int] | None = None  # the charger's phases in use, where that is certain
    watts_read: float = 0.0  # not worked out from a current
    amps_read: bool = True  # not worked out from a power
    may_use_fewer: bool = False  # its power no longer proves that it is on all phases
    voltage_share: float | None = None  # of the nominal, on its lowest phase, if that was read
    highest_voltage_share: float | None = None
    flowing: Flowing | None = None  # for a meter above it


class Switched(NamedTuple):
    """The car's next limit names other phases. It will be tried at `trial_a`."""

    to_one_phase: bool
    trial_a: float


class OperatorLimit(NamedTuple):
    """On each line, for the chargers together. None lifts it."""

    limit_a: float | None


class GridLimit(NamedTuple):
    """On each line of the connection, building included. None lifts it."""

    limit_a: float | None
    until: float = 0.0  # by the calendar


class Dimmed(NamedTuple):
    """The grid operator's signal, for the chargers together. It has no end until None lifts it."""

    since: float | None  # by the calendar


class MeterKind(Enum):
    """What a meter gives. Watts are turned into amps at the nominal voltage."""

    CURRENT = auto()
    BUSIEST_CURRENT = auto()  # one value, which stands for every line
    POWER = auto()
    TOTAL_POWER = auto()  # one value, which is spread evenly over the lines

    @property
    def in_watts(self) -> bool:
        return self in (MeterKind.POWER, MeterKind.TOTAL_POWER)

    @property
    def one_value(self) -> bool:
        return self in (MeterKind.BUSIEST_CURRENT, MeterKind.TOTAL_POWER)


class MeterRead(NamedTuple):
    """The current on each line of a circuit, chargers included; export is negative."""

    amps: tuple[float | None, ...]  # None where this message says nothing of a line
    circuit: str | None = None  # None is the grid connection
    kind: MeterKind = MeterKind.CURRENT


class MeterTried(NamedTuple):
    """An installer's test makes steps until then, so a distrusted meter must leave room for one."""

    circuit: str | None
    until: Elapsed


class Check(NamedTuple):
    """What safety asks for in return: a step with which to test a meter."""

    until: Elapsed  # at the latest
    lines: tuple[int, ...] = ()
    dip_a: float = 0.0  # by which their cars should be lowered. With 0, a car is let charge
    enough_a: float = 0.0  # rather than pause a car
    tells_lines: bool = False  # it is only to show which line is which, so it must be uneven
    nudges: bool = False  # it is only to see whether the reading can move, and pauses no car


class StoreChanged(NamedTuple):
    """While the database takes no commit, nothing is raised."""

    writable: bool


Evidence = Fact | Answered | Started | SeemsStopped | StillRunning | Draw | Switched
SiteEvidence = OperatorLimit | GridLimit | Dimmed | MeterRead | MeterTried | StoreChanged
