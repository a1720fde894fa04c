"""A worker's process. It does what its front asks, and never outlives it."""

import asyncio
import contextlib
import gc
import importlib
import os
import pkgutil
import signal
import socket
import ssl
import sys
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, TypeVar

from csms import loop
from csms.config.errors import InputError, StartError
from csms.config.site import SiteFile
from csms.gateway.transport.server import Arrival, HandshakeError, OcppServer
from csms.gateway.transport.websocket import Socket
from csms.operations import catalogue
from csms.operations.errors import UnavailableError
from csms.operations.operation import Operation
from csms.runtime.clock import Clock
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.server import process
from csms.server.settings import Settings, load_security
from csms.server.sites import Sites, controlling, vital
from csms.server.workers import inbox
from csms.server.workers.link import Link
from csms.store.database import connect

T = TypeVar("T")


@dataclass(frozen=True)
class Assignment:
    """The first thing that it is asked. It answers once it has taken its sites."""

    configs: list[SiteFile]
    settings: Settings
    lease_owner: str
    inbox: int  # as a file descriptor, like the slots
    slots: dict[str, int]  # of each site's worker, for all sites


class OtherWorkers:
    """See `runtime.node.neighbours.Neighbours`."""

    def __init__(self, assignment: Assignment, front: Link) -> None:
        self.site_names = list(assignment.slots)
        self.lease_owner = assignment.lease_owner
        self._front = front
        slots = {
            file: inbox.Slot(socket.socket(fileno=file)) for file in {*assignment.slots.values()}
        }
        self._slots = {site: slots[file] for site, file in assignment.slots.items()}

    async def ask(self, question: Callable[[Any], T]) -> list[T]:
        try:
            answers: list[T] = await self._front.ask(question)
        except UnavailableError as error:
            raise HandshakeError(HTTPStatus.SERVICE_UNAVAILABLE, str(error)) from None
        return answers

    async def hand_over(self, connection: Socket, arrival: Arrival) -> None:
        await self._slots[arrival.site or ""].hand_over(connection, arrival)


class Worker:
    """Its front stops it with SIGTERM."""

    def __init__(self) -> None:
        self._assignment: asyncio.Future[Assignment] = asyncio.Future()
        self._sites: asyncio.Future[Sites] = asyncio.Future()

    async def run(self, end: socket.socket) -> None:
        stop = loop.stop_signal()
        front = await Link.over(end, self._answer)
        # As at any crash, the chargers keep their limits. The next server must find no rival.
        front.ended.add_done_callback(lambda ended: ended.cancelled() or os._exit(1))
        assignment = await self._assignment
        try:
            async with contextlib.AsyncExitStack() as stack:
                self._sites.set_result(await _start(assignment, front, stack))
                gc.freeze()
                await stop.wait()
        except (InputError, StartError) as error:
            if self._sites.done():
                sys.exit(f"csms: {error}")
            self._sites.set_exception(error)  # for the front to tell
            await stop.wait()

    async def _answer(self, question: Assignment | Operation[Any] | Callable[[Any], Any]) -> object:
        if isinstance(question, Assignment):
            self._assignment.set_result(question)
            await self._sites
            return None
        sites = await self._sites
        if isinstance(question, Operation):
            return await sites.door.perform(question)
        return question(sites.node.directory)


async def _start(assignment: Assignment, front: Link, stack: contextlib.AsyncExitStack) -> Sites:
    configs = assignment.configs
    settings = assignment.settings
    tls, security = load_security(configs, settings)
    policy = await stack.enter_async_context(ChosenPolicy(settings.policy))
    engine = connect(settings.database, in_turns=True)
    stack.callback(engine.dispose)
    others = OtherWorkers(assignment, front)
    sites = await stack.enter_async_context(
        controlling(configs, settings, security, policy, engine, Clock(), others)
    )
    await stack.enter_async_context(vital(sites.node.run()))
    own = socket.socket(fileno=assignment.inbox)
    await stack.enter_async_context(vital(_take_connections(own, sites.gateway, tls)))
    return sites


async def _take_connections(
    own: socket.socket, gateway: OcppServer, tls: ssl.SSLContext | None
) -> None:
    async with asyncio.TaskGroup() as taking:
        async for accepted, (begins_tls, arrival) in inbox.deliveries(own):
            taking.create_task(gateway.take(accepted, tls if begins_tls else None, arrival))


def main() -> None:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # the front has the site files read again
    process.prepare()
    # Or the first operation of each kind would hold up the chargers while it is imported.
    for module in pkgutil.iter_modules(catalogue.__path__, f"{catalogue.__name__}."):
        importlib.import_module(module.name)

    async def work() -> None:
        await Worker().run(socket.socket(fileno=int(sys.argv[1])))

    loop.run(work())
