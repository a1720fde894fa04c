"""Keep each charger's local list of tags in step, so that drivers get in while it is offline."""

import asyncio

from csms.control.driver.wire import CallFailedError
from csms.control.events import Noticed
from csms.gateway.transport.connection import Connection
from csms.runtime.site.site import Site

LOOK_SECONDS = 0.5
RETRY_SECONDS = 60
PROBLEM = "local-list"


async def run_local_lists(site: Site) -> None:
    in_step: dict[str, tuple[Connection, int]] = {}  # with that revision of the tags
    under_way: set[str] = set()
    preparing = asyncio.Lock()

    async def send(connection: Connection, revision: int) -> None:
        name = connection.charger
        try:
            calls = site.calls_to(name)
            driver = site.controller.driver(name)
            unbillable = site.status().charger(name).unbillable
            async with preparing:  # a long list takes a while, and every charger has its own
                talk = await asyncio.to_thread(
                    lambda: driver.send_tags({} if unbillable else site.tags.local_list(name))
                )
            text = await calls.converse(talk)
        except CallFailedError:
            await asyncio.sleep(0 if connection.ended else RETRY_SECONDS)
        else:
            in_step[name] = connection, revision
            site.tell(Noticed(name, PROBLEM, text=None))
            if text:
                site.tell(Noticed(name, PROBLEM, text))
        under_way.discard(name)

    async with asyncio.TaskGroup() as tasks:
        while site.config.site.local_list:
            await asyncio.sleep(LOOK_SECONDS)
            status = site.status()
            for name, connection in site.connections.items():
                outdated = in_step.get(name) != (connection, site.tags.revision)
                if outdated and name not in under_way and status.charger(name).ready_for_calls:
                    under_way.add(name)
                    tasks.create_task(send(connection, site.tags.revision))
