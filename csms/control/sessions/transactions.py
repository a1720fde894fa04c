"""A site's sessions starting and ending, and what drivers say of them."""

from collections.abc import Callable

from csms.control import events
from csms.control.actions import StartRemotely, Trigger
from csms.control.chargers import commissioning
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.installation import Installation
from csms.control.prices import Prices
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.session import Session


class Transactions:
    def __init__(
        self, installation: Installation, prices: Prices, on_departure: Callable[[Session], None]
    ) -> None:
        self._installation, self._agenda = installation, installation.agenda
        self._prices, self._on_departure = prices, on_departure
        self.active: dict[int, ActiveSession] = {}  # by id
        self.changed: set[Session] = set()  # since they were last stored
        self._previous: dict[Connector, ActiveSession] = {}  # their messages may still arrive

    def on(self, connector: Connector) -> ActiveSession | None:
        return None if connector.transaction is None else self.active[connector.transaction]

    def find(self, charger: Charger, session_id: int | None) -> ActiveSession | None:
        """Only this charger's own, so that it cannot touch another's."""
        for connector in charger.connectors:
            for session in self.on(connector), self._previous.get(connector):
                if session and session.id == session_id:
                    return session
        return None

    def start(self, event: events.Started, now: float) -> None:
        charger = self._installation.chargers[event.charger]
        commissioning.find_connectors(self._installation, charger, event.connector, now)
        connector = charger.connector(event.connector)
        if connector is None or self.find(charger, event.session):
            return
        if lost := self.on(connector):
            lost.record.register.stop(event.meter_wh)
            self.close(lost, now, estimated=True)
        self.changed.add(self.open(Session.of(event, now), connector, now).record)
        charger.clock.is_live(event.charger_time, now)
        if event.authorized:
            text = f"Session {event.session} started on connector {event.connector}."
            self._agenda.log("info", text, charger.id)
        else:
            text = f"Session {event.session} has the refused tag {event.id_tag!r}"
            self._agenda.log("warning", f"{text} and gets no current.", charger.id)

    def open(self, record: Session, connector: Connector, now: float) -> ActiveSession:
        self._attach(
            session := ActiveSession(record, connector, self._installation.site.voltage), now
        )
        return session

    def reopen(self, session: ActiveSession, now: float) -> None:
        """A session that was closed as an estimate had not ended after all."""
        session.record.stopped, session.record.estimated = None, False
        del self._previous[session.connector]
        self._attach(session, now)

    def stop(self, event: events.Stopped, now: float) -> None:
        if session := self.find(self._installation.chargers[event.charger], event.session):
            session.record.take_stop(event, now)
            self.changed.add(session.record)
            if session.id in self.active:
                self.close(session, now, estimated=False)
            session.record.add_cost(self._prices, now)

    def close(self, session: ActiveSession, now: float, estimated: bool) -> None:
        record, connector = session.record, session.connector
        record.stopped, record.estimated = now, estimated
        record.filled, session.metering.power_kw = session.car.rests > 0, 0.0
        self._previous[connector] = self.active.pop(session.id)
        connector.end_transaction()
        self._on_departure(record)
        how = "was closed without a stop from the charger, at about" if estimated else "ended with"
        text = f"Session {session.id} {how} {record.energy_kwh:.2f} kWh."
        self._agenda.log("info", text, record.charger)
        self.changed.add(record)
        self._installation.changed.add(connector.charger)
        self._agenda.replan()

    def change_status(self, event: events.StatusChanged, now: float) -> None:
        installation = self._installation
        charger = installation.chargers[event.charger]
        kind = f"fault-{event.connector if charger.connector(event.connector) else 0}"
        if event.error:
            text = f"Connector {event.connector} reports {event.error}. See the charger's manual."
            installation.note(charger, kind, text)
        else:
            installation.resolve(charger, kind)
        commissioning.find_connectors(installation, charger, event.connector, now)
        if (connector := charger.connector(event.connector)) is None:
            return
        before, connector.status = connector.status, event.status
        session, tag = self.on(connector), charger.table.autostart_tag
        if session is None:
            if tag and event.status == "Preparing" and before in ("", "Available"):
                self._agenda.actions.append(StartRemotely(charger.id, connector.number, tag))
        elif event.status == "Available":
            sent, started = event.charger_time, session.record.charger_started
            from_before_it_began = sent and started and 0 < started - sent < 30 * 86400
            if not from_before_it_began:
                self.close(session, now, estimated=True)
        elif event.status == "Charging" and before == "SuspendedEV" and session.car.wake():
            self._agenda.replan()
        elif event.status == "SuspendedEV":
            session.metering.power_kw = session.metering.draw_a = 0.0

    def take_input(self, event: events.DriverInput, now: float) -> None:
        if session := self.active.get(event.session):
            session.record.take_input(event, now)
            session.revision += 1
            session.car.wake()
            self.changed.add(session.record)
            self._agenda.replan()

    def follow_limit(self, connector: Connector, before_a: float, now: float) -> None:
        """The charger has answered a limit, which may have changed from `before_a`."""
        if (session := self.on(connector)) is None:
            return
        session.accrue(before_a, now)
        if (limit_a := connector.limit_a) == before_a:
            return
        switching = session.switching
        switching.before_a, switching.limit_since = before_a, now
        session.car.limit_changed()
        if (limit_a > 0) != (before_a > 0) and (limit_a or switching.switched_at):
            switching.switched_at = now
            self._agenda.reallocate()
        if self._installation.config.meter and not limit_a:
            trigger = Trigger(connector.charger.id, connector.number, "MeterValues")
            self._agenda.actions.append(trigger)

    def _attach(self, session: ActiveSession, now: float) -> None:
        self.active[session.id] = session
        session.connector.begin_transaction(session.id)
        session.metering.accrued_at = session.metering.asked_at = now
        session.switching.limit_since, session.switching.turn = now, session.record.started
        self._agenda.replan()
