"""What a node's sites share."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from sqlalchemy import Engine
from websockets.asyncio.connection import Connection as WebSocket

from csms.config.site import BackendTable
from csms.gateway import client
from csms.runtime.clock import Clock
from csms.runtime.pace import Pace
from csms.runtime.solvers.solver import Solves


@dataclass(frozen=True)
class Security:
    tls: bool = False
    client_ca: bool = False
    sign: Callable[[str, str], str] | None = None  # a request and a charger's id, to a chain


@dataclass(frozen=True)
class Services:
    clock: Clock
    engine: Engine
    planner: Solves
    scip: Solves  # apart, so that no arrival waits for SCIP
    security: Security = Security()
    dial: Callable[[BackendTable, str, bytes | None], Awaitable[WebSocket]] = client.dial
    pace: Pace = field(default_factory=Pace)
