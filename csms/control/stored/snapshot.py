"""Chargers and signals to plain data, and back."""

from dataclasses import asdict
from typing import Any

from csms.control import events
from csms.control.caps import Cap, Purpose
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.phasing import Phasing
from csms.control.chargers.problems import Problem, Problems
from csms.control.forecast.base_load import LoadHistory
from csms.control.parts import Parts
from csms.control.records.saved import SavedState
from csms.control.safety import stored
from csms.control.safety.evidence import Fact, SeemsStopped, Started, StillRunning
from csms.control.series import Series
from csms.control.sessions.active import ActiveSession
from csms.control.stored import earlier_releases
from csms.control.timekeeping import LONG_AGO, Instant

Data = dict[str, Any]
VERSION = 2  # earlier releases wrote none
OWN = ("vendor", "model", "firmware", "ignores_switching", "sends_no_readings")
CLOCK = ("ahead_seconds", "later_zone", "proven_zone_seconds", "doubted_seconds")


def dump_charger(charger: Charger, now: Instant) -> Data:
    return {name: getattr(charger, name) for name in OWN} | {
        "version": VERSION,
        "reports_no_current": charger.reports_no_current,
        "protocol": charger.driver.protocol,
        "driver": charger.driver.dump(),
        "accounts": [stored.dump(account, now) for account in charger.accounts],
        "rechecking": charger.connectors[-1].default_delivery.rechecking,
        "clock": {name: getattr(charger.clock, name) for name in CLOCK},
        "problems": {kind: list(each) for kind, each in charger.problems.shown.items()},
        "caps": [asdict(cap) for cap in charger.caps.held],
        "phasing": [[each.phasing.single, each.phasing.given_up] for each in charger.connectors],
    }


def dump_signals(parts: Parts) -> Data:
    supply = parts.installation.supply
    solar_kw = parts.base_load.solar_kw
    day_ahead = parts.prices.day_ahead
    return {
        "operator_a": supply.operator_a,
        "grid": list(supply.grid),
        "dimmed_since": supply.dimmed_since,
        "distrusted": [
            [
                circuit,
                meter.trust.fault.name,
                meter.table.source,
                list(map(list, meter.trust.stuck)),
            ]
            for circuit, meter in supply.meters.items()
            if meter.trust.fault
        ],
        "solar_kw": [solar_kw.edges, solar_kw.values],
        "day_ahead": [day_ahead.edges, day_ahead.values],
        "peak": [parts.prices.peak_month, parts.prices.peak_kw],
        "building": [
            [circuit, list(history.amps), list(history.amps.values())]
            for circuit, history in parts.base_load.histories.items()
        ],
    }


def restore(parts: Parts, saved: SavedState, now: Instant) -> None:
    for session in saved.past_sessions:
        parts.forecasts.learn(session)
    if saved.signals:
        _restore_signals(parts, saved.signals, now)
    for charger in parts.installation.chargers.values():
        restore_charger(parts, charger, saved, now)
    for name in saved.latest_sessions.keys() - parts.installation.chargers.keys():
        for session in saved.latest_sessions[name]:
            if session.stopped is None:
                text = (
                    f"Session {session.id} is open on a charger that the site file no longer "
                    "lists. Its current is not counted."
                )
                parts.agenda.log("warning", text, name)


def restore_charger(parts: Parts, charger: Charger, saved: SavedState, now: Instant) -> None:
    """Until it comes back, the charger still holds whatever it might have."""
    data = saved.chargers.get(charger.id)
    sessions = saved.latest_sessions.get(charger.id, ())
    if data and "version" not in data:
        data = earlier_releases.convert(data, charger.table, charger.hookup, sessions)
    if data:
        _restore_own_state(parts, charger, data, now)
    # One that its charger has named may have been stored after one that began later.
    for record in sorted(sessions, key=lambda each: bool(each.trail) and each.stopped is None):
        if connector := charger.connector(record.connector):
            parts.transactions.restore(record, connector, now)
    for connector in charger.connectors:
        _match_account(parts, connector, now)
        if session := parts.transactions.on(connector):
            _resume(session, now)
    parts.installation.attest(charger, Fact.SERVER_RESTARTED, now)
    if data and len(data["accounts"]) < len(charger.connectors):
        charger.set_up.begin_again(now)  # the stored forms may not keep more connectors apart


def _restore_signals(parts: Parts, data: Data, now: Instant) -> None:
    safety = parts.installation.safety
    safety.take_for_site(events.OperatorLimit(data["operator_a"]), now)
    safety.take_for_site(events.GridLimit(*data["grid"]), now)
    safety.take_for_site(events.Dimmed(data.get("dimmed_since")), now)
    for circuit, fault, source, stuck_a in data.get("distrusted", ()):
        meter = parts.installation.config.meters.get(circuit)
        if meter and meter.source == source:  # or the site file may have mended it
            safety.restore_distrust(circuit, fault, dict(stuck_a))
    parts.base_load.solar_kw = Series(*map(tuple, data["solar_kw"]))
    parts.prices.day_ahead = Series(*map(tuple, data["day_ahead"]))
    parts.prices.peak_month, parts.prices.peak_kw = data["peak"]
    for circuit, steps, amps in data.get("building", ()):
        parts.base_load.histories[circuit] = LoadHistory(dict(zip(steps, amps, strict=True)))


def _restore_own_state(parts: Parts, charger: Charger, data: Data, now: Instant) -> None:
    for name in OWN:
        setattr(charger, name, data[name])
    charger.reports_no_current = data.get("reports_no_current", False)
    if data["protocol"] != charger.driver.protocol:
        parts.installation.change_driver(charger, data["protocol"])
    charger.driver.restore(data["driver"])
    charger.caps.held = [_cap(each) for each in data["caps"]]
    charger.problems = Problems({kind: Problem(*each) for kind, each in data["problems"].items()})
    charger.clock = ChargerClock(**data["clock"])
    parts.installation.safety.restore(charger.id, data["accounts"], now)
    parts.installation.add_connectors(charger, len(charger.accounts))
    parts.installation.attest_clock(charger, now)
    parts.installation.drop_settled_problems(charger)
    charger.connectors[-1].default_delivery.rechecking = data["rechecking"]
    for connector, (single, given_up) in zip(charger.connectors, data["phasing"], strict=False):
        if connector.account.session is not None:
            connector.phasing.single = single
            connector.phasing.given_up = given_up


def _cap(data: Data) -> Cap:
    periods = tuple(map(tuple, data["periods"]))
    fields: Data = data | {"periods": periods, "purpose": Purpose(data["purpose"])}
    return Cap(**fields)


def _match_account(parts: Parts, connector: Connector, now: Instant) -> None:
    """A start is stored before the controller hears of it, so the sessions may be the newer."""
    account = connector.account
    attest = parts.installation.attest
    if connector.session is not None and connector.session != account.session:
        attest(connector, Started(connector.session), now)
        connector.phasing = Phasing()
    elif connector.session is not None and account.lingering:
        attest(connector, StillRunning(connector.session), now)
    elif connector.session is None and account.running:
        latest = parts.transactions.latest(connector)
        stopped = latest is not None and not latest.record.estimated
        attest(connector, Fact.STOPPED if stopped else SeemsStopped(), now)


def _resume(session: ActiveSession, now: Instant) -> None:
    connector = session.connector
    held = connector.account.transaction.accepted_a is not None
    if held or connector.charger.dialect.moves_default:
        connector.target_a = connector.limit_a
    session.car.has_charged = session.record.energy_kwh > 0
    session.switching.switched_at = now.elapsed if connector.target_a else session.since
    session.switching.turn = LONG_AGO if connector.target_a else session.since
