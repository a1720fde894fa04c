"""What planning is worth on measured sessions. It needs CSMS_DATA_DIR."""

import math
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from statistics import mean
from unittest import mock

import numpy as np

from benchmarks.report import table, target
from simulators.files.sessions import Dialect, read_sessions
from simulators.paper.scenarios import workplace_day
from simulators.replay.run import replay
from simulators.stay import park
from simulators.study import Study
from testbed.sites import MONDAY, make_site

# The controller's constants were chosen on JPL before 7 October and on Bl2 before 2020.
FORTNIGHTS = "2019-10-07", "2019-10-21", "2019-11-04", "2019-11-18", "2019-12-02"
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
    began = time.perf_counter()
    return replay(*job).summary() | {"seconds": time.perf_counter() - began}


def run_all(jobs):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(run, jobs))


def jpl():
    site = {"limit_kw": 90, "voltage": 208, "timezone": "America/Los_Angeles"}
    kinds = [("fcfs",), ("equal",), ("planned", "nothing"), ("planned", "stated")]
    kinds += [("planned", "truth"), ("hindsight",)]
    studies = [study_of("jpl-2019-autumn.csv", day, 14, site) for day in FORTNIGHTS]
    results = run_all([(study, *kind) for study in studies for kind in kinds])
    grid = [results[n : n + len(kinds)] for n in range(0, len(results), len(kinds))]
    percents = [[result["delivered_percent"] for result in row] for row in grid]
    weights = [row[0]["needed_kwh"] for row in grid]
    percents.append(np.average(percents, axis=0, weights=weights))
    closed = [(stated - equal) / (best - equal) for _, equal, _, stated, _, best in percents]
    table(
        ["From", "fcfs", "equal", "nothing", "stated", "truth", "hindsight", "Gap closed"],
        [
            [day, *(f"{percent:.2f}" for percent in row), f"{share:.0%}"]
            for day, row, share in zip([*FORTNIGHTS, "All"], percents, closed, strict=True)
        ],
    )
    target("truth gets 99% of hindsight", all(row[4] >= 0.99 * row[5] for row in percents))
    target("stated closes 45% of the gap over all fortnights", closed[-1] >= 0.45)
    target("stated closes 45% of the gap in each fortnight", min(closed) >= 0.45)
    target("nothing is within 0.3 of equal", all(row[2] >= row[1] - 0.3 for row in percents))
    target("no overload", not any(result["overload_a"] for result in results))
    slowest = max(result["seconds"] for result in results)
    target(f"a fortnight replays in under a minute: {slowest:.0f} s", slowest < 60)


def history():
    study = bl2(BL2_KW)
    parked = [replace(each, stay=replace(each.stay, driver="")) for each in study.parked]
    jobs = {
        "equal": (study, "equal"),
        "planned, nothing, no tags": (replace(study, parked=parked), "planned", "nothing"),
        "planned, nothing": (study, "planned", "nothing"),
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
    target(f"90% of hindsight's saving: {share:.1%}", share >= 0.9)
    target(f"99.5% of the energy: {energy:.2%}", energy >= 0.995)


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
                "csms.control.sessions.car.UNUSED_A", math.inf
            ):  # until the car is full
                kept = percent(cars, *job)
            rows.append([cars, job[0], f"{kept:.2f}", f"{percent(cars, *job):.2f}"])
    table(["Cars", "Policy", "Left unused, %", "Taken back, %"], rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (taking_back, history, prices, jpl)}
    if "CSMS_DATA_DIR" not in os.environ:
        sys.exit("Set CSMS_DATA_DIR to the folder with the measured sessions.")
    for name in sys.argv[1:] or parts:
        parts[name]()
