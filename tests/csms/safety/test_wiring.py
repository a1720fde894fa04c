"""How a current counts on each circuit and line, against the sum of the phasors themselves."""

import cmath
import math

import pytest

from csms.control.safety.evidence import Outcome, Started
from testbed.sites import make_site
from tests.support.safety import Bench

# All three are on L1: one ahead of its voltage, one behind it, and one to neutral.
AROUND_L1 = [
    {"id": f"CP-{n}", "wiring": wiring, "max_a": 32}
    for n, wiring in enumerate(["L1-L2", "L3-L1", "L1"], 1)
]
LIMITS_A = [30, 100, 100]


def most_a(bench, number, default):
    """The highest limit that gets a permit."""
    low_a, high_a = 0.0, 64.0
    for _ in range(20):
        middle_a = (low_a + high_a) / 2
        if permit := bench.ask(number, middle_a, default):
            bench.answer(permit, Outcome.UNSENT)
            low_a = middle_a
        else:
            high_a = middle_a
    return low_a


@pytest.mark.parametrize("default", [False, True])
@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 1)])
def test_currents_on_either_side_of_a_line_fill_it_to_within_a_percent(first, second, default):
    for first_a in range(30):
        bench = Bench(make_site(AROUND_L1, {"limit_a": LIMITS_A}))
        for number in first, second:
            bench.tell(number, Started(number))
        bench.accept(bench.ask(first, first_a, default))
        line_a = abs(first_a + cmath.rect(most_a(bench, second, default), math.radians(51.8)))
        assert 0.993 * 30 <= line_a <= 30.001, first_a


def test_a_load_to_neutral_counts_in_full_beside_them():
    bench = Bench(make_site(AROUND_L1, {"limit_a": LIMITS_A}))
    bench.tell(3, Started(3))
    assert most_a(bench, 3, default=False) == pytest.approx(30, abs=0.001)


@pytest.mark.parametrize("wiring", ["L1-L2", "L3-L1"])
def test_chargers_on_one_side_of_a_line_simply_add_up(wiring):
    bench = Bench(make_site(2, each={"wiring": wiring}))
    bench.charge(1, 10)
    bench.charge(2, 6, session=2)
    assert sorted(bench.counted_a()) == [0, 16, 16]


def test_a_car_between_two_lines_is_no_imbalance_between_those_two():
    bench = Bench(make_site(1, {"max_imbalance_a": 20}, {"wiring": "L1-L2"}))
    bench.charge(1, 10)
    rows = bench.safety.supply.wiring.imbalance_rows
    assert {lines for row, lines in rows.items() if bench.counted_a()[row]} == {(0, 2), (1, 2)}


def test_a_dc_charger_is_no_imbalance():
    bench = Bench(make_site(1, {"max_imbalance_a": 10}, {"kind": "dc", "max_kw": 20}))
    bench.tell(1, Started(1))
    assert bench.ask(1, 20)


def test_only_a_car_that_has_always_used_all_phases_is_no_imbalance():
    bench = Bench(make_site(1, {"max_imbalance_a": 10}))
    bench.charge(1, 10)
    assert bench.ask(1, 11) is None
    bench.read(1, 10, {0, 1, 2})
    bench.read(1, 10, {0, 1, 2})
    assert bench.ask(1, 11)
    bench.read(1, 10, {0})
    assert bench.ask(1, 12) is None


def test_connectors_share_their_chargers_limit_and_the_circuits_above():
    circuits = [{"name": "hall", "limit_a": 25}, {"name": "row", "limit_a": 32, "parent": "hall"}]
    each = {"connectors": 2, "shared_a": 20, "circuit": "row"}
    bench = Bench(make_site(2, each=each, circuits=circuits))
    bench.charge((1, 1), 14)
    bench.tell((1, 2), Started(2))
    bench.tell((2, 1), Started(3))
    assert bench.ask((1, 2), 6.1) is None and bench.ask((1, 2), 6)
    assert bench.ask((2, 1), 5.1) is None and bench.ask((2, 1), 5)
