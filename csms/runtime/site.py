"""One site that this node owns: events go into its controller, and its actions are carried out."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Coroutine
from typing import Any

from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, StartError
from csms.config.load import with_chargers
from csms.config.passwords import hash_password
from csms.config.site import SiteFile
from csms.control import actions, events, snapshot
from csms.control.chargers.charger import Charger
from csms.control.controller import Controller
from csms.control.sessions.session import Session
from csms.gateway.connection import Connection
from csms.gateway.requests import Requests
from csms.runtime.backend_state import LinkState
from csms.runtime.charger_keys import StoredKeys
from csms.runtime.driver_links import DriverLinks
from csms.runtime.limits import LimitSender, stored
from csms.runtime.sampler import Sampler
from csms.runtime.services import Services
from csms.runtime.solver import SolverError
from csms.runtime.tags import Tags
from csms.store import queries, tables
from csms.store.journal import Journal
from csms.store.queries import Saved

logger = logging.getLogger("csms")


class Site:
    def __init__(
        self, config: SiteFile, saved: Saved, journal: Journal, services: Services
    ) -> None:
        self.name, self.journal, self.services = config.site.name, journal, services
        self.now = services.clock.now
        self.tags = Tags(config.site, saved.documents, journal, self.now)
        self.keys = StoredKeys(saved.documents["key"], journal)
        self.driver_links = DriverLinks(saved.documents["link"], journal)
        self.retained = saved.documents["retained"]  # the MQTT signals that have been taken
        self.adopted = saved.documents["adopted"]  # chargers that are not in the site file
        for table in config.chargers:  # the site file has the last word
            self.adopted.pop(table.id, None)
        try:
            config = with_chargers(config, list(self.adopted.values()))
        except InputError as error:
            raise StartError(
                f"a charger adopted earlier no longer fits the site file:\n{error}"
            ) from None
        self.controller = Controller(config)
        self.connections: dict[str, Connection] = {}
        self.sampler = Sampler(self.controller, journal)
        self.thinned_until: float = saved.documents["thinning"].get("readings", 0.0)
        self.plans_made = self.slots_decided = 0
        self.closed = False
        self.backend_links: dict[str, LinkState] = {}
        self._requests: dict[str, Requests] = {}
        self._limits = LimitSender(journal, self.tell, self.now)
        self._tasks: set[asyncio.Task[None]] = set()
        self._step_due = False
        self._restore(saved)

    @property
    def config(self) -> SiteFile:
        return self.controller.installation.config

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

    def adopt(self, table: dict[str, Any]) -> Charger:
        """Add a charger that the site file lacks. Its password is kept as a hash."""
        installation = self.controller.installation
        installation.config = with_chargers(self.config, [table])
        if password := table.pop("password", None):
            table["password_hash"] = hash_password(password)
        installation.add_charger(adopted := self.config.chargers[-1])
        self.adopted[adopted.id] = table
        self.journal.put("adopted", adopted.id, table)
        return installation.chargers[adopted.id]

    async def serve(self, connection: Connection) -> None:
        """The newest authenticated connection wins."""
        charger = connection.charger
        if old := self.connections.get(charger):
            old.close(1000, "a newer connection took over")
        self.connections[charger] = connection
        table = self.controller.chargers[charger].table
        self._requests[charger] = Requests(connection.calls, self.config, table, self.tell)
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

    def _restore(self, saved: Saved) -> None:
        controller, now = self.controller, self.now()
        for session in saved.past_sessions:
            controller.forecasts.learn(session)
        if signals := saved.documents["signals"].get(""):
            snapshot.restore_signals(controller, signals)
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
        todo = self.controller.decide(self.now())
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
                case _ if requests := self._requests.get(action.charger):
                    self.spawn(self._request(requests, action))

    def _save(self) -> None:
        controller = self.controller
        sessions, chargers = controller.transactions.changed, controller.installation.changed
        if sessions or chargers:
            self.journal.save(sessions, chargers)
            sessions.clear()
            chargers.clear()
        if controller.signals_changed:
            controller.signals_changed = False
            self.journal.put("signals", "", snapshot.dump_signals(controller))

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.add(task := asyncio.create_task(work))
        task.add_done_callback(self._tasks.discard)

    async def _request(self, requests: Requests, request: actions.Request) -> None:
        if isinstance(request, actions.StartRemotely):
            self.tags.invite(request.charger, request.id_tag)
        while isinstance(request, actions.ClearDefaults) and not await stored(self.journal):
            await asyncio.sleep(1)  # a successor must know that the charger may have no default
        if event := await requests.run(request):
            self.tell(event)

    async def _solve(self, request: actions.Solve) -> None:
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
