"""The one controller: the server, the replay and the property tests all drive this class."""

import math

from csms.config.site import SiteFile
from csms.control import contact, events, planning, readings, transactions
from csms.control.actions import Action, Solve
from csms.control.allocation import Policy, allocate
from csms.control.dispatch import Dispatcher
from csms.control.planning import Question, Schedule
from csms.control.state import SiteState
from csms.control.survey import default_a

LATE_SECONDS = 10
EXPECTATION_SECONDS = 600
REPLAN_A, REPLAN_SECONDS = 2.0, 60  # a moving building load is worth a new plan this often


class Controller:
    """Tell it what happened with `handle`, then do what `decide` returns.

    Call `decide` again by `wake_at`, even if nothing happens.
    """

    def __init__(self, config: SiteFile, policy: Policy = Policy.PLANNED) -> None:
        self.state = SiteState(config)
        self.policy = policy
        self.schedule: Schedule | None = None
        self._dispatcher = Dispatcher(self.state)
        self._question: Question | None = None
        self._serial = 0
        self._late_at = math.inf
        self._solving = self._solver_down = self._blind = False
        self._boundary = self._asked_at = -math.inf
        self._planned_for_a: list[float] = []
        self._budget_seconds = self._default_a = 0.0

    def handle(self, event: events.Event, now: float) -> None:
        state = self.state
        if isinstance(event, events.Reading | events.StatusChanged | events.Started):
            contact.see_clock(state, state.chargers[event.charger], event.charger_time, now)
        match event:
            case events.Reading():
                readings.take(state, event, now)
            case events.LimitAnswered():
                self._dispatcher.answered(event, now)
            case events.Started():
                transactions.start(state, event, now)
            case events.Stopped():
                transactions.stop(state, event, now)
            case events.StatusChanged():
                transactions.change_status(state, event, now)
            case events.DriverInput():
                transactions.take_input(state, event, now)
            case events.MeterRead():
                readings.take_meter(state, event, now)
            case events.Solved():
                self._take_plan(event)
            case events.StoreChanged():
                state.writable = event.writable
                state.reallocate = state.replan = True
            case events.ClockStepped():
                self._step_clock(event.seconds)
            case (
                events.OperatorLimit()
                | events.GridLimit()
                | events.PricesGiven()
                | events.SolarForecast()
            ):
                self._take_signal(event, now)
            case _:
                contact.handle(state, event, now)

    @property
    def wake_at(self) -> float:
        dispatcher = self._dispatcher
        return min(self.state.reallocate_at, dispatcher.due_at, dispatcher.grace_ends)

    def decide(self, now: float) -> list[Action]:
        state, dispatcher = self.state, self._dispatcher
        due = now >= min(state.reallocate_at, dispatcher.grace_ends)
        if due or state.reallocate or (state.replan and not self._solving):
            state.reallocate, state.reallocate_at = False, math.inf
            capacity_a = state.supply.capacity_a(now)
            self._follow_time(capacity_a, now)
            self._plan(capacity_a, now)
            allocate(state, self.policy, self.schedule, now)
            self._default_a = default_a(state, capacity_a)
            dispatcher.due_at = now
        if now >= dispatcher.due_at:
            dispatcher.send(self._default_a, now)
            for charger in state.chargers.values():
                if not charger.metering_set or not charger.configuration_read:
                    contact.set_up(state, charger)
        actions, state.actions = state.actions, []
        return actions

    def _follow_time(self, capacity_a: list[float], now: float) -> None:
        state = self.state
        boundary = now >= self._boundary > -math.inf
        if now >= self._boundary:
            self._boundary = state.site.slot_start(now) + state.site.slot_minutes * 60
            self._budget_seconds = state.site.budget_seconds
            state.replan = True
        power_kw = 0.0
        for connector, session in state.sessions():
            readings.accrue(state, connector, session, now)
            readings.ask_if_silent(state, connector, session, now)
            power_kw += session.power_kw
            if boundary and connector.limit_a:
                session.turn = now
        if state.prices.tariff.peak_per_kw:
            load_kw = power_kw + state.supply.base_kw(now, now)
            state.signals_changed |= state.prices.record_load(load_kw, now)

        if (blind := state.supply.blind(now)) != self._blind:
            self._blind, state.replan = blind, True
            if blind:
                state.log("warning", "No reading from the meter: the chargers share blind_limit_a.")
            else:
                state.log("info", "The meter is being read.")
        moved = zip(capacity_a, self._planned_for_a, strict=False)
        if any(abs(now_a - then_a) >= REPLAN_A for now_a, then_a in moved):
            state.replan |= now >= self._asked_at + REPLAN_SECONDS
            state.wake(self._asked_at + REPLAN_SECONDS, now)
        state.wake(self._boundary, now)
        state.wake(state.supply.next_change(now), now)

    def _plan(self, capacity_a: list[float], now: float) -> None:
        state = self.state
        if now >= self._late_at:
            self._late_at = math.inf
            self._lose_plan("is late")
        if state.replan:
            for connector, session in state.sessions():
                old = session.expected if session.outlook else None
                if old is None or not 0 <= now - old.made_at < EXPECTATION_SECONDS:
                    max_kw = state.kw_per_a(connector) * connector.charger.table.max_a
                    session.expected = state.history.expect(session, max_kw, now)
            self._asked_at, self._planned_for_a = now, capacity_a
            if self.policy is not Policy.PLANNED or not state.active:
                state.replan, self.schedule = False, None
            elif not self._solving:
                self._question = planning.ask(state, now)
                self._serial += 1
                self._solving, self._late_at = True, now + LATE_SECONDS
                state.actions.append(
                    Solve(self._serial, self._question.problem, self._budget_seconds)
                )
                state.replan, self._budget_seconds = False, 0.0
        state.wake(self._late_at, now)

    def _take_plan(self, event: events.Solved) -> None:
        if event.serial != self._serial or self._question is None:
            return
        self._solving, self._late_at = False, math.inf
        self.state.reallocate = True
        if event.plan is None:
            self._lose_plan(f"failed ({event.error})")
            return
        self.schedule = Schedule(self._question, event.plan)
        if self._solver_down:
            self._solver_down = False
            self.state.log("info", "The planner is working again.")

    def _lose_plan(self, why: str) -> None:
        self.schedule = None
        if not self._solver_down:
            self.state.log("error", f"The solver {why}. Charging goes on under equal shares.")
        self._solver_down = True

    def _take_signal(self, event: events.Signal, now: float) -> None:
        state, supply = self.state, self.state.supply
        match event:
            case events.OperatorLimit():
                supply.operator_a = event.limit_a
                state.log("info", f"The operator's limit is {_amps(event.limit_a)}.")
            case events.GridLimit():
                supply.grid_a, supply.grid_until = event.limit_a, event.until
                state.log("info", f"The grid operator's limit is {_amps(event.limit_a)}.")
            case events.PricesGiven():
                state.prices.day_ahead = state.prices.day_ahead.updated(event.series, now)
            case events.SolarForecast():
                supply.solar_kw = supply.solar_kw.updated(event.series, now)
        state.signals_changed = state.reallocate = state.replan = True

    def _step_clock(self, seconds: float) -> None:
        """Durations keep their length: a step must not cut a settle time short."""
        state = self.state
        state.log("warning", f"The server's clock stepped by {seconds:+.0f} s.")
        state.supply.meter_at += seconds
        self._late_at += seconds
        self._boundary = -math.inf
        state.reallocate = True
        for charger in state.chargers.values():
            charger.shift_timers(seconds)


def _amps(limit_a: float | None) -> str:
    return "lifted" if limit_a is None else f"now {limit_a:.1f} A"
