"""One site that this node owns: events go into its controller, and its actions are carried out."""

import asyncio
import logging
from collections.abc import Callable, Container, Coroutine, Sequence
from functools import partial
from typing import Any, TypeVar

from sqlalchemy.exc import SQLAlchemyError
from websockets.frames import CloseCode

from csms.config.errors import InputError, StartError
from csms.config.site import ChargerTable, SiteFile
from csms.config.text import printable
from csms.control import actions, events
from csms.control.commands import Command, Response, StartRemotely
from csms.control.controller import Controller
from csms.control.driver.wire import CallFailedError, Conversation, NotSentError, RefusedError
from csms.control.records.saved import SavedState
from csms.control.records.session import Session
from csms.control.records.visit import Visit
from csms.control.status.site import SiteStatus
from csms.control.timekeeping import LONG_AGO, Instant
from csms.gateway import drivers
from csms.gateway.transport.calls import CallQueue
from csms.gateway.transport.connection import Connection
from csms.runtime.services import Services
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.backend_tags import BackendTags
from csms.runtime.site.charger_keys import StoredKeys
from csms.runtime.site.driver_links import DriverLinks, TagLinks
from csms.runtime.site.fatal_calls import FatalCalls, Suspicion
from csms.runtime.site.limits import LimitSender
from csms.runtime.site.sampler import Sampler
from csms.runtime.site.solving import Solving
from csms.runtime.site.tags import Tags
from csms.runtime.site.unlisted import Unlisted
from csms.runtime.site.withdrawals import Withdrawals
from csms.store import queries, tables
from csms.store.journal import Journal
from csms.store.queries import Saved

logger = logging.getLogger("csms")
T = TypeVar("T")
# These may lower the supply, so they wait for no other site.
URGENT = (
    events.MeterRead, events.OperatorLimit, events.GridLimit, events.Dimmed, events.CapSet,
    events.StoreChanged,
)  # fmt: skip
NOTED = events.LimitAnswered, events.Connected, events.Disconnected  # in a story, at their time
DATABASE_RETRY_SECONDS = 1


class Site:
    """Its controller, its chargers' connections, and what is stored beside them."""

    def __init__(
        self, config: SiteFile, saved: Saved, journal: Journal, services: Services
    ) -> None:
        self.name = config.site.name
        self.journal = journal
        self.services = services
        self.clock = services.clock
        self._backend_place = config.backend.place if config.backend else ""
        self.tags = Tags(config.site, saved.documents, journal, self.clock.now)
        self.backend_tags = BackendTags(
            saved.documents, journal, lambda: self._backend_place, self.clock.now
        )
        self.fatal_calls = FatalCalls(
            saved.documents["fatal-calls"], journal, self.clock, self.tell
        )
        self.driver_links = DriverLinks(saved.documents["link"], journal)
        self.tag_links = TagLinks(saved.documents["tag-link"], journal, self.tags)
        self.withdrawals = Withdrawals(saved.documents["withdrawal"], journal)
        self.retained = saved.documents["retained"]  # the MQTT signals that have been taken
        self.unlisted = Unlisted(saved.documents["adopted"], saved.documents["retired"], journal)
        self.keys = StoredKeys(saved.documents["key"], journal, self.unlisted.has)
        self.controller = self._make_controller(config, saved)
        self.sampler = Sampler(self.controller, journal, saved.documents["peak"])
        self.sampler.see_takeover(self.clock.instant())
        self.solving = Solving(services, self.tell)
        self.connections: dict[str, Connection] = {}
        self.backend_links: dict[str, LinkState] = {}
        self.on_removal: list[Callable[[str], None]] = []  # each is called with the charger's id
        self.thinned_until: float = saved.documents["thinning"].get("readings", 0.0)
        self.revision = 0  # goes up with each change that somebody has asked for
        self.file_read_at = self.clock.now()
        self.closed = False
        self._limits = LimitSender(journal, self.tell, self.clock)
        self._tasks: set[asyncio.Task[Any]] = set()
        self.wake_at = LONG_AGO  # the controller's, for the node to look at cheaply
        self._pace = services.pace
        self._pace.join(self._step)
        self._decide_now()

    @property
    def config(self) -> SiteFile:
        return self.controller.config

    @property
    def chargers(self) -> Container[str]:
        return self.controller.chargers

    @property
    def busy(self) -> bool:
        opening = (not each.calls.is_open for each in self.connections.values())
        return self._pace.holds(self._step) or bool(self._tasks) or any(opening)

    def status(self) -> SiteStatus:
        return self.controller.status(self.clock.instant())

    def tell(self, event: events.Event) -> None:
        """The controller decides once for all the events that come before its turn."""
        if self.closed:
            return
        now = self.clock.instant()
        self.controller.handle(event, now)
        self._save()
        if isinstance(event, NOTED):
            self.sampler.see_news(event.charger, now)
        self.wake_at = self.controller.wake_at
        if (urgent := isinstance(event, URGENT)) or self.controller.is_due(now):
            self._pace.queue(self._step, urgent=urgent)

    def tick(self) -> None:
        now = self.clock.instant()
        self.sampler.tick(now)
        if now.elapsed >= self.controller.wake_at:
            self._pace.queue(self._step, urgent=now.elapsed >= self.controller.supply_changes_at)
        for name in list(self.unlisted.retired):
            link = self.backend_links.get(name) or LinkState()
            forwarding = (
                link.bills or link.set_aside_bills or (link.backlog and self.config.backend)
            )
            counted = name in self.controller.chargers
            if counted and not forwarding and self.status().charger(name).has_left:
                self.remove(name)

    def log(self, level: actions.Level, text: str, charger: str | None = None) -> None:
        place = f"{self.name}/{charger}" if charger else self.name
        logger.log(logging.getLevelNamesMapping()[level.upper()], "%s: %s", place, text)
        row = {"time": self.clock.now(), "charger": charger, "level": level, "text": text}
        self.journal.log(tables.events, row)

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """It is cancelled if the site is given up."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def calls_to(self, charger: str) -> CallQueue:
        if (connection := self.connections.get(charger)) is None:
            raise NotSentError("the charger is offline")
        return connection.calls

    async def command(self, charger: str, command: Command) -> Response:
        """Raises `CallFailedError`."""
        calls = self.calls_to(charger)
        if isinstance(command, StartRemotely):
            self.tags.invite(charger, command.id_tag)
        return await calls.converse(self.controller.driver(charger).command(command))

    async def attempt(self, charger: str, command: Command) -> bool:
        """Returns whether the charger has accepted it."""
        try:
            response = await self.command(charger, command)
        except RefusedError as error:
            response = Response(accepted=False, word=printable(error.code))
        except CallFailedError:
            return False
        if response.accepted is False:
            self.tell(events.CommandRefused(charger, command, response.word))
        return bool(response.accepted)

    async def serve(self, connection: Connection) -> None:
        """The newest authenticated connection wins."""
        charger = connection.charger
        if old := self.connections.get(charger):
            old.close(reason="a newer connection took over")
            if old.calls.watch:
                old.calls.watch.see_end()
        connection.calls.watch = suspicion = Suspicion(self.fatal_calls, charger)
        self.connections[charger] = connection
        protocol = drivers.protocol_of(connection.subprotocol)
        if protocol != self.controller.driver(charger).protocol:
            self.fatal_calls.see_new_firmware(charger)
        connection.calls.on_open = partial(self.tell, events.Listening(charger))
        self.tell(events.Connected(charger, protocol, listens=False))
        try:
            await connection.run()
        finally:
            if self.connections.get(charger) is connection:
                del self.connections[charger]
                if not self.closed:
                    suspicion.see_end()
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
                await asyncio.sleep(DATABASE_RETRY_SECONDS)
                continue
            return session if session and session.charger == charger else None
        return None

    def complete(self, session: Session, stop: events.Stopped) -> None:
        """One from `stored_session`."""
        self.controller.complete(session, stop, self.clock.instant())
        self._save()

    def change(self, work: Callable[[Instant], None]) -> None:
        """Call one of the controller's methods that take a stored session."""
        work(self.clock.instant())
        self._save()
        self._pace.queue(self._step)

    def start_from(self, visits: Sequence[Visit]) -> None:
        self.controller.start_from(visits)
        self._pace.queue(self._step)

    def reload(self, file: SiteFile, saved: SavedState) -> None:
        """Raises `InputError` before anything has changed."""
        config = self.unlisted.beside(file)
        before = {table.id: table for table in self.config.chargers}
        self.controller.reconfigure(config, saved, self.clock.instant())
        self._backend_place = config.backend.place if config.backend else ""
        for table in file.chargers:
            self.keys.see_edit(before.get(table.id), table)
        self.unlisted.see_file(file)
        self.tags.configure(config.site)
        for charger in self.status().chargers:
            if charger.retired and charger.id not in self.unlisted.retired:
                self.unlisted.retire(charger.table, config)
        self._decide_now()

    def adopt(self, given: dict[str, Any]) -> ChargerTable:
        """Raises `InputError` before anything has changed."""
        self.controller.adopt(self.unlisted.adopt(self.config, given))
        self.keys.see_adoption(self.config.chargers[-1])
        return self.config.chargers[-1]

    def edit(self, file: SiteFile, charger: str, changes: dict[str, Any]) -> None:
        """An adopted one. Raises `InputError` before anything has changed."""
        before = self.status().charger(charger).table
        self.unlisted.edit(file, charger, changes)
        self.reload(file, SavedState())
        table = self.status().charger(charger).table
        self.keys.see_edit(before, table)
        if changes.keys() & {"password", "password_hash"}:
            self.keys.see_adoption(table)

    def retire(self, table: ChargerTable) -> None:
        """An adopted one, as if it had been taken out of the site file."""
        self.controller.retire(table)
        self.unlisted.retire(table, self.config)
        self._decide_now()

    def remove(self, charger: str) -> None:
        """Stop counting it. Only on evidence, or the operator's word, that it draws nothing."""
        self.log("info", "It has been removed, and is no longer counted.", charger)
        if connection := self.connections.pop(charger, None):
            connection.close(reason="this charger has been removed")
        self.controller.remove(charger, self.clock.instant())
        self.unlisted.forget(charger)
        for listener in self.on_removal:
            listener(charger)
        self._decide_now()

    def silence(self) -> list[asyncio.Task[None]]:
        """Nothing more is sent after this. Returns the tasks that are winding down."""
        self.closed = True
        self._pace.leave(self._step)
        tasks = list(self._tasks)
        for task in tasks:
            task.cancel()
        return tasks + [
            each.close(CloseCode.SERVICE_RESTART, "this server is leaving")
            for each in self.connections.values()
        ]

    async def close(self) -> None:
        """The chargers keep their limits, and the next owner finds them recorded."""
        await asyncio.gather(*self.silence(), return_exceptions=True)

    def _make_controller(self, file: SiteFile, saved: Saved) -> Controller:
        try:
            config = self.unlisted.beside(file)
            controller = Controller(
                config, drivers.USUAL, self.services.policy.kind, drivers=drivers.DRIVERS
            )
        except InputError as error:
            text = f"a charger adopted earlier no longer fits the site file:\n{error}"
            raise StartError(text) from None
        self.unlisted.see_file(file)
        for table in self.unlisted.retired_tables(controller.config):
            controller.retire(table)
        controller.restore(saved.control, self.clock.instant())
        return controller

    def _decide_now(self) -> None:
        self._step(self._pace.has_time)

    def _step(self, has_time: bool) -> None:
        if self.closed:
            return
        todo = self.controller.decide(self.clock.instant(), has_time=has_time)
        self.wake_at = self.controller.wake_at
        self._save()
        for action in todo:
            self._carry_out(action)
        if self.controller.has_put_off and not has_time:
            self._pace.queue_for_time(self._step)

    def _carry_out(self, action: actions.Action) -> None:
        match action:
            case actions.Log():
                self.log(action.level, action.text, action.charger)
            case actions.SendLimit():
                driver = self.controller.driver(action.charger)
                self.spawn(self._limits.send(action, driver, self.calls_to(action.charger)))
            case actions.SendCommand():
                self.spawn(self.attempt(action.charger, action.command))
            case actions.SetUpStep():
                conversation = self.controller.driver(action.charger).set_up.converse(action)
                self.spawn(self._set_up(action, conversation, self.calls_to(action.charger)))
            case actions.Solve():
                self._pace.see_plan(self.spawn(self.solving.plan(action)))
            case actions.DecideSlot():
                self.spawn(self.solving.decide(action))
            case actions.AskPolicy():
                self.spawn(self.solving.ask_policy(action))

    async def _set_up(
        self, step: actions.SetUpStep, conversation: Conversation[object], calls: CallQueue
    ) -> None:
        """If the connection ends, there is no result, and the step is made again on the next."""
        while step.needs_commit and not await self.journal.stored_in_time():
            await asyncio.sleep(DATABASE_RETRY_SECONDS)
        result = await calls.converse(conversation)
        if not calls.closed:
            self.tell(events.SetUpDone(step.charger, result))

    def _save(self) -> None:
        if (changes := self.controller.take_changes()) is None:
            return
        if changes.sessions or changes.chargers:
            states = {name: partial(self._now, dump) for name, dump in changes.chargers.items()}
            self.journal.save(changes.sessions, states)
        if changes.signals is not None:
            self.journal.put("signals", "", changes.signals)

    def _now(self, work: Callable[[Instant], T]) -> T:
        return work(self.clock.instant())
