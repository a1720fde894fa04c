"""A timetable: which vehicle leaves when, and with how much."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import NamedTuple

from csms.config.errors import InputError
from csms.files import columns, tag_words
from csms.files.numbers import ENERGY, number_reader
from csms.files.table import WORKBOOK, Limits, Table, read_table
from csms.files.tags import MOST_SHOWN, read_tag
from csms.files.times import TimeReader

LIMITS = Limits(rows=50_000, unpacked_mb=32)
MOST_KWH = 1000
LONGEST_STAY_SECONDS = 7 * 86400
ADVICE = "Say whether the day or the month comes first: dates=day-first or dates=month-first."
MIDNIGHT = " 00:00:00"  # as a spreadsheet gives a date with no time
WEEKDAY = re.compile(r"^[^\W\d]{2,10}[., ]+(?=\d\d?[./-]\d|\d{4}-)")
OCLOCK = re.compile(r"\s*(uhr|h)$", re.IGNORECASE)
HEADERS = {
    "tag": [*tag_words.HEADERS["tag"], "vehicle", "van", "fahrzeug"],
    **{
        field: names.split()
        for field, names in {
            "departure": "departure departuretime departs leaves leave abfahrt abfahrtszeit",
            "energy_kwh": "energy target need kwh wh energie bedarf energiebedarf",
            "arrival": "arrival arrivaltime arrives ankunft ankunftszeit",
            "date": "date day departuredate datum",
        }.items()
    },
}


class Departure(NamedTuple):
    """One row."""

    tag: str
    time: float
    kwh: float | None  # 0 for a day off
    arrival: float | None


class Timetable(NamedTuple):
    """One file."""

    rows: list[Departure]
    ignored_columns: list[str]


def read_timetable(
    name: str, data: bytes, zone: tzinfo, dates: str | None, tag_of: Callable[[str], str] = str
) -> Timetable:
    """One bad row refuses the whole file: the vehicle that it is about would be forgotten.
    `tag_of` gives the tag that a cell stands for."""
    required = ["tag", "departure", "energy_kwh"]
    table = read_table(Path(name), HEADERS, required, data=data, limits=LIMITS, whole=True)
    _tidy_times(table)
    timed = [table.columns[field] for field in ("departure", "arrival") if field in table.columns]
    cells = (cell for column in timed for cell in column.cells)
    times = TimeReader(table.path, cells, zone, dates, ADVICE, typed=True)
    kwh = number_reader(table.path, table.columns["energy_kwh"], ENERGY, decimal=None)
    rows: dict[tuple[str, float], Departure] = {}
    faults = []
    for index, line in enumerate(table.lines):
        if line == table.lines[-1] and _is_a_total(table.columns["tag"].cells[index]):
            break
        try:
            row = _row(table, index, times, kwh, zone)
            row = row._replace(tag=tag_of(row.tag))
            if rows.setdefault((row.tag, row.time), row) != row:
                raise ValueError(
                    f"that departure of {row.tag!r} is listed twice, with other values"
                )
        except ValueError as error:
            faults.append(f"row {line}: {error}")
    if faults:
        more = f"; and {len(faults) - MOST_SHOWN} more" if faults[MOST_SHOWN:] else ""
        raise InputError(f"{name}: nothing was taken. {'; '.join(faults[:MOST_SHOWN])}{more}")
    if not rows:
        raise InputError(f"{name}: there are no departures in it")
    timeless = all(cell.endswith(MIDNIGHT) for cell in table.columns["departure"].cells)
    if timeless and data.startswith(WORKBOOK) and any(row.kwh != 0 for row in rows.values()):
        raise InputError(f"{name}: its departures have a date, but no time of day")
    return Timetable(list(rows.values()), [each.title for each in table.others if any(each.cells)])


def _tidy_times(table: Table) -> None:
    """Joins each time to its day. An empty day is the one above it, as in merged cells."""
    for field in table.columns.keys() & {"departure", "arrival", "date"}:
        cells = table.columns[field].cells
        cells[:] = (OCLOCK.sub("", WEEKDAY.sub("", cell[:80])) for cell in cells)
        if field == "arrival" or (field == "departure" and "date" in table.columns):
            cells[:] = (re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", cell) for cell in cells)
    if days := table.columns.get("date"):
        times = table.columns["departure"].cells
        for index, energy in enumerate(table.columns["energy_kwh"].cells):
            days.cells[index] = days.cells[index] or days.cells[max(index - 1, 0)]
            if not times[index] and re.fullmatch(r"0+([.,]0*)?", energy):
                times[index] = "23:59"  # a day off needs none
        columns.join_day_and_time(days, table.columns["departure"])


def _is_a_total(cell: str) -> bool:
    return cell.casefold().rstrip(":") in tag_words.TOTALS


def _row(
    table: Table, index: int, times: TimeReader, number: Callable[[str], float], zone: tzinfo
) -> Departure:
    cells = {field: column.cells[index] for field, column in table.columns.items()}

    def value(field: str, read: Callable[[str], float]) -> float | None:
        try:
            return read(cells[field]) if cells.get(field) else None
        except ValueError as error:
            raise ValueError(f"{field} {cells[field][:40]!r} {error}") from None

    def time(field: str) -> float | None:
        return value(field, lambda cell: times.read(cell, utc=table.columns[field].unit == "utc"))

    if index in table.overlong:
        raise ValueError("it has more cells than the header; is a decimal comma unquoted?")
    tag = read_tag(cells["tag"])
    if (departure := time("departure")) is None:
        raise ValueError("the departure is missing")
    if (kwh := value("energy_kwh", number)) is not None and not 0 <= kwh <= MOST_KWH:
        raise ValueError(f"energy_kwh {cells['energy_kwh'][:40]!r} is not from 0 to {MOST_KWH}")
    if columns.CLOCK_ONLY.fullmatch(clock := cells.get("arrival", "")):
        day = datetime.fromtimestamp(departure, zone).date()
        cells["arrival"] = f"{day} {clock}"
        if (time("arrival") or 0.0) >= departure:
            cells["arrival"] = f"{day - timedelta(1)} {clock}"
    arrival = time("arrival") if "arrival" in cells else None
    if arrival is not None and arrival >= departure:
        raise ValueError("the arrival must be the one before that departure")
    if arrival is not None and arrival < departure - LONGEST_STAY_SECONDS:
        raise ValueError("the arrival is more than a week before the departure")
    return Departure(tag, departure, kwh, arrival)
