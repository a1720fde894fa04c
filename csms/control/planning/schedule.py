"""The planner's answer, read by session."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from csms.control.reason import Reason
from csms.control.sessions.active import ActiveSession
from optimizer.live.problem import LivePlan, LiveProblem
from optimizer.problem import Floats

EARLY = 4  # the quantile of departure by which a car must be done if its link drops


@dataclass(frozen=True, eq=False)
class Question:
    """A problem that the solver has been given, with what is needed to read its answer."""

    problem: LiveProblem
    asked_at: float
    edges: Floats  # of the clock's slots
    had_kwh: Floats
    uptake: Floats  # the plan's energy is what is offered, and each car takes this share of it
    foresees: bool  # false while cars stream in and history cannot say how many
    knows_the_site: bool  # history reaches back far enough to say who else will come
    places: dict[int, int]  # session id to car
    claimants: set[int]  # also those that want nothing more


class CarPlan(NamedTuple):
    """What the plan says of one car."""

    value: float
    price: float
    due_kw: float  # now, if it saves money
    wants_more: bool
    expected_kwh: float  # over the whole visit
    shortfall_kwh: float
    may_fall_short: bool
    ready_at: float  # nine times in ten
    likely_ready_at: float
    margin_seconds: float
    start_slot: float
    saves_money: bool  # it is sure to be filled, and charges when that is cheapest
    waits_for_a_price: bool  # or for the sun


class Schedule:
    """A plan, as the allocator and the pages read it."""

    def __init__(self, question: Question, plan: LivePlan) -> None:
        self.plan = plan
        self.edges = question.edges
        self.asked_at = question.asked_at
        self._problem = question.problem
        self._places = question.places
        self.foresees = question.foresees
        tariff = question.problem.tariff
        self._uptake = question.uptake
        self.knows_the_site = question.knows_the_site
        self.awaited: dict[int, Reason] = {}  # what each car waits for, once that is worked out
        self.has_costs = tariff is not None
        columns = (
            plan.value,
            plan.price,
            plan.due_kw,
            plan.wants_more,
            plan.expected_kwh * question.uptake + question.had_kwh,
            plan.shortfall_kwh * question.uptake,
            plan.may_fall_short,
            self.asked_at + 3600 * plan.ready_hours,
            self.asked_at + 3600 * plan.likely_ready_hours,
            3600 * plan.margin_hours,
            plan.start_slot,
            plan.held,
            plan.held & (~plan.wants_more | (plan.ceiling_kw < plan.peak_kw)),
        )
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.cars = dict(zip(self._places, map(CarPlan._make, rows), strict=True))

    def kw(self, session: ActiveSession) -> Floats:
        place = self._places.get(session.id)
        if place is None:
            return np.zeros(len(self.edges) - 1)
        return np.asarray(self.plan.kw[place] * self._uptake[place])

    def next_start(self, session: ActiveSession) -> float | None:
        """Of the first slot after the present one in which it has current."""
        starts = self.edges[1:-1][self.kw(session)[1:] > 0]
        return float(starts[0]) if len(starts) else None

    def starts_by(self, session: ActiveSession) -> float:
        """Prices change at the start of a slot. Room may come at any time in it."""
        car = self.cars[session.id]
        slot = max(car.start_slot + (not car.waits_for_a_price), 1)
        return float(self.edges[int(slot)]) if slot < len(self.edges) else math.inf

    def latest_start(self, session: ActiveSession, kw: float) -> float:
        """The plan's start, or an earlier slot if at that power the car would not be done in time.
        Never the present slot."""
        place = self._places[session.id]
        hours = (
            self._problem.cars.departure_hours[place, EARLY] - self._problem.target_kwh[place] / kw
        )
        in_time = np.searchsorted(self.edges, self.asked_at + 3600 * hours, "right") - 1
        return min(self.starts_by(session), float(self.edges[max(in_time, 1)]))

    def prices_from(self, start: float, shape: tuple[int, ...]) -> Floats:
        """For the next plan to start from."""
        prices = np.zeros(shape)
        passed = round((start - self.edges[0]) / (self.edges[1] - self.edges[0]))
        kept = self.plan.prices[: shape[0], max(passed, 0) :][:, : shape[1]]
        prices[: len(kept), : kept.shape[1]] = kept
        return prices
