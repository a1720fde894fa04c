"""The part of a site's state that outlives the server, as plain data."""

import functools
from dataclasses import asdict, fields
from typing import Any

from csms.control.actions import TX, ProfileForm
from csms.control.caps import Cap
from csms.control.chargers.charger import Charger, Clearing, Connector, Lingering
from csms.control.chargers.clock import ChargerClock
from csms.control.chargers.dialect import Dialect
from csms.control.chargers.installation import Installation
from csms.control.controller import Controller
from csms.control.forecast.base_load import LoadHistory
from csms.control.records.session import Session
from csms.control.series import Series
from csms.control.sessions.active import ActiveSession
from csms.control.timekeeping import LONG_AGO, Instant

Data = dict[str, Any]
IDENTITY = ("seen", "vendor", "model", "firmware")
COMMISSIONING = (
    "configuration_read", "metering_attempts", "metering_set", "reads_back_wrongly",
    "was_confirmed",
)  # fmt: skip
CLOCK = ("ahead_seconds", "later_zone", "proven_zone_seconds")
FORMS = ("default_form", "limit_form")
DIALECT = tuple(each.name for each in fields(Dialect) if each.name not in FORMS)


def dump_charger(charger: Charger, now: Instant) -> Data:
    data = {name: getattr(charger, name) for name in IDENTITY}
    data |= {name: getattr(charger.commissioning, name) for name in COMMISSIONING}
    data |= {name: getattr(charger.dialect, name) for name in DIALECT}
    data |= {name: _dump_form(getattr(charger.dialect, name)) for name in FORMS}
    return data | {
        "clearing": charger.commissioning.clearing.value,
        "rechecking": charger.connectors[-1].default_delivery.rechecking,
        "clock": {name: getattr(charger.clock, name) for name in CLOCK},
        "problems": dict(charger.problems),
        "caps": [asdict(cap) for cap in charger.caps.held],
        "connectors": [_dump_connector(connector, now) for connector in charger.connectors],
    }


def restore_charger(
    controller: Controller, charger: Charger, data: Data, sessions: list[Session], now: Instant
) -> None:
    """Until it comes back, the charger still holds whatever it might have.

    `sessions` are its open ones and each connector's last, oldest first.
    """
    installation, transactions = controller.installation, controller.transactions
    if data and "clearing" not in data:
        data = _from_first_release(charger, data)
    for owner, names in (
        (charger, IDENTITY), (charger.commissioning, COMMISSIONING), (charger.dialect, DIALECT)
    ):  # fmt: skip
        for name in names:
            setattr(owner, name, data.get(name, getattr(owner, name)))
    for name in FORMS:
        setattr(charger.dialect, name, ProfileForm(**data[name]) if data.get(name) else None)
    charger.caps.held = [
        Cap(**cap | {"periods": tuple(map(tuple, cap["periods"]))}) for cap in data.get("caps", ())
    ]
    charger.problems = data.get("problems", {})
    charger.commissioning.clearing = Clearing(data.get("clearing", Clearing.DUE))
    charger.clock = ChargerClock(**data.get("clock", {}))
    installation.add_connectors(charger, len(data.get("connectors", ())))
    charger.connectors[-1].default_delivery.rechecking = data.get("rechecking", False)
    for record in sessions:
        if connector := charger.connector(record.connector):
            transactions.restore(record, connector, now)
    for connector, saved in zip(charger.connectors, data.get("connectors", ()), strict=False):
        account = connector.account
        account.bare_a, account.seen_a = installation.bare_a(charger), saved["seen_a"]
        account.foreign_a = saved["foreign_a"]
        if transactions.on(connector) or saved.get("lingering"):
            connector.phasing.single = saved.get("single", False)
            connector.phasing.given_up = saved.get("given_up", False)
        for serial, name in enumerate(("default", "transaction"), -2):
            hold = getattr(account, name)
            hold.accepted_a, highest_a = saved[name]
            if highest_a >= 0 and highest_a != hold.accepted_a:
                hold.unsure[serial] = highest_a
        if session := transactions.on(connector):
            connector.paused_until = saved.get("paused_until")
            _resume(installation, session, saved, now)
        elif lingering := saved.get("lingering"):
            connector.lingering = Lingering(lingering, now.elapsed, now.elapsed)
        else:
            account.end_transaction()
        account.settling_a, until = saved["settling"]
        account.settling_until = min(
            now.elapsed_at(until), now.elapsed + controller.site.settle_seconds
        )
        account.default_settling = account.settling_a, account.settling_until
    _fit_site_file(charger, len(data.get("connectors", ())))


def dump_signals(controller: Controller) -> Data:
    supply, prices, solar_kw = controller.supply, controller.prices, controller.base_load.solar_kw
    return {
        "operator_a": supply.operator_a,
        "grid": [supply.grid_a, supply.grid_until],
        "solar_kw": [solar_kw.edges, solar_kw.values],
        "day_ahead": [prices.day_ahead.edges, prices.day_ahead.values],
        "peak": [prices.peak_month, prices.peak_kw],
        "building": [
            [circuit, list(history.amps), list(history.amps.values())]
            for circuit, history in controller.base_load.histories.items()
        ],
    }


def restore_signals(controller: Controller, data: Data) -> None:
    supply, prices = controller.supply, controller.prices
    supply.operator_a = data["operator_a"]
    supply.grid_a, supply.grid_until = data["grid"]
    controller.base_load.solar_kw = Series(*map(tuple, data["solar_kw"]))
    prices.day_ahead = Series(*map(tuple, data["day_ahead"]))
    prices.peak_month, prices.peak_kw = data["peak"]
    for circuit, steps, amps in data.get("building", ()):
        controller.base_load.histories[circuit] = LoadHistory(dict(zip(steps, amps, strict=True)))


@functools.lru_cache
def _dump_form(form: ProfileForm | None) -> Data | None:
    return asdict(form) if form else None


def _dump_connector(connector: Connector, now: Instant) -> Data:
    account, phasing = connector.account, connector.phasing
    return {
        "default": [account.default.accepted_a, account.default.highest_a(-1)],
        "transaction": [account.transaction.accepted_a, account.transaction.highest_a(-1)],
        "settling": [account.settling_a, max(now.calendar_at(account.settling_until), 0.0)],
        "seen_a": account.seen_a,
        "foreign_a": account.foreign_a,
        "paused_until": connector.paused_until,
        "lingering": connector.lingering and connector.lingering.session,
        "phases": sorted(phasing.counted),
        "steady": phasing.steady,
        "single": phasing.single,
        "given_up": phasing.given_up,
    }


def _resume(installation: Installation, session: ActiveSession, saved: Data, now: Instant) -> None:
    connector, switching, started = session.connector, session.switching, session.since
    held = connector.account.transaction.accepted_a is not None
    connector.target_a = (
        connector.limit_a if held or connector.charger.dialect.moves_default else 0.0
    )
    session.car.has_charged = session.record.energy_kwh > 0
    switching.switched_at, switching.turn = (
        (now.elapsed, LONG_AGO) if connector.target_a else (started, started)
    )
    if (phases := frozenset(saved["phases"])) and max(phases) < connector.charger.hookup.phases:
        session.car.phases = session.car.phases_seen = phases
        session.car.steady = saved.get("steady", True)
        installation.count_on(connector, phases, session.car.steady)


def _fit_site_file(charger: Charger, stored_connectors: int) -> None:
    """With more connectors than before, the stored forms may no longer keep them apart."""
    if 0 < stored_connectors < len(charger.connectors):
        charger.dialect.default_form = charger.dialect.limit_form = None
        charger.commissioning.clearing = Clearing.DUE
        for connector in charger.connectors[stored_connectors:]:
            connector.account.bare_a = charger.hookup.max_a


def _from_first_release(charger: Charger, data: Data) -> Data:
    """Version 1.0.0 took more on trust. Its dialect is searched again, and its profiles are
    counted as the most that they could allow until they have been replaced."""
    default, limit, max_a = data["default_form"], data["limit_form"], charger.hookup.max_a
    shared_level = default and not default["whole_charger"] and len(data["connectors"]) > 1
    uncleared = data["seen"] and not (data["others_cleared"] or data["takes_no_default"])

    def worst_a(amps: float | None, form: Data | None) -> float | None:
        if not (amps and amps > 0 and form and form["unit"] == "W") or charger.table.divides_watts:
            return amps
        return min(amps * charger.hookup.phases, max_a)

    connectors = []
    for saved in data["connectors"]:
        held, highest = saved["default"]
        own, own_highest = saved["transaction"]
        saved = saved | {
            "default": [held, worst_a(highest, default)],
            "transaction": [own, worst_a(own_highest, limit or default)],
            "foreign_a": max_a if shared_level or uncleared else 0.0,
        }
        connectors.append(saved)
    moved = limit and limit["purpose"] != TX
    return data | {
        "clearing": Clearing.TIDYING if data["others_cleared"] and default else Clearing.DUE,
        "rechecking": True,
        "was_confirmed": data["others_cleared"],
        "limit_form": limit if moved else None,
        "connectors": connectors,
    }
