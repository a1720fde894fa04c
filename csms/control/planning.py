"""From the site's state to the planner's problem, and from its answer to a schedule."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from csms.control.room import Claim
from csms.control.session import Expectation, Session
from csms.control.state import SiteState
from csms.control.survey import survey
from optimizer import Costs, Plan, Problem
from optimizer.problem import Bools, Floats

HORIZON_HOURS = 48
MAX_SLOTS = 300
QUIET_SHARE = 0.8  # of the spare energy, that cars yet to come may need
PRICE_MARGIN_SECONDS = 1800  # a car that waits for cheap energy is to be ready this much early


@dataclass(frozen=True, eq=False)
class Question:
    problem: Problem
    edges: Floats  # of the slots; the first is the time of asking
    places: dict[int, int]  # session id to car
    kw_per_a: list[float]
    need_kwh: Floats  # the problem's may be rounded up


class Schedule:
    """A plan, read by session."""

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

    def amps(self, session: Session) -> float:
        return float(self._amps[self._places[session.id]]) if session.id in self._places else 0.0

    def kw(self, session: Session) -> Floats:
        place = self._places.get(session.id)
        return np.zeros(len(self.edges) - 1) if place is None else self.plan.kw[place]

    def shortfall_kwh(self, session: Session) -> float | None:
        place = self._places.get(session.id)
        return None if place is None else float(self._short_kwh[place])

    def meets(self, session: Session) -> bool:
        return (self.shortfall_kwh(session) or 0.0) < 0.1

    def binds(self, session: Session) -> bool:
        """A plan is only as good as its facts. Where they are guesses, it is safer to serve the
        car with the least slack first, unless money or a priority says otherwise."""
        certain = session.expected is not None and session.expected.certain
        return certain or self._weighed or self.defers(session)

    def defers(self, session: Session) -> bool:
        """Whether the car gets the rest of its need for less than energy costs now."""
        return session.id in self._places and bool(self._defers[self._places[session.id]])

    def takes_sun(self, session: Session) -> bool:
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


def ask(state: SiteState, now: float) -> Question:
    room, claims = survey(state, now)
    cars = [
        (claim, expected)
        for claim in claims
        if (expected := claim.session.expected)
        and expected.target_kwh > claim.session.delivered_kwh
        and not claim.session.car.rests
    ]
    costs_matter = (
        state.prices.known or state.prices.tariff.peak_per_kw or state.supply.solar_kw.values
    )
    step = state.site.slot_minutes * 60
    leaving = np.array([e.departure for _, e in cars])
    if costs_matter:
        leaving = np.array([min(e.sure_until or e.departure, e.departure) for _, e in cars])
        leaving -= np.minimum(PRICE_MARGIN_SECONDS, (leaving - now) / 8)
    horizon = min(HORIZON_HOURS * 3600, MAX_SLOTS * step)
    first = state.site.slot_start(now + 1)
    departure = np.clip((np.minimum(leaving, now + horizon) - first) // step, 1, None)
    slots = int(departure.max(initial=1))
    edges = np.concatenate([[now], first + np.arange(1, slots + 1) * step])
    hours = np.diff(edges) / 3600

    capacity = np.array(state.supply.capacity_a(now))
    limit = np.repeat(capacity[:, None], slots, axis=1)
    if state.config.limits or state.supply.grid_until > now:
        for slot in range(1, slots):
            limit[:, slot] = state.supply.capacity_between(edges[slot], edges[slot + 1] - 1, now)
    limit = np.maximum(limit - (capacity - room.left_a)[:, None], 0.0)
    usage = np.zeros((len(capacity), len(cars)))
    for place, (claim, _) in enumerate(cars):
        usage[claim.rows, place] = 1 / claim.kw_per_a

    min_kw = np.array([claim.min_a * claim.kw_per_a for claim, _ in cars])
    need_kwh = np.array([_need_kwh(*car) for car in cars])
    tapers = [_taper(claim) for claim, _ in cars]
    costs = None
    if costs_matter:
        site_kw = limit[: state.site.phases].sum(axis=0) * state.site.voltage / 1000
        spare_kwh = np.cumsum(site_kw * hours)[departure.astype(int) - 1] - need_kwh.sum()
        sure = np.array([e.sure_until is not None for _, e in cars], np.bool_)
        costs = _costs(state, edges, sure & _quiet_until(state, leaving, spare_kwh, now), now)
    problem = Problem(
        arrival=0,
        departure=departure,
        # A car stops by itself when it is full, so a last small need is worth one whole slot.
        need_kwh=np.maximum(need_kwh, min_kw * step / 3600),
        slots=slots,
        slot_hours=hours,
        limit=limit,
        usage=usage,
        min_kw=min_kw,
        max_kw=[claim.max_a * claim.kw_per_a for claim, _ in cars],
        alpha_kw=[alpha for alpha, _ in tapers],
        taper_kw_per_kwh=[slope for _, slope in tapers],
        weight=[claim.session.priority for claim, _ in cars],
        running=[claim.connector.limit_a > 0 for claim, _ in cars],
        costs=costs,
    )
    places = {claim.session.id: place for place, (claim, _) in enumerate(cars)}
    return Question(problem, edges, places, [claim.kw_per_a for claim, _ in cars], need_kwh)


def _need_kwh(claim: Claim, expected: Expectation) -> float:
    need_kwh, car = expected.target_kwh - claim.session.delivered_kwh, claim.session.car
    return min(need_kwh, car.capped_kw / car.taper_kw_per_kwh) if car.taper_kw_per_kwh else need_kwh


def _taper(claim: Claim) -> tuple[float, float]:
    """The paper's α and β: as measured, else from the state of charge, else none."""
    session, car = claim.session, claim.session.car
    if car.taper_kw_per_kwh:
        alpha_kw, slope = car.capped_kw, car.taper_kw_per_kwh
    elif (soc := session.soc) is not None:
        alpha_kw, slope = session.battery.cap_kw(soc), session.battery.taper_kw_per_kwh
    else:
        return math.inf, 0.0
    # Below the minimum the paper's car stops, but a real one goes on if it is offered 6 A.
    min_kw = claim.min_a * claim.kw_per_a
    need_kwh = session.expected.target_kwh - session.delivered_kwh if session.expected else 0.0
    alpha_kw = max(alpha_kw, min_kw)
    return alpha_kw, min(slope, (alpha_kw - min_kw) / max(need_kwh, 1e-3))


def _quiet_until(state: SiteState, times: Floats, spare_kwh: Floats, now: float) -> Bools:
    """Whether the cars that may arrive before each time leave room to put charging off."""
    coming_kwh = state.history.coming_kwh(times, now)
    if coming_kwh is None:
        empty = sum(c.charger.online and not c.session for c in state.connectors)
        coming_kwh = np.full(len(times), empty * state.site.default_kwh)
    return coming_kwh <= QUIET_SHARE * np.maximum(spare_kwh, 0)


def _costs(state: SiteState, edges: Floats, patient: Bools, now: float) -> Costs:
    prices, middles = state.prices, ((edges[:-1] + edges[1:]) / 2).tolist()
    return Costs(
        price=[prices.mean(*slot) if prices.known else 1.0 for slot in pairwise(edges.tolist())],
        base_kw=[state.supply.base_kw(time, now) for time in middles],
        export_price=prices.tariff.export_price,
        peak_price=prices.tariff.peak_per_kw,
        paid_peak_kw=prices.paid_peak_kw(now),
        patient=patient,
    )
