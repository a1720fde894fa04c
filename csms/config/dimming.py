"""`[dimming]`: the grid operator's signal, and where it comes from."""

from typing import Literal, Self

from pydantic import Field, model_validator

from csms.config.meter import ModbusDevice
from csms.config.values import Amount, KeyPath, Table, Topic


class ContactTable(ModbusDevice):
    """A contact that is read over Modbus. It is closed if its bit or register is not 0."""

    function: Literal["discrete", "coil", "holding", "input"] = "discrete"
    address: int = Field(default=0, ge=0, le=65535)


class DimmingTable(Table):
    """With neither `topic` nor `modbus`, the signal comes over HTTP."""

    limit_kw: Amount
    topic: Topic | None = None
    path: str | KeyPath | None = None
    modbus: ContactTable | None = None
    invert: bool = False
    stale_seconds: float | None = Field(default=None, ge=1, le=7 * 86400)
    when_lost: Literal["keep", "dim"] = "keep"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.topic and self.modbus:
            raise ValueError("give topic or modbus, not both")
        if self.path and not self.topic:
            raise ValueError("path is for the messages on a topic, so give topic too")
        if self.invert and not (self.topic or self.modbus):
            raise ValueError("invert is for a contact, so give topic or modbus too")
        if self.modbus and self.stale_seconds and self.modbus.poll_seconds >= self.stale_seconds:
            raise ValueError("modbus.poll_seconds must be shorter than stale_seconds")
        if self.when_lost == "dim" and not (self.topic or self.modbus or self.stale_seconds):
            raise ValueError('over HTTP, when_lost = "dim" needs stale_seconds to know of a loss')
        return self
