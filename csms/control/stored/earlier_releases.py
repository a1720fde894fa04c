"""A charger's state as versions 1.0.0 and 1.1.0 stored it, in today's form.

Both spoke OCPP 1.6 alone, and kept all that they knew of a charger side by side in one object.
"""

from collections.abc import Sequence
from typing import Any

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable
from csms.control.records.session import Session

Data = dict[str, Any]
NOTHING_A = -1  # their "highest limit" of a profile that had never been sent
SESSION_PURPOSE = "TxProfile"
STANDING = (
    "disobeys", "no-default", "not-cleared", "contradicted", "shared-level", "pre-boot",
    "phase-switching",
)  # fmt: skip


def convert(data: Data, table: ChargerTable, hookup: Hookup, sessions: Sequence[Session]) -> Data:
    if "clearing" not in data:
        data = _from_first_release(data, table, hookup)
    problems = data["problems"]
    running = {each.connector: each.id for each in sessions if each.stopped is None}
    return {
        "vendor": data["vendor"],
        "model": data["model"],
        "firmware": data["firmware"],
        "ignores_switching": "phase-switching" in problems,
        "sends_no_readings": "no-readings" in problems,
        "protocol": "ocpp1.6",
        "driver": data,  # it picks out its own
        "accounts": [
            _account(data, saved, running.get(number))
            for number, saved in enumerate(data["connectors"], 1)
        ],
        "rechecking": data["rechecking"],
        "clock": data.get("clock", {}),
        "problems": {kind: [text, kind in STANDING] for kind, text in problems.items()},
        "caps": data.get("caps", []),
        "phasing": [
            [saved.get("single", False), saved.get("given_up", False)]
            for saved in data["connectors"]
        ],
    }


def _account(data: Data, saved: Data, running: int | None) -> Data:
    """Version 1 of `safety.stored`."""
    session = running or saved.get("lingering")
    limit_form = data["limit_form"]
    phases = saved["phases"] if running else []
    known = any(each["seen_a"] for each in data["connectors"])  # which connector has disobeyed
    return {
        "version": 1,
        "seen": data["seen"],
        "ignores_limits": "disobeys" in data["problems"] and bool(saved["seen_a"] or not known),
        "lapse_in_doubt": False,  # it follows from the clock
        "default": _hold(saved["default"], data["default_form"]),
        "foreign_a": saved["foreign_a"],
        "default_settling": saved["settling"],
        "session": session,
        "lingering": bool(session) and not running,
        "transaction": _hold(saved["transaction"] if session else [None, NOTHING_A], limit_form),
        "moves_default": bool(session and limit_form and limit_form["purpose"] != SESSION_PURPOSE),
        "paused_until": saved.get("paused_until") if running else None,
        "settling": saved["settling"],
        "phases": [phases, phases, 0, saved.get("steady", True)],
        "compliance": "trusted",
        "seen_a": saved["seen_a"] if session else 0.0,
    }


def _hold(saved: list[Any], form: Data | None) -> list[float | None]:
    accepted_a, highest_a = saved
    doubted_a = None if highest_a in (NOTHING_A, accepted_a) else highest_a
    return [accepted_a, doubted_a, 0.0, bool(form and form["unit"] == "W")]


def _from_first_release(data: Data, table: ChargerTable, hookup: Hookup) -> Data:
    """Version 1.0.0 took more on trust. Its dialect is searched again, and its profiles are
    counted as the most that they could allow until they have been replaced."""
    default = data["default_form"]
    limit = data["limit_form"]
    shared_level = default and not default["whole_charger"] and len(data["connectors"]) > 1
    uncleared = data["seen"] and not (data["others_cleared"] or data["takes_no_default"])

    def at_worst(hold: list[Any], form: Data | None) -> list[Any]:
        accepted_a, highest_a = hold
        if highest_a > 0 and form and form["unit"] == "W" and not table.divides_watts:
            highest_a = min(highest_a * hookup.phases, hookup.max_a)
        return [accepted_a, highest_a]

    connectors = [
        saved
        | {
            "default": at_worst(saved["default"], default),
            "transaction": at_worst(saved["transaction"], limit or default),
            "foreign_a": hookup.max_a if shared_level or uncleared else 0.0,
        }
        for saved in data["connectors"]
    ]
    moved_default = limit and limit["purpose"] != SESSION_PURPOSE
    return data | {
        "clearing": "tidying" if data["others_cleared"] and default else "due",
        "rechecking": True,
        "was_confirmed": data["others_cleared"],
        "limit_form": limit if moved_default else None,
        "connectors": connectors,
    }
