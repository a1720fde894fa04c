"""What goes into the live planner and what comes out. Times are hours from now."""

from dataclasses import dataclass

import numpy as np

from optimizer.problem import Bools, Floats, Ints

# A distribution is given by its quantiles at LEVELS. They are closer in the tails, since a small
# risk of leaving early decides whether a car can wait.
_EDGES = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
CHANCES, LEVELS = np.diff(_EDGES), (_EDGES[:-1] + _EDGES[1:]) / 2
HERE = -1
ROOM = 0.99  # the share of a later limit that a cautious view counts on: handovers take the rest
SHORT_KWH = 0.5  # a car that lacks less is not said to be short


@dataclass(frozen=True, eq=False)
class Cars:
    """N cars. Quantiles that are not above zero have been ruled out."""

    departure_hours: Floats  # N × LEVELS
    need_kwh: Floats  # N × LEVELS, beyond what it has had
    rows: Ints  # N × any: the limits that it loads, padded with -1
    usage: Floats  # the same shape: the amps on each of those, for one kW
    min_kw: Floats
    max_kw: Floats
    taper_kw: Floats  # N × lines: at most taper_kw - taper_slopes × energy, on each line
    taper_slopes: Floats
    priority: Floats
    present_kw: Floats  # its limit now
    alike: Bools  # nothing tells it from others, so they share equally
    arrival: Ints  # a slot
    day: Ints  # HERE, or which of several equally likely days brings it
    seed: Ints  # so that it meets the same futures in every plan


@dataclass(frozen=True, eq=False)
class Cautious:
    """The site as it may well turn out at worst: cars leave early and need much, many more come,
    and the building takes a lot. The cars that are here come first, in the same order."""

    slot_hours: Floats  # on the clock, so the first is what is left of the present slot
    limit: Floats  # rows × slots
    usage: Floats  # rows × cars
    arrival: Ints  # slots
    departure: Ints
    need_kwh: Floats
    likely_share: Floats  # of that need, for which it is worth paying now
    doubtful_kwh: Floats  # the part of a present car's need that it more likely will not take
    filling_up: bool  # cars are coming for a short stay, and no history says how many
    surprise: float  # from 0 where each day brings the same cars, to 1 where anything may come
    uptake: Floats  # the share of an offer that it draws, and that is paid for
    min_kw: Floats
    max_kw: Floats
    taper_kw: Floats
    taper_slopes: Floats
    patient: Bools  # it may wait to save money
    running: Bools


@dataclass(frozen=True, eq=False)
class Tariff:
    """For each slot, as in `optimizer.Costs`."""

    price: Floats
    base_kw: Floats
    export_price: float = 0.0
    peak_price: float = 0.0
    paid_peak_kw: float = 0.0
    # The peak is a mean over some minutes. This much of the present ones has passed, at this load.
    passed_share: float = 0.0
    passed_kw: float = 0.0


@dataclass(frozen=True, eq=False)
class LiveProblem:
    """The cars that are HERE come first. Each is asked about a target and a time of leaving."""

    cars: Cars
    target_kwh: Floats
    leave_hours: Floats
    slot_hours: float
    limit: Floats  # rows × slots
    prices: Floats  # of the same shape: the last plan's, as a start
    days: int = 1
    tariff: Tariff | None = None
    cautious: Cautious | None = None  # without both, nobody waits to save money


@dataclass(frozen=True, eq=False)
class LivePlan:
    """For the cars that are here. A time that cannot be promised is infinite."""

    value: Floats  # of a kWh now, where a kWh that would otherwise be lost is worth 1
    price: Floats  # of a kWh now, on its rows
    held: Bools  # it is sure to be filled, and charges when that is cheapest
    due_kw: Floats  # what it then is to have now
    wants_more: Bools  # it may also have what the others leave
    ceiling_kw: float  # the cars' total power, above which held cars wait for the sun or the peak
    peak_kw: float  # the same for the peak alone
    kw: Floats  # cars × slots, on average over the futures
    ready_hours: Floats  # by when it has its target or is full, nine times in ten
    margin_hours: Floats  # to add, since later plans will order the waiting cars differently
    likely_ready_hours: Floats  # the same, two times in three
    start_slot: Floats  # by when it has current, nine times in ten
    expected_kwh: Floats  # what it gets until it leaves: the median
    shortfall_kwh: Floats  # what it then lacks: the median
    may_fall_short: Bools  # on a cautious view
    alone_shortfall_kwh: Floats  # the same, if it could always have its full power
    prices: Floats
    seconds: float
