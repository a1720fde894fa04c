"""Files of prices and of the building's load."""

from collections.abc import Mapping
from pathlib import Path

from csms.config.errors import InputError
from csms.control.series import Series, from_intervals
from csms.files.numbers import POWER, PRICE, number_reader
from csms.files.table import read_table
from csms.files.times import TimeReader
from simulators.files.sessions import Dialect

TIMES = {
    "start": ["start", "time", "timestamp", "datetime", "starttime", "from", "date", "hour"],
    "end": ["end", "endtime", "to", "until"],
}


def read_prices(path: Path, dialect: Dialect) -> Series:
    names = ["price", "spotprice", "dayaheadprice", "cost", "value"]
    return _read(path, "price", names, PRICE, "prices", dialect)


def read_base_load(path: Path, dialect: Dialect) -> Series:
    names = ["kw", "load", "baseload", "base", "power", "building", "value"]
    return _read(path, "kw", names, POWER, "loads", dialect)


def _read(
    path: Path,
    field: str,
    names: list[str],
    units: Mapping[str, float],
    what: str,
    dialect: Dialect,
) -> Series:
    table = read_table(path, {**TIMES, field: names}, ["start", field])
    starts, values = table.columns["start"], table.columns[field]
    ends = table.columns["end"].cells if "end" in table.columns else [""] * len(table.lines)
    times = TimeReader(path, starts.cells + ends, dialect.zone, dialect.dates)
    number = number_reader(path, values, units, dialect.decimal)
    intervals: list[tuple[float, float | None, float]] = []
    for index, line in enumerate(table.lines):
        if index in table.overlong:
            raise InputError(f"{path}, row {line}: more cells than the header")
        try:
            cell = starts.cells[index]
            start = times.read(cell, intervals[-1][0] if intervals else None, starts.unit == "utc")
            end = times.read(cell, start, starts.unit == "utc") if (cell := ends[index]) else None
            intervals.append((start, end, number(cell := values.cells[index])))
        except ValueError as error:
            cause = f"{cell[:40]!r} {error}" if cell else "a value is missing"
            raise InputError(f"{path}, row {line}: {cause}") from None
    if not intervals:
        raise InputError(f"{path}: there are no {what} in it")
    return from_intervals(intervals, f"{path}: the {what}", dialect.zone)
