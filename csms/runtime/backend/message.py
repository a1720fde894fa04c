"""What waits for the back end."""

from typing import NamedTuple

START = "StartTransaction"
STOP = "StopTransaction"
READING = "MeterValues"


class Message(NamedTuple):
    """One of a charger's calls."""

    serial: int  # its place among that charger's
    time: float  # of its arrival. No two bills of a site have the same
    action: str
    payload: str
    session: int | None  # None unless Taper gave its transaction's id
    tag: str = ""  # that session's, in upper case

    @property
    def is_bill(self) -> bool:
        """A start or a stop. Without it, the back end cannot charge for the energy."""
        return self.action in (START, STOP)

    @property
    def of_a_transaction(self) -> bool:
        return self.is_bill or self.action == READING
