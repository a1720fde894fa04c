"""Many rows in one statement.

SQLAlchemy's `executemany` costs more for each row than the database does. SQLite's driver also
gives up the interpreter at each one, and must then wait for a busy event loop to hand it back.
"""

import functools
from collections.abc import Callable, Iterable
from operator import itemgetter

import orjson
from sqlalchemy import JSON, Connection, Dialect, Table

from csms.store.records import Row

MOST_ROWS = 256  # in a statement
Columns = tuple[str, ...]
Form = Callable[["_Words"], str]


def add(connection: Connection, table: Table, rows: list[Row]) -> None:
    """A row that is there already is left out. Here and below, all rows have the same keys."""
    _execute(connection, _adding, table, rows)


def put(connection: Connection, table: Table, rows: list[Row]) -> None:
    """Each is added, or replaces the one with its primary key."""
    _execute(connection, _putting, table, _last_of_each(table, rows))


def update(connection: Connection, table: Table, rows: list[Row]) -> None:
    """Each has its primary key, and the columns that change."""
    _execute(connection, _updating, table, _last_of_each(table, rows))


def _last_of_each(table: Table, rows: list[Row]) -> list[Row]:
    if len(rows) < 2:
        return rows
    return list(dict(zip(map(itemgetter(*_keys(table)), rows), rows, strict=True)).values())


@functools.cache
def _keys(table: Table) -> Columns:
    return tuple(table.primary_key.columns.keys())


def _execute(connection: Connection, form: Form, table: Table, rows: list[Row]) -> None:
    if not rows:
        return
    columns = tuple(rows[0])
    width = len(columns)
    values = [value for row in map(itemgetter(*columns), rows) for value in row]
    for place in _json_places(table, columns):
        values[place::width] = [orjson.dumps(each).decode() for each in values[place::width]]
    start = 0
    for count in _portions(len(rows)):
        text = _statement(connection.dialect, form, table, columns, count)
        connection.exec_driver_sql(text, tuple(values[start : (start := start + count * width)]))


def _portions(rows: int) -> Iterable[int]:
    """In few different sizes, so that the driver's prepared statements are used again."""
    while rows:
        count = rows if rows <= 16 else min(1 << (rows.bit_length() - 1), MOST_ROWS)
        rows -= count
        yield count


@functools.cache
def _json_places(table: Table, columns: Columns) -> list[int]:
    return [place for place, name in enumerate(columns) if isinstance(table.c[name].type, JSON)]


class _Words:
    """The parts of a statement. All names are the schema's own."""

    def __init__(self, dialect: Dialect, table: Table, columns: Columns, rows: int) -> None:
        quote = dialect.identifier_preparer.quote
        self.table = quote(table.name)
        self.columns = [quote(name) for name in columns]
        self.keys = [quote(name) for name in _keys(table)]
        self.others = [name for name in self.columns if name not in self.keys]
        if dialect.name == "sqlite":
            marks = ["?"] * len(columns)
            self.on_error = " OR FAIL"  # all is rolled back then, so no undo log need be kept
        else:
            marks = [f"CAST(%s AS {table.c[name].type.compile(dialect)})" for name in columns]
            self.on_error = ""
        self.values = "VALUES " + ", ".join([f"({', '.join(marks)})"] * rows)
        self.insert = (
            f"INSERT{self.on_error} INTO {self.table} ({', '.join(self.columns)}) {self.values}"
        )


@functools.lru_cache(maxsize=1024)
def _statement(dialect: Dialect, form: Form, table: Table, columns: Columns, rows: int) -> str:
    return form(_Words(dialect, table, columns, rows))


def _adding(words: _Words) -> str:
    return f"{words.insert} ON CONFLICT DO NOTHING"


def _putting(words: _Words) -> str:
    changes = ", ".join(f"{name} = excluded.{name}" for name in words.others)
    return f"{words.insert} ON CONFLICT ({', '.join(words.keys)}) DO UPDATE SET {changes}"


def _updating(words: _Words) -> str:
    given = {name: f"given.column{place}" for place, name in enumerate(words.columns, 1)}
    changes = ", ".join(f"{name} = {given[name]}" for name in words.others)
    same = " AND ".join(f"{words.table}.{name} = {given[name]}" for name in words.keys)
    source = f"({words.values}) AS given"
    return f"UPDATE{words.on_error} {words.table} SET {changes} FROM {source} WHERE {same}"
