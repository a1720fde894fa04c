"""Remote starts, for chargers that have `autostart`."""

from dataclasses import dataclass

from csms.control import events
from csms.control.chargers import refusals
from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.commands import StartRemotely, StopRemotely
from csms.control.events import State, StopCause
from csms.control.records.session import Session
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import LONGEST_RETRY_SECONDS, Elapsed, Instant

FIRST_RETRY_SECONDS = 10.0  # a charger takes some seconds to lock the cable and start
ATTEMPTS_UNTOLD = 3  # in vain, before the operator hears of it
WORTH_A_START_KWH = 0.05  # half a minute at 6 kW
STOP_SECONDS = 90  # a stop that comes later than this after Taper has asked is somebody else's


@dataclass(slots=True)
class Attempts:
    """To start one connector."""

    next_at: Elapsed
    wait_seconds: float = FIRST_RETRY_SECONDS
    tag: str = ""  # the last that was tried
    in_vain: int = 0  # since the last start


class Autostart:
    """Starts new cars, and those whose transaction a pause or a reboot has ended."""

    def __init__(self, installation: Installation, transactions: Transactions) -> None:
        self._installation = installation
        self._transactions = transactions
        self._new_cars: set[Connector] = set()
        self._served: set[Connector] = set()  # somebody may have stopped this car on purpose
        self._attempts: dict[Connector, Attempts] = {}

    def see_status(self, event: events.StatusChanged) -> None:
        charger = self._installation.chargers[event.charger]
        if not charger.table.autostart_tag or not (connector := charger.connector(event.connector)):
            return
        if connector.state is State.FREE:
            self._served.discard(connector)
            self._attempts.pop(connector, None)
        unserved = not (connector.transaction or connector in self._served)
        if (connector.state is State.PLUGGED_IN and unserved) or self._lacks_a_tag(connector):
            self._new_cars.add(connector)
        else:
            self._new_cars.discard(connector)
        self._installation.agenda.reallocate()

    def see_start(self, event: events.Started) -> None:
        if connector := self._installation.chargers[event.charger].connector(event.connector):
            self._served.add(connector)
            self._see_tag(connector, event.id_tag)

    def see_tag(self, session: ActiveSession) -> None:
        """Of a transaction that has begun with none."""
        self._see_tag(session.connector, session.record.id_tag)

    def see_stop(self, event: events.Stopped) -> None:
        session = self._transactions.find(self._installation.chargers[event.charger], event.session)
        if session is None or (connector := session.connector).transaction:
            return
        if session.record.awaits_tag:
            self._new_cars.discard(connector)
        if session.record.energy_kwh >= WORTH_A_START_KWH:  # or it is not repeated at once
            self._attempts.pop(connector, None)
        if event.cause is not StopCause.UNPLUGGED:
            self._served.add(connector)
            return
        self._served.discard(connector)
        if connector.state is State.PLUGGED_IN and connector.charger.table.autostart_tag:
            self._new_cars.add(connector)  # the next car's status has overtaken this stop

    def restart_if_asleep(self, session: ActiveSession, now: Instant) -> None:
        """A new transaction is the last thing in OCPP that may wake a car. It is tried once, and
        only where the operator lets Taper start one."""
        car = session.car
        charger = session.connector.charger
        agenda = self._installation.agenda
        if not (car.sleep.asleep and car.rests and charger.online):
            return
        if car.being_woken or car.sleep.last_try_made:
            return
        car.sleep.last_try_made = True
        asleep = f"The car of session {session.id} has not come back from a pause"
        if charger.table.autostart_tag:
            session.stop_expected_until = now.elapsed + STOP_SECONDS
            agenda.log("info", f"{asleep}, so its transaction is restarted.", charger.id)
            agenda.command(charger.id, StopRemotely(session.id))
        else:
            advice = (
                "With autostart, Taper could try a new transaction. For 30 days, cars that have "
                "never had a long pause will not wait for cheaper energy."
            )
            agenda.log("warning", f"{asleep}. {advice}", charger.id)

    def send(self, now: Instant) -> None:
        """A new car is started at once. One that a pause has stopped waits until there is room."""
        interrupted = self._transactions.interrupted
        if not (self._new_cars or interrupted):
            return
        for connector in self._installation.connectors:
            charger = connector.charger
            if not charger.online or charger.retired or charger.unbillable:
                continue
            if connector.transaction and not self._lacks_a_tag(connector):
                continue
            session = interrupted.get(connector)
            if session and not session.record.estimated:
                if self._has_room(connector, now):
                    self._attempt(connector, session.record, now)
            elif session or connector in self._new_cars:  # with no stop, it may be another car
                waiting = self._transactions.on(connector)
                earlier = waiting.resumes if waiting else None
                self._attempt(connector, earlier if earlier and earlier.has_ended else None, now)

    def _lacks_a_tag(self, connector: Connector) -> bool:
        """Whether its transaction has begun with the cable, and waits for one."""
        session = self._transactions.on(connector)
        waits = session is not None and session.record.awaits_tag and not connector.state.busy
        return waits and bool(connector.charger.table.autostart_tag)

    def _see_tag(self, connector: Connector, tag: str) -> None:
        if self._lacks_a_tag(connector):
            self._new_cars.add(connector)
            return
        self._new_cars.discard(connector)
        if (attempts := self._attempts.get(connector)) and attempts.in_vain:
            attempts.in_vain = 0
            if tag.upper() == attempts.tag.upper():
                self._installation.resolve(connector.charger, refusals.START)

    def _has_room(self, connector: Connector, now: Instant) -> bool:
        if not connector.target_a:
            return False
        ledger = self._installation.safety.ledger(now)
        self._installation.agenda.wake(ledger.settles_at, now.elapsed)
        return ledger.has_room(connector.account, connector.target_a, hopeless=connector.unguarded)

    def _attempt(self, connector: Connector, earlier: Session | None, now: Instant) -> None:
        """With the tag of that session, or else the charger's own."""
        attempts = self._attempts.setdefault(connector, Attempts(now.elapsed))
        if now.elapsed >= attempts.next_at:
            charger = connector.charger
            tag = earlier.id_tag if earlier else charger.table.autostart_tag or ""
            attempts.tag = tag[: charger.driver.longest_tag]
            token_type = earlier.trail.token_type if earlier and earlier.trail else None
            start = StartRemotely(connector.number, attempts.tag, token_type)
            if attempts.in_vain == ATTEMPTS_UNTOLD:
                text = refusals.NO_START.format(tag=refusals.tag_of(start))
                self._installation.note(charger, refusals.START, text)
            attempts.in_vain += 1
            self._installation.agenda.command(charger.id, start)
            attempts.next_at = now.elapsed + attempts.wait_seconds
            attempts.wait_seconds = min(2 * attempts.wait_seconds, LONGEST_RETRY_SECONDS)
        self._installation.agenda.wake(attempts.next_at, now.elapsed)
