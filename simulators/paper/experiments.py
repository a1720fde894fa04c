"""The sweeps of section V: over the number of cars, and over the slot length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import optimizer
from optimizer.problem import Floats
from simulators.paper.scenarios import BATTERY, FULL_SOC, SCENARIOS

CAR_COUNTS = range(10, 41, 5)
SLOT_MINUTES = range(5, 31, 5)
FIXED_CARS = {"workplace": 25, "public": 15}
PROFILES = ("ideal", "realistic", "SoC-dependent")


@dataclass(frozen=True)
class Point:
    """Means over the draws."""

    sweep: str
    scenario: str
    cars: int
    slot_minutes: int
    ideal_soc: float
    realistic_soc: float
    soc_dependent_soc: float
    rms_shortfall_kwh: float  # these two are for the SoC-dependent profile
    bound_kwh: float

    @property
    def socs(self) -> tuple[float, float, float]:
        return self.ideal_soc, self.realistic_soc, self.soc_dependent_soc


def profiles(problem: optimizer.Problem) -> tuple[list[Floats], optimizer.Plan]:
    """The three schedules, and the plan that the last is from."""
    ideal, aware = optimizer.plan(problem, model="ideal").kw, optimizer.plan(problem)
    return [ideal, optimizer.realistic(problem, ideal), aware.kw], aware


def mean_soc(problem: optimizer.Problem, kw: Floats) -> float:
    return FULL_SOC - float(problem.shortfall_kwh(kw).mean()) / BATTERY.capacity_kwh


def sweep(draws: int, seed: int, progress: Callable[[float], None]) -> list[Point]:
    settings = [("cars", name, cars, 15) for name in SCENARIOS for cars in CAR_COUNTS]
    settings += [("slot", name, FIXED_CARS[name], m) for name in SCENARIOS for m in SLOT_MINUTES]
    points: list[Point] = []
    for kind, name, cars, minutes in settings:
        results = []
        for draw in range(draws):
            problem = SCENARIOS[name](cars, seed * 10_000 + draw).problem(minutes)
            schedules, plan = profiles(problem)
            results.append(
                [
                    *(mean_soc(problem, kw) for kw in schedules),
                    plan.rms_shortfall_kwh,
                    plan.bound_kwh,
                ]
            )
        points.append(Point(kind, name, cars, minutes, *np.mean(results, axis=0).round(6).tolist()))
        progress(len(points) / len(settings))
    return points
