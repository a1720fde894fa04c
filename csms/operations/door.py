"""The one way in."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from csms.config.site import SiteFile
from csms.control.actions import Level
from csms.control.timekeeping import Instant
from csms.operations.errors import ForbiddenError, UnavailableError
from csms.operations.operation import Change, Operation, Place, Result
from csms.runtime.node.node import Node
from csms.runtime.site.site import Site


class Door(Protocol):
    """To a node in this process, or to the server's workers."""

    @property
    def worker_pids(self) -> Sequence[int]: ...

    async def perform(self, operation: Operation[Result]) -> Result:
        """Raises `OperationError`, `InputError` or `SQLAlchemyError`."""


class NodeDoor:
    """Checks an actor's right, runs the operation, and waits until a change is stored."""

    worker_pids = ()

    def __init__(self, node: Node) -> None:
        self._node = node

    async def perform(self, operation: Operation[Result], *, wait: bool = True) -> Result:
        """A caller that has nobody to tell of a failure need not `wait` for the database."""
        if operation.needs not in operation.actor.rights:
            raise ForbiddenError(f"{operation.actor.name} may not do this")
        if not isinstance(operation, Change):
            return await operation.run(self._node)
        place = Place(self._node, operation.site, operation.actor)
        result: Result = await operation.run_at(place)
        if not operation.routine:
            place.site.revision += 1
        journal = place.site.journal
        if wait and operation.stored and not await journal.stored_in_time():
            raise UnavailableError("the change applies, but the database has not stored it")
        if wait and not operation.routine and not operation.stored and place.site.status().writable:
            await journal.stored_in_time()  # its line in the audit log
        return result


class SiteDoor:
    """All that a bridge, which runs beside one site, has of it."""

    def __init__(self, door: NodeDoor, site: Site) -> None:
        self.name = site.name
        self.perform = door.perform
        self._site = site

    @property
    def config(self) -> SiteFile:
        return self._site.config

    @property
    def retained(self) -> Mapping[str, Any]:
        """What the MQTT bridge has stored of each topic."""
        return self._site.retained

    def keep_retained(self, topic: str, known: object) -> None:
        self._site.retained[topic] = known
        self._site.journal.put("retained", topic, known)

    def now(self) -> Instant:
        return self._site.clock.instant()

    def log(self, level: Level, text: str) -> None:
        self._site.log(level, text)
