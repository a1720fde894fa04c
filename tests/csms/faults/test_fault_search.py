"""A few seeds of the fault search. `make soak` runs many."""

import itertools

import pytest

from csms.control.chargers.problems import Problems
from testbed.fault_search import undo, world

HOURS = 0.5
SEEDS = 0, 1, 5, 8, 11, 21, 34, 37, 48, 64, 1000, 1004, 1006, 1009, 1131, 1196, 1203, 1256, 1295
ONCE_HUNTED = 500004, 500018, 500060, 500102
REAL_SEEDS = range(world.FIRST_REAL_SEED, world.FIRST_REAL_SEED + 24)
RELAY_SEEDS = range(world.FIRST_RELAY_SEED, world.FIRST_RELAY_SEED + 24)
BOTH_PROTOCOLS = range(world.FIRST_201_SEED, world.FIRST_201_SEED + 24)
MOST_TRIES = 200  # of sites that could show a fault; see docs/background/fault-search.md
HUNG_SECONDS = 1200  # for a test of many runs: far more than it takes, and well within CI's limit


@pytest.mark.parametrize("seed", [*SEEDS, *ONCE_HUNTED])
def test_the_rule_holds_cars_charge_and_records_are_right(seed):
    result = world.run(seed, HOURS)
    assert result.violation is None
    assert result.faults > 20 and result.transactions > 5


@pytest.mark.timeout(HUNG_SECONDS)
def test_so_it_does_with_real_meters_on_a_real_mains():
    results = [world.run(seed, HOURS) for seed in REAL_SEEDS]
    assert [each for each in results if each.violation] == []
    assert sum(each.judged_seconds for each in results) > 3 * 3600


@pytest.mark.parametrize("seed", RELAY_SEEDS)
def test_no_bill_is_held_up_doubled_or_lost_whatever_the_back_ends_temper(seed):
    result = world.run(seed, HOURS)
    assert result.violation is None and result.transactions > 1


@pytest.mark.parametrize("seed", BOTH_PROTOCOLS)
def test_so_it_does_with_both_protocols_on_the_same_circuits(seed):
    result = world.run(seed, HOURS)
    assert result.violation is None and result.transactions > 1


@pytest.mark.parametrize("seed", [3000082, 3000101, 3000106, 3000122, 3000154, 3000166, 3000178])
def test_runs_in_which_ids_were_given_again_or_a_transaction_was_lost(seed):
    assert world.run(seed, 0.3).violation is None


@pytest.mark.parametrize("seed", [3000000, 3000009, 3000014, 3000067, 3000124, 3000191, 3000210])
def test_days_with_a_rate_limit_a_leftover_in_the_way_or_a_repeated_end(seed):
    assert world.run(seed, 24).violation is None


def test_a_reading_after_a_stop_that_was_queued_for_hours_is_no_new_session():
    assert world.run(3000068, 24).violation is None


def test_a_charger_that_never_clears_its_profiles_does_not_move_other_cars_at_each_try():
    assert world.run(3000128, 24).violation is None


@pytest.mark.timeout(HUNG_SECONDS)
@pytest.mark.parametrize("fault", undo.FAULTS)
def test_a_fault_that_is_put_back_is_found(fault):
    seeds = itertools.islice(undo.seeds_for(fault, HOURS), MOST_TRIES)
    with undo.put_back(fault):
        found = next((seed for seed in seeds if world.run(seed, HOURS).violation), None)
    assert found is not None
    assert world.run(found, HOURS).violation is None, "the fault was not the cause"


def test_a_seed_replays_exactly():
    assert world.run(2, 0.1) == world.run(2, 0.1)


@pytest.mark.parametrize("seed", [329, 330, 377, 942])
def test_days_on_which_the_soak_found_a_fault(seed):
    assert world.run(seed, 24).violation is None


@pytest.mark.parametrize("seed", [0, 1, 5, 1000, 1004])
def test_no_frame_depends_on_what_an_operator_is_shown(seed, monkeypatch):
    shown = []
    usual = world.run(seed, HOURS)
    monkeypatch.setattr(Problems, "add", lambda _, kind, problem: shown.append(kind))
    assert world.run(seed, HOURS) == usual and shown
