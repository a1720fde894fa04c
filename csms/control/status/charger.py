"""A charger and its connectors."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable
from csms.control.caps import Caps
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.phasing import Switch
from csms.control.events import FAULT, Reading, State
from csms.control.parts import Parts
from csms.control.records.session import Session
from csms.control.status.session import SessionStatus
from csms.control.timekeeping import Instant


class Identity(NamedTuple):
    """As of its last boot. Each is empty if it has not said."""

    vendor: str
    model: str
    firmware: str


class Delivering(NamedTuple):
    """How the sending of a session's limit stands."""

    in_flight: bool
    due: bool
    failures: int


class ConnectorStatus:
    """What it says, what it holds, and what is counted for it."""

    __slots__ = ("_connector", "_now", "_parts")

    def __init__(self, parts: Parts, connector: Connector, now: Instant) -> None:
        self._parts = parts
        self._connector = connector
        self._now = now

    @property
    def number(self) -> int:
        return self._connector.number

    @property
    def state(self) -> State:
        return self._connector.state

    @property
    def status_word(self) -> str:
        """The charger's own for its state."""
        return self._connector.status_word

    @property
    def session_id(self) -> int | None:
        return self._connector.session

    @property
    def present_car(self) -> SessionStatus | None:
        """Its session, also if a pause has ended the transaction and the car waits for the next."""
        session = self._parts.transactions.of_car_at(self._connector)
        return SessionStatus(self._parts, session, self._now) if session else None

    @property
    def latest_session(self) -> Session | None:
        """The one that runs, or else the last."""
        session = self._parts.transactions.latest(self._connector)
        return session.record if session else None

    @property
    def transaction_id(self) -> int | None:
        """By which the charger knows that session."""
        session = self._connector.session
        return session and self._connector.charger.transaction_id(session)

    @property
    def has_a_car(self) -> bool:
        """By its own status, whatever its transaction says."""
        return self._connector.outlet_status.state is State.PLUGGED_IN

    @property
    def in_doubt(self) -> bool:
        """Whether its transaction may be over."""
        transaction = self._connector.transaction
        return transaction is not None and (transaction.looks_idle or transaction.rebooted)

    @property
    def unclaimed(self) -> bool:
        """Whether it seems to be in a transaction that nothing has named."""
        return self._parts.strangers.is_unclaimed(self._connector, self._now)

    def runs_stranger(self, reading: Reading) -> bool:
        """Whether the unknown transaction that the reading names is running here."""
        return self._parts.strangers.is_running(self._connector, reading)

    @property
    def session(self) -> SessionStatus | None:
        session = self._parts.transactions.on(self._connector)
        return SessionStatus(self._parts, session, self._now) if session else None

    @property
    def counted_a(self) -> float:
        account = self._connector.account
        return max(account.car_a(self._now.elapsed), account.next_car_a)

    @property
    def default_a(self) -> float | None:
        """None unless it is known to be what the next car gets."""
        account = self._connector.account
        return account.default.accepted_a if account.guarded else None

    @property
    def delivering(self) -> Delivering:
        delivery = self._connector.limit_delivery
        failures = delivery.failures + delivery.times_put_off
        return Delivering(delivery.in_flight is not None, delivery.due, failures)

    @property
    def occupied_with_a_trial(self) -> bool:
        """An installer's, or one of other phases."""
        connector = self._connector
        return connector.trial is not None or connector.phasing.switch is not Switch.NONE


class ChargerStatus:
    """What the site file says of it, and what Taper has found."""

    __slots__ = ("_charger", "_now", "_parts")

    def __init__(self, parts: Parts, charger: Charger, now: Instant) -> None:
        self._parts = parts
        self._charger = charger
        self._now = now

    @property
    def id(self) -> str:
        return self._charger.id

    @property
    def table(self) -> ChargerTable:
        return self._charger.table

    @property
    def hookup(self) -> Hookup:
        return self._charger.hookup

    @property
    def identity(self) -> Identity:
        return Identity(self._charger.vendor, self._charger.model, self._charger.firmware)

    @property
    def online(self) -> bool:
        return self._charger.online

    @property
    def out_of_service(self) -> bool:
        return self._charger.out_of_service

    @property
    def seen(self) -> bool:
        return self._charger.seen

    @property
    def ready_for_calls(self) -> bool:
        """Whether its settings have been asked for, which comes first."""
        return self._charger.set_up.ready_for_limits

    @property
    def commissioned(self) -> bool:
        """Whether it is known to hold no profile but ours."""
        return self._charger.set_up.confirmed

    @property
    def lapse_in_doubt(self) -> bool:
        """While its clock's time zone is being tried out."""
        return self._charger.accounts[0].lapse_in_doubt

    @property
    def retired(self) -> bool:
        return self._charger.retired

    @property
    def has_left(self) -> bool:
        """Whether it is known to allow nothing, so that it need not be counted."""
        return all(each.allows_nothing(self._now.elapsed) for each in self._charger.accounts)

    @property
    def clock_ahead_seconds(self) -> float:
        return self._charger.clock.ahead_seconds

    @property
    def moves_default(self) -> bool:
        return self._charger.dialect.moves_default

    @property
    def dialect(self) -> Mapping[str, Any]:
        return self._charger.dialect.describe()

    @property
    def protocol(self) -> str:
        return self._charger.driver.protocol

    @property
    def unbillable(self) -> bool:
        """Whether the site has a back end, to which its protocol cannot be relayed."""
        return self._charger.unbillable

    @property
    def longest_tag(self) -> int:
        return self._charger.driver.longest_tag

    @property
    def caps(self) -> Caps:
        return Caps(list(self._charger.caps.held))

    @property
    def metered(self) -> bool:
        """Whether there is a meter on its circuit, or on one above."""
        return bool(self._charger.mount.metered)

    @property
    def problems(self) -> list[str]:
        return [each.text for each in self._charger.problems.shown.values()]

    @property
    def dismissible_problems(self) -> int:
        return sum(not each.standing for each in self._charger.problems.shown.values())

    @property
    def faults(self) -> list[str]:
        """Those of its problems that it reports itself."""
        shown = self._charger.problems.shown
        return [each.text for kind, each in shown.items() if kind.startswith(FAULT)]

    @property
    def connectors(self) -> list[ConnectorStatus]:
        return [ConnectorStatus(self._parts, each, self._now) for each in self._charger.connectors]

    def connector(self, number: int) -> ConnectorStatus | None:
        connector = self._charger.connector(number)
        return ConnectorStatus(self._parts, connector, self._now) if connector else None

    @property
    def adopted_sessions(self) -> list[Session]:
        """Those of its recent ones that another server has started."""
        ids = [each.adopted[0] for each in self._charger.connectors if each.adopted]
        return [session for session in map(self.recent_session, ids) if session]

    @property
    def foreign_ids(self) -> set[int]:
        """Those that it has had from another server."""
        return {each.adopted[1] or 0 for each in self._charger.connectors if each.adopted}

    def recent_session(self, session: int | None) -> Session | None:
        """One that is running, or the last on its connector. It is newer than the database's."""
        found = self._parts.transactions.find(self._charger, session)
        return found.record if found else None
