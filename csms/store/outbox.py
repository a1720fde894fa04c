"""Statements on the messages that wait for a back end."""

from dataclasses import dataclass, field

from sqlalchemy import Connection, Engine, RowMapping, bindparam, case, func, select, tuple_

from csms.store.tables import outbox

REMEMBERED = 64  # answered rows of each charger
CHUNK = 2000

_row = outbox.update().where(
    outbox.c.site == bindparam("of_site"),
    outbox.c.charger == bindparam("of_charger"),
    outbox.c.serial == bindparam("of_serial"),
)
ANSWER = _row.values(payload=None)
SET_ASIDE = _row.values(refusal=bindparam("why"))
WAITING = outbox.c.payload.is_not(None) & outbox.c.refusal.is_(None)


@dataclass
class Tally:
    """How one charger's outbox stands."""

    last_serial: int = 0
    waiting: int = 0
    set_aside: int = 0
    digests: list[int] = field(default_factory=list)  # of the latest, oldest first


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
    return found


def waiting(engine: Engine, site: str, charger: str, after: int, size: int) -> list[RowMapping]:
    query = (
        select(outbox).filter_by(site=site, charger=charger).where(WAITING, outbox.c.serial > after)
    )
    with engine.begin() as connection:
        return list(connection.execute(query.order_by(outbox.c.serial).limit(size)).mappings())


def set_aside(engine: Engine, site: str, charger: str, after: int, size: int) -> list[RowMapping]:
    query = select(outbox).filter_by(site=site, charger=charger)
    query = query.where(outbox.c.refusal.is_not(None), outbox.c.serial > after)
    with engine.begin() as connection:
        return list(connection.execute(query.order_by(outbox.c.serial).limit(size)).mappings())


def take_up_again(connection: Connection, site: str, charger: str) -> int:
    refused = (
        outbox.update().filter_by(site=site, charger=charger).where(outbox.c.refusal.is_not(None))
    )
    return connection.execute(refused.values(refusal=None)).rowcount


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
