"""What hindsight could deliver at a drawn site, and what a schedule costs there.

It is a linear programme on HiGHS, written from the site's own description. It uses nothing of the
planner, the controller or `csms replay`'s hindsight, so a mistake in those cannot hide here.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

VOLTS, MIN_A, QUARTER, DAY = 230, 6, 900, 86400
DC_GRID_KW_PER_KW = 1 / (0.95 * 0.99)  # the site file's default efficiency, and a power factor
DC_CURVE = (0.38, 1.0), (0.8, 0.48), (1.0, 0.12)  # state of charge, and share of the car's peak
AC_EMPTY_KW, AC_EFFICIENCY = 88.9, 0.88  # the paper's battery: its cap falls to 0.8 kW when full
AC_FULL_KW = 0.817
MONEY_WEIGHT = 1e-3


class Outcome(NamedTuple):
    kwh: float
    cost: float


class Programme:
    """Rows of the form: the sum of some terms is at most a bound."""

    def __init__(self):
        self.costs, self.bounds, self.limits, self._cells = [], [], [], []

    def variable(self, cost=0.0, most=None):
        self.costs.append(cost)
        self.bounds.append((0, most))
        return len(self.costs) - 1

    def at_most(self, terms, bound):
        self._cells += [(len(self.limits), variable, factor) for variable, factor in terms]
        self.limits.append(bound)

    def solve(self):
        rows, columns, factors = zip(*self._cells, strict=True)
        shape = len(self.limits), len(self.costs)
        matrix = sparse.coo_matrix((factors, (rows, columns)), shape)
        solved = linprog(self.costs, matrix, self.limits, bounds=self.bounds)
        assert solved.success, solved.message
        return solved.x


def hindsight(site):
    """A car may have any power up to its maximum, but none while its minimum would not fit."""
    times = [time for stay in site.stays for time in (stay.arrival, stay.departure)]
    quarters = np.arange(min(times) // QUARTER, max(times) // QUARTER + 2) * QUARTER
    spans = list(pairwise(np.union1d(times, quarters).tolist()))
    limits_a = [_limits_a(site, start) for start, _ in spans]
    lp, loads, totals, cells = Programme(), defaultdict(list), defaultdict(list), []
    for stay in site.stays:
        amps_per_kw, min_kw, max_kw = _hookup(site, stay)
        lines, drawn = _taper(site, stay), []
        for span, (start, end) in enumerate(spans):
            if not stay.arrival <= start < stay.departure:
                continue
            if any(a * min_kw > limits_a[span][place] + 1e-9 for place, a in amps_per_kw.items()):
                continue
            hours = (end - start) / 3600
            kw = lp.variable(cost=-hours, most=max_kw)
            for cap_kw, slope in lines:  # the mean of a power that decays exponentially
                mean = -math.expm1(-slope * hours) / (slope * hours)
                lp.at_most([(kw, 1 / mean), *((each, slope * h) for each, h in drawn)], cap_kw)
            drawn.append((kw, hours))
            if lines:  # one running total keeps the rows short
                total = lp.variable()
                lp.at_most([*drawn, (total, -1.0)], 0.0)
                drawn = [(total, 1.0)]
            for place, amps in amps_per_kw.items():
                loads[place, span].append((kw, amps))
            totals[span].append((kw, 1.0))
            cells.append((start, end, stay.id, kw))
        lp.at_most(drawn, stay.energy_kwh)
    if not cells:
        return Outcome(0.0, 0.0)
    for (place, span), terms in loads.items():
        lp.at_most(terms, limits_a[span][place])
    _add_the_bill(lp, site, spans, totals)
    kw = lp.solve()
    return outcome(site, [(start, end, name, kw[cell]) for start, end, name, cell in cells])


def outcome(site, trace):
    """Of a schedule given as (start, end, car, kW)."""
    kwh = defaultdict(float)
    for start, end, _, kw in trace:
        for quarter in range(int(start // QUARTER), math.ceil(end / QUARTER)):
            seconds = min(end, (quarter + 1) * QUARTER) - max(start, quarter * QUARTER)
            kwh[quarter * QUARTER] += kw * seconds / 3600
    cost, peak_kw = 0.0, _building_peak_kw(site)
    for time, energy in kwh.items():
        price, sun_price, base_kw = _prices(site, time)
        from_sun = min(energy, max(-base_kw, 0) / 4)
        cost += from_sun * sun_price + (energy - from_sun) * price
        peak_kw = max(peak_kw, base_kw + 4 * energy)
    cost += _peak_price(site) * (peak_kw - _building_peak_kw(site))
    return Outcome(sum(kwh.values()), cost)


def _add_the_bill(lp, site, spans, totals):
    by_quarter = defaultdict(list)
    for span, terms in totals.items():
        start, end = spans[span]
        share = (end - start) / QUARTER
        by_quarter[start // QUARTER * QUARTER] += [(kw, share) for kw, _ in terms]
    more_peak = lp.variable(MONEY_WEIGHT * _peak_price(site))
    building_peak_kw = _building_peak_kw(site)
    for time, mean_kw in by_quarter.items():
        price, sun_price, base_kw = _prices(site, time)
        for kw, share in mean_kw:
            lp.costs[kw] += MONEY_WEIGHT * sun_price * share / 4
        from_grid = lp.variable(MONEY_WEIGHT * (price - sun_price) / 4)
        lp.at_most([*mean_kw, (from_grid, -1.0)], max(-base_kw, 0))
        lp.at_most([*mean_kw, (more_peak, -1.0)], building_peak_kw - base_kw)


def _hookup(site, stay):
    """The amps on each circuit and line for one kW, and the car's lowest and highest kW."""
    charger = _charger(site, stay)
    parents = {each["name"]: each.get("parent") for each in site.data.get("circuits", ())}
    circuits = [charger.get("circuit")]
    while circuits[-1] is not None:
        circuits.append(parents[circuits[-1]])
    if charger.get("kind") == "dc":
        lines, amps = "123", DC_GRID_KW_PER_KW * 1000 / (3 * VOLTS)
        min_kw, max_kw = 1.5 / amps, charger["max_kw"]
    else:
        lines = charger.get("wiring", "L1L2L3").replace("L", "")[: stay.phases or 3]
        amps = 1000 / (len(lines) * VOLTS)
        min_kw, max_kw = MIN_A / amps, charger.get("max_a", 16) / amps
    places = {(circuit, line): amps for circuit in circuits for line in lines}
    return places, min_kw, min(max_kw, stay.max_kw or math.inf)


def _taper(site, stay):
    """Each line is a cap on arrival, and how far it falls with each kWh."""
    if stay.soc is None:
        return []
    corners, full_kwh = ((0, AC_EMPTY_KW), (1, AC_FULL_KW)), stay.capacity_kwh / AC_EFFICIENCY
    if _charger(site, stay).get("kind") == "dc":
        corners, full_kwh = [(soc, s * stay.max_kw) for soc, s in DC_CURVE], stay.capacity_kwh
    falls = [
        (soc, kw, (kw - kw_b) / (soc_b - soc)) for (soc, kw), (soc_b, kw_b) in pairwise(corners)
    ]
    return [(kw - fall * (stay.soc - soc), fall / full_kwh) for soc, kw, fall in falls]


def _charger(site, stay):
    return next(each for each in site.data["chargers"] if each["id"] == stay.charger)


def _limits_a(site, time):
    limit_a = site.data["site"]["limit_a"]
    for timed in site.data.get("limits", ()):
        if _covers(timed, time):
            limit_a = min(limit_a, timed["limit_a"])
    building_a = max(site.base_kw.at(time) or 0, 0) * 1000 / (3 * VOLTS)
    limits = {None: max(limit_a - building_a, 0)}
    limits |= {each["name"]: each["limit_a"] for each in site.data.get("circuits", ())}
    return {(circuit, line): amps for circuit, amps in limits.items() for line in "123"}


def _prices(site, time):
    """Of a kWh from the grid and of one from the sun, and the building's load."""
    tariff = site.data.get("tariff", {})
    periods = (each["price"] for each in tariff.get("periods", ()) if _covers(each, time))
    price = next(periods, tariff.get("price", 0)) + (site.prices.at(time) or 0)
    return price, min(tariff.get("export_price", 0), price), site.base_kw.at(time) or 0


def _peak_price(site):
    return site.data.get("tariff", {}).get("peak_per_kw", 0)


def _building_peak_kw(site):
    first, last = min(s.arrival for s in site.stays), max(s.departure for s in site.stays)
    return max([0, *(site.base_kw.at(time) or 0 for time in np.arange(first, last, QUARTER))])


def _covers(window, time):
    start, end = (int(window[key][:2]) * 3600 for key in ("from", "to"))
    return (time - start) % DAY < (end - start) % DAY
