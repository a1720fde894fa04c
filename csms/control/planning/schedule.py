"""The planner's answer, read by session."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from csms.control.planning.forecast import Expectation
from csms.control.sessions.active import ActiveSession
from optimizer import Plan, Problem
from optimizer.problem import Bools, Floats


@dataclass(frozen=True, eq=False)
class Question:
    problem: Problem
    edges: Floats  # of the slots; the first is the time of asking
    places: dict[int, int]  # session id to car
    kw_per_a: list[float]
    need_kwh: Floats  # the problem's may be rounded up


class Schedule:
    def __init__(self, question: Question, plan: Plan) -> None:
        self.plan, self.edges, self._problem = plan, question.edges, question.problem
        problem, self._places = question.problem, question.places
        self._amps = (plan.kw[:, 0] / question.kw_per_a + 1e-6).tolist()
        self._short_kwh = np.maximum(question.need_kwh - plan.kw @ problem.slot_hours, 0).tolist()
        waits = _cheaper_later(problem, plan.kw, problem.price[0]) & problem.patient
        self._defers = (waits & (np.array(self._short_kwh) < 0.1)).tolist()
        self._weighed = len(set(problem.weight)) > 1 or problem.peak_price > 0
        self.peak_kw = math.inf
        if problem.peak_price and problem.patient.all():
            load_kw = plan.kw.sum(axis=0) + problem.base_kw
            self.peak_kw = float(load_kw.max(initial=problem.paid_peak_kw))

    def amps(self, session: ActiveSession) -> float:
        return float(self._amps[self._places[session.id]]) if session.id in self._places else 0.0

    def kw(self, session: ActiveSession) -> Floats:
        place = self._places.get(session.id)
        return np.zeros(len(self.edges) - 1) if place is None else self.plan.kw[place]

    def shortfall_kwh(self, session: ActiveSession) -> float | None:
        place = self._places.get(session.id)
        return None if place is None else float(self._short_kwh[place])

    def meets(self, session: ActiveSession) -> bool:
        return (self.shortfall_kwh(session) or 0.0) < 0.1

    def binds(self, session: ActiveSession, expected: Expectation | None) -> bool:
        """A plan is only as good as its facts. Where they are guesses, it is safer to serve the
        car with the least slack first, unless money or a priority says otherwise."""
        certain = expected is not None and expected.certain
        return certain or self._weighed or self.defers(session)

    def defers(self, session: ActiveSession) -> bool:
        """Whether the car gets the rest of its need for less than energy costs now."""
        return session.id in self._places and bool(self._defers[self._places[session.id]])

    def latest_start(self, session: ActiveSession, kw: float) -> float:
        """The plan's start, or an earlier slot if at that power the car would not be done in time.
        Never the present slot."""
        place = self._places[session.id]
        planned = np.flatnonzero(self.plan.kw[place, 1:]) + 1
        seconds = 3600 * self._problem.need_kwh[place] / kw
        done_by = self.edges[int(self._problem.departure[place])]
        in_time = np.searchsorted(self.edges, done_by - seconds, "right") - 1
        return float(self.edges[max(min(*planned[:1], in_time, len(self.edges)), 1)])

    def takes_sun(self, session: ActiveSession) -> bool:
        """Whether a car that defers would pay no less later than for solar surplus now."""
        return self.defers(session) and not self._beats_sun[self._places[session.id]]

    @cached_property
    def _beats_sun(self) -> Bools:
        problem = self._problem
        sunny_price = np.minimum(problem.export_price, problem.price)[0]
        return _cheaper_later(problem, self.plan.kw, sunny_price)


def _cheaper_later(problem: Problem, kw: Floats, price: float) -> Bools:
    """The cars that get their later energy below `price`, but for less than a slot at 6 A."""
    if not problem.priced:
        return np.zeros(problem.cars, np.bool_)
    sun = np.clip(-problem.base_kw / np.maximum(kw.sum(axis=0), 1e-9), 0, 1)
    cheap = np.maximum(problem.price < price - 1e-9, sun * (problem.export_price < price - 1e-9))
    kwh = kw[:, 1:] * problem.slot_hours[1:]
    cheap_kwh, dear_kwh = kwh @ cheap[1:], kwh @ (1 - cheap[1:])
    return np.asarray(dear_kwh < np.minimum(cheap_kwh, problem.min_kw * problem.slot_hours[-1]))
