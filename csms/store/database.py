"""Open a database and bring its schema up to date."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson
from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, make_url, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import ArgumentError, SQLAlchemyError
from sqlalchemy.pool import ConnectionPoolEntry

from csms.config.errors import InputError, StartError

if TYPE_CHECKING:
    from alembic.config import Config

MIGRATION_LOCK = 0x7A9E2
# A frozen node must not keep its locks, and a dead network must show as an error.
POSTGRESQL_SETTINGS = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '3s'"
POSTGRESQL_OPTIONS = {"connect_timeout": 3, "tcp_user_timeout": 5000, "keepalives_idle": 5}
SQLITE_OPTIONS = {"timeout": 2, "isolation_level": None, "cached_statements": 512}
OF_THE_FILE = tuple(
    f"SQLITE_{name}"
    for name in ("READONLY", "IOERR", "CANTOPEN", "PERM", "NOTADB", "CORRUPT", "FULL")
)
JSON_OPTIONS: dict[str, Any] = {
    "json_serializer": lambda value: orjson.dumps(value).decode(),
    # SQLite hands back a document that is a bare number as a number.
    "json_deserializer": lambda text: text if isinstance(text, int | float) else orjson.loads(text),
}


def open_database(address: str, *, in_turns: bool = False) -> Engine:
    from alembic import command
    from alembic.util import CommandError

    engine = connect(address, in_turns=in_turns)
    try:
        with engine.execution_options(writes=True).begin() as connection:
            if connection.dialect.name == "postgresql":
                connection.execute(text("SET LOCAL lock_timeout = 0"))
                connection.execute(text(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})"))
            command.upgrade(alembic_config(connection), "head")
    except (SQLAlchemyError, CommandError) as error:
        engine.dispose()
        why = "it is from a newer Taper" if isinstance(error, CommandError) else cause(error)
        raise StartError(f"cannot use the database {shown(engine.url)}: {why}") from None
    return engine


def connect(address: str, *, in_turns: bool = False) -> Engine:
    """To one that is up to date. Processes that write to it all the time do so `in_turns`."""
    engine = _engine(parse_url(address))
    if in_turns and engine.dialect.name == "sqlite":
        _write_in_turns(engine)
    return engine


@contextlib.contextmanager
def needed_to_start() -> Iterator[None]:
    try:
        yield
    except SQLAlchemyError as error:
        raise StartError(f"cannot use the database: {cause(error)}") from None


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


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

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
        connect_args=SQLITE_OPTIONS if is_sqlite else POSTGRESQL_OPTIONS,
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


def _write_in_turns(engine: Engine) -> None:
    """SQLite's own lock is polled, in pauses that grow, so one busy process can starve another."""
    path = f"{os.path.realpath(engine.url.database or '')}.turn.lock"

    @event.listens_for(engine, "engine_connect")
    def wait(connection: Connection) -> None:
        if connection.get_execution_options().get("writes"):
            with contextlib.suppress(OSError):  # SQLite will then say what is wrong
                if "turn" not in connection.info:
                    connection.info["turn"] = open(path, "ab", buffering=0)  # noqa: SIM115
                fcntl.flock(connection.info["turn"], fcntl.LOCK_EX)

    @event.listens_for(engine, "checkin")
    @event.listens_for(engine, "invalidate")
    def release(_: object, entry: ConnectionPoolEntry, *__: object) -> None:
        if "turn" in entry.info:
            fcntl.flock(entry.info["turn"], fcntl.LOCK_UN)
