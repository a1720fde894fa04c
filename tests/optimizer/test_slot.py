import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.live import slot, slot_scip
from optimizer.live.slot import Bid, SlotProblem


def bid(value, rows=(0,), **more):
    return replace(
        Bid(dict.fromkeys(rows, 1.0), 0.23 * len(rows), 6.0, 16.0, 0.0, value, value), **more
    )


def test_the_highest_value_goes_first_and_equal_values_share():
    assert slot.greedy(SlotProblem([24], [bid(1), bid(2)])) == [8, 16]
    assert slot.greedy(SlotProblem([24], [bid(1), bid(1)])) == [12, 12]


def test_a_remainder_below_the_minimum_is_not_wasted_unless_that_costs_more():
    assert slot.greedy(SlotProblem([20], [bid(1), bid(2)])) == [6, 14]
    assert slot.greedy(SlotProblem([20], [bid(0.1), bid(2)])) == [0, 16]


def test_the_cost_of_a_pause_keeps_a_car_at_its_minimum():
    assert slot.greedy(SlotProblem([16], [bid(1, on_value=1.2), bid(1.1)])) == [6, 10]


def test_scip_sees_that_one_car_blocks_two_phases_for_others():
    bids = [bid(1.1), bid(1, rows=(0, 1, 2))]
    problem = SlotProblem([16, 16, 16], bids)
    decision = slot_scip.decide(problem)
    assert (decision.amps, decision.status) == ([0, 16], "optimal")
    assert decision.gain == pytest.approx(
        problem.worth([0, 16]) / problem.worth(slot.greedy(problem)) - 1
    )
    assert decision.gain > 0.5


@pytest.mark.parametrize("left_a", [31, 30.999, 25.05])
def test_scip_leaves_equal_cars_their_equal_shares(left_a):
    amps = slot_scip.decide(SlotProblem([left_a], [bid(1) for _ in range(3)])).amps
    assert max(amps) - min(amps) < 0.11 and sum(amps) > left_a - 0.1


def test_with_no_time_scip_gives_the_greedy_answer():
    problem = SlotProblem([16, 16, 16], [bid(1.1), bid(1, rows=(0, 1, 2))])
    decision = slot_scip.decide(problem, seconds=0)
    assert (decision.amps, decision.status) == (slot.greedy(problem), "timelimit")


BIDS = st.builds(
    lambda value, pause, **more: bid(value, on_value=value + pause, **more),
    st.sampled_from([0.2, 0.5, 0.6, 1.5]),
    st.sampled_from([0.03, 0.4]),
    rows=st.sampled_from([(0,), (1,), (0, 1), (0, 1, 2)]),
    max_a=st.sampled_from([6.0, 8.0]),
    held_a=st.sampled_from([0.0, 7.0]),
    reserved_a=st.sampled_from([0.0, 0.0, 6.0]),
)


@settings(max_examples=60)
@given(st.lists(st.integers(0, 20), min_size=3, max_size=3), st.lists(BIDS, min_size=1, max_size=4))
def test_no_answer_in_whole_amps_beats_scips(left_a, bids):
    def fits(amps):
        load = np.zeros(3)
        for each, given_a in zip(bids, amps, strict=True):
            load[list(each.rows)] += max(given_a - each.reserved_a, 0)
        allowed = all(a == 0 or b.min_a <= a <= b.max_a for b, a in zip(bids, amps, strict=True))
        return allowed and (load <= np.array(left_a) + 1e-6).all()

    problem = SlotProblem(left_a, bids)
    best = max(map(problem.worth, filter(fits, itertools.product([0, 6, 7, 8], repeat=len(bids)))))
    found = slot_scip.decide(problem).amps
    assert fits(found) and fits(slot.greedy(problem))
    assert problem.worth(found) >= 0.995 * best
