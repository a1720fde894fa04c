"""A charger and its connectors, as the controller knows them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable
from csms.control.actions import SendLimit
from csms.control.caps import Caps
from csms.control.chargers.clock import LATE_SECONDS, ChargerClock
from csms.control.chargers.delivery import Delivery
from csms.control.chargers.phasing import Phasing
from csms.control.chargers.problems import Problems
from csms.control.driver.interface import Dialect, Driver, SetUp
from csms.control.events import State, Trial
from csms.control.safety.account import Account, Lingering
from csms.control.safety.wiring import Mount
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed

# A limit that is on its way is given this long before others are lowered in its place: their
# reductions would take no less time to arrive.
GRACE_SECONDS = 2.0
# With no better sign, a transaction is taken to be running once its queue has been quiet so long.
QUIET_SECONDS = 30.0


class Status(NamedTuple):
    """As a charger has reported it."""

    state: State
    word: str
    charger_time: float | None = None


NO_STATUS = Status(State.UNREPORTED, "")


class Standby(NamedTuple):
    """What a paused car gets by itself if the link drops."""

    amps: float
    starts_at: float


@dataclass(slots=True)
class Transaction:
    """The charger's side of a session: whether it is still running, and what the car is like."""

    id: int
    charger_started: float | None
    running_from: Elapsed  # until then it may be an old one, from the charger's queue
    avoids_zero: bool = False  # a limit of 0 A has been refused, or has ended a transaction
    no_pause_seconds: float = 0.0  # that were waited after the last such refusal
    paused_by_lapse: bool = False  # in place of 0 A, its last limit was one that had already ended
    looks_idle: bool = False  # the connector's status says that there is no transaction
    rebooted: bool = False  # with no sign since then that the transaction survived
    clock_went_back: bool = False  # to before its start, so a time stamp no longer shows the order
    paused_at: Elapsed = LONG_AGO
    status: Status | None = None  # its own, where the connector's is vague
    no_standby: bool = False
    least_phases: int = 1  # over which a limit in watts is sure to be spread
    known_phases: int = 0
    names_all_phases: bool = False  # the charger refuses a limit in watts that names fewer
    fewer_phases_refused: bool = False  # in a form that it has never taken
    all_phases_tried: bool = False  # in each such form, after that
    all_phases_at_a: float = math.inf  # a limit under which its power has proven all its phases

    def see_reading_time(self, time: float | None) -> None:
        if time is not None and self.charger_started is not None:
            self.clock_went_back |= time < self.charger_started - LATE_SECONDS


@dataclass(slots=True, eq=False)
class Connector:
    """One outlet: what it says, what it should have, and the attempts to give it that."""

    charger: "Charger" = field(repr=False)
    number: int
    state: State = State.UNREPORTED
    status_word: str = ""
    transaction: Transaction | None = None
    phasing: Phasing = field(default_factory=Phasing)
    trial: Trial | None = None
    target_a: float = 0.0
    standby: Standby | None = None
    default_delivery: Delivery = field(default_factory=Delivery)
    limit_delivery: Delivery = field(default_factory=Delivery)
    no_pause_until: Elapsed = LONG_AGO  # it has refused 0 A but taken the minimum
    unanswered: dict[int, SendLimit] = field(default_factory=dict)
    adopted: tuple[int, int | None] | None = None  # its last such session, and the charger's id
    named: tuple[int, str] | None = None  # its last session that the charger has named itself
    outlet_status: Status = NO_STATUS  # whatever a transaction says

    @property
    def account(self) -> Account:
        return self.charger.accounts[self.number - 1]

    @property
    def lingering(self) -> Lingering | None:
        return self.account.lingering

    @property
    def paused_until(self) -> float | None:
        return self.account.paused_until

    @property
    def session(self) -> int | None:
        return self.transaction.id if self.transaction else None

    @property
    def limit_a(self) -> float:
        """The limit that the charger last accepted for the present car."""
        return self.account.limit_a

    @property
    def unguarded(self) -> bool:
        """Whether Taper has no prospect of limiting the next car."""
        charger = self.charger
        # A default that has been moved up to the rating is lowered again, and guards nothing.
        only_for_now = charger.dialect.moves_default and self.account.foreign_a > 0
        if charger.at_rest or (self.account.guarded and not only_for_now):
            return False
        return (
            charger.dialect.takes_no_default or charger.set_up.stuck or charger.dialect.shares_place
        )

    @property
    def waits_under_default(self) -> bool:
        """Whether a pause is left to the default of 0 A, since a limit of its own would do harm."""
        if not (self.transaction and self.transaction.avoids_zero):
            return False
        if self.unguarded and self.state is State.CHARGING:  # another profile overrules the default
            return False
        held = self.account.default.accepted_a == 0 and not self.charger.dialect.moves_default
        return held and not self.account.given_a(outlasts=False)

    @property
    def disobeys(self) -> bool:
        return self.account.disobeys

    @property
    def waiting_since(self) -> Elapsed:
        """Since when the charger has owed a confirmation."""
        if self.unguarded:
            return self.limit_delivery.owed_since
        return min(
            self.limit_delivery.owed_since,
            self.charger.default_sender(self).default_delivery.owed_since,
            self.charger.set_up.unsure_since,
        )

    @property
    def holds_its_target(self) -> bool:
        """And has no more than that, with nothing on its way and nothing that lapses."""
        default = self.charger.default_sender(self).default_delivery
        limit = self.limit_delivery
        account = self.account
        if default.due or default.in_flight or account.default.unsure or not account.guarded:
            return False
        if self.lingering or self.disobeys or self.standby or math.isfinite(self.waiting_since):
            return False
        return self.transaction is None or (
            account.transaction.accepted_a == self.target_a
            and not (limit.due or limit.in_flight or account.transaction.unsure)
            and math.isinf(limit.expires)
            and self.paused_until is None
        )

    def pinned(self, now: Elapsed) -> bool:
        """Whether others must make room for it, since it cannot be told to."""
        if self.charger.at_rest:
            return False
        if self.lingering or self.disobeys or not self.charger.online:
            return True
        return now >= self.waiting_since + GRACE_SECONDS

    def running(self, now: Elapsed) -> bool:
        """Whether the transaction is known to be running now, so that a refusal means something."""
        transaction = self.transaction
        return (
            transaction is not None
            and now >= transaction.running_from
            and not transaction.looks_idle
        )

    def begin_transaction(self, transaction: Transaction) -> None:
        self.transaction = transaction
        self.limit_delivery = Delivery(rechecking=self.charger.dialect.moves_default)

    def end_transaction(self) -> None:
        """Once safety has been told."""
        self.transaction = None
        self.limit_delivery = Delivery()
        self.target_a = 0.0
        self.standby = None
        self.trial = None
        if self.lingering is None:
            self.phasing = Phasing()
            self.charger.set_up.check_soon(self.number)


@dataclass(slots=True, eq=False)
class Charger:
    """What the site file says of it, and what has been learned."""

    table: ChargerTable
    hookup: Hookup
    accounts: Sequence[Account]  # safety's
    connectors: list[Connector] = field(default_factory=list)
    online: bool = False
    listens: bool = True  # not yet on a new connection, where calls wait for its boot
    checks_wait_until: Elapsed = LONG_AGO  # if the node is busy; see `commissioning.py`
    out_of_service: bool = False  # as a whole, by its last word
    retired: bool = False  # it has left the site file, but may still be drawing
    unbillable: bool = False  # the site has a back end, to which its protocol cannot be relayed
    # It holds all that it should, and nothing has been heard from it since. Most chargers are so
    # most of the time, and need no looking at until a target changes.
    at_rest: bool = False

    # Stored, with the connectors' accounts.
    vendor: str = ""
    model: str = ""
    firmware: str = ""
    clock: ChargerClock = field(default_factory=ChargerClock)
    driver: Driver = field(init=False)
    caps: Caps = field(default_factory=Caps)
    problems: Problems = field(default_factory=Problems)
    ignores_switching: bool = False  # it has been told to use one phase, and has used more
    sends_no_readings: bool = False  # unless it is asked
    reports_no_current: bool = False  # only power

    @property
    def id(self) -> str:
        return self.table.id

    @property
    def dialect(self) -> Dialect:
        return self.driver.dialect

    @property
    def set_up(self) -> SetUp:
        return self.driver.set_up

    @property
    def mount(self) -> Mount:
        return self.accounts[0].mount

    @property
    def seen(self) -> bool:
        return self.accounts[0].seen

    @property
    def metered_seconds(self) -> float:
        """How long a limit may outlast the server, by the meters above it."""
        return self.mount.lapse_seconds

    def default_a(self, site_a: float) -> float:
        """What a new car gets here, where the site's default is that."""
        amps = 0.0 if self.retired or self.unbillable else min(site_a, self.hookup.max_a)
        return math.floor(amps) if amps % 1 and self.takes_whole_amps else amps

    @property
    def takes_whole_amps(self) -> bool:
        """It rounds a limit up, or its readings could not show that it does."""
        if self.hookup.dc:
            return False
        unseen = self.reports_no_current or self.sends_no_readings
        return unseen or any(account.overshoot.rounds_up for account in self.accounts)

    def transaction_id(self, session: int) -> int | None:
        """By which it knows that session."""
        adopted = (each.adopted for each in self.connectors if each.adopted)
        return next((foreign_id for own, foreign_id in adopted if own == session), session)

    def connector(self, number: int) -> Connector | None:
        return self.connectors[number - 1] if 1 <= number <= len(self.connectors) else None

    def default_sender(self, connector: Connector) -> Connector:
        """Whose delivery brings that connector its default. The last connector needs the highest
        level, so it searches for the form, and it sends a default that is for all."""
        form = self.dialect.default_form
        last = self.connectors[-1]
        searching = form is None or last.default_delivery.rechecking
        return last if searching or (form and form.whole_charger) else connector

    def send_again(self, owed_since: Elapsed = NEVER) -> None:
        self.at_rest = False
        for connector in self.connectors:
            connector.default_delivery.restart(owed_since)
            connector.limit_delivery.restart(owed_since if connector.transaction else NEVER)
