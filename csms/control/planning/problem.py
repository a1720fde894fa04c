"""From the site's state to the planner's problem."""

import dataclasses
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from csms.control.forecast.history import Visits
from csms.control.forecast.outlook import NORMAL, was_right
from csms.control.planning import arrivals, caution, limits
from csms.control.planning.demand import gather_claims
from csms.control.planning.planned_car import PlannedCar, cars_to_plan
from csms.control.planning.schedule import Question, Schedule
from csms.control.planning.view import SiteView
from csms.control.safety.wiring import Loads
from csms.control.timekeeping import DAY, Instant
from optimizer import taper
from optimizer.live.problem import HERE, LEVELS, Cars, LiveProblem, Tariff
from optimizer.problem import Bools, Floats, Ints

HORIZON_HOURS = 72  # a weekend
SHORTEST_SLOT_SECONDS = 900  # of a plan, however short the site's own are
LATEST = -5  # the quantile of departure up to which the plan looks ahead
COMING_SPREAD = 0.3  # of a car that is yet to come, unless its driver's word was right
QUIET_SHARE = 0.8  # of the spare energy, that unknown cars may need if times are to be promised
RECENT_SECONDS = 7200  # two arrivals within this mean that cars are streaming in


def ask(view: SiteView, last: Schedule | None, now: Instant) -> Question:
    """The planner's slots count from now, and each has the limits and prices of the clock's slot
    in which it begins."""
    headroom, claims = gather_claims(view, now)
    here = cars_to_plan(view, claims, now)
    edges = _slot_edges(view, here, now.calendar)
    slots = len(edges) - 1
    step = edges[1] - edges[0]
    caps = limits.of_caps(view, here, len(headroom.left_a), edges, now)
    limit = np.vstack([limits.of_circuits(view, headroom.left_a, edges, now), caps])

    until = now.calendar + (slots - 0.5) * step
    due = arrivals.due(view, now.calendar, until)
    tariff = _tariff(view, edges, now)
    cautious = None
    if tariff:
        lowest = limits.of_circuits(view, headroom.left_a, edges, now, cautious=True)
        cautious = caution.view_of(view, here, due, np.vstack([lowest, caps]), edges, now.calendar)

    expected = arrivals.expect(view, due, now.calendar, until)
    quiet = expected.days > 0 or _room_for_unknown_cars(view, here, due, limit, step)
    streaming = sum(c.session.record.started > now.calendar - RECENT_SECONDS for c in claims) > 1
    problem = LiveProblem(
        _cars(view, here, expected, edges, now.calendar),
        target_kwh=np.array([car.target_kwh for car in here], float),
        leave_hours=np.array([(car.forecast.departure - now.calendar) / 3600 for car in here]),
        slot_hours=step / 3600,
        limit=limit,
        prices=last.prices_from(edges[0], limit.shape) if last else np.zeros_like(limit),
        days=max(expected.days, 1),
        tariff=tariff,
        cautious=cautious,
    )
    return Question(
        problem,
        asked_at=now.calendar,
        edges=edges,
        had_kwh=np.array([car.session.delivered_kwh for car in here]),
        uptake=np.array([car.uptake for car in here]),
        foresees=quiet or not streaming,
        knows_the_site=expected.days > 0,
        places={car.session.id: place for place, car in enumerate(here)},
        claimants={claim.session.id for claim in claims},
    )


def _slot_edges(view: SiteView, here: list[PlannedCar], now: float) -> Floats:
    site = view.installation.site
    step = max(site.slot_minutes * 60, SHORTEST_SLOT_SECONDS)
    forecasts = [car.forecast for car in here]
    end = max((max(f.departures[LATEST], f.departure) for f in forecasts), default=now)
    slots = math.ceil(min(max(end - now, step), HORIZON_HOURS * 3600) / step)
    first = site.slot_start(now + 1) if step > SHORTEST_SLOT_SECONDS else (now + 1) // step * step
    return first + np.arange(slots + 1.0) * step


def _tariff(view: SiteView, edges: Floats, now: Instant) -> Tariff | None:
    """None if every kWh costs the same."""
    prices = view.prices
    tariff = view.prices.tariff
    base_load = view.base_load
    sun_is_known = base_load.solar_kw.values or base_load.foretold_kw.values
    if not (prices.known or tariff.peak_per_kw or sun_is_known):
        return None
    slots = list(pairwise([now.calendar, *edges[1:].tolist()]))
    price = np.array([prices.mean(*slot) if prices.known else 1.0 for slot in slots])
    base_kw = np.array([base_load.kw((start + end) / 2, now) for start, end in slots])
    if np.ptp(price) < 1e-9 and base_kw.min() >= 0 and not tariff.peak_per_kw:
        return None
    peak_price = tariff.peak_per_kw and tariff.peak_per_kw / _like_plans(
        view, edges[-1], now.calendar
    )
    passed_share, passed_kw = prices.quarter_so_far(now.calendar)
    return Tariff(
        price,
        base_kw,
        export_price=tariff.export_price,
        peak_price=peak_price,
        paid_peak_kw=prices.paid_peak_kw(now.calendar),
        passed_share=passed_share,
        passed_kw=passed_kw,
    )


def _like_plans(view: SiteView, until: float, now: float) -> float:
    """A peak is paid once, and is then of use to this plan and to each later one of the month."""
    busy_share = view.forecasts.history.busy_share(now)
    plan_days = max(busy_share * (until - now) / DAY, 1.0)
    return max(busy_share * view.prices.days_left_on_the_bill(now) / plan_days, 1.0)


def _cars(
    view: SiteView, here: list[PlannedCar], expected: arrivals.Arrivals, edges: Floats, now: float
) -> Cars:
    """Those that are here, and then those that are to come."""
    places = arrivals.place(view.installation, view.forecasts.history, expected.visits)
    rows, shares = _padded([car.rows for car in here] + places.loads)
    kw_per_a = np.append([car.kw_per_a for car in here], places.kw_per_a)
    taper_kw, slopes = taper.as_arrays([car.taper for car in here] + [()] * len(places.loads))
    drivers = _drivers_here(here, now), _drivers_coming(expected, places, edges, now)
    return Cars(
        rows=rows,
        usage=shares / kw_per_a[:, None],
        min_kw=kw_per_a * np.append([car.min_a for car in here], places.min_a),
        max_kw=kw_per_a * np.append([car.max_a for car in here], places.max_a),
        taper_kw=taper_kw,
        taper_slopes=slopes,
        **{
            field.name: np.concatenate([getattr(part, field.name) for part in drivers])
            for field in dataclasses.fields(_Drivers)
        },
    )


@dataclasses.dataclass(frozen=True, eq=False)
class _Drivers:
    """The fields of `Cars` that are made differently for cars that are yet to come."""

    departure_hours: Floats
    need_kwh: Floats
    priority: Floats
    present_kw: Floats
    alike: Bools
    arrival: Ints
    day: Ints
    seed: Ints


def _drivers_here(here: list[PlannedCar], now: float) -> _Drivers:
    sessions = [car.session for car in here]
    shape = (len(here), len(LEVELS))
    return _Drivers(
        departure_hours=(np.reshape([car.forecast.departures for car in here], shape) - now) / 3600,
        need_kwh=np.reshape([car.needs_kwh for car in here], shape),
        priority=np.array([session.record.priority for session in sessions]),
        present_kw=np.array([s.kw_per_a * s.connector.target_a for s in sessions], float),
        alike=np.array([car.forecast.outlook.of_a_stranger for car in here], bool),
        arrival=np.zeros(len(here), np.int64),
        day=np.full(len(here), HERE),
        seed=np.array([session.id for session in sessions], np.int64),
    )


def _drivers_coming(
    expected: arrivals.Arrivals, places: arrivals.Places, edges: Floats, now: float
) -> _Drivers:
    visits = expected.visits
    step = edges[1] - edges[0]
    arrival = np.round((visits["arrival"] - now) / step).astype(np.int64).clip(1, None)
    told = was_right(visits["stay"], visits["said_stay"])
    spread = np.exp(COMING_SPREAD * ~told[:, None] * NORMAL)
    # A car that stays beyond the plan's end can get the rest of its need then.
    within = np.minimum(((len(edges) - 1 - arrival) * step) / visits["stay"], 1.0)
    return _Drivers(
        departure_hours=(arrival[:, None] * step + visits["stay"][:, None] * spread) / 3600,
        need_kwh=(visits["wanted_kwh"] * within)[:, None] * spread,
        priority=np.ones(len(visits)),
        present_kw=places.kw_per_a * places.min_a,  # its first charge
        alike=(visits["tag"] == 0) & np.isnan(visits["said_stay"]),
        arrival=arrival,
        day=expected.day,
        seed=visits["arrival"].astype(np.int64) % 9973,
    )


def _room_for_unknown_cars(
    view: SiteView, here: list[PlannedCar], due: Visits, limit: Floats, step: float
) -> bool:
    """Whether there is energy enough for a default car on every empty connector too."""
    site = view.installation.site
    spare_kwh = limit[: site.lines].sum() * site.line_volts / 1000 * step / 3600
    spare_kwh -= sum(car.target_kwh for car in here) + due["wanted_kwh"].sum()
    unknown_kwh = len(arrivals.empty_connectors(view.installation)[len(due) :]) * site.default_kwh
    return bool(unknown_kwh <= QUIET_SHARE * max(spare_kwh, 0))


def _padded(loads: Sequence[Loads]) -> tuple[Ints, Floats]:
    """The rows, and the share on each."""
    width = max([1, *map(len, loads)])
    rows = [(*each, *[-1] * (width - len(each))) for each in loads]
    shares = [(*each.values(), *[1.0] * (width - len(each))) for each in loads]
    return np.array(rows, np.int64).reshape(-1, width), np.array(shares, float).reshape(-1, width)
