"""Who has how much current now: the decision, and a greedy answer to it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from optimizer.live.headroom import Claim, Headroom

# Both are added to the value of a kWh: for the minimum current, and for the rest of what it has.
PAUSE_COST, CHANGE_COST = 0.07, 0.02
MOST_SQUEEZED_IN = 3


class Step(IntEnum):
    REST, HOLD, ON = range(3)  # at equal values, the last goes first


@dataclass(slots=True)
class Bid:
    """A car is off, or between `min_a` and `max_a`. Values are for each kW."""

    rows: dict[int, float]  # the share of its current that counts on each
    kw_per_a: float
    min_a: float
    max_a: float
    reserved_a: float  # up to this it takes nothing from its rows
    on_value: float = 0.0  # of its minimum
    value: float = 0.0  # of the rest
    held_a: float = 0.0  # up to this, the rest is worth `held_bonus` more
    held_bonus: float = CHANGE_COST
    ceiling_kw: float = math.inf  # for the total of all cars
    price: float = 0.0  # of a kW on its rows, by the plan: a hint for `greedy`
    spare: bool = False  # it wants only what nobody else does

    @property
    def rank(self) -> tuple[bool, float]:
        """A ceiling counts the power of those that are served before."""
        return not self.spare, self.ceiling_kw


@dataclass(frozen=True)
class SlotProblem:
    left_a: list[float]  # on each row
    bids: list[Bid]
    # By the place of a car's bid: what it could have instead, on other phases. Only SCIP weighs it.
    others: dict[int, Bid] = field(default_factory=dict)

    def worth(self, amps: Sequence[float]) -> float:
        return sum(
            bid.kw_per_a
            * (
                bid.on_value * bid.min_a
                + bid.value * (given_a - bid.min_a)
                + bid.held_bonus * max(min(given_a, bid.held_a) - bid.min_a, 0.0)
            )
            for bid, given_a in zip(self.bids, amps, strict=True)
            if given_a
        )


@dataclass(frozen=True)
class Decision:
    amps: list[float]
    status: str  # SCIP's: "optimal", or the limit that it reached
    gain: float  # in worth, as a share of the greedy answer's
    seconds: float
    switched: tuple[int, ...] = ()  # the places of the cars that should take their other bid


def greedy(problem: SlotProblem) -> list[float]:
    """The highest values first, less their price. A remainder below the minimum would be wasted,
    so then the others make room for one more car, if that pays."""
    amps, headroom = fill(problem)
    for _ in range(MOST_SQUEEZED_IN):
        waiting = [
            (bid.on_value, -place)
            for place, bid in enumerate(problem.bids)
            if not amps[place]
            and bid.min_a <= bid.max_a
            and bid.ceiling_kw > headroom.total_kw + 0.1
            and all(headroom.left_a[row] > 0.15 for row in bid.rows)
        ]
        if not waiting:
            break
        place = -max(waiting)[1]
        start = [bid.min_a if given else 0.0 for bid, given in zip(problem.bids, amps, strict=True)]
        start[place] = problem.bids[place].min_a
        squeezed, headroom = fill(problem, start)
        if problem.worth(squeezed) <= problem.worth(amps) + 1e-9:
            break
        amps = squeezed
    return amps


def one_waits_in_vain(problem: SlotProblem) -> bool:
    """Whether a car gets nothing, while its other bid would fit into what is left."""
    amps, headroom = fill(problem)
    return any(
        not amps[place]
        and other.min_a <= other.reserved_a + headroom.room_a(other.rows)
        and other.min_a * other.kw_per_a <= other.ceiling_kw - headroom.total_kw
        for place, other in problem.others.items()
    )


def fill(problem: SlotProblem, start: Sequence[float] = ()) -> tuple[list[float], Headroom]:
    """Give each car its `start` as far as that fits, and then the rest. Equal values share."""
    headroom = Headroom(list(problem.left_a))
    claims = [
        Claim(b.rows, b.kw_per_a, b.min_a, b.max_a, b.reserved_a, b.ceiling_kw)
        for b in problem.bids
    ]
    if _all_fit(problem):
        for claim in claims:
            headroom.grant(claim, claim.max_a)
        return [claim.amps for claim in claims], headroom

    # A step raises its claims to their minimum, to what they hold, or as far as they go.
    steps: dict[tuple[tuple[bool, float], float, Step], list[Claim]] = defaultdict(list)
    held_a = {}
    for claim, bid in zip(claims, problem.bids, strict=True):
        rank = bid.rank
        steps[rank, bid.on_value - bid.price, Step.ON].append(claim)
        if bid.held_a > bid.min_a:
            value = min(bid.value + bid.held_bonus, bid.on_value)
            steps[rank, value - bid.price, Step.HOLD].append(claim)
            held_a[claim] = bid.held_a
        if bid.max_a > bid.min_a:
            steps[rank, bid.value - bid.price, Step.REST].append(claim)
    order = [(key[2], steps[key]) for key in sorted(steps, reverse=True)]
    reserved = any(bid.reserved_a for bid in problem.bids)
    start_a = dict(zip(claims, start, strict=False))
    for step, group in order if start_a else ():
        for claim in group:
            headroom.grant(
                claim, min(start_a[claim], math.inf if step is Step.REST else claim.min_a)
            )
    for step, group in order:
        if not reserved and max(headroom.left_a) < 0.099:
            break
        if step is Step.REST and len(group) > 1:
            headroom.share(group)
            continue
        for claim in group:
            to_a = (
                claim.min_a
                if step is Step.ON
                else claim.max_a
                if step is Step.REST
                else held_a[claim]
            )
            headroom.grant(claim, to_a)
    return [claim.amps for claim in claims], headroom


def _all_fit(problem: SlotProblem) -> bool:
    left_a = list(problem.left_a)
    for bid in problem.bids:
        for row, share in bid.rows.items():
            left_a[row] -= share * bid.max_a
            if left_a[row] < 0 or bid.ceiling_kw < math.inf:
                return False
    return True
