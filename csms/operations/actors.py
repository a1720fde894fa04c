"""Who asks, and what each may do."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Literal

from csms.store.users import User

Role = Literal["admin", "operator", "viewer"]
Via = Literal["pages", "API", "MQTT", "Modbus", "driver's link", "command line"]


class Right(Enum):
    """An operation needs one."""

    PUBLIC = auto()  # a health check, and what the token in a driver's link opens
    READ = auto()
    SIGNAL = auto()  # the grid's signals, prices, the sun, meters, and drivers' wishes
    OPERATE = auto()
    OWN_ACCOUNT = auto()  # one's own password and tokens
    ADMINISTER = auto()  # other users


VIEWING = frozenset({Right.PUBLIC, Right.READ})
RIGHTS: dict[str, frozenset[Right]] = {
    "admin": frozenset(Right),
    "operator": frozenset(Right) - {Right.ADMINISTER},
    "viewer": VIEWING | {Right.OWN_ACCOUNT},
}


@dataclass(frozen=True, slots=True)
class Actor:
    """A person or a program, once it has proved who it is."""

    name: str  # as a sentence in the log has it
    rights: frozenset[Right]
    via: Via = "API"
    sites: frozenset[str] | None = None  # None for all
    is_user: bool = False  # and not a token that people share

    @staticmethod
    def of(user: User) -> "Actor":
        sites = None if user.sites is None else frozenset(user.sites)
        return Actor(user.name, RIGHTS[user.role], sites=sites, is_user=True)

    def by(self, via: Via) -> "Actor":
        return replace(self, via=via)

    def knows(self, site: str) -> bool:
        return self.sites is None or site in self.sites


OPERATOR = Actor("the operator", RIGHTS["admin"])
VIEWER = Actor("a viewer", VIEWING)
ANYBODY = Actor("a driver", frozenset({Right.PUBLIC}), "driver's link")
BROKER = Actor("the MQTT broker", frozenset({Right.READ, Right.SIGNAL}), "MQTT")
METER = Actor("a Modbus meter", frozenset({Right.SIGNAL}), "Modbus")
CONTACT = Actor("a Modbus contact", frozenset({Right.SIGNAL}), "Modbus")
RESERVED_NAMES = {
    each.name.casefold() for each in (OPERATOR, VIEWER, ANYBODY, BROKER, METER, CONTACT)
}
