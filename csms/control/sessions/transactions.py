"""A site's sessions starting and ending, and what drivers say of them."""

import math
from collections.abc import Callable

from csms.control import events
from csms.control.chargers.charger import QUIET_SECONDS, Charger, Connector, Transaction
from csms.control.chargers.installation import Installation
from csms.control.commands import AskForReading, AskForStatus
from csms.control.events import State, StopCause
from csms.control.prices import Prices
from csms.control.records.session import Session
from csms.control.records.traits import Traits, recall
from csms.control.safety.account import CarPhases
from csms.control.safety.evidence import Draw, Fact, SeemsStopped, Started, StillRunning
from csms.control.sessions.active import ActiveSession, Switching
from csms.control.sessions.appetite import Appetite
from csms.control.sessions.car import Car
from csms.control.sessions.draw import FLOWING_A
from csms.control.sessions.sleep import Sleep
from csms.control.timekeeping import LONG_AGO, Instant
from optimizer.live.problem import SHORT_KWH

PAUSE_STOPS_SECONDS = 30  # a stop this soon after a limit of 0 A is taken to come from it


class Transactions:
    """The running sessions, and each connector's last."""

    def __init__(
        self,
        installation: Installation,
        prices: Prices,
        on_departure: Callable[[Session], None],
        car_of: Callable[[str], Traits],
    ) -> None:
        """`car_of` gives what is known of the car that comes with a tag."""
        self.car_of = car_of
        self._installation = installation
        self._agenda = installation.agenda
        self._prices = prices
        self._on_departure = on_departure
        self.active: dict[int, ActiveSession] = {}  # by id
        self.changed: set[Session] = set()  # since they were last stored
        # Visits whose transaction a reboot or a pause has ended. `autostart` begins another.
        self.interrupted: dict[Connector, ActiveSession] = {}
        self._previous: dict[Connector, ActiveSession] = {}  # their messages may still arrive

    def on(self, connector: Connector) -> ActiveSession | None:
        return self.active[connector.transaction.id] if connector.transaction else None

    def latest(self, connector: Connector) -> ActiveSession | None:
        return self.on(connector) or self._previous.get(connector)

    def find(self, charger: Charger, session_id: int | None) -> ActiveSession | None:
        """Only this charger's own, so that it cannot touch another's."""
        for connector in charger.connectors:
            for session in self.on(connector), self._previous.get(connector):
                if session and session.id == session_id:
                    return session
        return None

    def is_live(self, connector: Connector, charger_time: float | None, now: Instant) -> bool:
        """Whether a message is of the present. If not, the queue may yet hold the stop."""
        clock = connector.charger.clock
        before = clock.profile_seconds, clock.check_at
        live = clock.see(charger_time, now)
        if not live and connector.transaction:
            connector.transaction.running_from = now.elapsed + QUIET_SECONDS
        if abs(clock.profile_seconds - before[0]) > 1 or clock.check_at < before[1]:
            self._installation.changed.add(connector.charger)
            self._agenda.reallocate()
        return live

    def start(self, event: events.Started, now: Instant, stored: Session | None = None) -> None:
        """One that its charger has named is `stored`, as having ended, until it gets here."""
        charger = self._installation.chargers[event.charger]
        self._installation.find_connectors(charger, event.connector, now)
        connector = charger.connector(event.connector)
        if connector is None or (stored is None and self.find(charger, event.session)):
            return
        if lost := self.on(connector):
            self.close(lost, now, estimated=True)
        if connector.lingering:
            charger.set_up.see_limit_orphaned(connector.number, now)
        if stored:
            stored.stopped = None
            stored.estimated = False
        if (earlier := self.latest(connector)) and earlier.record.estimated:
            earlier.record.register.stop(event.meter_wh)
            self.changed.add(earlier.record)
        target_a = connector.target_a
        visit = self.interrupted.get(connector)
        own_tags = visit and (
            visit.record.id_tag.upper(),
            (charger.table.autostart_tag or "").upper(),
        )
        awaits_tag = stored is not None and stored.awaits_tag
        if not (own_tags and (awaits_tag or event.id_tag.upper() in own_tags)):
            visit = None
        live = self.is_live(connector, event.charger_time, now)
        evidence = Started(event.session, visit.phases if visit else CarPhases(), late=not live)
        self._installation.attest(connector, evidence, now)
        connector.end_transaction()
        session = self._activate(stored or Session.of(event, now.calendar), connector, now)
        if visit:
            session.record.continue_visit(self.interrupted.pop(connector).record)
            self._on_departure(visit.record)
            session.car = visit.car
            session.switching = visit.switching
            session.resumes = visit.record
            connector.target_a = target_a
        else:
            self.end_visit(connector)
        transaction = self._attach(session, now)
        if charger.caps.held:
            charger.caps.see_start(connector.number, session.id, now.calendar)
            self._installation.changed.add(charger)
        if live:
            transaction.running_from = now.elapsed
        else:
            transaction.looks_idle = connector.state.idle
            if connector.state is State.FREE:  # the stop may never come, nor another status
                self._agenda.command(charger.id, AskForStatus(connector.number))
        transaction.paused_at = LONG_AGO if connector.limit_a else now.elapsed
        self.changed.add(session.record)
        if event.adopted:
            text = (
                f"Connector {event.connector} is in a transaction that Taper did not start. It "
                f"goes on as session {event.session}, with its energy counted from now."
            )
            self._agenda.log("info", text, charger.id)
            if earlier:  # the charger has been with another server since
                charger.set_up.clear_again(now)
        elif event.authorized or session.record.awaits_tag:
            text = f"Session {event.session} started on connector {event.connector}."
            self._agenda.log("info", text, charger.id)
        else:
            tag = "a refused tag" if stored else f"the refused tag {event.id_tag!r}"  # or key code
            text = f"Session {event.session} has {tag}"
            self._agenda.log("warning", f"{text} and gets no current.", charger.id)

    def name(self, event: events.Named) -> None:
        if session := self.find(self._installation.chargers[event.charger], event.session):
            session.record.foreign_id = event.foreign_id
            session.connector.adopted = session.id, event.foreign_id
            session.connector.limit_delivery.restart()
            self.changed.add(session.record)
            self._agenda.reallocate()

    def restore(self, record: Session, connector: Connector, now: Instant) -> None:
        """A stored session: an open one, or the connector's last."""
        if earlier := self.on(connector):
            self.close(earlier, now, estimated=True)
            earlier.record.stopped = record.started
        session = self._activate(record, connector, now)
        self.interrupted.pop(connector, None)
        if record.stopped is None:
            self._attach(session, now)
            return
        session.phases_at_close = CarPhases()
        self._previous[connector] = session
        if record.continued and connector.charger.table.autostart_tag:
            self.interrupted[connector] = session

    def reopen(self, session: ActiveSession, now: Instant) -> Transaction:
        """A session that was closed as an estimate had not ended after all."""
        record = session.record
        connector = session.connector
        record.stopped = None
        record.estimated = False
        record.continued = False
        record.register.see_break()
        session.times_reopened += 1
        del self._previous[connector]
        self.interrupted.pop(connector, None)
        self.changed.add(record)
        self._installation.changed.add(connector.charger)
        self._agenda.log("info", f"Session {session.id} is still running.", record.charger)
        connector.target_a = connector.account.transaction.accepted_a or 0.0
        self._installation.attest(connector, StillRunning(session.id, session.phases), now)
        session.phases_at_close = None
        return self._attach(session, now)

    def see_reading(
        self,
        session: ActiveSession,
        time: float | None,
        named: bool,
        draw: Draw | None,
        now: Instant,
    ) -> None:
        """A live reading on the session's connector shows whether it is running."""
        connector = session.connector
        closed_at = session.closed_by_its_clock
        flows = draw is not None and draw.least_a >= FLOWING_A
        # One reading with no current may be the last of a transaction that did end.
        belied = flows or (named and session.times_reopened > 0)
        if session.record.stopped is not None:
            sampled_before = time is not None and closed_at is not None and time < closed_at
            if sampled_before or connector.transaction or not session.record.estimated:
                return
            if not (flows or named):
                if draw and connector.lingering:
                    self._installation.attest(connector, Fact.NO_CURRENT, now)
                    self._agenda.reallocate()
                return
            session.false_state = connector.state if belied else None
            self.reopen(session, now).looks_idle = connector.state.idle and not belied
        if (transaction := connector.transaction) and (
            named or (flows and not session.record.register.named)
        ):
            was_running = connector.running(now.elapsed)
            transaction.running_from = min(transaction.running_from, now.elapsed)
            if belied or connector.state is State.PLUGGED_IN:
                transaction.looks_idle = False
                transaction.rebooted = False
            if connector.running(now.elapsed) and not was_running:
                if connector.limit_delivery.failures or connector.limit_delivery.rechecking:
                    connector.limit_delivery.restart()
                self._agenda.reallocate()

    def stop(self, event: events.Stopped, now: Instant) -> None:
        session = self.find(self._installation.chargers[event.charger], event.session)
        if session is None or session.record.has_ended:
            return
        record = session.record
        connector = session.connector
        cause = event.cause
        connector.charger.caps.see_stop(session.id)
        record.take_stop(event, now.calendar)
        record.add_cost(self._prices, now.calendar)
        record.compare_cost(self._prices, session.free_kw)
        self.changed.add(record)
        # A charger may leave out the reason of a stop that was asked for.
        asked = session.expects_stop(now.elapsed) and (cause is StopCause.REMOTE or not cause.meant)
        if session is self.on(connector):
            assert connector.transaction
            paused = now.elapsed <= connector.transaction.paused_at + PAUSE_STOPS_SECONDS
            paused |= (
                cause is StopCause.OTHER and connector.state is State.PAUSED_BY_CHARGER
            )  # a limit lapsed
            unmeant = cause is StopCause.REBOOT or (paused and not cause.meant)
            self.close(session, now, estimated=False, interrupted=unmeant or asked)
            return
        if connector.lingering and connector.account.session == session.id:
            connector.charger.set_up.see_transaction_ended(connector.number, now)
            self._installation.attest(connector, Fact.STOPPED, now)
            connector.end_transaction()
            self._agenda.replan()
        if self.interrupted.get(connector) is session and cause.meant and not asked:
            self.end_visit(connector)
        else:
            self._on_departure(record)

    def close(
        self, session: ActiveSession, now: Instant, estimated: bool, interrupted: bool = False
    ) -> None:
        """An estimate is no evidence that the car has stopped, so its limit lingers."""
        record = session.record
        connector = session.connector
        charger = session.connector.charger
        record.stopped = now.calendar
        record.estimated = estimated
        record.filled = session.car.rests > 0 and not session.car.sleep.asleep
        record.traits = session.traits
        session.metering.power_kw = 0.0
        if session.expects_stop(now.elapsed):
            session.car.wake()
        self._previous[connector] = self.active.pop(session.id)
        session.phases_at_close = session.phases
        if connector.account.session == session.id:  # after a restart it may be a later one's
            if not estimated:
                charger.set_up.see_transaction_ended(connector.number, now)
            seems_stopped = SeemsStopped(session.metering.interval_seconds)
            self._installation.attest(connector, seems_stopped if estimated else Fact.STOPPED, now)
        connector.end_transaction()
        if interrupted and record.may_charge and charger.table.autostart_tag:
            record.continued = True
            self.interrupted[connector] = session
        else:
            self._on_departure(record)
        how = "was closed without a stop from the charger, at about" if estimated else "ended with"
        text = f"Session {session.id} {how} {record.energy_kwh:.2f} kWh."
        self._agenda.log("info", text, record.charger)
        self.changed.add(record)
        self._installation.changed.add(charger)
        if record.filled:  # so it was no part of the plan
            self._agenda.reallocate()
        else:
            self._agenda.replan()

    def dislodge(self, record: Session, now: Instant) -> None:
        """It was only guessed to be on its connector, and is on another."""
        if session := self.active.get(record.id):
            self.close(session, now, estimated=True)
        for held in self._previous, self.interrupted:
            for connector in [each for each in held if held[each].record is record]:
                del held[connector]

    def end_visit(self, connector: Connector) -> None:
        """The car whose transaction was interrupted has left."""
        if session := self.interrupted.pop(connector, None):
            session.record.continued = False
            self.changed.add(session.record)
            self._on_departure(session.record)
            self._agenda.replan()

    def set_trial(self, event: events.TrialSet) -> None:
        if session := self.active.get(event.session):
            session.connector.trial = event.trial
            session.connector.limit_delivery.due |= event.resend
            session.car.wake()
            session.car.appetite.forget_limit()
            self._agenda.replan()

    def judge(self, event: events.Judged) -> None:
        session = self.active.get(event.session)
        if session and session.record.authorized != event.authorized:
            session.record.authorized = event.authorized
            self.changed.add(session.record)
            verdict = "accepted" if event.authorized else "refused, and gets no more current"
            text = f"The back end has answered: session {session.id} is {verdict}."
            self._agenda.log(
                "info" if event.authorized else "warning", text, session.record.charger
            )
            self._agenda.replan()

    def of_present_cars(self) -> list[ActiveSession]:
        """The running sessions, then those whose cars wait to be started again."""
        return [*self.active.values(), *self.interrupted.values()]

    def of_car_at(self, connector: Connector) -> ActiveSession | None:
        return self.on(connector) or self.interrupted.get(connector)

    def of_present_car(self, number: int) -> ActiveSession | None:
        """That session, if it is running or its car waits to be started again."""
        waiting = (each for each in self.interrupted.values() if each.id == number)
        return self.active.get(number) or next(waiting, None)

    def take_input(self, event: events.DriverInput, now: Instant) -> None:
        if session := self.of_present_car(event.session):
            session.record.take_input(event, now.calendar)
            session.revision += 1
            session.accrue(session.connector.limit_a, now.elapsed)
            session.car.wake()
            self.changed.add(session.record)
            self._agenda.replan()

    def name_drivers(self, event: events.DriversNamed, now: Instant) -> None:
        for record in (each.record for each in (*self.active.values(), *self._previous.values())):
            driver = event.drivers.get(record.id_tag.upper())
            within = event.since <= (record.stopped or now.calendar) < event.until
            if driver and within and not record.driver:
                record.driver = driver
                self.changed.add(record)

    def follow_limit(self, connector: Connector, before_a: float, now: Instant) -> None:
        """The connector's limit may have changed from `before_a`."""
        if (session := self.on(connector)) is None:
            return
        session.accrue(before_a, now.elapsed)
        if (limit_a := connector.limit_a) == before_a:
            return
        switching = session.switching
        switching.before_a = before_a
        switching.limit_since = now.elapsed
        session.car.limit_changed()
        if (limit_a > 0) != (before_a > 0) and (limit_a or switching.switched_at is not None):
            if limit_a and switching.switched_at is not None and _was_still_hungry(session):
                seconds = now.elapsed - switching.switched_at
                session.car.sleep.see_pause_end(seconds, session.delivered_kwh)
            switching.switched_at = now.elapsed
            if not session.car.rests:
                self._agenda.reallocate()
            elif limit_a and now.elapsed >= session.car.retry_at:
                self._agenda.wake(now.elapsed + session.car.offer_seconds, now.elapsed)
        if math.isfinite(connector.charger.metered_seconds) and not limit_a:
            self._agenda.command(connector.charger.id, AskForReading(connector.number))

    def _attach(self, session: ActiveSession, now: Instant) -> Transaction:
        record = session.record
        self.active[session.id] = session
        transaction = Transaction(
            session.id,
            record.charger_started,
            now.elapsed + QUIET_SECONDS,
            record.arrived is not None,
        )
        session.connector.begin_transaction(transaction)
        session.metering.accrued_at = now.elapsed
        session.metering.asked_at = now.elapsed
        session.metering.unasked_at = now.elapsed
        session.switching.limit_since = now.elapsed
        self._agenda.replan()
        return transaction

    def _activate(self, record: Session, connector: Connector, now: Instant) -> ActiveSession:
        hookup = connector.charger.hookup
        known = self.car_of(record.id_tag)
        record.dc = hookup.dc
        if record.trail:
            connector.named = record.id, record.trail.name
        elif record.adopted:
            connector.adopted = record.id, record.foreign_id
        sleep = Sleep()
        if record.traits:  # it was running before a restart
            known = recall([known, record.traits])
            sleep = Sleep.restored(record.traits, record.earlier_kwh + record.energy_kwh)
        car = Car(
            known=known,
            appetite=Appetite() if hookup.dc else Appetite.guessed(known),
            min_a=record.stated_range_a[0] if record.stated_range_a else hookup.min_a,
            sleep=sleep,
            tapered_off=bool(record.traits and record.traits.tapered_off),
        )
        since = now.elapsed_at(record.started)
        return ActiveSession(record, connector, car, since, switching=Switching(turn=since))


def _was_still_hungry(session: ActiveSession) -> bool:
    """When its pause began. One that was tapering, or near its target, may have had enough."""
    car = session.car
    stated_kwh = session.record.stated_kwh
    near_its_target = stated_kwh is not None and session.delivered_kwh > stated_kwh - SHORT_KWH
    return car.has_charged and not (car.rests or car.appetite.taper_slope or near_its_target)
