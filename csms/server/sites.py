"""A node with its door and its gateway: all that controls sites, in any process."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Coroutine
from typing import Any, NamedTuple

from sqlalchemy import Engine

from csms.config.site import SiteFile
from csms.gateway.drivers import SUBPROTOCOLS
from csms.gateway.security.authentication import Authenticator
from csms.gateway.security.proofs import Proofs
from csms.gateway.transport.server import OcppServer
from csms.mqtt.bridge import run_bridge
from csms.operations.door import NodeDoor, SiteDoor
from csms.runtime.clock import Clock
from csms.runtime.node.neighbours import Neighbours
from csms.runtime.node.node import Node
from csms.runtime.node.site_files import SiteFiles
from csms.runtime.services import Security
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.server.settings import Settings
from csms.store.database import needed_to_start


class Sites(NamedTuple):
    """The ways to them."""

    node: Node
    door: NodeDoor
    gateway: OcppServer


@contextlib.asynccontextmanager
async def controlling(
    configs: list[SiteFile],
    settings: Settings,
    security: Security,
    policy: ChosenPolicy,
    engine: Engine,
    clock: Clock,
    neighbours: Neighbours | None = None,
) -> AsyncIterator[Sites]:
    """It has taken the sites that are free. Their timers wait for `node.run`."""
    async with contextlib.AsyncExitStack() as stack:
        with needed_to_start():
            node = Node(
                files=SiteFiles(configs, settings.site_files),
                engine=engine,
                clock=clock,
                companion=lambda site: _run_bridges(SiteDoor(door, site)),
                security=security,
                policy=policy,
                neighbours=neighbours,
            )
            door = NodeDoor(node)
            authenticator = Authenticator(Proofs(settings.proof_key))
            gateway = OcppServer(node.directory, SUBPROTOCOLS, authenticator)
            stack.push_async_callback(gateway.close)
            stack.push_async_callback(node.close)
            await node.claim()
        yield Sites(node, door, gateway)


@contextlib.asynccontextmanager
async def vital(work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    """If it fails, so does the task that has entered this."""
    owner = asyncio.current_task()

    def on_done(task: asyncio.Task[None]) -> None:
        if owner and not task.cancelled():
            owner.cancel()  # and the failure is raised on the way out

    task = asyncio.create_task(work)
    task.add_done_callback(on_done)
    try:
        yield
    finally:
        task.remove_done_callback(on_done)
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


async def _run_bridges(site: SiteDoor) -> None:
    work = [run_bridge(site)]
    if any(table and table.modbus for table in (*site.config.meters.values(), site.config.dimming)):
        from csms.modbus.polling import run_polls

        work.append(run_polls(site))
    await asyncio.gather(*work)
