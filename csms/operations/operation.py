"""What every operation has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from csms.config.text import printable
from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.operations.actors import Actor, Right
from csms.operations.errors import NotFoundError, UnavailableError
from csms.runtime.node.node import Node
from csms.store import tables

Result = TypeVar("Result")
SHOWN_CHARACTERS = 64  # of a name that was not found
LONGEST_ACTION = 1000  # in characters


class Place:
    """A site that this node owns, as an operation finds it."""

    def __init__(self, node: Node, name: str, actor: Actor) -> None:
        if name not in node.configs or not actor.knows(name):
            raise NotFoundError(f"there is no site {name[:SHOWN_CHARACTERS]!r}")
        if name not in node.owned:
            raise UnavailableError("another node owns this site")
        self.node = node
        self.owned = node.owned[name]
        self.site = self.owned.site
        self._actor = actor

    def record(self, action: str) -> None:
        """In the audit log, with the change's own commit. It must hold no secret."""
        row = {"time": self.site.clock.now(), "actor": self._actor.name, "via": self._actor.via}
        self.site.journal.log(tables.audit, row | {"action": printable(action, LONGEST_ACTION)})

    def charger(self, name: str) -> ChargerStatus:
        if name not in self.site.chargers:
            raise NotFoundError(f"there is no charger {name[:SHOWN_CHARACTERS]!r} at this site")
        return self.site.status().charger(name)

    def connector(self, charger: str, number: int) -> ConnectorStatus:
        if (connector := self.charger(charger).connector(number)) is None:
            raise NotFoundError("this charger has no such connector")
        return connector


@dataclass(frozen=True)
class Operation(ABC, Generic[Result]):
    """Something that an actor asks of a node. Only the door runs one.

    It may be sent to a worker, so it and its result must pickle.
    """

    needs: ClassVar[Right]
    actor: Actor

    @abstractmethod
    async def run(self, node: Node) -> Result: ...


@dataclass(frozen=True)
class Survey(Operation[Result]):
    """Something that concerns all of a server's sites, and so each of its workers."""

    @abstractmethod
    def join(self, results: list[Result]) -> Result: ...


@dataclass(frozen=True)
class SiteOperation(Operation[Result]):
    """Something that an actor asks of one site."""

    site: str

    async def run(self, node: Node) -> Result:
        return await self.run_at(Place(node, self.site, self.actor))

    @abstractmethod
    async def run_at(self, place: Place) -> Result: ...


@dataclass(frozen=True)
class Read(SiteOperation[Result]):
    """It leaves the site as it is."""

    needs: ClassVar[Right] = Right.READ


@dataclass(frozen=True)
class Change(SiteOperation[Result]):
    """It changes the site, or has a charger do something. Unless `routine`, it records that."""

    needs: ClassVar[Right] = Right.OPERATE
    stored: ClassVar[bool] = True  # it is done only once it would survive a crash
    routine: ClassVar[bool] = False  # it comes all the time, and nobody waits to see it
