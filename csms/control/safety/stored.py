"""An account as plain data, and back. All of it is kept, but for what the site file says."""

from typing import Any

from csms.control.safety.account import (
    Account,
    Accusation,
    CarPhases,
    Compliance,
    Hold,
    Lingering,
    Overshoot,
    Sent,
    Settling,
)
from csms.control.safety.wiring import Mount
from csms.control.timekeeping import LONG_AGO, NEVER, Instant

VERSION = 1
Data = dict[str, Any]


def dump(account: Account, now: Instant) -> Data:
    data = account._asdict()
    del data["mount"]
    for name in "default", "transaction":
        hold: Hold = data[name]
        doubted_a = hold.given_a(0.0) if hold.unconfirmed else None
        data[name] = [hold.accepted_a, doubted_a, hold.overtaken_a, hold.in_watts]
    for name in "default_settling", "settling":
        limit_a, until = data[name]
        data[name] = [limit_a, max(now.calendar_at(until), 0.0)]
    known, seen, readings, steady = account.phases
    data["phases"] = [sorted(known), sorted(seen), readings, steady]
    data["overshoot"] = list(account.overshoot)
    data["accusation"] = list(account.accusation)
    data["lapses_at"] = (
        None if account.lapses_at == NEVER else max(now.calendar_at(account.lapses_at), 0.0)
    )
    return data | {"version": VERSION, "lingering": account.lingering is not None}


def restore(stored: Data, mount: Mount, now: Instant) -> Account:
    """Whatever was on its way is now in doubt, and a lingering limit is probed afresh."""
    data = dict(stored)
    if data.pop("version") != VERSION:
        raise ValueError("its state was stored by a newer Taper")
    for name in "default", "transaction":
        accepted_a, doubted_a, overtaken_a, *in_watts = data[name]
        doubted = None if doubted_a is None else Sent(0, doubted_a)
        data[name] = Hold(
            accepted_a, doubted=doubted, overtaken_a=overtaken_a, accepted_in_watts=any(in_watts)
        )
    for name in "default_settling", "settling":
        limit_a, until = data[name]
        latest = now.elapsed + mount.settle_seconds  # if the calendar has been set back
        data[name] = Settling(limit_a, min(now.elapsed_at(until), latest))
    known, seen, readings, steady = data["phases"]
    data["phases"] = CarPhases(frozenset(known), frozenset(seen), readings, steady)
    if any(phase >= mount.hookup.phases for phase in seen):  # it has been rewired since
        data["phases"] = CarPhases()
    data["lingering"] = Lingering(now.elapsed, now.elapsed) if data["lingering"] else None
    data["overshoot"] = Overshoot(*data.get("overshoot", ()))
    data["accusation"] = Accusation(*data.get("accusation", ()))
    lapses_at = data.get("lapses_at")  # an earlier release did not note it
    data["lapses_at"] = NEVER if lapses_at is None else now.elapsed_at(lapses_at)
    if lapses_at == 0 or data["session"] is None:
        data["lapses_at"] = LONG_AGO
    data["compliance"] = Compliance(data["compliance"])
    return Account(mount, **data)
