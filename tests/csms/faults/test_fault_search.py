"""A few seeds of the fault search. `make soak` runs many."""

import pytest

from testbed.fault_search import undo, world

HOURS = 0.5
# The first seed that finds each fault, if it is put back.
FOUND_BY = {
    "clearing": 37, "levels": 1, "watts": 5, "duration": 5, "refusals": 34, "absolute": 0,
    "lingering": 64, "errors": 8, "clock": 21, "attribution": 11, "lines": 1004,
    "switch": 1131, "imbalance": 1006, "repeats": 1009, "ids": 1000,
}  # fmt: skip
ENDLESS_SEARCH = 48


@pytest.mark.parametrize("seed", sorted({*FOUND_BY.values(), ENDLESS_SEARCH}))
def test_the_rule_holds_cars_charge_and_records_are_right(seed):
    result = world.run(seed, HOURS)
    assert result.violation is None
    assert result.faults > 20 and result.transactions > 5


@pytest.mark.parametrize("fix", undo.FIXES)
def test_a_fault_that_is_put_back_is_found(fix):
    with undo.without(fix):
        assert world.run(FOUND_BY[fix], HOURS).violation


def test_a_seed_replays_exactly():
    assert world.run(2, 0.1) == world.run(2, 0.1)


@pytest.mark.parametrize("seed", [330, 377, 942])
def test_days_on_which_the_soak_found_a_fault(seed):
    assert world.run(seed, 24).violation is None
