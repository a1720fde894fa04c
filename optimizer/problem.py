"""What goes into the planner and what comes out."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from optimizer import taper

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Model = Literal["ideal", "realistic", "soc-dependent", "auto"]
Solver = Literal["auto", "scip", "reference"]

MAX_CELLS = 20_000_000
MAX_CURVE_POINTS = 8
TOLERANCE_KWH = 0.10
TOLERANCE_SHARE = 0.02


class ProblemError(ValueError):
    """The problem cannot be solved as given; the message says why."""


@dataclass(frozen=True, eq=False)
class Costs:
    """What energy costs. It only chooses between plans that deliver the same energy.

    `price`, `base_kw` and `export_price` are per slot. Where `base_kw`, the building's own load,
    is negative, cars take that surplus at `export_price`. Each kW by which building and cars
    together pass `paid_peak_kw` costs `peak_price`. Cars that are not `patient` charge early.
    """

    price: ArrayLike = 0.0
    base_kw: ArrayLike = 0.0
    export_price: ArrayLike = 0.0
    peak_price: float = 0.0
    paid_peak_kw: float = 0.0
    patient: ArrayLike = True


class Problem:
    """N cars over K slots under R limits. A scalar stands for the same value throughout.

    Car n is plugged in for the slots `arrival[n] <= k < departure[n]`. Its power is zero or
    between `min_kw` and `max_kw`, and at most `alpha_kw - taper_kw_per_kwh * (AC energy so far)`.
    It stores `efficiency` of what it draws, and `need_kwh` is stored energy. In every slot,
    `usage @ power <= limit`, where `usage` is R × N (a row of ones by default) and `limit` is a
    number, K values or R × K. The objective is the sum of `weight * shortfall²`. `running` marks
    the cars that are charging as the first slot begins, so that they are not paused needlessly.

    `curves` has None or a charging curve for each car, as on DC: 2 to 8 points of (kWh drawn so
    far, highest kW), which fall ever more steeply. A slot's power keeps to the curve at the middle
    of the slot's energy.
    """

    def __init__(
        self,
        *,
        arrival: ArrayLike,
        departure: ArrayLike,
        need_kwh: ArrayLike,
        limit: ArrayLike,
        slots: int | None = None,
        slot_hours: ArrayLike = 0.25,
        min_kw: ArrayLike = 4.14,
        max_kw: ArrayLike = 11.04,
        efficiency: ArrayLike = 1.0,
        alpha_kw: ArrayLike = np.inf,
        taper_kw_per_kwh: ArrayLike = 0.0,
        usage: ArrayLike | None = None,
        weight: ArrayLike = 1.0,
        running: ArrayLike = False,
        costs: Costs | None = None,
        curves: Sequence[ArrayLike | None] | None = None,
    ) -> None:
        self.cars = cars = int(np.size(need_kwh))
        self.need_kwh = _array("need_kwh", need_kwh, (cars,))
        self.arrival = _slots("arrival", arrival, cars)
        self.departure = _slots("departure", departure, cars)
        if (early := np.flatnonzero(self.departure < self.arrival)).size:
            raise ProblemError(f"car {early[0]} departs before it arrives")
        last = int(self.departure.max(initial=0))
        self.slots = slots = last if slots is None else slots
        if last > slots:
            raise ProblemError(f"a car departs in slot {last}, but there are only {slots} slots")
        rows = 1 if usage is None or np.ndim(usage) < 2 else np.shape(usage)[0]
        if max(cars, rows) * slots > MAX_CELLS:
            raise ProblemError(
                f"{cars:,} cars over {slots:,} slots is too large: cars × slots may be at most "
                f"{MAX_CELLS:,}. Plan a shorter period or use longer slots."
            )
        self.usage = _array("usage", 1.0 if usage is None else usage, (rows, cars))
        self.limit = _array("limit", limit, (rows, slots))
        self.slot_hours = _array("slot_hours", slot_hours, (slots,), least=1e-6)
        self.min_kw = _array("min_kw", min_kw, (cars,))
        self.max_kw = _array("max_kw", max_kw, (cars,))
        self.efficiency = _array("efficiency", efficiency, (cars,), least=0.01, most=1)
        self.alpha_kw = _array("alpha_kw", alpha_kw, (cars,), most=np.inf)
        self.taper_kw_per_kwh = _array("taper_kw_per_kwh", taper_kw_per_kwh, (cars,))
        self.weight = _array("weight", weight, (cars,), least=1e-6)
        self.running: Bools = _array("running", running, (cars,)) > 0
        self._curves = _curves(curves, cars, self.slot_hours.max(initial=0.0))

        self.priced = costs is not None
        costs = costs or Costs()
        self.price = _array("price", costs.price, (slots,), least=-1e12)
        self.base_kw = _array("base_kw", costs.base_kw, (slots,), least=-1e12)
        self.export_price = _array("export_price", costs.export_price, (slots,), least=-1e12)
        self.peak_price = float(_array("peak_price", costs.peak_price, (1,))[0])
        self.paid_peak_kw = float(_array("paid_peak_kw", costs.paid_peak_kw, (1,))[0])
        self.patient: Bools = _array("patient", costs.patient, (cars,)) > 0

    def shortfall_kwh(self, kw: Floats) -> Floats:
        """What each car lacks at departure under the N × K schedule `kw`."""
        return np.maximum(self.need_kwh - self.efficiency * (kw @ self.slot_hours), 0.0)

    def rms_kwh(self, kw: Floats) -> float:
        """The root of the mean weighted squared shortfall: equation 16, per car."""
        return self.rms_of(float(self.weight @ self.shortfall_kwh(kw) ** 2))

    def rms_of(self, objective: float) -> float:
        return float(np.sqrt(max(objective, 0.0) / max(self.cars, 1)))

    def cost(self, kw: Floats) -> float:
        """What the schedule adds to the bill, peak charge included."""
        load = kw.sum(axis=0)
        surplus = np.minimum(load, np.maximum(-self.base_kw, 0))
        energy = ((load - surplus) * self.price + surplus * self.export_price) @ self.slot_hours
        paid = self.base_kw.max(initial=self.paid_peak_kw)
        return float(energy + self.peak_price * ((load + self.base_kw).max(initial=paid) - paid))


@dataclass(frozen=True, eq=False)
class Plan:
    """An N × K schedule in kW. No schedule's RMS shortfall can be below `bound_kwh`."""

    kw: Floats = field(repr=False)
    rms_shortfall_kwh: float
    bound_kwh: float
    model: str
    seconds: float

    @property
    def proven(self) -> bool:
        """Whether the bound shows the plan to be within 0.10 kWh or 2% of the best."""
        return self.rms_shortfall_kwh <= self.bound_kwh + tolerance_kwh(self.bound_kwh)


def taper_lines(problem: Problem) -> tuple[Floats, Floats]:
    """α and β as cars × lines: the paper's own, and then those of the car's curve."""
    alpha_kw, slopes = problem.alpha_kw[:, None], problem.taper_kw_per_kwh[:, None]
    if not any(problem._curves):
        return alpha_kw.copy(), slopes.copy()
    curve_kw, curve_slopes = taper.as_arrays(problem._curves)
    return np.hstack([alpha_kw, curve_kw]), np.hstack([slopes, curve_slopes])


def without_taper(problem: Problem) -> Problem:
    ideal = copy.copy(problem)
    ideal.alpha_kw = np.full(problem.cars, np.inf)
    ideal.taper_kw_per_kwh = np.zeros(problem.cars)
    ideal._curves = []
    return ideal


def tolerance_kwh(bound_kwh: float) -> float:
    return max(TOLERANCE_KWH, TOLERANCE_SHARE * bound_kwh)


def _array(
    name: str, value: ArrayLike, shape: tuple[int, ...], least: float = 0.0, most: float = 1e12
) -> Floats:
    array = np.empty(shape)
    try:
        array[...] = value
    except (TypeError, ValueError):
        raise ProblemError(f"{name} must be a number, or numbers of shape {shape}") from None
    if not (good := (array >= least) & (array <= most)).all():
        raise ProblemError(f"{name} must be from {least:g} to {most:g}, not {array[~good][0]}")
    return array


def _slots(name: str, value: ArrayLike, cars: int) -> Ints:
    array = _array(name, value, (cars,))
    if (array % 1).any():
        raise ProblemError(f"{name} must be whole slot numbers")
    return array.astype(np.int64)


def _curves(
    curves: Sequence[ArrayLike | None] | None, cars: int, hours: float
) -> list[taper.Taper]:
    if curves is None:
        return []
    if not isinstance(curves, Sequence | np.ndarray) or len(curves) != cars:
        raise ProblemError(f"curves must have a curve or None for each of the {cars} cars")
    return [
        () if points is None else _mid_slot(_curve(f"curves[{car}]", points), hours)
        for car, points in enumerate(curves)
    ]


def _curve(name: str, given: ArrayLike) -> taper.Taper:
    try:
        points = np.array(given, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.shape[1:] != (2,) or not 2 <= len(points) <= MAX_CURVE_POINTS:
        raise ProblemError(f"{name} must be 2 to {MAX_CURVE_POINTS} points of (kWh, kW)")
    kwh = _array(f"the kWh of {name}", points[:, 0], (len(points),), least=-1e12)
    _array(f"the kW of {name}", points[:, 1], (len(points),))
    if (np.diff(kwh) <= 0).any():
        raise ProblemError(f"the kWh of {name} must rise from point to point")
    lines = taper.through(points.tolist())
    if (np.diff([0.0, *(line.slope for line in lines)]) < -1e-9).any():
        raise ProblemError(f"{name} must be concave: it never rises, and falls ever more steeply")
    return lines


def _mid_slot(lines: taper.Taper, hours: float) -> taper.Taper:
    """A DC car fills by half in one slot, so its cap at the slot's start would be far too high."""
    return tuple(
        taper.Line(max(kw, 0.0) / (1 + slope * hours / 2), slope / (1 + slope * hours / 2))
        for kw, slope in lines
    )
