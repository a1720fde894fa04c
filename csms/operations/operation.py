"""What every operation has in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from csms.control.status.charger import ChargerStatus, ConnectorStatus
from csms.operations.actors import Actor, Right
from csms.operations.errors import NotFoundError, UnavailableError
from csms.runtime.node.node import Node

Result = TypeVar("Result")
SHOWN_CHARACTERS = 64  # of a name that was not found


class Place:
    """A site that this node owns, as an operation finds it."""

    def __init__(self, node: Node, name: str) -> None:
        if name not in node.configs:
            raise NotFoundError(f"there is no site {name[:SHOWN_CHARACTERS]!r}")
        if name not in node.owned:
            raise UnavailableError("another node owns this site")
        self.node = node
        self.owned = node.owned[name]
        self.site = self.owned.site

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
    """Something that an actor asks of a node. Only the door runs one."""

    needs: ClassVar[Right]
    actor: Actor

    @abstractmethod
    async def run(self, node: Node) -> Result: ...


@dataclass(frozen=True)
class SiteOperation(Operation[Result]):
    """Something that an actor asks of one site."""

    site: str

    async def run(self, node: Node) -> Result:
        return await self.run_at(Place(node, self.site))

    @abstractmethod
    async def run_at(self, place: Place) -> Result: ...


@dataclass(frozen=True)
class Read(SiteOperation[Result]):
    """It leaves the site as it is."""

    needs: ClassVar[Right] = Right.READ


@dataclass(frozen=True)
class Change(SiteOperation[Result]):
    """It changes the site, or has a charger do something."""

    needs: ClassVar[Right] = Right.OPERATE
    stored: ClassVar[bool] = True  # it is done only once it would survive a crash
    routine: ClassVar[bool] = False  # it comes all the time, and nobody waits to see it
