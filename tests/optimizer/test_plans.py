import numpy as np
import pytest

from benchmarks.planner import on_ten_circuits, scenario
from optimizer import Costs, Problem, ProblemError, plan, realistic
from simulators.paper.scenarios import SCENARIOS, public

EPS = 1e-6


def random_problem(seed, most_cars=14, most_slots=20, priced=False):
    random = np.random.default_rng(seed)
    cars, slots, rows = (random.integers(1, most + 1) for most in (most_cars, most_slots, 5))
    arrival = random.integers(0, slots, cars)
    usage = random.choice([0, 1, 1, 3], (rows, cars))
    usage[0] = 1
    costs = Costs(
        random.uniform(-0.1, 0.5, slots), random.uniform(-8, 8, slots), 0.05,
        random.choice([0, 2]), patient=random.random(cars) < 0.8,
    )  # fmt: skip
    return Problem(
        arrival=arrival,
        departure=random.integers(arrival, slots + 1),
        slots=slots,
        slot_hours=random.choice([0.05, 0.25, 0.25, 1], slots),
        need_kwh=random.uniform(0, 25, cars) * (random.random(cars) < 0.9),
        min_kw=random.choice([0, 1.38, 4.14], cars),
        max_kw=random.choice([3.7, 11.04, 22], cars),
        efficiency=random.uniform(0.8, 1, cars),
        alpha_kw=np.where(random.random(cars) < 0.5, np.inf, random.uniform(2, 30, cars)),
        taper_kw_per_kwh=random.uniform(0, 2.5, cars),
        usage=usage,
        limit=random.uniform(0, 40, (rows, slots)),
        weight=random.choice([1, 1, 4], cars),
        running=random.random(cars) < 0.5,
        costs=costs if priced else None,
    )


def assert_feasible(problem, kw, tapers=True):
    slot = np.arange(problem.slots)
    present = (problem.arrival[:, None] <= slot) & (slot < problem.departure[:, None])
    drawn = kw * problem.slot_hours
    assert kw.shape == present.shape and not kw[~present].any()
    assert ((kw == 0) | (kw >= problem.min_kw[:, None] - EPS)).all()
    assert (kw >= 0).all() and (kw <= problem.max_kw[:, None] + EPS).all()
    assert (problem.usage @ kw <= problem.limit + EPS).all()
    assert (problem.efficiency * drawn.sum(axis=1) <= problem.need_kwh + EPS).all()
    if tapers:
        before = drawn.cumsum(axis=1) - drawn
        cap = problem.alpha_kw[:, None] - problem.taper_kw_per_kwh[:, None] * before
        assert (kw <= cap + EPS).all()


@pytest.mark.parametrize("priced", [False, True])
def test_every_plan_keeps_every_constraint(priced):
    for seed in range(150 if priced else 600):
        made = plan(problem := random_problem(seed, priced=priced))
        assert_feasible(problem, made.kw)
        assert made.bound_kwh <= made.rms_shortfall_kwh == problem.rms_kwh(made.kw)


def test_realistic_is_at_most_ideal():
    lowered = 0
    for seed in range(100):
        problem = random_problem(seed)
        ideal, real = (plan(problem, model=model).kw for model in ("ideal", "realistic"))
        assert_feasible(problem, ideal, tapers=False)
        assert (real <= ideal).all()
        lowered += (real < ideal).any()
    assert lowered > 20


def test_realistic_follows_equation_23():
    problem = Problem(
        arrival=0, departure=3, need_kwh=[9], limit=22, alpha_kw=12, taper_kw_per_kwh=2
    )
    assert realistic(problem, np.full((1, 3), 10.0)).tolist() == [[10, 7, 3.5]]


@pytest.mark.parametrize("seed", range(12))
def test_small_cases_against_the_proven_optimum(seed):
    problem = SCENARIOS["public"](4, seed).problem(60, limit_kw=9)
    best = plan(problem, solver="reference", budget_seconds=200)
    assert best.rms_shortfall_kwh == pytest.approx(best.bound_kwh, abs=5e-3)
    fast, exact = plan(problem), plan(problem, solver="scip", budget_seconds=200)
    assert fast.bound_kwh - 1e-3 <= best.rms_shortfall_kwh <= fast.rms_shortfall_kwh + 1e-3
    assert fast.rms_shortfall_kwh <= best.rms_shortfall_kwh + 0.25
    assert exact.rms_shortfall_kwh == pytest.approx(best.rms_shortfall_kwh, abs=5e-3)
    assert exact.bound_kwh == pytest.approx(best.rms_shortfall_kwh, abs=5e-3)
    assert_feasible(problem, exact.kw)


def test_the_bound_holds_on_general_problems():
    for seed in range(40):
        problem = random_problem(seed, most_cars=4, most_slots=5)
        exact = plan(problem, solver="scip", budget_seconds=200)
        assert_feasible(problem, exact.kw)
        assert plan(problem).bound_kwh <= exact.rms_shortfall_kwh + 1e-4


def test_scip_with_only_the_first_slots_whole_still_gives_a_feasible_plan():
    problem = public(6, 1).problem(30, limit_kw=7)
    made = plan(problem, solver="scip", budget_seconds=5, integer_slots=2)
    assert_feasible(problem, made.kw)
    assert made.bound_kwh <= made.rms_shortfall_kwh <= plan(problem).rms_shortfall_kwh


@pytest.mark.parametrize("scenario", SCENARIOS.values())
@pytest.mark.parametrize("cars", [10, 25, 40])
def test_quality_on_the_papers_scenarios(scenario, cars):
    plans = [plan(scenario(cars, seed).problem()) for seed in range(10)]
    gaps = [made.rms_shortfall_kwh - made.bound_kwh for made in plans]
    assert np.mean(gaps) <= 0.1 and max(gaps) <= 0.25


@pytest.mark.parametrize("name", SCENARIOS)
def test_quality_where_circuits_and_phases_share_cars(name):
    for seed in range(3):
        made = plan(problem := on_ten_circuits(scenario(name, 200, seed), seed))
        assert_feasible(problem, made.kw)
        assert made.proven


def test_the_workflow_chooses_by_epsilon():
    problem = Problem(
        arrival=0, departure=8, need_kwh=[6], limit=22, alpha_kw=9, taper_kw_per_kwh=1
    )
    assert plan(problem, model="auto", epsilon=0).model == "soc-dependent"
    assert plan(problem, model="auto", epsilon=0.5).model == "ideal"


@pytest.mark.parametrize("solver", ["auto", "scip", "reference"])
@pytest.mark.parametrize(
    ("changes", "short"),
    [
        ({"need_kwh": []}, 0),
        ({"departure": 0}, 5),
        ({"need_kwh": [0.5]}, 0.5),
        ({"limit": 4}, 5),
        ({"need_kwh": [500]}, 500 - 11.04),
    ],
)
def test_edge_cases_give_a_valid_plan(solver, changes, short):
    problem = Problem(**{"arrival": 0, "departure": 4, "need_kwh": [5], "limit": 22} | changes)
    made = plan(problem, solver=solver, budget_seconds=200)
    assert_feasible(problem, made.kw)
    assert made.rms_shortfall_kwh == pytest.approx(short, abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"arrival": 5}, "departs before it arrives"),
        ({"need_kwh": [-1]}, "need_kwh must be from 0"),
        ({"need_kwh": [float("nan")]}, "need_kwh must be from 0"),
        ({"need_kwh": ["much"]}, "need_kwh must be a number"),
        ({"limit": [1, 2]}, "shape"),
        ({"departure": 10**9}, "too large"),
    ],
)
def test_bad_problems_are_named(changes, message):
    with pytest.raises(ProblemError, match=message):
        Problem(**{"arrival": 0, "departure": 4, "need_kwh": [5], "limit": 22} | changes)


def one_car(**changes):
    settings = {
        "arrival": 0,
        "departure": 4,
        "need_kwh": [10],
        "limit": 22,
        "slot_hours": 1,
        "max_kw": 10,
    }
    return plan(Problem(**settings | changes)).kw[0].round(1).tolist()


def test_ties_go_to_early_then_cheap_slots():
    assert one_car() == [10, 0, 0, 0]
    assert one_car(costs=Costs(price=[3, 2, -1, 2])) == [0, 0, 10, 0]
    assert one_car(costs=Costs(price=[3, 2, -1, 2], patient=False)) == [10, 0, 0, 0]


def test_energy_comes_before_price():
    assert one_car(need_kwh=[40], costs=Costs(price=[1000, 1, 1, 1])) == [10] * 4


def test_solar_surplus_is_used_first():
    assert one_car(costs=Costs(price=0.3, base_kw=[0, -5, -5, 0])) == [0, 5, 5, 0]


def test_a_peak_charge_flattens_the_load():
    kw = one_car(need_kwh=[20], costs=Costs(price=0.3, peak_price=10))
    assert kw == pytest.approx([5] * 4, abs=0.2)


def test_priority_shifts_the_shortfall():
    problem = Problem(arrival=0, departure=4, need_kwh=[10, 10], limit=10, min_kw=0, weight=[4, 1])
    assert problem.shortfall_kwh(plan(problem).kw) == pytest.approx([2, 8], abs=0.01)
