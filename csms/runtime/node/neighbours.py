"""The other workers of a server that has several."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from csms.gateway.transport.server import Arrival
from csms.gateway.transport.websocket import Socket

T = TypeVar("T")


class Neighbours(Protocol):
    """Each has sites of its own."""

    site_names: list[str]  # of the whole server, in the order of their files
    lease_owner: str  # which all of them are

    async def ask(self, question: Callable[[Any], T]) -> list[T]:
        """It is put to the directory of each. It and its answers must pickle."""

    async def hand_over(self, connection: Socket, arrival: Arrival) -> None:
        """To the one that has the arrival's site. It may last as long as the connection."""
