"""Reading from the database. Every function blocks, so it is called in a thread."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Engine,
    RowMapping,
    Select,
    Table,
    Text,
    bindparam,
    cast,
    func,
    select,
)

from csms.control.records.saved import SavedState
from csms.control.records.session import Session
from csms.control.records.visit import OWN_VISITS, SITE_VISITS
from csms.store import outbox, search, tables
from csms.store.database import insert
from csms.store.records import session_from

MOST_LOADED = 30_000  # past sessions; a takeover waits for them
ROWS_AT_ONCE = 2000
EXPORTED = (
    "id", "charger", "connector", "id_tag", "started", "stopped", "energy_kwh", "stated_departure",
    "stated_kwh", "cost", "estimated", "meter_start_wh",
)  # fmt: skip
SESSIONS_BY_ID = (
    select(tables.sessions)
    .where(tables.sessions.c.id.in_(bindparam("ids", expanding=True)))
    .order_by(tables.sessions.c.id)
)


@dataclass(frozen=True)
class Saved:
    """What a new owner needs to carry on."""

    documents: dict[str, dict[str, Any]]  # by kind, then key
    control: SavedState
    outboxes: dict[str, outbox.Tally]


def load_site(engine: Engine, site: str) -> Saved:
    documents: dict[str, dict[str, Any]] = defaultdict(dict)
    with engine.begin() as connection:
        for row in connection.execute(select(tables.documents).filter_by(site=site)):
            documents[row.kind][row.key] = row.data
        chargers = connection.execute(select(tables.chargers).filter_by(site=site)).all()
        latest = _sessions(connection, _latest_ids(connection, site))
        past = _sessions(connection, _remembered_ids(connection, site))
        outboxes = outbox.tallies(connection, site)
    latest_sessions = defaultdict(list)
    for session in latest:
        latest_sessions[session.charger].append(session)
    control = SavedState(
        chargers={row.id: row.state for row in chargers},
        latest_sessions=dict(latest_sessions),
        past_sessions=past,
        signals=documents["signals"].get(""),
    )
    return Saved(documents, control, outboxes)


def _latest_ids(connection: Connection, site: str) -> set[int]:
    """Of the sessions that run, and of each connector's last."""
    column = tables.sessions.c
    running = select(column.id).filter_by(site=site, stopped=None)
    # As an expression, so that the rows are read in their own order and not in an index's.
    last = select(func.max(column.id)).filter_by(site=site)
    last = last.group_by(column.connector + 0, column.charger)
    return {*connection.scalars(running), *connection.scalars(last)}


def _remembered_ids(connection: Connection, site: str) -> list[int]:
    """Of the site's latest sessions, and of each tag's own."""
    column = tables.sessions.c
    query = (
        select(column.id, column.id_tag)
        .filter_by(site=site, authorized=True, estimated=False)
        .where((column.stopped + 0).is_not(None))
        .order_by(column.id.desc())
        .execution_options(yield_per=ROWS_AT_ONCE)
    )
    kept: list[int] = []
    visits = Counter[str]()
    with connection.execute(query) as rows:
        for number, tag in rows:
            visits[tag := tag.upper()] += 1
            if len(kept) < 2 * SITE_VISITS or visits[tag] <= OWN_VISITS:
                kept.append(number)
                if len(kept) == MOST_LOADED:
                    break
    return kept


def _sessions(connection: Connection, ids: Collection[int]) -> list[Session]:
    """Oldest first."""
    ordered = sorted(ids)
    found: list[Session] = []
    for start in range(0, len(ordered), ROWS_AT_ONCE):
        rows = connection.execute(SESSIONS_BY_ID, {"ids": ordered[start : start + ROWS_AT_ONCE]})
        names = list(rows.keys())
        found += (session_from(dict(zip(names, row, strict=True))) for row in rows.all())
    return found


def export_page(
    engine: Engine, site: str, before: int | None, size: int, *where: ColumnElement[bool]
) -> Sequence[Any]:
    """As `page`, with the `EXPORTED` columns of sessions, and then their state as text."""
    column = tables.sessions.c
    query = select(*(column[name] for name in EXPORTED), cast(column.state, Text))
    query = _newest(query, tables.sessions, site, before, size).where(*where)
    with engine.begin() as connection:
        return connection.execute(query).all()


def page(
    engine: Engine,
    table: Table,
    site: str,
    before: int | None,
    size: int,
    *where: ColumnElement[bool],
) -> list[RowMapping]:
    """The newest rows whose id is below `before`."""
    query = _newest(select(table), table, site, before, size).where(*where)
    with engine.begin() as connection:
        return list(connection.execute(query).mappings())


def _newest(
    query: Select[Any], table: Table, site: str, before: int | None, size: int
) -> Select[Any]:
    query = query.where(table.c.site == site).order_by(table.c.id.desc()).limit(size)
    return query if before is None else query.where(table.c.id < before)


def find_session(engine: Engine, site: str, session: int) -> Session | None:
    rows = page(engine, tables.sessions, site, None, 1, tables.sessions.c.id == session)
    return session_from(rows[0]) if rows else None


def signed_values(engine: Engine, site: str, session: Session) -> list[RowMapping]:
    """Oldest first. Another charger cannot add to them by naming the session."""
    table = tables.signed_values
    query = select(table).filter_by(site=site, session=session.id, charger=session.charger)
    with engine.begin() as connection:
        return list(connection.execute(query.order_by(table.c.id)).mappings())


def shared_secret(engine: Engine, key: str, proposed: str, replace: bool = False) -> str:
    """A value that all nodes share: the first one proposed, unless it is replaced."""
    place = {"site": "", "kind": "secret", "key": key}
    with engine.execution_options(writes=True).begin() as connection:
        if replace:
            connection.execute(tables.documents.delete().filter_by(**place))
        add = insert(engine.dialect.name, tables.documents).on_conflict_do_nothing()
        connection.execute(add, place | {"data": proposed})
        return str(connection.scalar(select(tables.documents.c.data).filter_by(**place)))


def ended_between(
    engine: Engine, site: str, start: float, end: float, *columns: Any
) -> Sequence[Any]:
    """Those columns of the sessions that ended in that time."""
    stopped = tables.sessions.c.stopped
    query = select(*columns).where(tables.sessions.c.site == site, stopped >= start, stopped < end)
    with engine.begin() as connection:
        return connection.execute(query).all()


def of_driver(
    engine: Engine, site: str, tag: str, driver: str | None, start: float, end: float
) -> list[Session]:
    """Those that ended in that time, the last first. With no driver, the tag's that have none."""
    column = tables.sessions.c
    named = func.coalesce(column.state["driver"].as_string(), "")
    query = select(tables.sessions).where(
        column.site == site,
        column.stopped >= start,
        column.stopped < end,
        named == (driver or ""),
        *([] if driver else [search.same(column.id_tag, tag)]),
    )
    with engine.begin() as connection:
        rows = connection.execute(query.order_by(column.stopped.desc(), column.id.desc()))
        return list(map(session_from, rows.mappings()))


def story(
    engine: Engine, site: str, session: Session, now: float
) -> tuple[Sequence[Any], Sequence[Any]]:
    """Its readings and its notes, oldest first."""
    reading = tables.readings.c
    notes = tables.session_notes
    readings = (
        select(reading.time, reading.charger_time, reading.energy_wh, reading.power_w)
        .where(
            reading.site == site,
            reading.time.between(session.started, (session.stopped or now) + 1),
        )
        # As expressions, so that the index by time is used.
        .where(reading.session + 0 == session.id, reading.charger + "" == session.charger)
        .order_by(reading.time, reading.id)
    )
    noted = select(notes.c.time, notes.c.kind, notes.c.value).where(notes.c.session == session.id)
    with engine.begin() as connection:
        return connection.execute(readings).all(), connection.execute(
            noted.order_by(notes.c.id)
        ).all()


def starts_between(engine: Engine, site: str, start: float, end: float) -> list[tuple[str, float]]:
    """Each session's tag with its start, by the server's clock and by its charger's."""
    column = tables.sessions.c
    query = select(column.id_tag, column.started, column.charger_started).where(
        column.site == site, column.started.between(start, end)
    )
    with engine.begin() as connection:
        rows = connection.execute(query).all()
    return [(tag, time) for tag, *times in rows for time in times if time]
