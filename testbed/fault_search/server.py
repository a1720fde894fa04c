"""One life of the server: its gateway, controller and store, on a database that outlives it."""

import asyncio
import contextvars
import math

from sqlalchemy import StaticPool, create_engine
from sqlalchemy.exc import OperationalError

from csms.control import events
from csms.control.records.saved import SavedState
from csms.runtime.reception.reception import Reception
from csms.runtime.services import Services
from csms.runtime.site.site import Site
from csms.store import queries, tables
from csms.store.database import JSON_OPTIONS
from csms.store.writer import Writer
from optimizer.live import planner, slot_scip
from testbed.fault_search.loop import OWNER

TICK_SECONDS = 0.05
COMMIT_SECONDS = 0.01


class Database:
    def __init__(self, site):
        self.engine = create_engine(
            "sqlite://",
            poolclass=StaticPool,
            **JSON_OPTIONS,
        )
        tables.metadata.create_all(self.engine)
        with self.engine.begin() as connection:
            lease = {"site": site, "owner": "", "token": 1, "until": 0}
            connection.execute(tables.leases.insert(), lease)
        self.down_until = 0.0


class InlineSolver:
    """Saves starting a process. SCIP has no time limit, so that every run is the same."""

    preparing = False

    def __init__(self, job=None):
        pass

    async def start(self):
        pass

    async def plan(self, problem):
        return planner.plan(problem)

    async def decide(self, problem, seconds):
        return slot_scip.decide(problem)

    close = start


class Server:
    def __init__(self, config, database, clock, dial):
        self.tasks, self.alive = {}, True
        self._database, self._loop = database, asyncio.get_running_loop()
        self._tick_at, self._tick = math.inf, None
        self._context = contextvars.copy_context()
        self._context.run(OWNER.set, self)
        self._context.run(self._start, config, clock, dial)

    def _start(self, config, clock, dial):
        engine, name = self._database.engine, config.site.name
        writer = Writer(engine, lambda failure: self.site.tell(events.StoreChanged(not failure)))
        services = Services(clock, engine, InlineSolver(), InlineSolver(), dial=dial)
        saved = queries.load_site(engine, name)
        self.site = Site(config, saved, writer.journal(name, 1), services)
        self._reception = Reception(self.site, saved, self._may_speak)

    def admit(self, charger, socket):
        def serve():
            self._loop.create_task(self._reception.serve(socket, charger))

        self._context.run(serve)

    def tell(self, event):
        self._context.run(self.site.tell, event)

    def reload(self, config):
        self._context.run(self.site.reload, config, SavedState())
        self._context.run(self._reception.relay.follow_site_file)

    def send_set_aside_again(self):
        async def send():
            for name in list(self.site.backend_links):
                await self._reception.relay.link(name).end_set_aside(keep=True)

        return self._context.run(self._loop.create_task, send())

    def set_alarm(self):
        """As the node's ticks would. Returns whether there is a new timer."""
        wait = self.site.controller.wake_at - self.site.clock.elapsed()
        due = self._loop.time() + max(wait + 1e-4, TICK_SECONDS)
        if due >= self._tick_at - 1e-3:
            return False
        if self._tick:
            self._tick.cancel()
        self._tick_at, self._tick = due, self._loop.call_at(due, self._wake, context=self._context)
        return True

    def kill(self):
        """Nothing is flushed. A commit that is under way may or may not be made."""
        self.alive, self.site.closed = False, True
        for task in list(self.tasks):
            task.cancel()

    def use_database(self, job, *arguments):
        result = self._loop.create_future()

        def run():
            if not self.alive:
                return
            if self._loop.time() < self._database.down_until:
                outcome = result.set_exception, OperationalError("", None, OSError("it is down"))
            else:
                outcome = result.set_result, job(*arguments)
            self._loop.call_later(
                COMMIT_SECONDS / 2, lambda: result.done() or outcome[0](outcome[1])
            )

        self._loop.call_later(COMMIT_SECONDS / 2, run)
        return result

    def _wake(self):
        self._tick_at = math.inf
        if self.alive:
            self.site.tick()

    async def _may_speak(self):
        pass
