"""What planning is worth on measured sessions. It needs CSMS_DATA_DIR."""

import math
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import mean
from typing import NamedTuple
from unittest import mock

import numpy as np

from simulators.files.sessions import Dialect, read_sessions
from simulators.habits import NAMED, Habits
from simulators.paper.scenarios import workplace_day
from simulators.replay.run import replay
from simulators.stay import park
from simulators.study import Study
from testbed.report import table, target
from testbed.sites import MONDAY, make_site

# The controller's constants were chosen on JPL before 21 October and on Bl2 before 2020.
FORTNIGHTS = "2019-10-21", "2019-11-04", "2019-11-18"
BL2_KW = 8.5
NIGHT = {"price": 0.30, "periods": [{"from": "22:00", "to": "06:00", "price": 0.15}]}


def study_of(file, day, days, site, where=None, **tables):
    config = make_site(0, {"limit_a": None, "phases": 1} | site, **tables)
    dialect = Dialect(config.site.zone, where=where or {})
    stays = read_sessions(Path(os.environ["CSMS_DATA_DIR"], file), dialect).stays
    first = datetime.fromisoformat(day).replace(tzinfo=config.site.zone)
    start, end = first.timestamp(), (first + timedelta(days)).timestamp()
    config, parked, _ = park(config, [stay for stay in stays if start <= stay.arrival < end], 32)
    return Study(config, parked, [stay for stay in stays if stay.arrival < start])


def bl2(limit_kw, **tables):
    site = {"limit_kw": limit_kw, "timezone": "Europe/Oslo"}
    return study_of("trondheim.csv", "2020-01-01", 31, site, {"Garage_ID": "Bl2"}, **tables)


def run(job):
    return replay(*job).summary()


def run_all(jobs):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(run, jobs))


def nameless(study):
    parked = [replace(each, stay=replace(each.stay, driver="")) for each in study.parked]
    return replace(study, parked=parked, history=[replace(s, driver="") for s in study.history])


def jpl():
    site = {"limit_kw": 90, "voltage": 208, "timezone": "America/Los_Angeles"}
    studies = [study_of("jpl-2019-drivers.csv", day, 14, site) for day in FORTNIGHTS]
    kinds = {
        "equal": [(nameless(study), "equal", "nothing") for study in studies],
        "planned, no tags": [(nameless(study), "planned", "nothing") for study in studies],
        "planned, tags": [(study, "planned", "nothing") for study in studies],
        "planned, stated": [(study, "planned", "stated") for study in studies],
        "planned, truth": [(study, "planned", "truth") for study in studies],
        "hindsight": [(study, "hindsight") for study in studies],
    }
    results = iter(run_all([job for jobs in kinds.values() for job in jobs]))
    runs = {name: [next(results) for _ in studies] for name in kinds}
    equal, no_tags, tags, stated, truth, best = totals = [_total(each) for each in runs.values()]
    table(
        ["Policy", *FORTNIGHTS, "All", "RMS short, kWh", "Pauses a session"],
        [
            [
                name,
                *(f"{r['delivered_percent']:.2f}" for r in runs[name]),
                *(f"{n:.2f}" for n in total),
            ]
            for name, total in zip(runs, totals, strict=True)
        ],
    )
    target("tags deliver 95.5%, at most 2.3 kWh short", tags.percent >= 95.5 and tags.rms <= 2.3)
    target("statements deliver no less", stated.percent >= tags.percent)
    target(
        f"99.7% of hindsight: {truth.percent / best.percent:.2%}",
        truth.percent >= 0.997 * best.percent,
    )
    target("no tags deliver no less than equal", no_tags.percent >= equal.percent)
    target("at most 0.5 pauses a session", max(total.pauses for total in totals) <= 0.5)
    target("no overload", not any(r["overload_a"] for each in runs.values() for r in each))
    _promises({name: each for name, each in runs.items() if each[0]["promises"]})


class Total(NamedTuple):
    percent: float
    rms: float
    pauses: float


def _total(runs):
    def column(key):
        return np.array([run[key] for run in runs])

    sessions = column("sessions")
    return Total(
        np.average(column("delivered_percent"), weights=column("needed_kwh")),
        np.average(column("rms_shortfall_kwh") ** 2, weights=sessions) ** 0.5,
        column("pauses").sum() / sessions.sum(),
    )


def _promises(runs):
    rows = []
    for name, each in runs.items():
        shown, kept, broken, left_early, later = (
            sum(run["promises"][key] for run in each)
            for key in ("shown", "kept", "broken", "left_early", "moved_later")
        )
        margin, notice = (
            mean(run["promises"][f"median_{key}_minutes"] for run in each)
            for key in ("margin", "notice")
        )
        shares = shown / sum(run["sessions"] for run in each), kept / (kept + broken)
        shares += left_early / shown, later / shown
        rows.append([name, *(f"{share:.0%}" for share in shares), f"{margin:.0f}", f"{notice:.0f}"])
    table(
        ["", "Get a time", "Kept", "Left sooner", "Moved later", "Margin, min", "Notice, min"], rows
    )


def real_cars():
    """Each driver has a car of their own, with its own highest power."""
    jpl_site = {"limit_kw": 90, "voltage": 208, "timezone": "America/Los_Angeles"}
    studies = {
        "JPL, 4 days from 4 November": study_of("jpl-2019-cars.csv", "2019-11-04", 4, jpl_site),
        "JPL, 4 days from 18 November": study_of("jpl-2019-cars.csv", "2019-11-18", 4, jpl_site),
        "Oslo, 14 days from 4 November": oslo(),
    }
    kinds = ("planned", "nothing"), ("planned", "truth"), ("hindsight",)
    results = iter(run_all([(study, *kind) for study in studies.values() for kind in kinds]))
    rows = []
    for name, study in studies.items():
        tags, truth, best = (next(results) for _ in kinds)
        equal = ideal_equal_percent(study)
        row = [name, f"{equal:.2f}"]
        for run in tags, truth:
            closed = (run["delivered_percent"] - equal) / (best["delivered_percent"] - equal)
            kept = run["promises"]["kept"] / (run["promises"]["kept"] + run["promises"]["broken"])
            row += [f"{run['delivered_percent']:.2f} ({closed:.0%})", f"{kept:.0%}"]
            row += [f"{run['pauses'] / run['sessions']:.2f}"]
        rows.append([*row, f"{best['delivered_percent']:.2f}"])
    each = ["kept", "pauses"]
    table(["", "Ideal equal shares", "Tags", *each, "Truth", *each, "Hindsight"], rows)


def oslo(**tables):
    return study_of("oslo-cars.csv", "2019-11-04", 14, {"limit_kw": 13.5}, **tables)


def ideal_equal_percent(study):
    """With no minimum current, and with what a slow or full car leaves handed on at once."""
    stays = [parked.stay for parked in study.parked]
    arrival, departure = np.array([(stay.arrival, stay.departure) for stay in stays]).T
    rating_kw = 32 * study.config.site.kw_per_a
    max_kw = np.array([min(stay.max_kw or rating_kw, rating_kw) for stay in stays])
    left_kwh = np.array([stay.energy_kwh for stay in stays])
    for now in np.arange(study.start, study.end, 60.0):
        here = np.flatnonzero((arrival <= now) & (now < departure) & (left_kwh > 0))
        wanted_kwh, room_kwh = np.minimum(max_kw[here] / 60, left_kwh[here]), study.limit_kw / 60
        for served, place in enumerate(np.argsort(wanted_kwh)):
            kwh = min(wanted_kwh[place], room_kwh / (len(here) - served))
            left_kwh[here[place]] -= kwh
            room_kwh -= kwh
    return 100 * (1 - left_kwh.sum() / sum(stay.energy_kwh for stay in stays))


def habits():
    """Every fifth driver's car has the habit, and Taper has not seen it before."""
    site = {"limit_kw": 90, "voltage": 208, "timezone": "America/Los_Angeles"}
    study = study_of("jpl-2019-drivers.csv", "2019-11-04", 14, site)
    drivers = set(sorted({parked.stay.driver for parked in study.parked} - {""})[::5])
    names = ["", *NAMED]
    with ProcessPoolExecutor() as pool:
        shares = pool.map(partial(_with_habit, study, drivers), names)
        rows = [(name or "none", f"{share:.1%}") for name, share in zip(names, shares, strict=True)]
    table(["Habit", "Of their need"], rows)


def _with_habit(study, drivers, name):
    parked = [
        replace(each, stay=replace(each.stay, habits=NAMED.get(name, Habits())))
        if each.stay.driver in drivers
        else each
        for each in study.parked
    ]
    delivered = replay(replace(study, parked=parked), "planned", "nothing").delivered_kwh()
    stays = [each.stay for each in parked if each.stay.driver in drivers]
    got_kwh = sum(min(delivered[stay.id], stay.energy_kwh) for stay in stays)
    return got_kwh / sum(stay.energy_kwh for stay in stays)


def history():
    study = bl2(BL2_KW)
    jobs = {
        "equal": (nameless(study), "equal", "nothing"),
        "planned, no tags": (nameless(study), "planned", "nothing"),
        "planned, tags": (study, "planned", "nothing"),
        "planned, truth": (study, "planned", "truth"),
        "hindsight": (study, "hindsight"),
    }
    results = zip(jobs, run_all(jobs.values()), strict=True)
    rows = [(name, f"{result['delivered_percent']:.2f}") for name, result in results]
    table([f"Bl2 at {BL2_KW} kW", "Delivered, %"], rows)


def prices():
    study, policies = bl2(22, tariff=NIGHT), ("uncontrolled", "planned", "hindsight")
    at_once, planned, best = results = run_all([(study, policy) for policy in policies])
    table(
        ["Bl2 at 22 kW", "kWh", "Cost"],
        [(r["policy"], f"{r['delivered_kwh']:,.1f}", f"{r['cost']:,.2f}") for r in results],
    )
    share = (at_once["cost"] - planned["cost"]) / (at_once["cost"] - best["cost"])
    energy = planned["delivered_kwh"] / at_once["delivered_kwh"]
    target(f"96% of hindsight's saving: {share:.1%}", share >= 0.96)
    target(f"99.5% of the energy: {energy:.2%}", energy >= 0.995)

    free, priced = (bl2(22), study), (oslo(), oslo(tariff=NIGHT))
    results = iter(run_all([(each, "planned", "nothing") for each in (*free, *priced)]))
    for name in "Bl2", "Oslo":
        without, cheap = next(results), next(results)
        lost = without["delivered_percent"] - cheap["delivered_percent"]
        text = f"{name}, tags alone: a tariff costs {lost:.2f} points, at {cheap['cost']:,.2f}"
        target(text, lost <= 1)


def taking_back():
    def percent(cars, policy, knows):
        days = [workplace_day(cars, seed, MONDAY) for seed in range(10)]
        site = make_site(0, {"limit_a": None, "limit_kw": 22})
        studies = [Study(*park(site, stays, 16)[:2]) for stays in days]
        return mean(replay(study, policy, knows).percent for study in studies)

    rows = []
    for cars in 15, 25:
        for job in ("equal", "nothing"), ("fcfs", "nothing"), ("planned", "truth"):
            with mock.patch(
                "csms.control.sessions.appetite.UNUSED_A", math.inf
            ):  # until the car is full
                kept = percent(cars, *job)
            rows.append([cars, job[0], f"{kept:.2f}", f"{percent(cars, *job):.2f}"])
    table(["Cars", "Policy", "Left unused, %", "Taken back, %"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (taking_back, history, prices, jpl, real_cars, habits)}
    if "CSMS_DATA_DIR" not in os.environ:
        sys.exit("Set CSMS_DATA_DIR to the folder with the measured sessions.")
    for name in sys.argv[1:] or parts:
        parts[name]()
