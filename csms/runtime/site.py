"""One site that this node owns: events go into its controller, and its actions are carried out."""

import asyncio
import logging
from collections.abc import Coroutine
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Engine

from csms.config.errors import InputError, StartError
from csms.config.load import with_chargers
from csms.config.site import SiteFile
from csms.control import actions, events, memory
from csms.control.controller import Controller
from csms.control.drivers import Visit
from csms.gateway.errands import Errands
from csms.gateway.link import Link
from csms.runtime.clock import Clock
from csms.runtime.limits import LimitSender
from csms.runtime.roster import Roster
from csms.runtime.sampler import Sampler
from csms.runtime.solver import Solver, SolverError
from csms.store import tables
from csms.store.journal import Journal
from csms.store.queries import Saved

logger = logging.getLogger("csms")


@dataclass(frozen=True)
class Services:
    """What a node's sites share."""

    clock: Clock
    engine: Engine
    quick_solver: Solver
    thorough_solver: Solver  # apart, so that no arrival waits for SCIP


class Site:
    def __init__(
        self, config: SiteFile, saved: Saved, journal: Journal, services: Services
    ) -> None:
        self.name, self.journal, self.services = config.site.name, journal, services
        self.now = services.clock.now
        self.roster = Roster(config.site, saved.documents, journal)
        for table in config.chargers:  # the site file has the last word
            self.roster.adopted.pop(table.id, None)
        try:
            config = with_chargers(config, list(self.roster.adopted.values()))
        except InputError as error:
            raise StartError(
                f"a charger adopted earlier no longer fits the site file:\n{error}"
            ) from None
        self.controller = Controller(config)
        self.state = self.controller.state
        self.links: dict[str, Link] = {}
        self.sampler = Sampler(self.state, journal)
        self.thinned_until: float = saved.documents["thinning"].get("readings", 0.0)
        self.plans_made = 0
        self.closed = False
        self._errands: dict[str, Errands] = {}
        self._limits = LimitSender(config.site, journal, self.tell, self.now)
        self._tasks: set[asyncio.Task[None]] = set()
        self._thorough: asyncio.Task[None] | None = None
        self._step_due = False
        self._restore(saved)

    @property
    def busy(self) -> bool:
        return self._step_due or bool(self._tasks)

    def tell(self, event: events.Event) -> None:
        """The controller decides once for all the events of one turn of the event loop."""
        if self.closed:
            return
        self.controller.handle(event, self.now())
        self._save()
        if not self._step_due:
            self._step_due = True
            asyncio.get_running_loop().call_soon(self._step)

    def tick(self) -> None:
        now = self.now()
        self.sampler.tick(now)
        if now >= self.controller.wake_at:
            self._step()

    def log(self, level: actions.Level, text: str, charger: str | None = None) -> None:
        place = f"{self.name}/{charger}" if charger else self.name
        logger.log(logging.getLevelNamesMapping()[level.upper()], "%s: %s", place, text)
        row = {"time": self.now(), "charger": charger, "level": level, "text": text}
        self.journal.log(tables.events, row)

    async def serve(self, link: Link) -> None:
        """The newest authenticated connection wins."""
        charger = link.charger
        if old := self.links.get(charger):
            old.close(1000, "a newer connection took over")
        self.links[charger] = link
        table = self.state.chargers[charger].table
        self._errands[charger] = Errands(link.caller, self.state.site, table, self.tell)
        self.tell(events.Connected(charger))
        try:
            await link.run()
        finally:
            if self.links.get(charger) is link:
                del self.links[charger], self._errands[charger]
                self.tell(events.Disconnected(charger))

    def silence(self) -> list[asyncio.Task[None]]:
        """Nothing more is sent after this. Returns the tasks that are winding down."""
        self.closed = True
        tasks = [*self._tasks, *filter(None, [self._thorough])]
        for task in tasks:
            task.cancel()
        return tasks + [link.close(1012, "this server is leaving") for link in self.links.values()]

    async def close(self) -> None:
        """The chargers keep their limits, and the next owner finds them recorded."""
        await asyncio.gather(*self.silence(), return_exceptions=True)

    def _restore(self, saved: Saved) -> None:
        state, now = self.state, self.now()
        for session in saved.past_sessions:
            state.history.add(Visit.of(session))
        if signals := saved.documents["signals"].get(""):
            memory.restore_signals(state, signals)
        for charger in state.chargers.values():
            sessions = [s for s in saved.open_sessions if s.charger == charger.id]
            memory.restore_charger(
                state, charger, saved.chargers.get(charger.id, {}), sessions, now
            )
        for session in saved.open_sessions:
            if session.charger not in state.chargers:
                text = (
                    f"Session {session.id} is open on a charger that the site file no longer lists."
                )
                self.log("warning", f"{text} Its current is not counted.", session.charger)
        self._step()

    def _step(self) -> None:
        self._step_due = False
        if self.closed:
            return
        todo = self.controller.decide(self.now())
        self._save()
        for action in todo:
            match action:
                case actions.Log():
                    self.log(action.level, action.text, action.charger)
                case actions.SendLimit():
                    self._spawn(self._limits.send(self.links[action.charger].caller, action))
                case actions.Solve():
                    self._spawn(self._solve(action))
                case _ if errands := self._errands.get(action.charger):
                    self._spawn(self._run_errand(errands, action))

    def _save(self) -> None:
        state = self.state
        if state.changed_sessions or state.changed_chargers:
            self.journal.save(state.changed_sessions, state.changed_chargers)
            state.changed_sessions.clear()
            state.changed_chargers.clear()
        if state.signals_changed:
            state.signals_changed = False
            self.journal.put("signals", "", memory.dump_signals(state))

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    async def _run_errand(self, errands: Errands, errand: actions.Errand) -> None:
        if isinstance(errand, actions.StartRemotely):
            self.roster.invite(errand.charger, errand.id_tag)
        event = await errands.run(errand)
        # If the connection has ended, the errand is run again on the next one.
        if event and not errands.cut_short:
            self.tell(event)

    async def _solve(self, request: actions.Solve) -> None:
        try:
            plan = await self.services.quick_solver.solve(request.problem, 0.0)
        except SolverError as error:
            self.tell(events.Solved(request.serial, None, str(error)))
            return
        self.plans_made += 1
        self.tell(events.Solved(request.serial, plan))
        if request.budget_seconds and not plan.proven and not self._thorough:
            self._thorough = asyncio.create_task(self._solve_thoroughly(request))

    async def _solve_thoroughly(self, request: actions.Solve) -> None:
        try:
            plan = await self.services.thorough_solver.solve(
                request.problem, request.budget_seconds
            )
            self.tell(events.Solved(request.serial, plan))
        except SolverError as error:
            self.log("warning", f"SCIP failed ({error}). The fast path's plan stands.")
        finally:
            self._thorough = None
