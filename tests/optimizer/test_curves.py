"""Charging curves of several lines, as cars have on DC."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from optimizer import Problem, ProblemError, plan, realistic, taper
from testbed import release

CURVE = [(0, 50), (10, 50), (30, 30), (40, 10)]
PLANS = """
import json, sys
sys.path.append(sys.argv[1])
from optimizer import plan
from test_plans import random_problem
made = [plan(random_problem(seed, priced=seed % 2)) for seed in range(80)]
print(json.dumps([(each.kw.tolist(), each.bound_kwh) for each in made]))
"""


def cars(count, **more):
    given = {"arrival": 0, "departure": 6, "need_kwh": [40] * count, "min_kw": 1, "max_kw": 150}
    return Problem(**given | {"limit": 200, "curves": [CURVE] * count} | more)


def test_each_slots_power_is_the_curves_at_the_middle_of_its_energy():
    (kw,) = plan(cars(1, departure=3)).kw
    middle_kwh = np.cumsum(kw / 4) - kw / 8
    assert kw == pytest.approx(np.interp(middle_kwh, *np.transpose(CURVE)))
    assert kw[0] == 50 and kw[1] < 45 and kw[2] < 33


def test_what_is_planned_without_the_curve_is_cut_down_to_it():
    problem = cars(1, departure=2)
    ideal = plan(problem, model="ideal").kw
    assert ideal.sum() / 4 == pytest.approx(40)
    assert realistic(problem, ideal)[0, 0] == 50


@pytest.mark.parametrize("seed", range(8))
def test_the_fast_path_is_within_its_bound_of_the_papers_own_matrices(seed):
    random = np.random.default_rng(seed)
    curves = [taper.dc_curve(random.uniform(40, 120), 60, random.uniform(0.1, 0.7)) for _ in "abc"]
    problem = cars(
        4,
        arrival=random.integers(0, 2, 4),
        departure=random.integers(3, 6, 4),
        need_kwh=random.uniform(10, 18, 4) * 2,
        limit=70,
        curves=[*curves, None],
    )
    fast, scip, exact = (plan(problem, solver=name) for name in ("auto", "scip", "reference"))
    assert fast.bound_kwh <= exact.rms_shortfall_kwh + 1e-4
    assert fast.rms_shortfall_kwh == pytest.approx(exact.rms_shortfall_kwh, abs=0.1)
    assert scip.rms_shortfall_kwh == pytest.approx(exact.rms_shortfall_kwh, abs=0.01)
    assert realistic(problem, fast.kw) == pytest.approx(fast.kw, abs=1e-6)


@pytest.mark.parametrize(
    ("curves", "said"),
    [
        ([CURVE, CURVE], "for each of the 1 cars"),
        ([[(0, 50)]], "2 to 8 points"),
        (["fast"], "2 to 8 points"),
        ([[(0, 50), (0, 40)]], "must rise from point to point"),
        ([[(0, 50), (10, 60)]], "must be concave"),
        ([[(0, 50), (10, 20), (30, 15)]], "must be concave"),
        ([[(0, 50), (10, float("nan"))]], "the kW of curves"),
    ],
)
def test_a_curve_that_cannot_be_planned_is_named(curves, said):
    with pytest.raises(ProblemError, match=said):
        cars(1, curves=curves)


def test_without_curves_the_library_computes_what_its_last_release_did(tmp_path):
    try:
        released = release.unpack("aa2bd44", tmp_path)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this copy has no git history")
    command = [sys.executable, "-c", PLANS, os.path.dirname(__file__)]
    then, now = (
        json.loads(subprocess.check_output(command, env=os.environ | environment))
        for environment in (released, {"PYTHONPATH": str(release.ROOT)})
    )
    for (kw_then, bound_then), (kw_now, bound_now) in zip(then, now, strict=True):
        assert kw_now == kw_then and bound_now == pytest.approx(bound_then, abs=1e-9)
