"""What the gateway needs of the rest of Taper. `runtime` provides it for each site."""

from typing import Protocol

from csms.control.actions import Level
from csms.control.events import Event, Started, Stopped
from csms.gateway.meter_values import MeterValue
from csms.gateway.schemas import Payload


class CentralSystem(Protocol):
    calls_answered: int

    @property
    def storing(self) -> bool:
        """Whether the database takes commits."""

    def tell(self, event: Event) -> None: ...
    def log(self, level: Level, text: str, charger: str) -> None: ...
    def log_frame(self, charger: str, incoming: bool, action: str, frame: list[object]) -> None: ...
    def has_problem(self, charger: str, kind: str) -> bool: ...

    def give_time(self, charger: str) -> float:
        """The time, for a reply by which the charger may set its clock."""

    def tag_status(self, charger: str, tag: str) -> str:
        """As in IdTagInfo."""

    async def may_speak(self) -> None:
        """Waits while another node may own the site."""

    async def committed(self) -> None:
        """Waits until all that has been told would survive a crash."""

    async def start_transaction(self, start: Started) -> tuple[int, str]:
        """The transaction's id and its tag's status, once it is committed."""

    async def take_readings(self, charger: str, values: list[MeterValue]) -> None: ...

    async def stop_transaction(self, stop: Stopped, payload: Payload) -> None:
        """Returns once it is committed. The payload is kept if it matches no session."""
