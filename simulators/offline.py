"""Known sessions on a site, as arrays: for `csms plan` and for hindsight."""

import math
from dataclasses import dataclass

import numpy as np

from csms.config.errors import InputError
from csms.control.safety.supply import Supply, Timetable
from csms.control.safety.wiring import Mount, Wiring
from csms.control.timekeeping import Elapsed, Instant
from optimizer import Battery, Costs, Problem, taper
from optimizer.problem import MAX_CELLS, Floats, Ints
from simulators.stay import Parked
from simulators.study import Study

MAX_SLOTS = 200_000


@dataclass(frozen=True, eq=False)
class SiteArrays:
    arrival: Ints
    departure: Ints
    need_kwh: Floats  # no more than the battery has room for
    min_kw: Floats
    max_kw: Floats
    tapers: list[taper.Taper]
    usage: Floats  # amps on each row for one kW
    limit_a: Floats
    price: Floats
    base_kw: Floats


def site_problem(study: Study, edges: Floats) -> SiteArrays:
    """Arrivals round up to an edge, and departures down."""
    config, site = study.config, study.config.site
    wiring = Wiring(config)
    mounts = {charger.id: Mount(wiring, charger) for charger in config.chargers}
    hookups = {name: mount.hookup for name, mount in mounts.items()}
    fed_by = [hookups[p.charger.id] for p in study.parked]
    cars = [p.stay.car(h.phases, h.dc) for p, h in zip(study.parked, fed_by, strict=True)]
    kw_per_a = np.array([h.kw_per_a(car.phases) for h, car in zip(fed_by, cars, strict=True)])
    shares = np.array([car.habits.share for car in cars])
    kw_per_a *= shares  # the whole offer is set aside for it
    usage = np.zeros((len(wiring.rows), len(cars)))
    for n, (parked, car) in enumerate(zip(study.parked, cars, strict=True)):
        loads = mounts[parked.charger.id].loads(frozenset(range(car.phases)))
        usage[list(loads), n] = np.array(list(loads.values())) / kw_per_a[n]

    supply = Supply(wiring, Timetable(wiring), meters={})
    spans = list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))
    limit_a = np.array(
        [supply.capacity_between(a, b - 1e-3, Instant(Elapsed(0), a), rise_a={}) for a, b in spans]
    )
    limit_a = limit_a.reshape(len(spans), len(wiring.rows)).T
    base_kw = np.array([study.base_kw.highest(a, b) for a, b in spans])
    limit_a[[row for rows in wiring.line_rows[None] for row in rows]] -= (
        np.maximum(base_kw, 0) / site.kw_per_a
    )

    arrival = np.searchsorted(edges, [p.stay.arrival for p in study.parked]).clip(max=len(spans))
    departure = np.searchsorted(edges, [p.stay.departure for p in study.parked], "right") - 1
    rating_kw = kw_per_a * [hookup.max_a for hookup in fed_by]
    rating_kw = np.minimum(rating_kw, shares * [p.charger.max_kw or np.inf for p in study.parked])
    max_kw = np.minimum(rating_kw, [car.max_kw for car in cars])
    prices = study.prices
    return SiteArrays(
        arrival=arrival,
        departure=np.maximum(departure, arrival),
        need_kwh=np.array([car.need_kwh for car in cars]),
        min_kw=np.minimum(kw_per_a * [hookup.min_a for hookup in fed_by], max_kw),
        max_kw=max_kw,
        tapers=[car.taper_on_arrival for car in cars],
        usage=usage,
        limit_a=np.maximum(limit_a, 0),
        price=np.array([prices.mean(a, b) for a, b in spans]),
        base_kw=base_kw,
    )


def slot_edges(study: Study) -> Floats:
    """Slots are aligned to the site's clock."""
    site = study.config.site
    step = site.slot_minutes * 60
    first = site.slot_start(study.start)
    first += step * (first < study.start)
    slots = max(math.floor((study.end - first) / step), 0)
    if slots > MAX_SLOTS or slots * len(study.parked) > MAX_CELLS:
        raise InputError(
            f"{len(study.parked):,} sessions over {slots:,} slots is too large for one plan: the "
            f"limits are {MAX_SLOTS:,} slots and {MAX_CELLS:,} sessions × slots. Pick a part with "
            "--from and --days, or use csms replay."
        )
    return first + step * np.arange(slots + 1.0)


def problem_of(study: Study, edges: Floats) -> Problem:
    arrays, prices = site_problem(study, edges), study.prices
    costs = Costs(
        arrays.price if prices.known else 1.0,
        arrays.base_kw,
        prices.tariff.export_price,
        prices.tariff.peak_per_kw,
    )
    priced = prices.known or prices.tariff.peak_per_kw or (arrays.base_kw < 0).any()
    asked_kwh = np.array([p.stay.energy_kwh for p in study.parked])
    curves = [_dc_curve(parked) for parked in study.parked]
    alpha_kw, slopes = taper.as_arrays(
        [() if curve else lines for curve, lines in zip(curves, arrays.tapers, strict=True)]
    )
    return Problem(
        arrival=arrays.arrival,
        departure=arrays.departure,
        need_kwh=asked_kwh,
        slots=len(edges) - 1,
        slot_hours=np.diff(edges) / 3600,
        limit=arrays.limit_a,
        usage=arrays.usage,
        min_kw=arrays.min_kw,
        max_kw=arrays.max_kw,
        alpha_kw=alpha_kw[:, 0],
        taper_kw_per_kwh=slopes[:, 0],
        curves=curves,
        costs=costs if priced else None,
    )


def _dc_curve(parked: Parked) -> list[tuple[float, float]] | None:
    """It ends with a drop to nothing, where the battery is full."""
    car = parked.stay.car(3, dc=parked.charger.kind == "dc")
    if not (car.battery and car.dc_peak_kw):
        return None
    points = taper.dc_curve(car.dc_peak_kw, car.battery.capacity_kwh, car.arrival_soc)
    return [*points, (points[-1][0] + 1e-3, 0.0)]


def capacities_kwh(study: Study) -> Floats:
    """The AC energy that takes each car from empty to full."""
    batteries = (p.stay.car(1).battery or Battery() for p in study.parked)
    return np.array([battery.room_kwh(0.0) for battery in batteries])
