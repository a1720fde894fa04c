"""How a world's links to its back end stand."""

from testbed.waiting import until


async def link_of(world, charger="CP-1"):
    return (await world.api.get(f"chargers/{charger}")).json()["backend"]


async def drained(world):
    await until(lambda: not any(link.backlog for link in world.site.backend_links.values()))
    await world.site.journal.committed()


async def set_aside(world, charger="CP-1"):
    return [each["action"] for each in await world.items(f"chargers/{charger}/set-aside")]


def with_backend(config, **changes):
    return config.model_copy(
        update={"backend": type(config.backend)(**dict(config.backend) | changes)}
    )
