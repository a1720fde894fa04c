"""From the site's state to the planner's problem."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.planning import arrivals, switches
from csms.control.planning.capping import cap_a
from csms.control.planning.demand import CarClaim, gather_claims
from csms.control.planning.forecast import Forecast
from csms.control.planning.outlook import NORMAL, was_right
from csms.control.planning.schedule import Question, Schedule
from csms.control.planning.view import SiteView
from csms.control.safety.wiring import Loads
from optimizer.live.problem import HERE, LEVELS, Cars, LiveProblem, Tariff
from optimizer.problem import Floats, Ints

HORIZON_HOURS, SHORTEST_SLOT_SECONDS = 48, 900
LATEST = -5  # the quantile of departure up to which the plan looks ahead
PRICE_MARGIN_SECONDS = 1200  # a car that waits for cheap energy is to be ready this much early
COMING_SPREAD = 0.3  # of a car that is yet to come, unless its driver's word was right
QUIET_SHARE = 0.8  # of the spare energy, that unknown cars may need if others are to wait
RECENT_SECONDS = 7200
Here = list[tuple[CarClaim, Forecast]]


def ask(view: SiteView, last: Schedule | None, now: float) -> Question:
    """The planner's slots count from now, and each has the limits and prices of the clock's slot
    in which it begins."""
    site = view.installation.site
    headroom, claims = gather_claims(view, now)
    here = [
        (switches.as_planned(view.installation, claim, now), forecast)
        for claim in claims
        if (forecast := view.forecasts.of(claim.session))
        and forecast.most_kwh > claim.session.delivered_kwh + 1e-3
        and not claim.session.car.rests
    ]
    step = max(site.slot_minutes * 60, SHORTEST_SLOT_SECONDS)
    end = max((max(f.departures[LATEST], f.departure) for _, f in here), default=now)
    slots = math.ceil(min(max(end - now, step), HORIZON_HOURS * 3600) / step)
    first = site.slot_start(now + 1) if step > SHORTEST_SLOT_SECONDS else (now + 1) // step * step
    edges = first + np.arange(slots + 1.0) * step
    limit = _limits(view, headroom.left_a, edges, now)
    limit = _with_caps(view, here, limit, edges, now)
    tariff = _tariff(view, edges, now)

    expected = arrivals.expect(view.forecasts.history, now, now + (slots - 0.5) * step)
    quiet = expected.days > 0 or _room_for_unknown_cars(view, here, limit, step)
    streaming = sum(c.session.record.started > now - RECENT_SECONDS for c in claims) > 1
    may_wait = quiet and tariff is not None
    width = max((len(each.account.rows) for each in view.installation.connectors), default=1)
    width += len(limit) > len(headroom.left_a)
    parts = _cars_here(here, may_wait, width, now), _cars_coming(view, expected, edges, width, now)
    cars = Cars(
        *(
            np.concatenate([getattr(part, f.name) for part in parts])
            for f in dataclasses.fields(Cars)
        )
    )
    problem = LiveProblem(
        cars,
        target_kwh=np.array(
            [max(f.target_kwh - c.session.delivered_kwh, 0) for c, f in here], float
        ),
        leave_hours=np.array([(f.departure - now) / 3600 for _, f in here]),
        slot_hours=step / 3600,
        limit=limit,
        prices=last.prices_from(first, limit.shape) if last else np.zeros_like(limit),
        days=max(expected.days, 1),
        tariff=tariff,
    )
    places = {claim.session.id: place for place, (claim, _) in enumerate(here)}
    return Question(
        problem,
        now,
        edges,
        [claim.session.delivered_kwh for claim, _ in here],
        quiet or not streaming,
        places,
        {claim.session.id for claim in claims},
    )


def _limits(view: SiteView, left_a: list[float], edges: Floats, now: float) -> Floats:
    supply, slots = view.installation.supply, len(edges) - 1
    capacity = np.array(supply.capacity_a(now))
    limit = np.repeat(capacity[:, None], slots, axis=1)
    if view.installation.config.limits or supply.grid_until > now:
        for slot in range(1, slots):
            limit[:, slot] = supply.capacity_between(edges[slot], edges[slot + 1] - 1, now)
    return np.asarray(np.maximum(limit - (capacity - left_a)[:, None], 0.0))


def _with_caps(view: SiteView, here: Here, limit: Floats, edges: Floats, now: float) -> Floats:
    """Each capped car is put on a row of its own, with the mean of its cap in each slot."""
    rows: list[Floats] = []
    for claim, _ in here:
        if claim.session.connector.charger.caps.held:
            claim.rows = claim.rows | {len(limit) + len(rows): 1.0}
            step = edges[1] - edges[0]
            times = (now + step * np.arange(0.5, 3 * (len(edges) - 1)) / 3).tolist()
            amps = [min(cap_a(view, claim.session, time), claim.max_a) for time in times]
            rows.append(np.reshape(amps, (-1, 3)).mean(axis=1))
    return np.vstack([limit, *rows]) if rows else limit


def _tariff(view: SiteView, edges: Floats, now: float) -> Tariff | None:
    prices, tariff = view.prices, view.prices.tariff
    if not (prices.known or tariff.peak_per_kw or view.base_load.solar_kw.values):
        return None
    slots = list(pairwise([now, *edges[1:].tolist()]))
    return Tariff(
        np.array([prices.mean(*slot) if prices.known else 1.0 for slot in slots]),
        np.array([view.base_load.kw((start + end) / 2, now) for start, end in slots]),
        tariff.export_price,
        tariff.peak_per_kw,
        prices.paid_peak_kw(now),
    )


def _cars_here(here: Here, may_wait: bool, width: int, now: float) -> Cars:
    claims, forecasts = [claim for claim, _ in here], [forecast for _, forecast in here]
    sessions, shape = [claim.session for claim in claims], (len(here), len(LEVELS))
    kw_per_a = np.array([claim.kw_per_a for claim in claims])
    had_kwh = np.array([session.delivered_kwh for session in sessions])
    patient = np.array([may_wait and f.outlook.knows_departure for f in forecasts], bool)
    seconds = np.reshape([f.departures for f in forecasts], shape) - now
    seconds -= patient[:, None] * np.minimum(PRICE_MARGIN_SECONDS, seconds / 8)
    alpha_kw, slope = np.reshape([_taper(claim) for claim in claims], (-1, 2)).T
    rows, shares = _padded([claim.rows for claim in claims], width)
    return Cars(
        departure_hours=seconds / 3600,
        need_kwh=np.reshape([f.needs_kwh for f in forecasts], shape) - had_kwh[:, None],
        rows=rows,
        usage=shares / kw_per_a[:, None],
        min_kw=kw_per_a * [claim.min_a for claim in claims],
        max_kw=kw_per_a * [claim.max_a for claim in claims],
        alpha_kw=alpha_kw,
        taper_kw_per_kwh=slope,
        priority=np.array([session.record.priority for session in sessions]),
        present_kw=np.array([s.kw_per_a * s.connector.target_a for s in sessions], float),
        patient=patient,
        alike=np.array([f.outlook.of_a_stranger for f in forecasts], bool),
        arrival=np.zeros(len(here), np.int64),
        day=np.full(len(here), HERE),
        seed=np.array([session.id for session in sessions], np.int64),
    )


def _cars_coming(
    view: SiteView, expected: arrivals.Arrivals, edges: Floats, width: int, now: float
) -> Cars:
    """They are spread over the empty connectors."""
    visits, installation, step = expected.visits, view.installation, edges[1] - edges[0]
    count, connectors = len(visits), installation.connectors
    connectors = [c for c in connectors if c.charger.online and not c.transaction] or connectors
    connectors = connectors[:: max(len(connectors) // max(count, 1), 1)]
    place = np.arange(count) % len(connectors)
    hookups = [connector.charger.hookup for connector in connectors]
    kw_per_a, min_a, max_a = np.array([(h.kw_per_a(), h.min_a, h.max_a) for h in hookups])[place].T
    rows, shares = _padded([_loads_of_a_usual_car(installation, c) for c in connectors], width)
    arrival = np.round((visits["arrival"] - now) / step).astype(np.int64).clip(1, None)
    told = was_right(visits["stay"], visits["said_stay"])
    spread = np.exp(COMING_SPREAD * ~told[:, None] * NORMAL)
    # A car that stays beyond the plan's end can get the rest of its need then.
    within = np.minimum(((len(edges) - 1 - arrival) * step) / visits["stay"], 1.0)
    return Cars(
        departure_hours=(arrival[:, None] * step + visits["stay"][:, None] * spread) / 3600,
        need_kwh=(visits["wanted_kwh"] * within)[:, None] * spread,
        rows=rows[place],
        usage=shares[place] / kw_per_a[:, None],
        min_kw=kw_per_a * min_a,
        max_kw=kw_per_a * max_a,
        alpha_kw=np.full(count, np.inf),
        taper_kw_per_kwh=np.zeros(count),
        priority=np.ones(count),
        present_kw=kw_per_a * min_a,  # its first charge
        patient=told,
        alike=(visits["tagged"] == 0) & np.isnan(visits["said_stay"]),
        arrival=arrival,
        day=expected.day,
        seed=visits["arrival"].astype(np.int64) % 9973,
    )


def _loads_of_a_usual_car(installation: Installation, connector: Connector) -> Loads:
    """One that uses all the charger's phases."""
    if not installation.wiring.imbalance_rows:
        return connector.account.rows
    return installation.loads(connector.charger, frozenset(range(connector.charger.hookup.phases)))


def _room_for_unknown_cars(view: SiteView, here: Here, limit: Floats, step: float) -> bool:
    """Whether there is energy enough for a default car on every empty connector too."""
    site = view.installation.site
    spare_kwh = limit[: site.lines].sum() * site.line_volts / 1000 * step / 3600
    spare_kwh -= sum(f.target_kwh - claim.session.delivered_kwh for claim, f in here)
    return bool(_empty_connectors(view) * site.default_kwh <= QUIET_SHARE * max(spare_kwh, 0))


def _empty_connectors(view: SiteView) -> int:
    return sum(c.charger.online and not c.transaction for c in view.installation.connectors)


def _taper(claim: CarClaim) -> tuple[float, float]:
    """The paper's α and β: as measured, else from the state of charge, else none."""
    if (car := claim.session.car).taper_kw_per_kwh:
        return car.capped_kw, car.taper_kw_per_kwh
    return claim.session.taper or (math.inf, 0.0)


def _padded(loads: Sequence[Loads], width: int) -> tuple[Ints, Floats]:
    """The rows, and the share on each."""
    rows = [(*each, *[-1] * (width - len(each))) for each in loads]
    shares = [(*each.values(), *[1.0] * (width - len(each))) for each in loads]
    return np.array(rows, np.int64).reshape(-1, width), np.array(shares, float).reshape(-1, width)
