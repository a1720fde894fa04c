"""Keep each charger's local list of tags in step, so that drivers get in while it is offline."""

import asyncio

from csms.control.events import Noticed
from csms.gateway import local_list
from csms.gateway.calls import CallFailedError
from csms.gateway.connection import Connection
from csms.runtime.site.site import Site

LOOK_SECONDS, RETRY_SECONDS = 0.5, 60


async def run_local_lists(site: Site) -> None:
    in_step: dict[str, tuple[Connection, int]] = {}
    under_way: set[str] = set()

    async def send(connection: Connection, revision: int) -> None:
        name, seconds = connection.charger, site.config.site.reply_seconds
        try:
            text = await local_list.synchronise(
                connection.calls, site.tags.local_list(name), seconds
            )
        except CallFailedError:
            await asyncio.sleep(0 if connection.ended else RETRY_SECONDS)
        else:
            in_step[name] = connection, revision
            if charger := site.controller.chargers.get(name):
                site.controller.installation.resolve(charger, "local-list")
                if text:
                    site.tell(Noticed(name, "local-list", text))
        under_way.discard(name)

    async with asyncio.TaskGroup() as tasks:
        while site.config.site.local_list:
            await asyncio.sleep(LOOK_SECONDS)
            for name, connection in site.connections.items():
                set_up = site.controller.chargers[name].commissioning.configuration_read
                if (
                    set_up
                    and name not in under_way
                    and in_step.get(name) != (connection, site.tags.revision)
                ):
                    under_way.add(name)
                    tasks.create_task(send(connection, site.tags.revision))
