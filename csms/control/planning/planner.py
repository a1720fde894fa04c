"""When to ask for a new plan, and what to do while there is none."""

import math
from collections.abc import Callable
from enum import Enum, auto

from csms.control.actions import Solve
from csms.control.events import Solved
from csms.control.planning import problem
from csms.control.planning.promises import Promises
from csms.control.planning.schedule import Question, Schedule
from csms.control.planning.view import SiteView
from csms.control.policy import Policy
from csms.control.timekeeping import LONG_AGO, NEVER, Instant

LATE_SECONDS = 10  # after which the last plan is no longer followed
REPLAN_A = 2.0  # a building load that has moved by this is worth a new plan,
REPLAN_SECONDS = 60  # but no more often than this


class SolverState(Enum):
    """What the planner's process is doing for this site."""

    IDLE = auto()
    SOLVING = auto()
    PREPARING = auto()  # its first start takes longer than a solve may, and that is no fault
    LATE = auto()  # it is still solving, but the last plan is too old to follow


class Planner:
    """Asks for a plan in each slot and after each change, and holds the latest."""

    def __init__(self, view: SiteView, policy: Policy, on_new_slot: Callable[[], None]) -> None:
        """`on_new_slot` is called when the first plan of a slot has come."""
        self._on_new_slot = on_new_slot
        self.policy = policy
        self.rounds = 0  # in which a plan has been due, under any policy
        self.schedule: Schedule | None = None
        self._view = view
        self._agenda = view.installation.agenda
        self._solver = SolverState.IDLE
        self._failure_logged = False
        self._question: Question | None = None
        self._serial = 0
        self._late_at = NEVER
        self._boundary = -math.inf  # of the present slot, by the calendar
        self._asked_at = LONG_AGO
        self._asked_in_this_slot = False
        self._planned_for_a: list[float] = []
        self._slot_planned = True
        self.promises = Promises(view.forecasts)

    @property
    def due(self) -> bool:
        return self._agenda.plan_due and self._solver is SolverState.IDLE

    def ask_if_due(self, capacity_a: list[float], now: Instant, *, has_time: bool) -> None:
        self._follow_slots(now)
        self._follow_capacity(capacity_a, now)
        if self._solver is SolverState.SOLVING and now.elapsed >= self._late_at:
            self._solver = SolverState.LATE
            self._lose_plan("is late")
        needs_solver = self.policy is Policy.PLANNED and self._view.transactions.active
        if self._agenda.plan_due and (has_time or not needs_solver):
            self._ask(capacity_a, now)
        if self._solver is SolverState.SOLVING:
            self._agenda.wake(self._late_at, now.elapsed)

    def see_claimants(self, claimants: set[int]) -> None:
        """The sessions that have just been allocated to. The plan should know them all."""
        asked = self._question if self.schedule and self._solver is SolverState.IDLE else None
        if asked and claimants - asked.claimants:  # such as a car whose charger was offline then
            self._agenda.replan()

    def wait_for_first_start(self) -> None:
        if self._solver is SolverState.SOLVING:
            self._solver = SolverState.PREPARING
            self._agenda.log("info", "The planner is preparing. Until then, cars get equal shares.")

    def take_plan(self, event: Solved) -> None:
        if event.serial != self._serial or self._question is None:
            return
        if self._solver is SolverState.PREPARING:
            self._agenda.replan()  # the question is old by now
        self._solver = SolverState.IDLE
        self._agenda.reallocate()
        if event.plan is None:
            self._lose_plan(f"failed ({event.error})")
            return
        self.schedule = Schedule(self._question, event.plan)
        self.promises.renew(self.schedule, self._view.transactions.active)
        if not self._slot_planned and self._asked_in_this_slot:
            self._slot_planned = True
            self._on_new_slot()
        if self._failure_logged:
            self._failure_logged = False
            self._agenda.log("info", "The planner is working again.")

    def start_afresh(self) -> None:
        """The site file or the calendar has changed. The last plan serves until the next."""
        self._boundary = -math.inf

    def _follow_slots(self, now: Instant) -> None:
        site = self._view.installation.site
        if now.calendar >= self._boundary:
            if math.isfinite(self._boundary):
                for session in self._view.transactions.active.values():
                    if session.connector.limit_a:
                        session.switching.turn = now.elapsed
            self._boundary = site.slot_start(now.calendar) + site.slot_minutes * 60
            self._asked_in_this_slot = False
            self._slot_planned = False
            self._agenda.plan_due = True
        self._agenda.wake(now.elapsed_at(self._boundary), now.elapsed)

    def _follow_capacity(self, capacity_a: list[float], now: Instant) -> None:
        moved = zip(capacity_a, self._planned_for_a, strict=False)
        if any(abs(now_a - then_a) >= REPLAN_A for now_a, then_a in moved):
            if now.elapsed >= self._asked_at + REPLAN_SECONDS:
                self._agenda.plan_due = True
            self._agenda.wake(self._asked_at + REPLAN_SECONDS, now.elapsed)

    def _ask(self, capacity_a: list[float], now: Instant) -> None:
        sessions = self._view.transactions.of_present_cars()
        roster = self._view.forecasts.roster
        self._view.transactions.changed.update(roster.apply(sessions, now.calendar))
        self._view.forecasts.refresh(sessions, now.calendar)
        self.rounds += 1
        self._asked_at = now.elapsed
        self._planned_for_a = capacity_a
        if self.policy is not Policy.PLANNED or not sessions:
            self._agenda.plan_due = False
            self.schedule = None
        elif self._solver is SolverState.IDLE:
            self._question = problem.ask(self._view, self.schedule, now)
            self._serial += 1
            self._asked_in_this_slot = True
            self._solver = SolverState.SOLVING
            self._late_at = now.elapsed + LATE_SECONDS
            self._agenda.actions.append(Solve(self._serial, self._question.problem))
            self._agenda.plan_due = False

    def _lose_plan(self, why: str) -> None:
        self.schedule = None
        self.promises.shown.clear()
        if not self._failure_logged:
            self._agenda.log("error", f"The solver {why}. Charging goes on under equal shares.")
        self._failure_logged = True
