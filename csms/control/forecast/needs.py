"""What a car says of itself (ISO 15118). It guides the plan as a driver's word does."""

import math
from dataclasses import replace

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.events import DriverInput, LimitOwed, NeedsStated
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import DAY, Elapsed, Instant

LONGEST_STAY_SECONDS = 14 * DAY  # a later departure comes from a wrong clock
EARLY_SECONDS = 120  # by which a car may speak before its transaction is heard of


class Needs:
    """Makes them a session's departure, target and range of current."""

    def __init__(self, installation: Installation, transactions: Transactions) -> None:
        self._installation = installation
        self._transactions = transactions
        self._early: dict[Connector, tuple[NeedsStated, Elapsed]] = {}

    def take(self, needs: NeedsStated, now: Instant) -> None:
        if connector := self._installation.chargers[needs.charger].connector(needs.connector):
            if session := self._transactions.on(connector):
                self._apply(needs, session, now)
            else:
                self._early[connector] = needs, now.elapsed

    def owe_limit(self, owed: LimitOwed) -> None:
        connector = self._installation.chargers[owed.charger].connector(owed.connector)
        if connector and connector.transaction:
            connector.limit_delivery.due = True
            connector.charger.at_rest = False
            self._installation.agenda.reallocate()

    def see_start(self, number: int, now: Instant) -> None:
        session = self._transactions.active.get(number)
        if session and (early := self._early.pop(session.connector, None)):
            needs, stated_at = early
            if now.elapsed < stated_at + EARLY_SECONDS:
                self._apply(needs, session, now)

    def _apply(self, needs: NeedsStated, session: ActiveSession, now: Instant) -> None:
        connector = session.connector
        self.owe_limit(LimitOwed(needs.charger, needs.connector))
        departure = needs.departure and needs.departure - connector.charger.clock.ahead_seconds
        if not (departure and now.calendar < departure < now.calendar + LONGEST_STAY_SECONDS):
            departure = None
        _take_range(needs, session)
        if needs.phases and not session.record.dc:  # a guess, which the ledger never sees
            session.car.known = replace(session.car.known, phases=needs.phases)
        said = DriverInput(
            session.id,
            departure,
            target_kwh=needs.kwh and session.delivered_kwh + needs.kwh,
            soc=needs.soc,
            capacity_kwh=needs.capacity_kwh,
        )
        self._transactions.take_input(said, now)


def _take_range(needs: NeedsStated, session: ActiveSession) -> None:
    hookup = session.connector.charger.hookup
    least_a, most_a = needs.min_a, needs.max_a
    if hookup.dc:  # its currents are the battery's
        least_a = None
        most_a = needs.max_kw and math.ceil(needs.max_kw / hookup.kw_per_a())
    if least_a or most_a:
        least_a = min(max(least_a or 0.0, hookup.min_a), hookup.max_a)
        session.record.stated_range_a = [least_a, max(most_a or hookup.max_a, least_a)]
        session.car.min_a = least_a
