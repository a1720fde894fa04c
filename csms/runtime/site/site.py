"""One site that this node owns: events go into its controller, and its actions are carried out."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Coroutine
from functools import partial
from typing import Any, TypeVar

from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, StartError
from csms.config.site import SiteFile
from csms.control import actions, events, reconfiguring
from csms.control.chargers.charger import Charger
from csms.control.controller import Controller
from csms.control.records.session import Session
from csms.control.stored import snapshot
from csms.gateway.connection import Connection
from csms.gateway.requests import Requests
from csms.runtime.services import Services
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.charger_keys import StoredKeys
from csms.runtime.site.driver_links import DriverLinks
from csms.runtime.site.limits import LimitSender, stored
from csms.runtime.site.sampler import Sampler
from csms.runtime.site.tags import Tags
from csms.runtime.site.unlisted import Unlisted
from csms.runtime.solvers.solver import SolverError
from csms.store import queries, tables
from csms.store.journal import Journal
from csms.store.queries import Saved

logger = logging.getLogger("csms")
T = TypeVar("T")
# These may lower the supply, so they wait for no other site.
URGENT = events.MeterRead, events.OperatorLimit, events.GridLimit, events.StoreChanged


class Site:
    def __init__(
        self, config: SiteFile, saved: Saved, journal: Journal, services: Services
    ) -> None:
        self.name, self.journal, self.services = config.site.name, journal, services
        self.now, self.instant = services.clock.now, services.clock.instant
        self.elapsed = services.clock.elapsed
        self.tags = Tags(config.site, saved.documents, journal, self.now)
        self.keys = StoredKeys(saved.documents["key"], journal)
        self.driver_links = DriverLinks(saved.documents["link"], journal)
        self.retained = saved.documents["retained"]  # the MQTT signals that have been taken
        self.unlisted = Unlisted(saved.documents["adopted"], saved.documents["retired"], journal)
        try:
            self.controller = Controller(self.unlisted.beside(config))
        except InputError as error:
            raise StartError(
                f"a charger adopted earlier no longer fits the site file:\n{error}"
            ) from None
        self.unlisted.see_file(config)
        self.unlisted.restore_retired(self.controller.installation)
        self.connections: dict[str, Connection] = {}
        self.sampler = Sampler(self.controller, journal, saved.documents["peak"])
        self.thinned_until: float = saved.documents["thinning"].get("readings", 0.0)
        self.plans_made = self.slots_decided = 0
        self.closed = False
        self.backend_links: dict[str, LinkState] = {}
        self._requests: dict[str, Requests] = {}
        self._limits = LimitSender(journal, self.tell, self.now)
        self._tasks: set[asyncio.Task[Any]] = set()
        self._step_due = False
        self._restore(saved)

    @property
    def config(self) -> SiteFile:
        return self.controller.installation.config

    @property
    def busy(self) -> bool:
        return self._step_due or bool(self._tasks)

    def tell(self, event: events.Event) -> None:
        """The controller decides once for all the events that come before its turn."""
        if self.closed:
            return
        self.controller.handle(event, self.instant())
        self._save()
        if isinstance(event, events.LimitAnswered):
            self.sampler.diary.see_answer(event, self.instant())
        if isinstance(event, URGENT) and self.services.pace.shared:
            self._step_due = True
            asyncio.get_running_loop().call_soon(self._step)
        self._queue_step()

    def tick(self) -> None:
        now = self.instant()
        self.sampler.tick(now)
        if now.elapsed >= self.controller.wake_at:
            if self.services.pace.shared:
                self._queue_step()
            else:
                self._step()
        for name in list(self.unlisted.retired):
            charger, link = self.controller.chargers.get(name), self.backend_links.get(name)
            if charger and reconfiguring.has_left(charger, now) and not (link and link.backlog):
                self.remove(charger)

    def log(self, level: actions.Level, text: str, charger: str | None = None) -> None:
        place = f"{self.name}/{charger}" if charger else self.name
        logger.log(logging.getLevelNamesMapping()[level.upper()], "%s: %s", place, text)
        row = {"time": self.now(), "charger": charger, "level": level, "text": text}
        self.journal.log(tables.events, row)

    def reload(
        self, file: SiteFile, stored_chargers: dict[str, Any], sessions: list[Session]
    ) -> None:
        """Raises `InputError` before anything has changed. What is stored of the chargers is for
        one that comes back to the file."""
        controller, now = self.controller, self.instant()
        reconfiguring.check(self.config, config := self.unlisted.beside(file))
        before = set(controller.chargers)
        reconfiguring.apply(controller, config, now)
        self.unlisted.see_file(file)
        self.tags.configure(config.site)
        for name, charger in controller.chargers.items():
            if charger.retired and name not in self.unlisted.retired:
                self.unlisted.retire(charger.table, config)
            elif name not in before and name in stored_chargers:
                own = [session for session in sessions if session.charger == name]
                snapshot.restore_charger(controller, charger, stored_chargers[name], own, now)
        for name, connection in self.connections.items():
            self._requests[name] = self._requests_on(connection)
        self._step()

    def retire(self, charger: Charger) -> None:
        """An adopted one, as if it had been taken out of the site file."""
        self.controller.installation.remount(charger, charger.table, retired=True)
        self._unlist(charger)
        self.unlisted.retire(charger.table, self.config)
        self._step()

    def remove(self, charger: Charger) -> None:
        """Stop counting it. Only on evidence, or the operator's word, that it draws nothing."""
        self.log("info", "It has been removed, and is no longer counted.", charger.id)
        if connection := self.connections.pop(charger.id, None):
            connection.close(1000, "this charger has been removed")
            del self._requests[charger.id]
        self._unlist(charger)
        reconfiguring.remove(self.controller, charger, self.instant())
        self.unlisted.forget(charger.id)
        self._step()

    def request(self, request: actions.Request) -> None:
        if requests := self._requests.get(request.charger):
            self.spawn(self._request(requests, request))

    async def serve(self, connection: Connection) -> None:
        """The newest authenticated connection wins."""
        charger = connection.charger
        if old := self.connections.get(charger):
            old.close(1000, "a newer connection took over")
        self.connections[charger] = connection
        self._requests[charger] = self._requests_on(connection)
        self.tell(events.Connected(charger))
        try:
            await connection.run()
        finally:
            if self.connections.get(charger) is connection:
                del self.connections[charger], self._requests[charger]
                self.tell(events.Disconnected(charger))

    async def stored_session(self, charger: str, session_id: int | None) -> Session | None:
        """Only one of that charger's own. It waits for the database."""
        while session_id is not None:
            await self.journal.committed()
            try:
                session = await asyncio.to_thread(
                    queries.find_session, self.services.engine, self.name, session_id
                )
            except SQLAlchemyError:
                await asyncio.sleep(1)
                continue
            return session if session and session.charger == charger else None
        return None

    def silence(self) -> list[asyncio.Task[None]]:
        """Nothing more is sent after this. Returns the tasks that are winding down."""
        self.closed = True
        tasks = list(self._tasks)
        for task in tasks:
            task.cancel()
        return tasks + [
            each.close(1012, "this server is leaving") for each in self.connections.values()
        ]

    async def close(self) -> None:
        """The chargers keep their limits, and the next owner finds them recorded."""
        await asyncio.gather(*self.silence(), return_exceptions=True)

    def _queue_step(self) -> None:
        if not self._step_due:
            self._step_due = True
            self.services.pace.queue(self._step)

    def _unlist(self, charger: Charger) -> None:
        others = [table for table in self.config.chargers if table.id != charger.id]
        self.controller.installation.config = self.config.model_copy(update={"chargers": others})

    def _requests_on(self, connection: Connection) -> Requests:
        table = self.controller.chargers[connection.charger].table
        return Requests(connection.calls, self.config, table, self.tell)

    def _restore(self, saved: Saved) -> None:
        controller, now = self.controller, self.instant()
        for session in saved.past_sessions:
            controller.forecasts.learn(session)
        if signals := saved.documents["signals"].get(""):
            snapshot.restore_signals(controller, signals, now)
        sessions = defaultdict(list)
        for session in saved.latest_sessions:
            sessions[session.charger].append(session)
        for name, charger in controller.chargers.items():
            snapshot.restore_charger(
                controller, charger, saved.chargers.get(name, {}), sessions[name], now
            )
        for session in saved.latest_sessions:
            if session.stopped is None and session.charger not in controller.chargers:
                text = (
                    f"Session {session.id} is open on a charger that the site file no longer lists."
                )
                self.log("warning", f"{text} Its current is not counted.", session.charger)
        self._step()

    def _step(self) -> None:
        self._step_due = False
        if self.closed:
            return
        todo = self.controller.decide(self.instant())
        self._save()
        for action in todo:
            match action:
                case actions.Log():
                    self.log(action.level, action.text, action.charger)
                case actions.SendLimit():
                    self.spawn(self._limits.send(self._requests[action.charger], action))
                case actions.Solve():
                    self.spawn(self._solve(action))
                case actions.DecideSlot():
                    self.spawn(self._decide_slot(action))
                case _:
                    self.request(action)

    def _save(self) -> None:
        controller = self.controller
        sessions, chargers = controller.transactions.changed, controller.installation.changed
        if sessions or chargers:
            self.journal.save(sessions, {each.id: partial(self._dump, each) for each in chargers})
            sessions.clear()
            chargers.clear()
        if controller.signals_changed:
            controller.signals_changed = False
            self.journal.put("signals", "", snapshot.dump_signals(controller))

    def _dump(self, charger: Charger) -> dict[str, Any]:
        return snapshot.dump_charger(charger, self.instant())

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)
        return task

    async def _request(self, requests: Requests, request: actions.Request) -> None:
        if isinstance(request, actions.StartRemotely):
            self.tags.invite(request.charger, request.id_tag)
        while isinstance(request, actions.ClearDefaults) and not await stored(self.journal):
            await asyncio.sleep(1)  # a successor must know that the charger may have no default
        if event := await requests.run(request):
            self.tell(event)

    async def _solve(self, request: actions.Solve) -> None:
        if self.services.planner.preparing:
            self.tell(events.SolverPreparing())
        try:
            plan = await self.services.planner.plan(request.problem)
        except SolverError as error:
            self.tell(events.Solved(request.serial, None, str(error)))
            return
        self.plans_made += 1
        self.tell(events.Solved(request.serial, plan))

    async def _decide_slot(self, request: actions.DecideSlot) -> None:
        try:
            decision = await self.services.scip.decide(request.problem, request.budget_seconds)
        except SolverError as error:
            self.tell(events.SlotDecided(request.serial, None, str(error)))
            return
        self.slots_decided += 1
        self.tell(events.SlotDecided(request.serial, decision))
