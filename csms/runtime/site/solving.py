"""A site's questions to the node's solver processes."""

from collections.abc import Callable

from csms.config.errors import InputError
from csms.control import actions, events
from csms.runtime.services import Services
from csms.runtime.solvers.solver import SolverError


class Solving:
    """Each question is answered with an event, also if the solver fails."""

    def __init__(self, services: Services, tell: Callable[[events.Event], None]) -> None:
        self.plans_made = 0
        self.slots_decided = 0
        self.slots_bettered = 0  # against the greedy rule
        self._services = services
        self._tell = tell

    async def plan(self, request: actions.Solve) -> None:
        if self._services.planner.preparing:
            self._tell(events.SolverPreparing())
        try:
            plan = await self._services.planner.plan(request.problem)
        except SolverError as error:
            self._tell(events.Solved(request.serial, plan=None, error=str(error)))
            return
        self.plans_made += 1
        self._tell(events.Solved(request.serial, plan))

    async def decide(self, request: actions.DecideSlot) -> None:
        try:
            decision = await self._services.scip.decide(request.problem, request.budget_seconds)
        except SolverError as error:
            self._tell(events.SlotDecided(request.serial, decision=None, error=str(error)))
            return
        self.slots_decided += 1
        self.slots_bettered += decision.gain > 0
        self._tell(events.SlotDecided(request.serial, decision))

    async def ask_policy(self, request: actions.AskPolicy) -> None:
        try:
            self._tell(events.PolicyAnswered(await self._services.policy.ask(request.site)))
        except (InputError, OSError) as error:
            self._tell(events.PolicyAnswered(amps=None, error=str(error)))
