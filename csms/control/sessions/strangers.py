"""Transactions that Taper did not start, as when a busy site moves over from another server."""

from csms.control import events
from csms.control.chargers.charger import QUIET_SECONDS, Connector
from csms.control.chargers.installation import Installation
from csms.control.commands import AskForReading, AskForStatus
from csms.control.events import State
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import NEVER, Elapsed, Instant


class Strangers:
    """Says when a connector's transaction should be adopted, so that its car gets a share."""

    def __init__(self, installation: Installation, transactions: Transactions) -> None:
        self._installation = installation
        self._transactions = transactions
        # Busy with no session, and from when no start is expected from the charger's queue.
        self._unclaimed_from: dict[Connector, Elapsed] = {}
        self._asked: set[Connector] = set()

    def see_status(self, connector: Connector, before: State, now: Instant) -> None:
        if self._has_own(connector, now) or connector.state.idle:
            self._unclaimed_from.pop(connector, None)
        elif connector.state.busy and connector not in self._unclaimed_from:
            first = before is State.UNREPORTED
            # Some say that they are paused while they wait for current to begin a transaction.
            unused = self._transactions.latest(connector) is None
            if first or (unused and connector.state is not State.PAUSED_BY_CHARGER):
                self._wait_for_start(connector, now)
            if first:  # a reading may name it
                self._installation.agenda.command(
                    connector.charger.id, AskForReading(connector.number)
                )

    def see_connection(self, charger: str, now: Instant) -> None:
        for connector in self._installation.chargers[charger].connectors:
            if connector in self._unclaimed_from:
                self._wait_for_start(connector, now)

    def ask(self, now: Instant) -> None:
        """For a message, since only one of those leads to an adoption."""
        agenda = self._installation.agenda
        for connector, due in list(self._unclaimed_from.items()):
            charger = connector.charger
            if self._has_own(connector, now) or charger.id not in self._installation.chargers:
                del self._unclaimed_from[connector]
            elif now.elapsed >= due and connector not in self._asked:
                self._asked.add(connector)
                agenda.command(charger.id, AskForReading(connector.number))
                agenda.command(charger.id, AskForStatus(connector.number))
            agenda.wake(due, now.elapsed)

    def is_unclaimed(self, connector: Connector, now: Instant) -> bool:
        """Whether it has been busy for a while, and no message has named a transaction."""
        due = self._unclaimed_from.get(connector, NEVER)
        return now.elapsed >= due and not self._has_own(connector, now)

    def is_running(self, connector: Connector, reading: events.Reading) -> bool:
        """Whether that reading, which names an unknown transaction, is of a running one."""
        if own := self._transactions.on(connector):
            # A charger that has never named Taper's id rightly may have one of its own for it.
            register = own.record.register
            return register.named and (reading.charger_time or 0.0) > register.latest_time
        flows = reading.power_w or reading.current_a or any(reading.phase_a)
        return not connector.state.idle or bool(flows and connector.state is not State.FREE)

    def _has_own(self, connector: Connector, now: Instant) -> bool:
        latest = self._transactions.latest(connector)
        return latest is not None and not latest.record.is_long_over(now.calendar)

    def _wait_for_start(self, connector: Connector, now: Instant) -> None:
        self._unclaimed_from[connector] = now.elapsed + QUIET_SECONDS
        self._asked.discard(connector)
        self._installation.agenda.wake(now.elapsed + QUIET_SECONDS, now.elapsed)
