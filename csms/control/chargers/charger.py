"""A charger and its connectors, as the controller knows them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

from csms.config.site import ChargerTable
from csms.control.actions import SendLimit
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.delivery import Delivery
from csms.control.chargers.dialect import Dialect
from csms.control.safety.ledger import Account
from csms.control.safety.wiring import Rows

# A limit that is on its way is given this long before others are lowered in its place: their
# reductions would take no less time to arrive.
GRACE_SECONDS = 2.0


class Compliance(Enum):
    """Whether the readings of the present car keep to its limit."""

    TRUSTED = auto()
    EXCEEDED_ONCE = auto()  # it gets the same limit again before it is paused
    EXCEEDING = auto()
    ON_PROBATION = auto()  # a lower limit counts only once a reading shows it


@dataclass(slots=True, eq=False)
class Connector:
    charger: "Charger" = field(repr=False)
    number: int
    account: Account
    status: str = ""
    transaction: int | None = None
    target_a: float = 0.0
    default_delivery: Delivery = field(default_factory=Delivery)
    limit_delivery: Delivery = field(default_factory=Delivery)
    waiting_since: float = math.inf  # for the charger to accept something
    compliance: Compliance = Compliance.TRUSTED
    no_pause_until: float = 0.0  # it has refused 0 A but taken the minimum
    unanswered: dict[int, SendLimit] = field(default_factory=dict)

    @property
    def limit_a(self) -> float:
        """The limit that the charger last accepted for the present car."""
        account = self.account
        if account.transaction.accepted_a is not None:
            return account.transaction.accepted_a
        return account.bare_a if account.default.accepted_a is None else account.default.accepted_a

    @property
    def unguarded(self) -> bool:
        """Whether its charger has refused every default profile."""
        return self.account.default.accepted_a is None and self.charger.dialect.takes_no_default

    @property
    def disobeys(self) -> bool:
        return self.compliance in (Compliance.EXCEEDED_ONCE, Compliance.EXCEEDING)

    def pinned(self, now: float) -> bool:
        """Whether others must make room for it, since it cannot be told to."""
        overdue = now >= self.waiting_since + GRACE_SECONDS
        return overdue or self.disobeys or not self.charger.online

    def begin_transaction(self, transaction: int) -> None:
        self.transaction, self.limit_delivery = transaction, Delivery()

    def end_transaction(self) -> None:
        self.transaction, self.limit_delivery = None, Delivery()
        self.target_a, self.compliance = 0.0, Compliance.TRUSTED
        self.account.end_transaction()
        if not self.default_delivery.due or self.unguarded:
            self.waiting_since = math.inf


@dataclass(slots=True)
class Commissioning:
    """The steps of first contact that are done."""

    configuration_read: bool = False
    others_cleared: bool = False
    metering_attempts: int = 0
    metering_set: bool = False


@dataclass(slots=True, eq=False)
class Charger:
    table: ChargerTable
    phase_rows: tuple[Rows, ...]
    connectors: list[Connector] = field(default_factory=list)
    online: bool = False
    request_open: bool = False  # a step of commissioning is under way
    clock: ChargerClock = field(default_factory=ChargerClock)

    # Stored, with the connectors' accounts.
    seen: bool = False
    vendor: str = ""
    model: str = ""
    firmware: str = ""
    commissioning: Commissioning = field(default_factory=Commissioning)
    dialect: Dialect = field(default_factory=Dialect)
    problems: dict[str, str] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.table.id

    @property
    def rows(self) -> Rows:
        return self.rows_of(range(len(self.phase_rows)))

    def rows_of(self, phases: Iterable[int]) -> Rows:
        return tuple(row for phase in sorted(phases) for row in self.phase_rows[phase])

    def connector(self, number: int) -> Connector | None:
        return self.connectors[number - 1] if 1 <= number <= len(self.connectors) else None

    def shift_timers(self, seconds: float) -> None:
        self.clock.shift(seconds)
        for connector in self.connectors:
            connector.account.settling_until += seconds
            connector.waiting_since += seconds
            for delivery in connector.default_delivery, connector.limit_delivery:
                delivery.retry_at += seconds
                delivery.expires += seconds
