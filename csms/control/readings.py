"""What follows from a reading: energy, knowledge of the car, and whether the charger obeys."""

import math

from csms.control import transactions
from csms.control.actions import Trigger
from csms.control.charger import Connector
from csms.control.draw import FLOWING_A, Draw, measure
from csms.control.events import MeterRead, Reading
from csms.control.session import Session
from csms.control.state import SiteState

AVERAGE_SECONDS = 240  # long enough for a coarse register to show a power
SILENT_READINGS = 3


def take(state: SiteState, reading: Reading, now: float) -> None:
    charger = state.chargers[reading.charger]
    session = charger.find_session(reading.session)
    connector = charger.connector(session.connector if session else reading.connector)
    if connector is None:
        return
    live = charger.lag.is_live(reading.charger_time, now)
    if reading.session is None:
        session = connector.session
    limit_a = connector.account.expected_a(now)
    draw = measure(reading, len(charger.phase_rows), state.site.voltage, limit_a)
    if session:
        _count_energy(state, session, reading, draw, now if live else reading.charger_time or now)
    if session and session.stopped is not None:
        charging = live and draw and draw.least_a >= FLOWING_A
        if not (charging and session.estimated and connector.session is None):
            return
        session.stopped, session.estimated, connector.previous = None, False, None
        transactions.attach(state, connector, session, now)  # it had not ended after all
    if session:
        if reading.energy_wh is not None or draw:
            session.unmetered_kwh, session.accrued_at = 0.0, now
        draw = draw or (_average(state, connector, session, now) if live else None)
        session.power_kw = draw.kw if draw else session.power_kw
        if not session.triggered:
            state.resolve(charger, "no-readings")
        session.asked_at, session.triggered = now, False
    if not (live and draw):
        return
    _check_obedience(state, connector, draw, limit_a)
    if session:
        session.draw_a, session.read_at = draw.most_a, now
        _learn(state, connector, session, draw, now)


def accrue(state: SiteState, connector: Connector, session: Session, now: float) -> None:
    """Between readings the car goes on as last measured; if never measured, at its limit."""
    kw = session.power_kw
    if session.read_at is None or session.read_at < session.limit_since:
        kw = min(connector.limit_a, session.car.cap_a) * state.kw_per_a(connector)
    if not session.car.rests:
        session.unmetered_kwh += kw * max(now - session.accrued_at, 0.0) / 3600
    session.accrued_at = now


def ask_if_silent(state: SiteState, connector: Connector, session: Session, now: float) -> None:
    if not connector.charger.online or not connector.limit_a:
        return
    patience = state.site.reading_seconds * SILENT_READINGS
    if "no-readings" in connector.charger.problems or session.read_at is None:
        due = max(session.asked_at, session.limit_since) + patience
    else:
        due = session.asked_at + max(patience, 1200)
    if now < due:
        state.wake(due, now)
        return
    session.asked_at, session.triggered = now, True
    state.wake(now + patience, now)
    state.actions.append(Trigger(session.charger, connector.number, "MeterValues"))
    state.note(
        connector.charger,
        "no-readings",
        "It sends no readings by itself, so its car is assumed to draw its whole limit. "
        "Set MeterValueSampleInterval on the charger.",
    )


def take_meter(state: SiteState, event: MeterRead, now: float) -> None:
    least, most = [0.0] * state.site.phases, [0.0] * state.site.phases
    for connector, session in state.sessions():
        account = connector.account
        settled = now >= session.limit_since + state.site.settle_seconds
        if session.draw_a is None:
            low_a = connector.limit_a if settled else min(connector.limit_a, session.before_a)
            high_a = account.car_a(now)
        elif (session.read_at or 0.0) >= session.limit_since + state.site.settle_seconds:
            low_a = high_a = session.draw_a
            if account.transaction.unsure or account.default.unsure:
                low_a, high_a = 0.0, account.car_a(now)
        else:
            low_a, high_a = min(session.draw_a, connector.limit_a), account.car_a(now)
        seen = session.car.phases_seen
        for phase, rows in enumerate(connector.charger.phase_rows):
            if rows[0] in account.car_rows:
                most[rows[0]] += high_a
                least[rows[0]] += low_a * (phase in seen or not seen)
    before = state.supply.capacity_a(now)
    state.supply.read_meter(event.amps, least, most, now)
    state.reallocate |= state.supply.capacity_a(now) != before


def _count_energy(
    state: SiteState, session: Session, reading: Reading, draw: Draw | None, time: float
) -> None:
    if session.stopped is not None and not session.estimated:
        return  # meterStop is the last word
    power_w = draw.kw * 1000 if draw else None
    session.register.read(reading.energy_wh, power_w, reading.charger_time)
    transactions.charge_for(state, session, time)
    state.changed_sessions.add(session)
    if session.register.stuck:
        state.note(
            state.chargers[session.charger],
            "register",
            "Its energy register is missing or hardly moves while power flows, so energy is "
            "worked out from the power. Check its meter and firmware before billing from it.",
        )
    if reading.soc:  # 0 is how many chargers say that they don't know
        if session.soc is None or abs(reading.soc - session.soc) > 0.02:
            session.outlook = None
        state.replan |= session.known_soc is None
        first_soc, first_kwh = session.soc_from = session.soc_from or (
            reading.soc,
            session.energy_kwh,
        )
        if reading.soc - first_soc >= 0.05 and session.energy_kwh > first_kwh + 0.1:
            stored_kwh = (session.energy_kwh - first_kwh) * session.battery.efficiency
            session.capacity_kwh = stored_kwh / (reading.soc - first_soc)
        session.set_soc(reading.soc)


def _average(state: SiteState, connector: Connector, session: Session, now: float) -> Draw | None:
    """For a charger that reports energy alone: the mean power since the limit settled."""
    since, from_kwh = session.average_from or (0.0, 0.0)
    usable = since >= session.limit_since + state.site.settle_seconds
    if session.register.last_wh is None or (usable and now - since < AVERAGE_SECONDS):
        return None
    session.average_from = now, session.energy_kwh
    if not usable:
        return None
    watts = (session.energy_kwh - from_kwh) * 3.6e6 / (now - since)
    mean = Reading(session.charger, connector.number, power_w=watts)
    return measure(mean, len(connector.charger.phase_rows), state.site.voltage, connector.limit_a)


def _check_obedience(state: SiteState, connector: Connector, draw: Draw, limit_a: float) -> None:
    account, session, charger = connector.account, connector.session, connector.charger
    disobeys = draw.least_a > limit_a + max(FLOWING_A, 0.05 * limit_a)
    seen_a = 0.0
    if disobeys:
        seen_a = math.ceil(draw.most_a * 10) / 10
        connector.limit_channel.stale = True
        connector.default_channel.stale |= session is None
        state.note(
            charger,
            "disobeys",
            f"It drew {draw.most_a:.1f} A under a limit of {limit_a:g} A. What it draws is "
            "counted and the others are lowered. Check its firmware and its own settings.",
        )
        if session:
            session.distrusted = True
    elif session and session.distrusted:
        seen_a = limit_a  # from now on, a lower limit counts only once a reading shows it
    elif connector.limit_a and draw.least_a >= FLOWING_A:
        state.resolve(charger, "disobeys")
    if disobeys or connector.disobeys or seen_a != account.seen_a:
        state.reallocate = True
        state.replan |= disobeys != bool(connector.disobeys)
        state.changed_chargers.add(charger)
    account.seen_a, connector.disobeys = seen_a, connector.disobeys + 1 if disobeys else 0


def _learn(
    state: SiteState, connector: Connector, session: Session, draw: Draw, now: float
) -> None:
    car, charger = session.car, connector.charger
    if car.see_phases(draw):
        connector.account.car_rows = charger.rows_of(car.phases)
        state.changed_chargers.add(charger)
        state.reallocate = state.replan = True
    limit_a = connector.limit_a
    if limit_a and now >= session.limit_since + state.site.settle_seconds:
        before = car.rests > 0, car.min_a, math.isinf(car.cap_a)
        if car.learn(draw, limit_a, charger.table.max_a, session.energy_kwh, now):
            state.reallocate = True
            state.replan |= before != (car.rests > 0, car.min_a, math.isinf(car.cap_a))
