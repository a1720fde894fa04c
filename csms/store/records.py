"""Sessions and readings as rows, and back."""

import functools
import hashlib
from collections.abc import Callable, Container, Mapping
from dataclasses import asdict
from operator import attrgetter
from typing import Any

import orjson
from sqlalchemy import Connection, Select, bindparam, exists, func, select

from csms.control.driver.reports import MeterValue, SignedValue
from csms.control.records.register import Register
from csms.control.records.session import Session
from csms.control.records.trail import Trail
from csms.control.records.traits import Traits
from csms.store import search, tables

Row = dict[str, Any]
FIXED = ("charger", "connector", "id_tag", "started", "charger_started")
CHANGING = (
    "stopped", "charger_stopped", "stop_reason", "estimated", "cost", "stated_departure",
    "stated_kwh", "authorized",
)  # fmt: skip
STATE = (
    "filled", "costed_kwh", "stated_at", "priority", "known_soc", "known_soc_at_kwh",
    "capacity_kwh", "continued", "arrived", "earlier_kwh", "dc", "driver", "forwarded",
    "cost_at_once", "first_promise", "reached_at", "adopted", "foreign_id", "meter_stop_wh",
    "currency", "departure_source", "target_source", "soc_stated", "stated_range_a",
)  # fmt: skip
REGISTER = (
    "last_wh", "counted_wh", "odd_wh", "latest_time", "integrated_wh", "powered_readings",
    "named", "restarted",
)  # fmt: skip
OPTIONAL = "charger_started", "meter_start_wh"  # in a start
TRAIL = Trail.__slots__
MOST_NAMESAKES = 20  # that are looked at, of the sessions with one name
YEAR_2010 = 1_262_304_000
ADD_SESSION = tables.sessions.insert().returning(tables.sessions.c.id)
NAMESAKES = (
    select(tables.sessions)
    .filter_by(site=bindparam("site"), charger=bindparam("charger"))
    .filter_by(transaction_name=bindparam("name"))
    .order_by(tables.sessions.c.id.desc())
    .limit(MOST_NAMESAKES)
)
_get_trail = attrgetter(*TRAIL)
_get_changing = attrgetter(*CHANGING)
_get_state = attrgetter(*STATE)
_get_register = attrgetter(*REGISTER)


def session_changes(session: Session) -> Row:
    """It runs for every reading."""
    state = dict(zip(STATE, _get_state(session), strict=True))
    state["register"] = dict(zip(REGISTER, _get_register(session.register), strict=True))
    state["traits"] = session.traits and asdict(session.traits)
    if session.trail:
        state["trail"] = dict(zip(TRAIL, _get_trail(session.trail), strict=True))
    row = dict(zip(CHANGING, _get_changing(session), strict=True))
    row["estimated"] |= session.is_metered_in_part  # to a query, which cannot tell why
    row["energy_kwh"] = session.energy_kwh
    row["state"] = state
    return row


def session_from(row: Mapping[Any, Any]) -> Session:
    state = dict(row["state"])
    saved = state.pop("register")
    # Version 1.0.0 did not note these. What it counted must stay.
    unnoted = {"named": saved["counted_wh"] > 0, "powered_readings": 2}
    register = Register(row["meter_start_wh"], **unnoted | saved)
    columns = {name: row[name] for name in ("id", *FIXED, *CHANGING)}
    if trail := state.get("trail"):
        state["trail"] = Trail(**trail)
    if trail or state.get("adopted"):
        columns["estimated"] = row["stopped"] is not None and not row["stop_reason"]
    if "meter_stop_wh" not in state and row["stopped"] is not None and not row["estimated"]:
        stop_wh = earlier_meter_stop_wh(register.start_wh, register.last_wh, row["energy_kwh"])
        state["meter_stop_wh"] = stop_wh
    traits = state.pop("traits", None)
    return Session(register=register, traits=traits and Traits(**traits), **columns, **state)


def earlier_meter_stop_wh(
    start_wh: float | None, last_wh: float | None, kwh: float
) -> float | None:
    """Earlier releases kept only the register's last value. It serves if it gave the energy."""
    if last_wh is None or start_wh is None:
        return None
    return last_wh if abs(last_wh - start_wh - 1000 * kwh) < 1 else None


def name_drivers(
    connection: Connection, site: str, drivers: Mapping[str, str], since: float, until: float
) -> None:
    """Of the sessions with none that ended in that time, by tag."""
    column = tables.sessions.c
    query = select(column.id, column.id_tag, column.state).where(
        column.site == site,
        column.stopped >= since,
        column.stopped < until,
        func.coalesce(column.state["driver"].as_string(), "") == "",
    )
    if len(drivers) == 1:
        query = query.where(search.same(column.id_tag, *drivers))
    named = [
        {"number": row.id, "state": row.state | {"driver": driver}}
        for row in connection.execute(query)
        if (driver := drivers.get(row.id_tag.upper()))
    ]
    if named:
        connection.execute(tables.sessions.update().where(column.id == bindparam("number")), named)


def open_session(
    connection: Connection,
    site: str,
    session: Session,
    taken_ids: Container[int] = (),
    stand_in: int | None = None,
) -> Session:
    """Insert it and give it its id, or find the one that this start repeats. Its charger has had
    the `taken_ids` from another server. It replaces an adopted session that was its `stand_in`."""
    if stand_in is not None:
        connection.execute(tables.sessions.delete().filter_by(id=stand_in))
    row = _fixed(site, session)
    start = {name: value for name, value in row.items() if name != "started" and value is not None}
    same = _same_start(frozenset(start), clockless=(session.charger_started or 0) < YEAR_2010)
    if first := connection.execute(same, start).mappings().first():
        return session_from(first)
    while add_session(connection, site, session).id in taken_ids:
        connection.execute(tables.sessions.delete().filter_by(id=session.id))
    return session


def open_named(
    connection: Connection,
    site: str,
    fresh: Session,
    choose: Callable[[list[Session]], Session | None],
) -> Session:
    """`choose` gets the charger's sessions of that name, the newest first. If it takes none of
    them, the fresh one is added."""
    assert fresh.trail
    where = {"site": site, "charger": fresh.charger, "name": fresh.trail.name}
    rows = connection.execute(NAMESAKES, where).mappings()
    return choose([session_from(row) for row in rows]) or add_session(connection, site, fresh)


def amendment(session: Session) -> Row:
    """What a start gives, and a named transaction's later messages may."""
    row = {name: getattr(session, name) for name in ("connector", "id_tag", "charger_started")}
    return row | {"id": session.id, "meter_start_wh": session.register.start_wh}


def add_session(connection: Connection, site: str, session: Session) -> Session:
    row = _fixed(site, session) | session_changes(session)
    row["transaction_name"] = session.trail.name if session.trail else None
    session.id = connection.execute(ADD_SESSION, row).scalar_one()
    return session


def _fixed(site: str, session: Session) -> Row:
    row = {name: getattr(session, name) for name in FIXED}
    return row | {"site": site, "meter_start_wh": session.register.start_wh}


@functools.cache
def _same_start(known: frozenset[str], clockless: bool) -> Select[Any]:
    table = tables.sessions
    same = [table.c[name] == bindparam(name) for name in sorted(known)]
    same += [table.c[name].is_(None) for name in sorted({*OPTIONAL} - known)]
    if clockless:  # a new start can then look just like a finished one
        same.append(table.c.stopped.is_(None) | table.c.estimated)
        later = table.alias()  # a charger repeats only what it has sent last
        here = [later.c[name] == table.c[name] for name in ("site", "charger", "connector")]
        same.append(~exists().where(*here, later.c.id > table.c.id))
    return select(table).where(*same).limit(1)


def reading_row(value: MeterValue, now: float) -> Row:
    reading, entry, readable = value[:3]
    l1_a, l2_a, l3_a = reading.phase_a or (reading.current_a, None, None)
    raw = orjson.dumps([reading.connector, reading.session, entry], option=orjson.OPT_SORT_KEYS)
    return {
        "time": now,
        "charger": reading.charger,
        "connector": reading.connector,
        "session": reading.session,
        "charger_time": reading.charger_time,
        "energy_wh": reading.energy_wh,
        "power_w": reading.power_w,
        "l1_a": l1_a,
        "l2_a": l2_a,
        "l3_a": l3_a,
        "soc": reading.soc,
        "unread": None if readable else orjson.dumps(entry).decode(),
        "digest": digest(raw),
    }


def signed_row(reading: Row, signed: SignedValue) -> Row:
    context, value = signed
    row = {name: reading[name] for name in ("time", "charger", "session", "charger_time")}
    once = digest(orjson.dumps([row["session"], value]))
    return row | {"context": context, "value": value, "digest": once}


def digest(data: bytes) -> int:
    """By which a repeated message is stored only once."""
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), signed=True)
