"""Open a database and bring its schema up to date."""

from pathlib import Path
from typing import Any

import orjson
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from csms.config.errors import InputError, StartError

MIGRATION_LOCK = 0x7A9E2
# A frozen node must not keep its locks, and a dead network must show as an error.
POSTGRESQL_SETTINGS = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '3s'"
POSTGRESQL_OPTIONS = {"connect_timeout": 3, "tcp_user_timeout": 5000, "keepalives_idle": 5}
OF_THE_FILE = tuple(
    f"SQLITE_{name}"
    for name in ("READONLY", "IOERR", "CANTOPEN", "PERM", "NOTADB", "CORRUPT", "FULL")
)
JSON_OPTIONS: dict[str, Any] = {
    "json_serializer": lambda value: orjson.dumps(value).decode(),
    # SQLite hands back a document that is a bare number as a number.
    "json_deserializer": lambda text: text if isinstance(text, int | float) else orjson.loads(text),
}


def open_database(address: str) -> Engine:
    url = parse_url(address)
    engine = _engine(url)
    try:
        with engine.execution_options(writes=True).begin() as connection:
            if connection.dialect.name == "postgresql":
                connection.execute(text("SET LOCAL lock_timeout = 0"))
                connection.execute(text(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"))
            command.upgrade(alembic_config(connection), "head")
    except (SQLAlchemyError, CommandError) as error:
        engine.dispose()
        why = "it is from a newer Taper" if isinstance(error, CommandError) else cause(error)
        raise StartError(f"cannot use the database {shown(url)}: {why}") from None
    return engine


def parse_url(address: str) -> URL:
    example = "write it like sqlite:///taper.db or postgresql://user@host/taper"
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        raise InputError(f"the database URL cannot be read; {example}") from None
    backend = url.get_backend_name()
    if backend in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"the database must be an SQLite file or PostgreSQL; {example}")
    return url.set(drivername="sqlite")


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    location = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", location.replace("%", "%%"))
    return config


def insert(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An insert that can say what to do on a conflict."""
    return postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)


def cause(error: BaseException) -> str:
    """The driver's first line, without the statement and its values."""
    return (str(getattr(error, "orig", None) or error).strip() or repr(error)).splitlines()[0]


def shown(url: URL) -> str:
    return url.set(drivername=url.get_backend_name(), query={}).render_as_string()


def _engine(url: URL) -> Engine:
    is_sqlite = url.get_backend_name() == "sqlite"
    engine = create_engine(
        url,
        connect_args={"timeout": 2, "isolation_level": None} if is_sqlite else POSTGRESQL_OPTIONS,
        pool_pre_ping=not is_sqlite,
        hide_parameters=True,
        **JSON_OPTIONS,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        if is_sqlite:
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = FULL")  # an answer survives a power cut
        else:
            connection.execute(POSTGRESQL_SETTINGS)
            connection.commit()

    if is_sqlite:

        @event.listens_for(engine, "handle_error")
        def reconnect(context: ExceptionContext) -> None:
            # A file that was read-only, or missing, when a connection was made stays so for it.
            name = getattr(context.original_exception, "sqlite_errorname", "")
            if name.startswith(OF_THE_FILE):
                context.is_disconnect = True

        @event.listens_for(engine, "begin")
        def begin(connection: Connection) -> None:
            # A transaction that reads first and then writes would fail instead of waiting.
            writes = connection.get_execution_options().get("writes")
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine
