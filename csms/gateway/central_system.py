"""What the gateway needs of the rest of Taper. `runtime` provides it for each site."""

from typing import Protocol

from csms.control.actions import Level
from csms.control.events import Event, Started, Stopped
from csms.gateway.meter_values import MeterValue
from csms.gateway.schemas import Payload


class Peer(Protocol):
    """Who speaks on our end of a connection."""

    @property
    def storing(self) -> bool:
        """Whether the database takes commits."""

    def notice(self, charger: str, kind: str, text: str) -> None: ...
    def log_frame(self, charger: str, incoming: bool, action: str, frame: list[object]) -> None: ...

    async def may_speak(self) -> None:
        """Waits while another node may own the site."""

    async def answer(self, charger: str, action: str, payload: Payload) -> Payload:
        """Raises `RefusedError` for a CALLERROR."""


class CentralSystem(Protocol):
    calls_answered: int

    def tell(self, event: Event) -> None: ...
    def log(self, level: Level, text: str, charger: str) -> None: ...
    def has_problem(self, charger: str, kind: str) -> bool: ...

    def give_time(self, charger: str) -> float:
        """The time, for a reply by which the charger may set its clock."""

    def tag_info(self, charger: str, tag: str) -> Payload:
        """An IdTagInfo."""

    def sign_certificate(self, charger: str, request: str) -> bool:
        """Whether it is accepted. If so, the certificate is sent after the reply."""

    async def authorize(self, charger: str, tag: str) -> Payload:
        """An IdTagInfo."""

    async def committed(self) -> None:
        """Waits until all that has been told would survive a crash."""

    async def start_transaction(self, start: Started, payload: Payload) -> tuple[int, Payload]:
        """The transaction's id and its IdTagInfo, once it is committed."""

    async def take_readings(self, charger: str, values: list[MeterValue]) -> None: ...

    async def stop_transaction(self, stop: Stopped, payload: Payload) -> None:
        """Returns once it is committed. The payload is kept if it matches no session."""
