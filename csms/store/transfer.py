"""Copy one database into another: a backup, a restore, or a move between the two kinds."""

from pathlib import Path

from sqlalchemy import Connection, select, text
from sqlalchemy.exc import SQLAlchemyError

from csms.config.errors import InputError, StartError
from csms.store import tables
from csms.store.database import cause, open_database, parse_url, shown

CHUNK = 5000


def copy_database(source_url: str, target_url: str) -> dict[str, int]:
    """One consistent snapshot, while the server runs. Returns the rows copied for each table."""
    url = parse_url(source_url)
    if url.get_backend_name() == "sqlite" and not Path(url.database or "").is_file():
        raise InputError(f"there is no database at {shown(url)}")
    source = open_database(source_url)
    target = open_database(target_url)
    snapshot = {"isolation_level": "REPEATABLE READ"} if source.dialect.name == "postgresql" else {}
    try:
        with source.execution_options(**snapshot).begin() as old, target.begin() as new:
            for table in tables.metadata.sorted_tables:
                if new.execute(select(table).limit(1)).first():
                    raise InputError(f"{shown(target.url)} is not empty; copy into a new database")
            return _copy(old, new)
    except SQLAlchemyError as error:
        raise StartError(f"the copy failed, and nothing was written: {cause(error)}") from None
    finally:
        source.dispose()
        target.dispose()


def _copy(old: Connection, new: Connection) -> dict[str, int]:
    for connection in old, new:
        if connection.dialect.name == "postgresql":
            connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
    counts = {}
    for table in tables.metadata.sorted_tables:
        counts[table.name] = 0
        result = old.execute(select(table), execution_options={"yield_per": CHUNK})
        for rows in result.mappings().partitions():
            new.execute(table.insert(), [dict(row) for row in rows])
            counts[table.name] += len(rows)
        if new.dialect.name == "postgresql" and table.autoincrement_column is not None:
            name = table.name
            new.execute(text(f"SELECT setval('{name}_id_seq', max(id)) FROM {name}"))
    new.execute(tables.leases.update().values(owner="", until=0))
    return counts
