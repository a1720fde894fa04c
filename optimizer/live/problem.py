"""What goes into the live planner and what comes out. Times are hours from now."""

from dataclasses import dataclass

import numpy as np

from optimizer.problem import Bools, Floats, Ints

# A distribution is given by its quantiles at LEVELS. They are closer in the tails, since a small
# risk of leaving early decides whether a car can wait.
_EDGES = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
CHANCES, LEVELS = np.diff(_EDGES), (_EDGES[:-1] + _EDGES[1:]) / 2
HERE = -1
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
    alpha_kw: Floats  # the paper's taper: at most alpha_kw - taper_kw_per_kwh × energy
    taper_kw_per_kwh: Floats
    priority: Floats
    present_kw: Floats  # its limit now
    patient: Bools  # it may wait to save money
    alike: Bools  # nothing tells it from others, so they share equally
    arrival: Ints  # a slot
    day: Ints  # HERE, or which of several equally likely days brings it
    seed: Ints  # so that it meets the same futures in every plan


@dataclass(frozen=True, eq=False)
class Tariff:
    """For each slot, as in `optimizer.Costs`."""

    price: Floats
    base_kw: Floats
    export_price: float = 0.0
    peak_price: float = 0.0
    paid_peak_kw: float = 0.0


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


@dataclass(frozen=True, eq=False)
class LivePlan:
    """For the cars that are here. A time that cannot be promised is infinite."""

    value: Floats  # of a kWh now, where a kWh that would otherwise be lost is worth 1
    price: Floats  # of a kWh now, on its rows
    ceiling_kw: Floats  # the cars' total power, above which it would rather wait and save money
    peak_kw: float  # the ceiling that keeps the month's peak down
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
