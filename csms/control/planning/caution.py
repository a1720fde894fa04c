"""The cautious view, on which a car must still be filled if it is to wait for cheaper energy."""

import math
from statistics import fmean, median

import numpy as np

from csms.control.forecast.history import COLUMNS, Visits
from csms.control.forecast.outlook import was_right
from csms.control.planning import arrivals
from csms.control.planning.pausing import must_stay_on
from csms.control.planning.planned_car import PlannedCar
from csms.control.planning.view import SiteView
from csms.control.timekeeping import DAY
from optimizer import taper
from optimizer.live.problem import ROOM, Cautious
from optimizer.problem import Floats, Ints

EARLY_SECONDS = 600  # a car that waits is to be ready at least this long before it may leave
# Of a car that is yet to come, against the visit on the busiest such day that stands for it.
COMING_STAY = 0.9
ENOUGH_DAYS = 5  # from so many days,
WIDE_SPREAD = 0.4  # this far apart in their needs
# Energy that is bought early, or a peak that is raised, for cars that do not come is money lost for
# good. So only this share of a usual day is paid for, or this share of the empty connectors.
LIKELY_SHARE = 0.9
LIKELY_UNKNOWN = 0.6
FADING_SECONDS = 7200  # with no arrival, in which the second falls to a third
FILLED_SECONDS = 3 * 3600  # with no arrival, after which a car park is taken to have filled


def view_of(
    view: SiteView, cars: list[PlannedCar], due: Visits, limit: Floats, edges: Floats, now: float
) -> Cautious:
    """`edges` are the clock's, so the first lies before now."""
    slots = len(edges) - 1
    ends = edges[1:]
    patient = np.array([_may_wait(view, car, now) for car in cars], np.bool_)
    leaves = np.array([car.forecast.cautious_departure - EARLY_SECONDS for car in cars])
    need_kwh = np.array([car.cautious_kwh for car in cars])
    kw_per_a = np.array([car.kw_per_a for car in cars])

    days = arrivals.on_like_days(view, due, now, float(edges[-1]))
    others, likely_share, surprise = _coming(view, cars, days, len(due), now)
    coming = np.append(due, others)
    places = arrivals.place(view.installation, view.forecasts.history, coming)
    arrival, departure, coming_kwh = _windows(coming, places.kw_per_a * places.max_a, edges, now)

    loads = [car.rows for car in cars] + places.loads
    kw_per_a = np.append(kw_per_a, places.kw_per_a)
    usage = np.zeros((len(limit), len(loads)))
    for number, rows in enumerate(loads):
        usage[list(rows), number] = list(rows.values())
    taper_kw, slopes = taper.as_arrays([car.taper for car in cars] + [()] * len(coming))
    return Cautious(
        slot_hours=np.diff(ends, prepend=now) / 3600,
        limit=_with_room(limit),
        usage=usage / kw_per_a,
        arrival=np.append(np.zeros(len(cars), np.int64), arrival),
        departure=np.append(
            np.where(patient, np.searchsorted(ends, leaves, "right"), slots), departure
        ),
        need_kwh=np.append(need_kwh, coming_kwh),
        likely_share=np.append(np.ones(len(cars) + len(due)), np.full(len(others), likely_share)),
        doubtful_kwh=np.append([car.doubtful_kwh for car in cars], np.zeros(len(coming))),
        filling_up=not days and _quiet_seconds(cars, now) < FILLED_SECONDS and ends[-1] < now + DAY,
        surprise=surprise,
        uptake=np.append([car.uptake for car in cars], np.ones(len(coming))),
        min_kw=kw_per_a * np.append([car.min_a for car in cars], places.min_a),
        max_kw=kw_per_a * np.append([car.proven_a for car in cars], places.max_a),
        taper_kw=taper_kw,
        taper_slopes=slopes,
        patient=np.append(patient, np.ones(len(coming), np.bool_)),
        running=np.append(
            np.array([car.session.connector.target_a > 0 for car in cars], np.bool_),
            np.zeros(len(coming), np.bool_),
        ),
    )


def _may_wait(view: SiteView, car: PlannedCar, now: float) -> bool:
    """Not one that might not come back from a pause, nor one that is preheating, nor one whose need
    is a share of a battery of unknown size."""
    record = car.session.record
    if record.stated_kwh is None and record.soc is not None and record.capacity_kwh is None:
        return False
    if car.session.car.tops_up or must_stay_on(view, car.session, now):
        return False
    return car.forecast.outlook.knows_departure


def _with_room(limit: Floats) -> Floats:
    return np.hstack([limit[:, :1], ROOM * limit[:, 1:]])


def _coming(
    view: SiteView, cars: list[PlannedCar], days: list[Visits], due: int, now: float
) -> tuple[Visits, float, float]:
    """Those of a busy day, the share of their needs that is likely, and how much days differ."""
    if not days:
        likely = LIKELY_UNKNOWN * math.exp(-_quiet_seconds(cars, now) / FADING_SECONDS)
        return _on_every_empty_connector(view, cars, now)[due:], likely, 1.0
    totals_kwh = [float(day["wanted_kwh"].sum()) for day in days]
    visits = days[int(np.argmax(totals_kwh))]
    most_kwh = max(*totals_kwh, 1e-9)
    spread = 1 - min(totals_kwh) / most_kwh if len(days) >= ENOUGH_DAYS else 1.0
    return visits, LIKELY_SHARE * median(totals_kwh) / most_kwh, min(spread / WIDE_SPREAD, 1.0)


def _quiet_seconds(cars: list[PlannedCar], now: float) -> float:
    return now - max((car.session.record.started for car in cars), default=now)


def _on_every_empty_connector(view: SiteView, cars: list[PlannedCar], now: float) -> Visits:
    """With no history, a car like those that are here may come to each at any moment."""
    visits = np.zeros(len(arrivals.empty_connectors(view.installation)) if cars else 0, COLUMNS)
    if len(visits):
        usual_kwh = fmean(car.forecast.target_kwh for car in cars)
        like = [cars[number % len(cars)].session for number in range(len(visits))]
        visits["arrival"] = now
        visits["phases"] = [len(session.likely_phases) for session in like]
        visits["limit_a"] = [session.car.appetite.useful_a for session in like]
        visits["stay"] = np.median([car.forecast.departure for car in cars]) - now
        visits["wanted_kwh"] = max(usual_kwh, view.installation.site.default_kwh)
    return visits


def _windows(
    visits: Visits, max_kw: Floats, edges: Floats, now: float
) -> tuple[Ints, Ints, Floats]:
    """Their slots, and what they need in them. One that stays beyond the plan's end can get the
    rest then, and none needs more than it could take."""
    slots = len(edges) - 1
    step = edges[1] - edges[0]
    comes = np.maximum(visits["arrival"], now)
    arrival = np.round((comes - edges[0]) / step).astype(np.int64).clip(1, slots)
    told = was_right(visits["stay"], visits["said_stay"])
    shorter = np.maximum(COMING_STAY * visits["stay"], 3600 * visits["wanted_kwh"] / max_kw)
    stay = np.where(told, visits["stay"], np.minimum(shorter, visits["stay"]))
    stay_slots = np.maximum(np.round(stay / step).astype(np.int64), 1)
    departure = np.minimum(arrival + stay_slots, slots)
    need_kwh = visits["wanted_kwh"] * (departure - arrival) / stay_slots
    return arrival, departure, np.minimum(need_kwh, max_kw * (departure - arrival) * step / 3600)
