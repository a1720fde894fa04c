"""Sessions that their chargers have named. What is known of one may grow in any order."""

from csms.control import events
from csms.control.agenda import Agenda
from csms.control.prices import Prices
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.appetite import Appetite
from csms.control.sessions.autostart import Autostart
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import Instant


class NamedSessions:
    """Amends their records, whether they are running, waiting for a connector or long over."""

    def __init__(
        self, transactions: Transactions, prices: Prices, autostart: Autostart, agenda: Agenda
    ) -> None:
        self._transactions = transactions
        self._prices = prices
        self._autostart = autostart
        self._agenda = agenda

    def amend(
        self,
        record: Session,
        news: events.TransactionNews,
        bearer: events.Bearer | None,
        now: Instant,
    ) -> None:
        could_charge = record.may_charge
        if record.connector and news.connector not in (0, record.connector):
            self._transactions.dislodge(record, now)
        record.take_news(news, bearer)
        if news.begin_wh is not None:
            record.add_cost(self._prices, record.stopped or now.calendar)
        self._transactions.changed.add(record)
        if (session := self._transactions.active.get(record.id)) is None:
            return
        if news.begins and session.connector.transaction:
            session.connector.transaction.charger_started = record.charger_started
        if bearer:
            self._see_bearer(session)
        if bearer or record.may_charge != could_charge:
            session.revision += 1
            session.connector.charger.at_rest = False
            self._autostart.see_tag(session)
            self._agenda.replan()

    def add_reading(self, record: Session, reading: events.Reading, now: Instant) -> None:
        if record.takes_readings:
            record.register.see_own_reading()
            record.register.read(reading.energy_wh, reading.power_w, reading.charger_time)
            record.add_cost(self._prices, min(reading.charger_time or now.calendar, now.calendar))
            self._transactions.changed.add(record)

    def _see_bearer(self, session: ActiveSession) -> None:
        """Until now its charger has offered nothing, so nothing has been learned of the car."""
        record = session.record
        car = session.car
        if not car.has_charged:
            car.known = self._transactions.car_of(record.id_tag)
            car.appetite = Appetite() if record.dc else Appetite.guessed(car.known)
            car.min_a = (record.stated_range_a or [session.connector.charger.hookup.min_a])[0]
            car.wake()
        if not (record.authorized or record.awaits_tag):
            text = f"Session {record.id} has a refused tag and gets no current."
            self._agenda.log("warning", text, record.charger)
