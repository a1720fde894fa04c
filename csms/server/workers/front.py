"""The process that was started: it has the ports, and starts, asks and stops the workers."""

import asyncio
import contextlib
import itertools
import logging
import socket
import sys
from asyncio.subprocess import DEVNULL, Process
from collections.abc import AsyncIterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from csms.config.errors import StartError
from csms.config.site import SiteFile
from csms.gateway.transport.server import BACKLOG, TLS_BACKLOG
from csms.operations.operation import Operation, Result, Survey
from csms.server.ports import bound
from csms.server.settings import Settings, load_security
from csms.server.sites import vital
from csms.server.whole import Listening
from csms.server.workers import inbox, shares
from csms.server.workers.link import Link
from csms.server.workers.worker import Assignment
from csms.store.database import open_database
from csms.store.leases import new_owner

logger = logging.getLogger("csms")

WORKER = "from csms.server.workers.worker import main; main()"
STOP_SECONDS = 15  # after which a worker is killed
ACCEPT_RETRY_SECONDS = 0.1


class _Worker(NamedTuple):
    process: Process
    link: Link


class Workers:
    """See `operations.door.Door`."""

    def __init__(self) -> None:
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

    async def add(self, sites: Sequence[str], files: Sequence[int]) -> Link:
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
        return worker.link

    async def watch(self) -> None:
        """The server must not carry on half alive. Whatever has started it starts it again."""
        ends = [asyncio.create_task(each.process.wait()) for each in self._all]
        try:
            ended, _ = await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for each in ends:
                each.cancel()
        status = ended.pop().result()
        how = f"was killed by signal {-status}" if status < 0 else f"has ended with status {status}"
        raise StartError(f"a worker {how}, so the server stops. The chargers keep their limits.")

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
    owner = new_owner()
    assignments = {}
    for share, sites, (own, _) in zip(divided, names, inboxes, strict=True):
        link = await workers.add(sites, [own.fileno(), *slot_files])
        assignments[link] = Assignment(share, settings, owner, own.fileno(), in_order)
    await stack.enter_async_context(vital(workers.watch()))
    await asyncio.gather(*(link.ask(assignment) for link, assignment in assignments.items()))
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


async def _stop(worker: _Worker) -> None:
    with contextlib.suppress(ProcessLookupError):
        worker.process.terminate()
        try:
            await asyncio.wait_for(worker.process.wait(), STOP_SECONDS)
        except TimeoutError:
            worker.process.kill()
    worker.link.close()
