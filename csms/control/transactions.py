"""Sessions starting and ending, and what drivers say of them."""

import math

from csms.control import contact, events
from csms.control.actions import StartRemotely
from csms.control.charger import Channel, Connector
from csms.control.drivers import Visit
from csms.control.register import Register
from csms.control.session import Session
from csms.control.state import SiteState


def new_session(event: events.Started, now: float) -> Session:
    return Session(
        id=event.session,
        charger=event.charger,
        connector=event.connector,
        id_tag=event.id_tag,
        started=now,
        authorized=event.authorized,
        charger_started=event.charger_time,
        register=Register(event.meter_wh, event.meter_wh),
        priority=event.priority,
    )


def start(state: SiteState, event: events.Started, now: float) -> None:
    charger = state.chargers[event.charger]
    contact.find_connectors(state, charger, event.connector, now)
    connector = charger.connector(event.connector)
    if connector is None or charger.find_session(event.session):
        return
    if lost := connector.session:
        lost.register.stop(event.meter_wh)
        close(state, connector, lost, now, estimated=True)
    attach(state, connector, session := new_session(event, now), now)
    charger.lag.is_live(event.charger_time, now)
    state.changed_sessions.add(session)
    if event.authorized:
        state.log("info", f"Session {session.id} started on connector {event.connector}.", charger)
    else:
        text = f"Session {session.id} has the refused tag {event.id_tag!r} and gets no current."
        state.log("warning", text, charger)


def attach(state: SiteState, connector: Connector, session: Session, now: float) -> None:
    connector.session, state.active[session.id] = session, connector
    connector.limit_channel = Channel()
    session.accrued_at = session.limit_since = session.asked_at = now
    session.turn = session.started
    state.reallocate = state.replan = True


def stop(state: SiteState, event: events.Stopped, now: float) -> None:
    if session := state.chargers[event.charger].find_session(event.session):
        record_stop(session, event, now)
        state.changed_sessions.add(session)
        if connector := state.active.get(session.id):
            close(state, connector, session, now, estimated=False)
        charge_for(state, session, now)


def record_stop(session: Session, event: events.Stopped, now: float) -> None:
    """The charger's word replaces an estimate; a repeat changes nothing."""
    if session.stopped is None or session.estimated:
        if session.estimated and event.meter_wh is not None and session.register.start_wh:
            # The estimate may have taken in energy from the next session's start.
            told_wh = event.meter_wh - session.register.start_wh
            if 0 < told_wh < session.register.counted_wh:
                session.register.counted_wh = told_wh
        session.register.stop(event.meter_wh)
        session.stopped = session.stopped or now
        session.charger_stopped, session.stop_reason = event.charger_time, event.reason
        session.estimated = False


def charge_for(state: SiteState, session: Session, time: float) -> None:
    """Add the energy that has no cost yet, at the price of that time."""
    if state.prices.known:
        fresh_kwh = session.energy_kwh - session.costed_kwh
        session.cost = (session.cost or 0.0) + fresh_kwh * state.prices.at(time)
    session.costed_kwh = session.energy_kwh


def change_status(state: SiteState, event: events.StatusChanged, now: float) -> None:
    charger = state.chargers[event.charger]
    kind = f"fault-{event.connector if charger.connector(event.connector) else 0}"
    if event.error:
        text = f"Connector {event.connector} reports {event.error}. See the charger's manual."
        state.note(charger, kind, text)
    else:
        state.resolve(charger, kind)
    contact.find_connectors(state, charger, event.connector, now)
    if (connector := charger.connector(event.connector)) is None:
        return
    before, connector.status = connector.status, event.status
    session, tag = connector.session, charger.table.autostart_tag
    if session is None:
        if tag and event.status == "Preparing" and before in ("", "Available"):
            state.actions.append(StartRemotely(charger.id, connector.number, tag))
    elif event.status == "Available":
        sent, started = event.charger_time, session.charger_started
        if not (sent and started and 0 < started - sent < 30 * 86400):  # not from before it began
            close(state, connector, session, now, estimated=True)
    elif event.status == "Charging" and before == "SuspendedEV" and session.car.wake():
        state.reallocate = state.replan = True
    elif event.status == "SuspendedEV":
        session.power_kw = session.draw_a = 0.0


def take_input(state: SiteState, event: events.DriverInput, now: float) -> None:
    if (connector := state.active.get(event.session)) is None or not (session := connector.session):
        return
    if event.departure is not None:
        session.stated_departure, session.stated_at = event.departure, now
    if event.target_kwh is not None:
        session.stated_kwh = event.target_kwh
    if event.soc is not None:
        session.set_soc(event.soc)
    session.capacity_kwh = event.capacity_kwh or session.capacity_kwh
    session.priority = event.priority or session.priority
    session.outlook = None
    session.car.wake()
    state.changed_sessions.add(session)
    state.reallocate = state.replan = True


def close(
    state: SiteState, connector: Connector, session: Session, now: float, estimated: bool
) -> None:
    session.stopped, session.estimated = now, estimated
    session.filled, session.power_kw = session.car.rests > 0, 0.0
    del state.active[session.id]
    connector.session, connector.previous = None, session
    connector.account.end_transaction()
    connector.limit_channel, connector.target_a, connector.disobeys = Channel(), 0.0, 0
    if not connector.default_channel.stale or connector.unguarded:
        connector.waiting_since = math.inf
    if session.authorized and not estimated:
        state.history.add(Visit.of(session))
    how = "was closed without a stop from the charger, at about" if estimated else "ended with"
    text = f"Session {session.id} {how} {session.energy_kwh:.2f} kWh."
    state.log("info", text, connector.charger)
    state.changed_sessions.add(session)
    state.changed_chargers.add(connector.charger)
    state.reallocate = state.replan = True
