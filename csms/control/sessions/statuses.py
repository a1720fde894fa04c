"""What a connector's status says of its session.

Statuses and transaction messages come in any order, and a status may simply be wrong. So one may
close a session as an estimate, which a later sign of life undoes, but it frees no current.
"""

import math

from csms.control import events
from csms.control.chargers import search, watts
from csms.control.chargers.charger import Charger, Connector, Status, Transaction
from csms.control.chargers.delivery import TRIES_OF_A_PROVEN_FORM
from csms.control.chargers.installation import Installation
from csms.control.chargers.phasing import Switch
from csms.control.commands import AskForReading
from csms.control.events import FAULT, State
from csms.control.safety.account import Probe
from csms.control.safety.evidence import Fact, Outcome
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.readings import SILENT_READINGS
from csms.control.sessions.transactions import Transactions
from csms.control.timekeeping import DAY, LONG_AGO, Instant

LONGEST_QUEUE_SECONDS = 30 * DAY  # a status that seems older has come from a clock that was reset


def take(
    installation: Installation,
    transactions: Transactions,
    event: events.StatusChanged,
    now: Instant,
) -> None:
    charger = installation.chargers[event.charger]
    if event.session is not None:
        _take_transactions_own(installation, transactions, event, now)
        return
    installation.find_connectors(charger, event.connector, now)
    _show_fault(installation, charger, event)
    if event.connector == 0:
        charger.out_of_service = event.state is State.OUT_OF_SERVICE
    ahead_seconds = charger.clock.profile_seconds
    charger.clock.see_status(event.charger_time, now)
    if abs(charger.clock.profile_seconds - ahead_seconds) > 1:
        installation.changed.add(charger)
        installation.agenda.reallocate()
    if (connector := charger.connector(event.connector)) is None:
        return
    session = transactions.latest(connector)
    if session and _from_before(session, event):
        return
    connector.outlet_status = Status(event.state, event.word, event.charger_time)
    if event.vague:
        _see_occupied(installation, connector)
        return
    before = connector.state
    _show(connector, connector.outlet_status)
    if session and (transaction := connector.transaction):
        # With a trail, no other status need come between a false one and the true one.
        if event.state == session.false_state and not (
            transaction.rebooted or session.record.trail
        ):
            return
        session.false_state = None
    if event.state is State.FREE:
        transactions.end_visit(connector)
    if session is None:
        return
    if event.state.busy:
        _see_busy(installation, transactions, session, before, now)
    elif event.state.idle and (transaction := connector.transaction):
        transaction.looks_idle = True
        begins_anew = event.state is State.PLUGGED_IN and (
            before.busy or before is State.UNREPORTED
        )
        if event.state is State.FREE or begins_anew or transaction.rebooted:
            session.closed_by_its_clock = event.charger_time
            _close(installation, transactions, session, now)
        elif before.busy:  # a refusal would show that the transaction is gone
            connector.limit_delivery.due = True
            installation.agenda.reallocate()


def see_stop(installation: Installation, transactions: Transactions, stop: events.Stopped) -> None:
    """Where the transaction has been giving the state, no status need follow its end."""
    session = transactions.find(installation.chargers[stop.charger], stop.session)
    if session is None or not session.record.trail or (connector := session.connector).transaction:
        return
    status = connector.outlet_status
    said_since = (status.charger_time or 0.0) > (stop.charger_time or math.inf)
    if status.state is State.PLUGGED_IN and not said_since:
        status = status._replace(state=State.FINISHED)
    _show(connector, status)


def see_answer(
    installation: Installation,
    transactions: Transactions,
    connector: Connector,
    event: events.LimitAnswered,
    now: Instant,
) -> None:
    """Only a running transaction takes a limit of its own, so this settles what a status left."""
    session = transactions.latest(connector)
    transaction = connector.transaction
    if session and connector.lingering and connector.lingering.probe is Probe.RUNNING:
        session.false_state = connector.state
        transactions.reopen(session, now)
    if not (session and transaction and event.outcome is Outcome.REJECTED):
        return
    # Where a status says only that a car is there, silence is the other sign.
    heard_at = max(session.metering.read_at or LONG_AGO, session.metering.unasked_at)
    silent = now.elapsed > heard_at + SILENT_READINGS * installation.site.reading_seconds
    if not (transaction.looks_idle or (silent and session.record.trail)):
        return
    # It may be waiting for current to begin, and be refusing only the forms tried so far.
    delivery = connector.limit_delivery
    tries = TRIES_OF_A_PROVEN_FORM
    if connector.state is State.PLUGGED_IN and connector.charger.dialect.limit_form is None:
        tries = len(search.forms(connector, delivery))
    if delivery.failures >= tries:
        connector.charger.set_up.see_limit_orphaned(connector.number, now)
        _close(installation, transactions, session, now)


def end_offer(installation: Installation, session: ActiveSession, now: Instant) -> None:
    """An offer to a resting car keeps current from others, so it does not wait for readings."""
    connector = session.connector
    if (
        now.elapsed >= session.car.retry_at
        and connector.limit_a
        and connector.state is State.PAUSED_BY_CAR
    ):
        ends_at = session.switching.limit_since + session.car.offer_seconds
        installation.agenda.wake(ends_at, now.elapsed)
        if now.elapsed >= ends_at and connector.charger.online:
            session.car.rest(now.elapsed)


def _show(connector: Connector, status: Status) -> None:
    connector.state = status.state
    connector.status_word = status.word


def _see_occupied(installation: Installation, connector: Connector) -> None:
    """After a reboot, only the transaction's own word or a limit's fate shows that it is there."""
    if (transaction := connector.transaction) is None:
        if connector.state is not State.FINISHED:
            _show(connector, connector.outlet_status)
        return
    if transaction.rebooted or connector.state is State.UNREPORTED:
        _doubt(installation, connector, transaction)
    _show(connector, transaction.status or connector.outlet_status)


def _doubt(installation: Installation, connector: Connector, transaction: Transaction) -> None:
    transaction.status = None
    transaction.looks_idle = True
    connector.limit_delivery.due = True
    installation.agenda.reallocate()


def _take_transactions_own(
    installation: Installation,
    transactions: Transactions,
    event: events.StatusChanged,
    now: Instant,
) -> None:
    """It shows that the transaction was running, which may have been before a reboot."""
    session = transactions.find(installation.chargers[event.charger], event.session)
    if session is None or session.record.has_ended:
        return
    connector = session.connector
    if connector.transaction and connector.transaction.id != session.id:
        return
    live = transactions.is_live(connector, event.charger_time, now)
    if (transaction := connector.transaction) is None:
        sent_before = (event.charger_time or math.inf) < (session.closed_by_its_clock or 0.0)
        if sent_before or not (live and event.state.busy):
            return
        transaction = transactions.reopen(session, now)
    transaction.status = Status(event.state, event.word)
    if live:
        transaction.looks_idle = False
        transaction.rebooted = False
    if connector.outlet_status.state is not State.FAULTED:
        before = connector.state
        _show(connector, transaction.status)
        if event.state.busy and live:
            _see_busy(installation, transactions, session, before, now)


def _show_fault(installation: Installation, charger: Charger, event: events.StatusChanged) -> None:
    kind = f"{FAULT}{event.connector if charger.connector(event.connector) else 0}"
    if event.error or event.state is State.FAULTED:
        fault = event.error or "a fault"
        text = f"Connector {event.connector} reports {fault}. See the charger's manual."
        # An error with any other state is a warning, which no later status need take back.
        installation.note(charger, kind, text, standing=event.state is State.FAULTED)
    else:
        installation.resolve(charger, kind)


def _from_before(session: ActiveSession, event: events.StatusChanged) -> bool:
    """Whether the status is older than the session's start. A clock that was reset is not."""
    sent = event.charger_time
    started = session.record.charger_started
    transaction = session.connector.transaction
    if transaction is None or sent is None or started is None:
        return False
    if transaction.rebooted or transaction.clock_went_back:
        return False
    return event.state.idle and 0 < started - sent < LONGEST_QUEUE_SECONDS


def _see_busy(
    installation: Installation,
    transactions: Transactions,
    session: ActiveSession,
    before: State,
    now: Instant,
) -> None:
    connector = session.connector
    if connector.transaction is None:
        # It may as well be the next car's status, ahead of its start. A reading will tell.
        if session.record.estimated:
            installation.agenda.command(connector.charger.id, AskForReading(connector.number))
            if not session.record.register.named and before in (State.UNREPORTED, State.FREE):
                transactions.reopen(session, now)
        return
    connector.transaction.looks_idle = False
    connector.transaction.rebooted = False
    if connector.state is State.CHARGING and before is State.PAUSED_BY_CAR:
        installation.attest(connector, Fact.CAR_RESUMED, now)
    if connector.state is State.PAUSED_BY_CHARGER:
        account = connector.account
        if account.default.accepted_a == 0 and account.transaction.accepted_a is None:
            connector.charger.set_up.see_car_held_back()
    elif connector.state is State.PAUSED_BY_CAR:
        session.accrue(connector.limit_a, now.elapsed)
        session.metering.power_kw = 0.0
        session.metering.draw_a = 0.0
        installation.attest(connector, Fact.CAR_PAUSED, now)
        if before is State.CHARGING and _stopped_by_itself(session):
            session.car.rest(now.elapsed)
            installation.agenda.reallocate()
    elif before is State.PAUSED_BY_CAR and session.car.rests and session.car.see_current():
        session.metering.accrued_at = now.elapsed
        installation.agenda.replan()


def _stopped_by_itself(session: ActiveSession) -> bool:
    """Some chargers also blame the car when it is the limit that has stopped the car."""
    car = session.car
    connector = session.connector
    settled = not connector.account.transaction.unsure and not connector.account.default.unsure
    enough = car.would_take(connector.limit_a) and connector.limit_a >= watts.sure_start_a(
        connector
    )
    switching = connector.phasing.switch is not Switch.NONE
    return settled and enough and car.has_charged and not (car.rests or switching)


def _close(
    installation: Installation, transactions: Transactions, session: ActiveSession, now: Instant
) -> None:
    connector = session.connector
    rebooted = connector.transaction is not None and connector.transaction.rebooted
    paused = not connector.limit_a  # some take a pause for a stop
    unmeant = rebooted or paused or session.expects_stop(now.elapsed)
    still_there = connector.state is State.PLUGGED_IN or (
        unmeant and connector.state is State.FINISHED
    )
    transactions.close(session, now, estimated=True, interrupted=still_there)
    if connector.lingering:
        installation.agenda.command(connector.charger.id, AskForReading(connector.number))
