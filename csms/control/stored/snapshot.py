"""Chargers and signals to plain data, and back."""

import functools
from dataclasses import asdict, fields
from typing import Any

from csms.control import events
from csms.control.actions import ProfileForm
from csms.control.caps import Cap
from csms.control.chargers import clearing
from csms.control.chargers.charger import Charger, Clearing, Connector
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.dialect import Dialect
from csms.control.chargers.installation import Installation
from csms.control.chargers.problems import Problem, Problems
from csms.control.controller import Controller
from csms.control.forecast.base_load import LoadHistory
from csms.control.records.session import Session
from csms.control.safety import stored
from csms.control.safety.evidence import (
    Fact,
    SeemsStopped,
    Started,
    StillRunning,
)
from csms.control.series import Series
from csms.control.sessions.active import ActiveSession
from csms.control.stored import earlier_releases
from csms.control.timekeeping import LONG_AGO, Instant

Data = dict[str, Any]
VERSION = 2
OWN = ("vendor", "model", "firmware", "ignores_switching", "sends_no_readings")
COMMISSIONING = (
    "configuration_read", "metering_attempts", "metering_set", "reads_back_wrongly",
    "was_confirmed",
)  # fmt: skip
CLOCK = ("ahead_seconds", "later_zone", "proven_zone_seconds")
FORMS = ("default_form", "limit_form")
DIALECT = tuple(each.name for each in fields(Dialect) if each.name not in FORMS)


def dump_charger(charger: Charger, now: Instant) -> Data:
    driver = {name: getattr(charger.commissioning, name) for name in COMMISSIONING}
    driver |= {name: getattr(charger.dialect, name) for name in DIALECT}
    driver |= {name: _dump_form(getattr(charger.dialect, name)) for name in FORMS}
    return {name: getattr(charger, name) for name in OWN} | {
        "version": VERSION,
        "driver": driver | {"clearing": charger.commissioning.clearing.value},
        "accounts": [stored.dump(account, now) for account in charger.accounts],
        "rechecking": charger.connectors[-1].default_delivery.rechecking,
        "clock": {name: getattr(charger.clock, name) for name in CLOCK},
        "problems": {kind: list(each) for kind, each in charger.problems.shown.items()},
        "caps": [asdict(cap) for cap in charger.caps.held],
        "phasing": [[each.phasing.single, each.phasing.given_up] for each in charger.connectors],
    }


def restore_charger(
    controller: Controller, charger: Charger, data: Data, sessions: list[Session], now: Instant
) -> None:
    """Until it comes back, the charger still holds whatever it might have.

    `sessions` are its open ones and each connector's last, oldest first.
    """
    installation, transactions = controller.installation, controller.transactions
    if data and "version" not in data:
        data = earlier_releases.convert(data, charger.table, charger.hookup, sessions)
    if data:
        _restore_own_state(installation, charger, data, now)
    for record in sessions:
        if connector := charger.connector(record.connector):
            transactions.restore(record, connector, now)
    for connector in charger.connectors:
        _match_account(installation, connector, transactions.latest(connector), now)
    installation.attest(charger, Fact.SERVER_RESTARTED, now)
    for connector, (single, given_up) in zip(
        charger.connectors, data.get("phasing", ()), strict=False
    ):
        if connector.account.session is not None:
            connector.phasing.single, connector.phasing.given_up = single, given_up
        if session := transactions.on(connector):
            _resume(session, now)
    if 0 < len(data.get("accounts", ())) < len(charger.connectors):
        # With more connectors than before, the stored forms may no longer keep them apart.
        charger.dialect.default_form = charger.dialect.limit_form = None
        if charger.seen and not charger.dialect.takes_no_default:
            clearing.suspect(installation, charger, Clearing.DUE, now)


def _restore_own_state(
    installation: Installation, charger: Charger, data: Data, now: Instant
) -> None:
    driver = data["driver"]
    for name in OWN:
        setattr(charger, name, data[name])
    for owner, names in (charger.commissioning, COMMISSIONING), (charger.dialect, DIALECT):
        for name in names:
            setattr(owner, name, driver.get(name, getattr(owner, name)))
    for name in FORMS:
        setattr(charger.dialect, name, ProfileForm(**driver[name]) if driver.get(name) else None)
    charger.commissioning.clearing = Clearing(driver["clearing"])
    charger.caps.held = [
        Cap(**cap | {"periods": tuple(map(tuple, cap["periods"]))}) for cap in data["caps"]
    ]
    charger.problems = Problems({kind: Problem(*each) for kind, each in data["problems"].items()})
    charger.clock = ChargerClock(**data["clock"])
    installation.safety.restore(charger.id, data["accounts"], now)
    installation.add_connectors(charger, len(charger.accounts))
    installation.attest_clock(charger, now)
    charger.connectors[-1].default_delivery.rechecking = data["rechecking"]


def _match_account(
    installation: Installation, connector: Connector, latest: ActiveSession | None, now: Instant
) -> None:
    """A start is stored before the controller hears of it, so the sessions may be the newer."""
    account = connector.account
    if connector.session is not None and connector.session != account.session:
        installation.attest(connector, Started(connector.session), now)
    elif connector.session is not None and account.lingering:
        installation.attest(connector, StillRunning(connector.session), now)
    elif connector.session is None and account.running:
        stopped = latest is not None and not latest.record.estimated
        installation.attest(connector, Fact.STOPPED if stopped else SeemsStopped(), now)


def dump_signals(controller: Controller) -> Data:
    supply, prices, solar_kw = controller.supply, controller.prices, controller.base_load.solar_kw
    return {
        "operator_a": supply.operator_a,
        "grid": list(supply.grid),
        "solar_kw": [solar_kw.edges, solar_kw.values],
        "day_ahead": [prices.day_ahead.edges, prices.day_ahead.values],
        "peak": [prices.peak_month, prices.peak_kw],
        "building": [
            [circuit, list(history.amps), list(history.amps.values())]
            for circuit, history in controller.base_load.histories.items()
        ],
    }


def restore_signals(controller: Controller, data: Data, now: Instant) -> None:
    safety, prices = controller.installation.safety, controller.prices
    safety.take_for_site(events.OperatorLimit(data["operator_a"]), now.elapsed)
    safety.take_for_site(events.GridLimit(*data["grid"]), now.elapsed)
    controller.base_load.solar_kw = Series(*map(tuple, data["solar_kw"]))
    prices.day_ahead = Series(*map(tuple, data["day_ahead"]))
    prices.peak_month, prices.peak_kw = data["peak"]
    for circuit, steps, amps in data.get("building", ()):
        controller.base_load.histories[circuit] = LoadHistory(dict(zip(steps, amps, strict=True)))


@functools.lru_cache
def _dump_form(form: ProfileForm | None) -> Data | None:
    return asdict(form) if form else None


def _resume(session: ActiveSession, now: Instant) -> None:
    connector, switching, started = session.connector, session.switching, session.since
    held = connector.account.transaction.accepted_a is not None
    connector.target_a = (
        connector.limit_a if held or connector.charger.dialect.moves_default else 0.0
    )
    session.car.has_charged = session.record.energy_kwh > 0
    switching.switched_at, switching.turn = (
        (now.elapsed, LONG_AGO) if connector.target_a else (started, started)
    )
