"""An event loop whose clock jumps to the next thing that is due."""

import asyncio
import contextvars
import selectors

OWNER = contextvars.ContextVar("owner", default=None)  # the server that a task belongs to


class _Timeless(selectors.SelectSelector):
    def __init__(self, wait):
        super().__init__()
        self._wait = wait

    def select(self, timeout=None):
        if timeout != 0:
            self._wait(timeout)
        return []


class SimulatedLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        super().__init__(_Timeless(self._wait))
        self._time = 0.0
        self.on_idle = lambda: False  # returns whether it has made work
        self.set_task_factory(self._make_task)

    def time(self):
        return self._time

    def run_in_executor(self, executor, job, *arguments):
        """Only the database is used from threads."""
        return OWNER.get().use_database(job, *arguments)

    def _wait(self, seconds):
        if not self.on_idle():
            self._time += seconds

    def _make_task(self, loop, work, **options):
        task = asyncio.Task(work, loop=loop, **options)
        if server := OWNER.get():
            server.tasks[task] = None
            task.add_done_callback(server.tasks.pop)
        return task
