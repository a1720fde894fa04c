"""The part of a site's state that outlives the server, as plain data."""

from dataclasses import asdict
from typing import Any

from csms.control import transactions
from csms.control.charger import Charger
from csms.control.forms import Form
from csms.control.series import Series
from csms.control.session import Session
from csms.control.state import SiteState

Data = dict[str, Any]
CHARGER_FIELDS = (
    "seen", "vendor", "model", "firmware", "configuration_read", "watts_only", "max_stack_level",
    "others_cleared", "metering_attempts", "metering_set", "takes_no_default",
)  # fmt: skip


def dump_charger(charger: Charger) -> Data:
    return {name: getattr(charger, name) for name in CHARGER_FIELDS} | {
        "problems": dict(charger.problems),
        "default_form": charger.default_form and asdict(charger.default_form),
        "limit_form": charger.limit_form and asdict(charger.limit_form),
        "connectors": [
            {
                "default": [c.account.default.accepted_a, c.account.default.highest_a(-1)],
                "transaction": [
                    c.account.transaction.accepted_a,
                    c.account.transaction.highest_a(-1),
                ],
                "settling": [c.account.settling_a, c.account.settling_until],
                "seen_a": c.account.seen_a,
                "phases": sorted(c.session.car.phases) if c.session else [],
            }
            for c in charger.connectors
        ],
    }


def restore_charger(
    state: SiteState, charger: Charger, data: Data, sessions: list[Session], now: float
) -> None:
    """Until it comes back, the charger still holds whatever it might have."""
    for name in CHARGER_FIELDS:
        setattr(charger, name, data.get(name, getattr(charger, name)))
    charger.problems = data.get("problems", {})
    for name in "default_form", "limit_form":
        setattr(charger, name, Form(**data[name]) if data.get(name) else None)
    state.add_connectors(charger, len(data.get("connectors", ())))
    for session in sessions:
        if connector := charger.connector(session.connector):
            if earlier := connector.session:
                transactions.close(state, connector, earlier, session.started, estimated=True)
            transactions.attach(state, connector, session, now)
    for connector, saved in zip(charger.connectors, data.get("connectors", ()), strict=False):
        account = connector.account
        account.bare_a, account.seen_a = state.bare_a(charger), saved["seen_a"]
        for serial, name in enumerate(("default", "transaction"), -2):
            hold = getattr(account, name)
            hold.accepted_a, highest_a = saved[name]
            if highest_a >= 0 and highest_a != hold.accepted_a:
                hold.unsure[serial] = highest_a
        account.settling_a, until = saved["settling"]
        account.settling_until = min(until, now + state.site.settle_seconds)
        if running := connector.session:
            connector.target_a = account.transaction.accepted_a or 0.0
            running.car.has_charged = running.energy_kwh > 0
            running.switched_at = now if connector.target_a else running.started
            running.turn = 0.0 if connector.target_a else running.started
            phases = frozenset(saved["phases"])
            if phases and max(phases) < len(charger.phase_rows):
                running.car.phases = running.car.phases_seen = phases
                account.car_rows = charger.rows_of(phases)
        else:
            account.end_transaction()


def dump_signals(state: SiteState) -> Data:
    supply, prices = state.supply, state.prices
    return {
        "operator_a": supply.operator_a,
        "grid": [supply.grid_a, supply.grid_until],
        "solar_kw": [supply.solar_kw.edges, supply.solar_kw.values],
        "day_ahead": [prices.day_ahead.edges, prices.day_ahead.values],
        "peak": [prices.peak_month, prices.peak_kw],
    }


def restore_signals(state: SiteState, data: Data) -> None:
    supply, prices = state.supply, state.prices
    supply.operator_a = data["operator_a"]
    supply.grid_a, supply.grid_until = data["grid"]
    supply.solar_kw = Series(*map(tuple, data["solar_kw"]))
    prices.day_ahead = Series(*map(tuple, data["day_ahead"]))
    prices.peak_month, prices.peak_kw = data["peak"]
