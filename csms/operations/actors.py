"""Who asks, and what each may do."""

from dataclasses import dataclass
from enum import Enum, auto


class Right(Enum):
    """An operation needs one."""

    PUBLIC = auto()  # a health check, and what the token in a driver's link opens
    READ = auto()
    SIGNAL = auto()  # the grid's limit, prices, the sun, meters, and drivers' wishes
    OPERATE = auto()


@dataclass(frozen=True, slots=True)
class Actor:
    """A person or a program, once it has proved who it is."""

    name: str  # as a sentence in the log has it
    rights: frozenset[Right]


OPERATOR = Actor("the operator", frozenset(Right))
VIEWER = Actor("a viewer", frozenset({Right.PUBLIC, Right.READ}))
ANYBODY = Actor("somebody", frozenset({Right.PUBLIC}))
BROKER = Actor("the MQTT broker", frozenset({Right.READ, Right.SIGNAL}))
METER = Actor("a Modbus meter", frozenset({Right.SIGNAL}))
