"""The whole server in one process: the database, a node, and its two ports."""

import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass

from csms.config.site import SiteFile
from csms.operations.door import Door
from csms.runtime.clock import Clock
from csms.runtime.node.node import Node
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.server.ports import bound
from csms.server.settings import Settings, load_security
from csms.server.sites import controlling, vital
from csms.store.database import open_database


@dataclass(frozen=True)
class Listening:
    """A server that has started."""

    door: Door
    port: int
    http_port: int
    new_token: str | None  # if one was made at this start


@dataclass(frozen=True)
class Running(Listening):
    """One whose sites are in this process."""

    node: Node


@contextlib.asynccontextmanager
async def running(
    configs: list[SiteFile], settings: Settings, clock: Clock | None = None
) -> AsyncIterator[Running]:
    from csms.server.people import serving_people  # a worker has no use for the web's libraries

    tls, security = load_security(configs, settings)
    async with contextlib.AsyncExitStack() as stack:
        policy = await stack.enter_async_context(ChosenPolicy(settings.policy))
        ports = stack.enter_context(bound(settings))
        engine = open_database(settings.database)
        stack.callback(engine.dispose)
        node, door, gateway = await stack.enter_async_context(
            controlling(configs, settings, security, policy, engine, clock or Clock())
        )
        for listener, secure in ports.for_chargers:
            stack.callback((await gateway.listen(listener, tls if secure else None)).close)
        await stack.enter_async_context(vital(node.run()))
        new_token = await stack.enter_async_context(serving_people(door, engine, settings, ports))
        yield Running(door, *ports.numbers, new_token, node)
