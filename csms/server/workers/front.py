"""The process that was started: it has the ports, and starts, asks and stops the workers."""

import asyncio
import contextlib
import itertools
import logging
import signal
import socket
import sys
from asyncio.subprocess import DEVNULL, Process
from collections.abc import AsyncIterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Engine
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import StartError
from csms.config.site import SiteFile
from csms.gateway.transport.server import BACKLOG, TLS_BACKLOG
from csms.operations.errors import UnavailableError
from csms.operations.operation import Operation, Result, Survey
from csms.server.ports import bound
from csms.server.settings import Settings, load_security
from csms.server.sites import vital
from csms.server.whole import Listening
from csms.server.workers import inbox, shares
from csms.server.workers.link import Link
from csms.server.workers.worker import Assignment
from csms.store.database import open_database
from csms.store.leases import new_owner, release_all

logger = logging.getLogger("csms")

WORKER = "from csms.server.workers.worker import main; main()"
STOP_SECONDS = 15  # after which a worker is killed
ACCEPT_RETRY_SECONDS = 0.1
LOOK_SECONDS = 2.0
SILENT_LOOKS = 30  # after which a worker is taken to hang


class _Worker(NamedTuple):
    process: Process
    link: Link


class Workers:
    """See `operations.door.Door`."""

    def __init__(self) -> None:
        self.owner = new_owner()  # of their leases
        self._all: list[_Worker] = []
        self._of_site: dict[str, _Worker] = {}

    @property
    def worker_pids(self) -> list[int]:
        return [each.process.pid for each in self._all]

    async def perform(self, operation: Operation[Result]) -> Result:
        """Any worker can do what concerns no site, or say that there is no such site."""
        worker = self._of_site.get(getattr(operation, "site", None) or "")
        if worker is None and isinstance(operation, Survey):
            results = await asyncio.gather(*(each.link.ask(operation) for each in self._all))
            joined: Result = operation.join(results)
            return joined
        result: Result = await (worker or self._all[0]).link.ask(operation)
        return result

    async def add(self, sites: Sequence[str], files: Sequence[int]) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            try:
                process = await asyncio.create_subprocess_exec(
                    sys.executable, "-P", "-c", WORKER, str(theirs.fileno()),
                    stdin=DEVNULL, pass_fds=[theirs.fileno(), *files],
                    start_new_session=True,  # Ctrl-C is for the front to handle
                )  # fmt: skip
            except OSError as error:
                raise StartError(f"a worker's process cannot start: {error}") from None
        worker = _Worker(process, await Link.over(ours, partial(self._ask_others, process)))
        self._all.append(worker)
        self._of_site |= dict.fromkeys(sites, worker)

    async def start(self, assignments: Sequence[Assignment]) -> None:
        """Returns once each has taken its sites."""
        pairs = zip(self._all, assignments, strict=True)
        try:
            await asyncio.gather(*(worker.link.ask(assignment) for worker, assignment in pairs))
        except UnavailableError:
            ended = next(worker for worker in self._all if worker.link.ended.done())
            raise StartError(f"a worker {_end_of(await ended.process.wait())}") from None

    async def watch(self) -> None:
        """The server must not carry on half alive. Whatever has started it starts it again."""
        ends = [asyncio.create_task(_outlive(worker)) for worker in self._all]
        try:
            ended, _ = await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for each in ends:
                each.cancel()
        if status := ended.pop().result():
            text = f"a worker {_end_of(status)}, so the server stops"
            raise StartError(f"{text}. The chargers keep their limits.")
        signal.raise_signal(signal.SIGTERM)  # as that worker has been sent, and perhaps all of us
        await asyncio.Future()

    async def stop(self) -> None:
        await asyncio.gather(*map(_stop, self._all))

    async def _ask_others(self, asker: Process, question: object) -> list[Any]:
        others = (each.link for each in self._all if each.process is not asker)
        return await asyncio.gather(*(link.ask(question) for link in others))


@contextlib.asynccontextmanager
async def running_workers(
    configs: list[SiteFile], settings: Settings, count: int
) -> AsyncIterator[Listening]:
    load_security(configs, settings)
    async with contextlib.AsyncExitStack() as stack:
        ports = stack.enter_context(bound(settings))
        engine = open_database(settings.database, in_turns=True)
        stack.callback(engine.dispose)
        workers = Workers()
        stack.push_async_callback(_release, engine, workers.owner)
        stack.push_async_callback(workers.stop)
        slots = await _start(workers, configs, settings, count, stack)
        for listener, secure in ports.for_chargers:
            await stack.enter_async_context(vital(_deal(listener, slots, secure=secure)))
        from csms.server.people import serving_people

        new_token = await stack.enter_async_context(
            serving_people(workers, engine, settings, ports)
        )
        yield Listening(workers, *ports.numbers, new_token)


async def _start(
    workers: Workers,
    configs: list[SiteFile],
    settings: Settings,
    count: int,
    stack: contextlib.AsyncExitStack,
) -> list[inbox.Slot]:
    """Returns once each has taken its sites."""
    divided = shares.divide(configs, count)
    names = [[config.site.name for config in share] for share in divided]
    inboxes = [tuple(map(stack.enter_context, inbox.make())) for _ in divided]
    slot_files = [slot.fileno() for _, slot in inboxes]
    slot_of = {name: file for share, file in zip(names, slot_files, strict=True) for name in share}
    in_order = {config.site.name: slot_of[config.site.name] for config in configs}
    assignments = []
    for share, sites, (own, _) in zip(divided, names, inboxes, strict=True):
        await workers.add(sites, [own.fileno(), *slot_files])
        assignments.append(Assignment(share, settings, workers.owner, own.fileno(), in_order))
    await workers.start(assignments)
    await stack.enter_async_context(vital(workers.watch()))
    logger.info("%d workers share the %d sites.", len(divided), len(configs))
    return [inbox.Slot(slot) for _, slot in inboxes]


async def _deal(listener: socket.socket, slots: list[inbox.Slot], *, secure: bool) -> None:
    """In turn, as its site is not known yet. A worker passes on what is not its own."""
    listener.setblocking(False)
    listener.listen(TLS_BACKLOG if secure else BACKLOG)
    loop = asyncio.get_running_loop()
    for slot in itertools.cycle(slots):
        try:
            accepted, _ = await loop.sock_accept(listener)
        except OSError:  # its charger has given up, or the machine is short of something
            await asyncio.sleep(ACCEPT_RETRY_SECONDS)
        else:
            await slot.post(accepted, inbox.Delivery(begins_tls=secure))


async def _outlive(worker: _Worker) -> int:
    """Returns its status. One that hangs is killed. That is counted in looks and not by the clock,
    in case this process has been frozen too."""
    ended = asyncio.ensure_future(worker.process.wait())
    while not ended.done():
        answer = asyncio.create_task(worker.link.ask(bool))  # any question will do
        answer.add_done_callback(lambda done: done.cancelled() or done.exception())
        for _ in range(SILENT_LOOKS):
            await asyncio.wait([ended], timeout=LOOK_SECONDS)
            if answer.done():
                break
        else:
            logger.error("A worker has not answered for %g s.", SILENT_LOOKS * LOOK_SECONDS)
            with contextlib.suppress(ProcessLookupError):
                worker.process.kill()
    return ended.result()


def _end_of(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"has ended with status {status}"


async def _release(engine: Engine, owner: str) -> None:
    """Those of a worker that has died, and those that one has taken for another that had ended."""
    with contextlib.suppress(SQLAlchemyError):
        await asyncio.to_thread(release_all, engine, owner)


async def _stop(worker: _Worker) -> None:
    with contextlib.suppress(ProcessLookupError):
        worker.process.terminate()
        try:
            await asyncio.wait_for(worker.process.wait(), STOP_SECONDS)
        except TimeoutError:
            worker.process.kill()
            await worker.process.wait()
    worker.link.close()
