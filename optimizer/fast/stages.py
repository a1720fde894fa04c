"""The order of the fast path's steps, and when each stops."""

import functools

import numpy as np

from optimizer.fast import relaxation, rounding, ties
from optimizer.fast.layout import Layout, lay_out
from optimizer.problem import Costs, Floats, Problem, tolerance_kwh

MAX_SWEEPS = 300
MAX_ROUNDS = 150
PATIENCE = 40  # rounds without a better plan
PRICE_SWEEPS = 60
PRICE_RANGE = 4.0  # the dearest slot's cost, in the objective's units per kWh
PEAK_STEPS = 9
SAME_KWH = 0.005  # plans this close in RMS shortfall deliver the same
NO_COST = np.zeros((0, 0))


def solve(problem: Problem) -> tuple[Floats, float]:
    """A feasible N × K schedule, and a lower bound on the RMS shortfall of any."""
    lay = lay_out(problem)
    relaxed, bound, taper_prices = _relax(problem, lay)
    kw = _round(
        problem,
        _minding_curves(lay, taper_prices),
        relaxed,
        bound + _leeway(lay) * tolerance_kwh(bound),
    )
    return _break_ties(problem, lay, kw), bound


def finish(problem: Problem, kw: Floats) -> Floats:
    """Make another solver's schedule exactly feasible, and break its ties."""
    lay = lay_out(problem)
    if lay.alpha.shape[1] > 1:
        lay = _minding_curves(lay, _relax(problem, lay)[2])
    start = np.minimum(kw.T, lay.high).copy()
    whole = np.asarray(((start < 1e-5) | (start > lay.low - 1e-5)).all(axis=1))
    on = (start > 1e-5) & whole[:, None]
    # Solvers' tolerances can let a minimum too many into a slot.
    whole &= ((on * lay.low) @ lay.usage.T <= lay.limit + 1e-9).all(axis=1)
    on &= whole[:, None]
    prices = np.zeros_like(lay.limit)
    rounding.sweep(lay, start, on, lay.need, prices, ~whole, np.zeros(1), 0.0)
    for _ in range(10):
        rounding.sweep(lay, start, on, lay.need, prices, np.zeros_like(whole), np.zeros(1), 0.0)
    return _break_ties(problem, lay, start)


@functools.cache
def warm_up() -> None:
    """Compile the kernels, or load them from numba's cache."""
    solve(Problem(arrival=0, departure=[2, 3], need_kwh=[3, 3], limit=9, costs=Costs([2, 1, 1])))


def _leeway(lay: Layout) -> float:
    """The share of the tolerance to settle for. Small problems are cheap to polish further."""
    return min(max(len(lay.row_cars) / 20_000, 0.22), 0.6)


def _minding_curves(lay: Layout, taper_prices: Floats) -> Layout:
    """Rounding may ignore the paper's gentle taper, but a DC curve decides who must go first."""
    if lay.alpha.shape[1] == 1:
        return lay
    later = np.cumsum(taper_prices[::-1], axis=0)[::-1] - taper_prices
    return lay._replace(taper_cost=(later * lay.beta).sum(axis=2))


def _relax(problem: Problem, lay: Layout) -> tuple[Floats, float, Floats]:
    """The plan with no minimum power, its bound, and the prices of the taper."""
    kw, taper_prices = np.zeros_like(lay.high), relaxation.no_taper_prices(lay)
    prices, energy = np.zeros_like(lay.limit), np.zeros(problem.cars)
    bound, check = 0.0, 2
    for count in range(1, MAX_SWEEPS + 1):
        damping = min(0.5, 6 / count)
        relaxation.sweep(lay, kw, energy, lay.need, prices, taper_prices, NO_COST, damping)
        if count == check:
            check += 2 + count // 4
            bound = max(bound, problem.rms_of(relaxation.lower_bound(lay, prices, taper_prices)))
            rms = problem.rms_of(float(lay.weight @ (lay.need - energy) ** 2))
            if rms - bound < _leeway(lay) ** 2 * tolerance_kwh(bound):
                break
    return kw, bound, taper_prices


def _round(problem: Problem, lay: Layout, relaxed: Floats, enough_kwh: float) -> Floats:
    """Follow the relaxed plan slot by slot, then redraw slots at random while that pays."""
    random = np.random.default_rng(0)
    kw = np.minimum(relaxed, lay.high)  # it may have been made under looser limits
    on, prices = np.zeros(kw.shape, np.bool_), np.zeros_like(lay.limit)
    none = np.zeros(problem.slots, np.bool_)
    rounding.sweep(lay, kw, on, lay.hours @ relaxed, prices, ~none, np.zeros(1), 0.0)
    best, best_rms, kept, kept_rms, found = kw, np.inf, (kw, on), np.inf, 0
    for count in range(MAX_ROUNDS):
        if count:
            kw, on = kept[0].copy(), kept[1].copy()
            redraw = random.random(problem.slots) < random.choice((0.15, 0.4, 1.0))
            luck, noise = random.uniform(-1, 1, 509), random.choice((0.3, 0.7, 1.2))
            rounding.sweep(lay, kw, on, lay.need, prices, redraw, luck, noise)
        rms = np.inf
        for _ in range(12):
            objective = rounding.sweep(lay, kw, on, lay.need, prices, none, np.zeros(1), 0.0)
            gain, rms = rms - problem.rms_of(objective), problem.rms_of(objective)
            if rms <= enough_kwh or gain < max(1e-3, (rms - kept_rms) / 4):
                break
        if rms < kept_rms + 0.002:
            kept, kept_rms = (kw, on), rms
        if rms < best_rms:
            found = count if rms < best_rms - 1e-3 else found
            best, best_rms = kw, rms
        if best_rms <= enough_kwh or count - found >= PATIENCE:
            break
    return best


def _break_ties(problem: Problem, lay: Layout, kw: Floats) -> Floats:
    """Returns N × K."""
    cost, toll = _scaled_costs(problem)
    plans = [_tidy(problem, lay, kw, cost)]
    if problem.priced:
        enough_kwh = problem.rms_kwh(plans[0]) + SAME_KWH
        for total_kw in _peak_limits(problem, plans[0]):
            cheap = _cheapest(problem, total_kw, cost, toll, enough_kwh)
            if problem.rms_kwh(cheap) <= enough_kwh:
                plans.append(cheap)
        plans.sort(key=problem.cost)
    return plans[0]


def _scaled_costs(problem: Problem) -> tuple[Floats, Floats]:
    """Each car's cost per slot (K × N), and the toll for passing the solar surplus."""
    lateness = np.linspace(0, 1, problem.slots)[:, None]
    sunny = problem.base_kw < 0
    price = np.where(sunny, np.minimum(problem.export_price, problem.price), problem.price)
    scale = PRICE_RANGE / max(problem.price.max() - price.min(), 1e-9)
    by_price = (price - price.min())[:, None] * scale + 1e-4 * lateness
    cost = np.where(problem.patient, by_price, 2 * PRICE_RANGE * np.sqrt(lateness))
    return cost, (problem.price - price) * scale


def _peak_limits(problem: Problem, kw: Floats) -> list[Floats | None]:
    """Limits on the total worth trying: from the lowest peak that delivers, up to none."""
    low = problem.base_kw.max(initial=problem.paid_peak_kw)
    if not problem.peak_price:
        return [None]
    high = top = max((kw.sum(axis=0) + problem.base_kw).max(), low)
    enough_kwh = problem.rms_kwh(kw) + SAME_KWH
    for step in range(PEAK_STEPS):
        peak = (low + high) / 2 if step else low
        relaxed, *_ = _relax(problem, lay_out(problem, peak - problem.base_kw))
        low, high = (low, peak) if problem.rms_kwh(relaxed.T) <= enough_kwh else (peak, high)
        if high - low < 0.05:
            break
    peaks = np.unique(high + (top - high) * np.array([0, 0.03, 0.1, 0.25, 0.5, 1]))
    return [*(peak - problem.base_kw for peak in peaks), None]


def _cheapest(
    problem: Problem, total_kw: Floats | None, cost: Floats, toll: Floats, enough_kwh: float
) -> Floats:
    """Hold each car's energy with a multiplier while the costs move it between slots."""
    lay = lay_out(problem, total_kw)
    kw, *_ = _relax(problem, lay)
    surplus = np.maximum(-problem.base_kw, 0)
    priced = lay_out(problem, total_kw, (surplus, toll)) if toll.any() else lay
    energy = lay.hours @ kw
    owed, target = energy.copy(), energy.copy()
    prices, taper_prices = np.zeros_like(priced.limit), relaxation.no_taper_prices(lay)
    for _ in range(PRICE_SWEEPS):
        relaxation.sweep(priced, kw, energy, target, prices, taper_prices, cost, 0.3)
        target += 0.5 * (owed - energy)
    if not toll.any():
        return _tidy(problem, lay, _round(problem, lay, kw, enough_kwh), cost)

    def within_surplus(kw: Floats) -> Layout:
        """Rounding and tidying must not push a slot past its surplus."""
        ceiling = np.where(toll > 0, np.maximum(kw.sum(axis=1), surplus), 1e9)
        return lay_out(problem, ceiling if total_kw is None else np.minimum(ceiling, total_kw))

    rounded = _round(problem, within_surplus(kw), kw, enough_kwh)
    if problem.rms_kwh(rounded.T) > enough_kwh:
        rounded = _round(problem, lay, kw, enough_kwh)
    return _tidy(problem, within_surplus(rounded), rounded, cost)


def _tidy(problem: Problem, lay: Layout, kw: Floats, cost: Floats) -> Floats:
    kw = kw.copy()
    room = lay.limit - kw @ lay.usage.T
    for _ in range(2):
        ties.shift(lay, kw, room, cost)
    ties.join(lay, kw, room, problem.running)
    return np.ascontiguousarray(kw.T)
