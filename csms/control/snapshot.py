"""The part of a site's state that outlives the server, as plain data."""

from dataclasses import asdict, fields
from typing import Any

from csms.control.actions import ProfileForm
from csms.control.chargers.charger import Charger, Commissioning, Connector
from csms.control.chargers.dialect import Dialect
from csms.control.controller import Controller
from csms.control.series import Series
from csms.control.sessions.active import ActiveSession
from csms.control.sessions.session import Session

Data = dict[str, Any]
IDENTITY = ("seen", "vendor", "model", "firmware")


def dump_charger(charger: Charger) -> Data:
    return (
        {name: getattr(charger, name) for name in IDENTITY}
        | asdict(charger.commissioning)
        | asdict(charger.dialect)
        | {
            "problems": dict(charger.problems),
            "connectors": [_dump_connector(connector) for connector in charger.connectors],
        }
    )


def restore_charger(
    controller: Controller, charger: Charger, data: Data, sessions: list[Session], now: float
) -> None:
    """Until it comes back, the charger still holds whatever it might have."""
    installation, transactions = controller.installation, controller.transactions
    for name in IDENTITY:
        setattr(charger, name, data.get(name, getattr(charger, name)))
    charger.problems = data.get("problems", {})
    charger.commissioning = Commissioning(**_fields_of(Commissioning, data))
    charger.dialect = Dialect(**_fields_of(Dialect, data))
    for name in "default_form", "limit_form":
        setattr(charger.dialect, name, ProfileForm(**data[name]) if data.get(name) else None)
    installation.add_connectors(charger, len(data.get("connectors", ())))
    for record in sessions:
        if connector := charger.connector(record.connector):
            if earlier := transactions.on(connector):
                transactions.close(earlier, record.started, estimated=True)
            transactions.open(record, connector, now)
    for connector, saved in zip(charger.connectors, data.get("connectors", ()), strict=False):
        account = connector.account
        account.bare_a, account.seen_a = installation.bare_a(charger), saved["seen_a"]
        for serial, name in enumerate(("default", "transaction"), -2):
            hold = getattr(account, name)
            hold.accepted_a, highest_a = saved[name]
            if highest_a >= 0 and highest_a != hold.accepted_a:
                hold.unsure[serial] = highest_a
        account.settling_a, until = saved["settling"]
        account.settling_until = min(until, now + controller.site.settle_seconds)
        if session := transactions.on(connector):
            _resume(session, frozenset(saved["phases"]), now)
        else:
            account.end_transaction()


def dump_signals(controller: Controller) -> Data:
    supply, prices, solar_kw = controller.supply, controller.prices, controller.base_load.solar_kw
    return {
        "operator_a": supply.operator_a,
        "grid": [supply.grid_a, supply.grid_until],
        "solar_kw": [solar_kw.edges, solar_kw.values],
        "day_ahead": [prices.day_ahead.edges, prices.day_ahead.values],
        "peak": [prices.peak_month, prices.peak_kw],
    }


def restore_signals(controller: Controller, data: Data) -> None:
    supply, prices = controller.supply, controller.prices
    supply.operator_a = data["operator_a"]
    supply.grid_a, supply.grid_until = data["grid"]
    controller.base_load.solar_kw = Series(*map(tuple, data["solar_kw"]))
    prices.day_ahead = Series(*map(tuple, data["day_ahead"]))
    prices.peak_month, prices.peak_kw = data["peak"]


def _dump_connector(connector: Connector) -> Data:
    account, phase_rows = connector.account, connector.charger.phase_rows
    phases = [phase for phase, rows in enumerate(phase_rows) if rows[0] in account.car_rows]
    return {
        "default": [account.default.accepted_a, account.default.highest_a(-1)],
        "transaction": [account.transaction.accepted_a, account.transaction.highest_a(-1)],
        "settling": [account.settling_a, account.settling_until],
        "seen_a": account.seen_a,
        "phases": phases if len(phases) < len(phase_rows) else [],
    }


def _resume(session: ActiveSession, phases: frozenset[int], now: float) -> None:
    connector, switching, started = session.connector, session.switching, session.record.started
    connector.target_a = connector.account.transaction.accepted_a or 0.0
    session.car.has_charged = session.record.energy_kwh > 0
    switching.switched_at, switching.turn = (now, 0.0) if connector.target_a else (started, started)
    if phases and max(phases) < len(connector.charger.phase_rows):
        session.car.phases = session.car.phases_seen = phases
        connector.account.car_rows = connector.charger.rows_of(phases)


def _fields_of(kind: type[Commissioning | Dialect], data: Data) -> Data:
    return {each.name: data[each.name] for each in fields(kind) if each.name in data}
