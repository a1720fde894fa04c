"""Statements on the messages that wait for a back end."""

from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import (
    Connection,
    Engine,
    RowMapping,
    Select,
    case,
    func,
    literal,
    select,
    tuple_,
)

from csms.control.records.session import Session
from csms.store.records import session_from
from csms.store.tables import outbox, sessions

REMEMBERED = 64  # answered rows of each charger
CHUNK = 2000

BILL = outbox.c.action.in_(["StartTransaction", "StopTransaction"])
WAITING = outbox.c.payload.is_not(None) & outbox.c.refusal.is_(None)


@dataclass
class Tally:
    """How one charger's outbox stands."""

    last_serial: int = 0
    waiting: int = 0
    set_aside: int = 0
    digests: list[int] = field(default_factory=list)  # of the latest, oldest first
    bills: list[RowMapping] = field(default_factory=list)  # also those set aside; with no payload
    set_aside_sessions: set[int] = field(default_factory=set)


def tallies(connection: Connection, site: str) -> dict[str, Tally]:
    column = outbox.c
    counts = (
        func.max(column.serial).label("last"),
        func.count(case((WAITING, 1))),
        func.count(column.refusal),
    )
    summed = select(column.charger, *counts).filter_by(site=site).group_by(column.charger)
    found = {row[0]: Tally(*row[1:]) for row in connection.execute(summed)}
    last = summed.subquery()
    latest = (
        select(column.charger, column.digest)
        .join(last, (last.c.charger == column.charger) & (column.serial > last.c.last - REMEMBERED))
        .where(column.site == site, column.digest.is_not(None))
    )
    for charger, digest in connection.execute(latest.order_by(column.serial)):
        found[charger].digests.append(digest)
    bills = _messages(site, literal("").label("payload")).where(BILL, column.payload.is_not(None))
    for row in connection.execute(bills).mappings():
        found[row["charger"]].bills.append(row)
    kept = select(column.charger, column.session).filter_by(site=site).distinct()
    for charger, session in connection.execute(kept.where(column.refusal.is_not(None))):
        found[charger].set_aside_sessions.add(session)
    return found


def _messages(site: str, payload: Any) -> Select[Any]:
    """In order. Version 1.1.0 wrote any transaction's id as the session, so it is looked up."""
    column = outbox.c
    own = (
        (sessions.c.id == column.session)
        & (sessions.c.site == column.site)
        & (sessions.c.charger == column.charger)
    )
    columns = column.charger, column.serial, column.time, column.action, column.refusal, payload
    query = select(*columns, sessions.c.id.label("session"), sessions.c.id_tag)
    return (
        query.outerjoin_from(outbox, sessions, own)
        .where(column.site == site)
        .order_by(column.serial)
    )


def waiting(engine: Engine, site: str, charger: str, after: int, size: int) -> list[RowMapping]:
    query = _messages(site, outbox.c.payload).where(outbox.c.charger == charger, WAITING)
    with engine.begin() as connection:
        return list(connection.execute(query.where(outbox.c.serial > after).limit(size)).mappings())


def set_aside(engine: Engine, site: str, charger: str, after: int, size: int) -> list[RowMapping]:
    query = select(outbox).filter_by(site=site, charger=charger)
    query = query.where(outbox.c.refusal.is_not(None), outbox.c.serial > after)
    with engine.begin() as connection:
        return list(connection.execute(query.order_by(outbox.c.serial).limit(size)).mappings())


def end_set_aside(connection: Connection, site: str, charger: str, *, keep: bool) -> set[int]:
    """They wait again, or else are discarded. Returns their serials."""
    refused = (
        outbox.update().filter_by(site=site, charger=charger).where(outbox.c.refusal.is_not(None))
    )
    change = refused.values(refusal=None) if keep else refused.values(refusal=None, payload=None)
    return set(connection.scalars(change.returning(outbox.c.serial)))


def sessions_among(connection: Connection, ids: list[int]) -> list[Session]:
    rows = connection.execute(select(sessions).where(sessions.c.id.in_(ids))).mappings()
    return list(map(session_from, rows))


def thin(connection: Connection, site: str) -> bool:
    """Returns whether there is more to do."""
    column = outbox.c
    last = select(column.charger, func.max(column.serial).label("serial")).filter_by(site=site)
    newest = last.group_by(column.charger).subquery()
    old = (
        select(column.site, column.charger, column.serial)
        .join(newest, newest.c.charger == column.charger)
        .where(
            column.site == site,
            column.payload.is_(None),
            column.serial <= newest.c.serial - REMEMBERED,
        )
        .correlate(None)
    )
    key = tuple_(column.site, column.charger, column.serial)
    return connection.execute(outbox.delete().where(key.in_(old.limit(CHUNK)))).rowcount == CHUNK
