"""A charger and its connectors, as the controller knows them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from csms.config.site import ChargerTable
from csms.control.actions import SendLimit
from csms.control.draw import ClockLag
from csms.control.forms import Form
from csms.control.ledger import Account
from csms.control.session import Session
from csms.control.wiring import Rows

# A limit that is on its way is given this long before others are lowered in its place: their
# reductions would take no less time to arrive.
GRACE_SECONDS = 2.0


@dataclass(slots=True)
class Channel:
    """The progress of sending one profile to one connector."""

    flying: SendLimit | None = None
    refusals: int = 0  # in a row
    failures: int = 0  # refusals and silences, in a row
    retry_at: float = 0.0
    wait_seconds: float = 0.0  # before that retry; it doubles each time
    stale: bool = True  # to be sent even if unchanged
    expires: float = math.inf


@dataclass(slots=True, eq=False)
class Connector:
    charger: "Charger" = field(repr=False)
    number: int
    account: Account
    status: str = ""
    session: Session | None = None
    previous: Session | None = None  # its messages may still arrive
    target_a: float = 0.0
    default_channel: Channel = field(default_factory=Channel)
    limit_channel: Channel = field(default_factory=Channel)
    waiting_since: float = math.inf  # for the charger to accept something
    disobeys: int = 0  # readings in a row above its limit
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
    def car_phases(self) -> int:
        known = self.session.car.phases if self.session else ()
        return len(known or self.charger.phase_rows)

    @property
    def unguarded(self) -> bool:
        """Whether its charger has refused every default profile."""
        return self.account.default.accepted_a is None and self.charger.takes_no_default

    def pinned(self, now: float) -> bool:
        """Whether others must make room for it, since it cannot be told to."""
        overdue = now >= self.waiting_since + GRACE_SECONDS
        return overdue or self.disobeys > 0 or not self.charger.online


@dataclass(slots=True, eq=False)
class Charger:
    table: ChargerTable
    phase_rows: tuple[Rows, ...]
    connectors: list[Connector] = field(default_factory=list)
    online: bool = False
    lag: ClockLag = field(default_factory=ClockLag)
    errand_open: bool = False

    # Stored, with the connectors' accounts.
    seen: bool = False
    vendor: str = ""
    model: str = ""
    firmware: str = ""
    configuration_read: bool = False
    watts_only: bool = False
    max_stack_level: int | None = None
    others_cleared: bool = False
    metering_attempts: int = 0
    metering_set: bool = False
    takes_no_default: bool = False
    default_form: Form | None = None
    limit_form: Form | None = None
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

    def find_session(self, session_id: int | None) -> Session | None:
        """Only this charger's own, so that it cannot touch another's."""
        for connector in self.connectors:
            for session in connector.session, connector.previous:
                if session and session.id == session_id:
                    return session
        return None

    def shift_timers(self, seconds: float) -> None:
        self.lag.seconds += seconds
        self.lag.last_seconds = None
        for connector in self.connectors:
            connector.account.settling_until += seconds
            connector.waiting_since += seconds
            for channel in connector.default_channel, connector.limit_channel:
                channel.retry_at += seconds * bool(channel.retry_at)
                channel.expires += seconds
            if connector.session:
                connector.session.shift_timers(seconds)
