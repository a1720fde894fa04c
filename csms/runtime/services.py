"""What a node's sites share."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from sqlalchemy import Engine

from csms.config.site import BackendTable
from csms.gateway.security.holders import Holder, Signed
from csms.gateway.transport import client
from csms.gateway.transport.connection import WebSocket
from csms.runtime.clock import Clock
from csms.runtime.pace import Pace
from csms.runtime.solvers.chosen_policy import ChosenPolicy
from csms.runtime.solvers.solver import Solves


@dataclass(frozen=True)
class Security:
    """What the server has been started with."""

    tls: bool = False
    client_ca: bool = False
    sign: Callable[[str, Holder], Signed] | None = None  # a charger's request


@dataclass(frozen=True)
class Services:
    """Tests and the fault search put their own in the place of some."""

    clock: Clock
    engine: Engine
    planner: Solves
    scip: Solves  # apart, so that no arrival waits for SCIP
    security: Security = Security()
    dial: Callable[[BackendTable, str, bytes | None], Awaitable[WebSocket]] = client.dial
    pace: Pace = field(default_factory=Pace)
    policy: ChosenPolicy = field(default_factory=ChosenPolicy)
