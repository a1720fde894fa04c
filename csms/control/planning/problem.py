"""From the site's state to the planner's problem."""

import math
from itertools import pairwise

import numpy as np

from csms.control.planning.demand import gather_claims
from csms.control.planning.forecast import Expectation
from csms.control.planning.headroom import Claim
from csms.control.planning.schedule import Question
from csms.control.planning.view import SiteView
from optimizer import Costs, Problem
from optimizer.problem import Bools, Floats

HORIZON_HOURS = 48
MAX_SLOTS = 300
QUIET_SHARE = 0.8  # of the spare energy, that cars yet to come may need
PRICE_MARGIN_SECONDS = 1800  # a car that waits for cheap energy is to be ready this much early


def ask(view: SiteView, now: float) -> Question:
    site, supply = view.installation.site, view.installation.supply
    headroom, claims = gather_claims(view, now)
    cars = [
        (claim, expected)
        for claim in claims
        if (expected := view.forecasts.expected(claim.session))
        and expected.target_kwh > claim.session.delivered_kwh
        and not claim.session.car.rests
    ]
    costs_matter = (
        view.prices.known or view.prices.tariff.peak_per_kw or view.base_load.solar_kw.values
    )
    step = site.slot_minutes * 60
    leaving = np.array([e.departure for _, e in cars])
    if costs_matter:
        leaving = np.array([min(e.sure_until or e.departure, e.departure) for _, e in cars])
        leaving -= np.minimum(PRICE_MARGIN_SECONDS, (leaving - now) / 8)
    horizon = min(HORIZON_HOURS * 3600, MAX_SLOTS * step)
    first = site.slot_start(now + 1)
    departure = np.clip((np.minimum(leaving, now + horizon) - first) // step, 1, None)
    slots = int(departure.max(initial=1))
    edges = np.concatenate([[now], first + np.arange(1, slots + 1) * step])
    hours = np.diff(edges) / 3600

    capacity = np.array(supply.capacity_a(now))
    limit = np.repeat(capacity[:, None], slots, axis=1)
    if view.installation.config.limits or supply.grid_until > now:
        for slot in range(1, slots):
            limit[:, slot] = supply.capacity_between(edges[slot], edges[slot + 1] - 1, now)
    limit = np.maximum(limit - (capacity - headroom.left_a)[:, None], 0.0)
    usage = np.zeros((len(capacity), len(cars)))
    for place, (claim, _) in enumerate(cars):
        usage[claim.rows, place] = 1 / claim.kw_per_a

    min_kw = np.array([claim.min_a * claim.kw_per_a for claim, _ in cars])
    need_kwh = np.array([_need_kwh(*car) for car in cars])
    tapers = [_taper(*car) for car in cars]
    costs = None
    if costs_matter:
        site_kw = limit[: site.phases].sum(axis=0) * site.voltage / 1000
        spare_kwh = np.cumsum(site_kw * hours)[departure.astype(int) - 1] - need_kwh.sum()
        sure = np.array([e.sure_until is not None for _, e in cars], np.bool_)
        costs = _costs(view, edges, sure & _quiet_until(view, leaving, spare_kwh, now), now)
    problem = Problem(
        arrival=0,
        departure=departure,
        # A car stops by itself when it is full, so a last small need is worth one whole slot.
        need_kwh=np.maximum(need_kwh, min_kw * step / 3600),
        slots=slots,
        slot_hours=hours,
        limit=limit,
        usage=usage,
        min_kw=min_kw,
        max_kw=[claim.max_a * claim.kw_per_a for claim, _ in cars],
        alpha_kw=[alpha for alpha, _ in tapers],
        taper_kw_per_kwh=[slope for _, slope in tapers],
        weight=[claim.session.record.priority for claim, _ in cars],
        running=[claim.session.connector.limit_a > 0 for claim, _ in cars],
        costs=costs,
    )
    places = {claim.session.id: place for place, (claim, _) in enumerate(cars)}
    return Question(problem, edges, places, [claim.kw_per_a for claim, _ in cars], need_kwh)


def _need_kwh(claim: Claim, expected: Expectation) -> float:
    need_kwh, car = expected.target_kwh - claim.session.delivered_kwh, claim.session.car
    return min(need_kwh, car.capped_kw / car.taper_kw_per_kwh) if car.taper_kw_per_kwh else need_kwh


def _taper(claim: Claim, expected: Expectation) -> tuple[float, float]:
    """The paper's α and β: as measured, else from the state of charge, else none."""
    record, car = claim.session.record, claim.session.car
    if car.taper_kw_per_kwh:
        alpha_kw, slope = car.capped_kw, car.taper_kw_per_kwh
    elif (soc := record.soc) is not None:
        alpha_kw, slope = record.battery.cap_kw(soc), record.battery.taper_kw_per_kwh
    else:
        return math.inf, 0.0
    # Below the minimum the paper's car stops, but a real one goes on if it is offered 6 A.
    min_kw = claim.min_a * claim.kw_per_a
    need_kwh = expected.target_kwh - claim.session.delivered_kwh
    alpha_kw = max(alpha_kw, min_kw)
    return alpha_kw, min(slope, (alpha_kw - min_kw) / max(need_kwh, 1e-3))


def _quiet_until(view: SiteView, times: Floats, spare_kwh: Floats, now: float) -> Bools:
    """Whether the cars that may arrive before each time leave room to put charging off."""
    coming_kwh = view.forecasts.history.coming_kwh(times, now)
    if coming_kwh is None:
        empty = sum(c.charger.online and not c.transaction for c in view.installation.connectors)
        coming_kwh = np.full(len(times), empty * view.installation.site.default_kwh)
    return coming_kwh <= QUIET_SHARE * np.maximum(spare_kwh, 0)


def _costs(view: SiteView, edges: Floats, patient: Bools, now: float) -> Costs:
    prices, middles = view.prices, ((edges[:-1] + edges[1:]) / 2).tolist()
    return Costs(
        price=[prices.mean(*slot) if prices.known else 1.0 for slot in pairwise(edges.tolist())],
        base_kw=[view.base_load.kw(time, now) for time in middles],
        export_price=prices.tariff.export_price,
        peak_price=prices.tariff.peak_per_kw,
        paid_peak_kw=prices.paid_peak_kw(now),
        patient=patient,
    )
