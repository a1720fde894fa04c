"""Find the header and the rows, whatever the separator or the title above them."""

import contextlib
import csv
import html
import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from csms.config.errors import InputError, suggest
from csms.config.text import decode, printable, read_bytes

MAX_MB = 64
MAX_ROWS = 500_000
MAX_COLUMNS = 200  # that are looked at
MAX_CELLS = 16_384  # in a row, and
MAX_LINES = 1_048_576  # in a sheet, blank ones too: as many as a spreadsheet has
MAX_SHEETS = 20  # that are looked at
MAX_PARTS = 1000  # in a workbook's zip
HEADER_WITHIN = 50
UNITS = ("eurmwh", "eurkwh", "permwh", "perkwh", "kwh", "mwh", "wh", "kw", "w", "percent", "utc")
MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-", "\\n"}  # the last is MySQL's
WORKBOOK = b"PK\x03\x04"
Rows = Iterator[tuple[int, list[str]]]


class NoColumnError(InputError):
    """A column that is needed is missing."""


class Limits(NamedTuple):
    """Past them, a file is refused."""

    rows: int = MAX_ROWS
    unpacked_mb: int = 256
    row_name: str = "rows"


USUAL_LIMITS = Limits()


@dataclass(frozen=True)
class Column:
    """Its header, split into title and unit, and its cells."""

    title: str
    unit: str
    cells: list[str]  # empty where a value is missing


@dataclass(frozen=True)
class Table:
    """A file's columns, with each row's line for messages."""

    path: Path
    lines: list[int]
    columns: dict[str, Column]
    overlong: set[int]  # rows with more cells than the header, by index
    short: dict[int, set[str]]  # the fields that a row ends before, by index
    others: list[Column]  # that no field has, if they were asked for


def read_table(
    path: Path,
    names: Mapping[str, Sequence[str]],
    required: Sequence[str],
    chosen: Mapping[str, str] | None = None,
    data: bytes | None = None,
    having: Sequence[str] = (),
    limits: Limits = USUAL_LIMITS,
    *,
    whole: bool = False,
) -> Table:
    """`names` lists each field's known headers, best first; `chosen` overrides them. With `data`,
    the path is only a name. The header must have the titles in `having`. With `whole`, nothing is
    passed over: the other columns are kept, and a spreadsheet's error is no empty cell."""
    can_choose = chosen is not None
    chosen = chosen or {}
    best: tuple[int, list[str], dict[str, int]] = (-1, [], {})
    try:
        for rows in _readings(path, read_bytes(path, MAX_MB) if data is None else data, limits):
            for _, header in islice(rows, HEADER_WITHIN):
                places = _match(header, names, chosen)
                if all(field in places for field in (*required, *chosen)) and {*having} <= {
                    *header
                }:
                    return _collect(path, header, places, rows, limits, whole)
                score = 1000 * len(places) + len(header)
                best = max(best, (score, header, places), key=lambda found: found[0])
    except csv.Error as error:
        raise InputError(f"{path}: not readable as CSV ({error}); is a quote left open?") from None
    _, header, places = best
    if not header:
        raise InputError(f"{path}: the file is empty")
    field = next(field for field in (*chosen, *required) if field not in places)
    titles = [printable(title, 40) for title in header]
    if field in chosen:
        raise InputError(f"{path}: no column {chosen[field]!r}{suggest(chosen[field], titles)}")
    hint = f"Rename one{f', or name it with --column {field}=HEADER' * can_choose}."
    raise NoColumnError(f"{path}: no column for {field} among {', '.join(titles[:25])}. {hint}")


def sheet_names(data: bytes) -> list[str]:
    """Of a workbook that `read_table` has taken. Any other file has none."""
    if not data.startswith(WORKBOOK):
        return []
    with contextlib.suppress(KeyError), zipfile.ZipFile(io.BytesIO(data)) as book:
        names = re.findall(rb'<(?:\w+:)?sheet [^<>]*?name="([^"]*)"', book.read("xl/workbook.xml"))
        return [html.unescape(name.decode(errors="replace")) for name in names]
    return []


def first_cells(path: Path, data: bytes, count: int = 200) -> dict[str, list[str]]:
    """By title. The header is taken to be the first of the rows with the most filled cells."""
    best: list[list[str]] = []
    for reading in _readings(path, data, USUAL_LIMITS):
        rows = []
        with contextlib.suppress(csv.Error):  # `read_table` says what is wrong
            rows += [cells[:MAX_COLUMNS] for _, cells in islice(reading, HEADER_WITHIN + count)]
        widths = [sum(map(bool, cells)) for cells in rows[:HEADER_WITHIN]]
        # A nameless first column, as pandas and R write, makes the header one shorter.
        start = next(
            (n for n, width in enumerate(widths) if width >= max(max(widths) - 1, 3)), None
        )
        if start is not None and (not best or len(rows[start]) > len(best[0])):
            best = rows[start:]
    return {
        title: [cells[place] if place < len(cells) else "" for cells in best[1:]]
        for place, title in enumerate(best[0] if best else [])
        if _key(title)
    }


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold().replace("%", "percent"))


def _split_unit(title: str) -> tuple[str, str]:
    key = _key(title)
    for unit in UNITS:
        # A bare "w" ends too many words, so it must stand apart.
        if key.endswith(unit) and (unit != "w" or re.search(r"(?i)[\W_]w\W*$", title)):
            return key.removesuffix(unit), unit
    return key, ""


def _match(
    header: list[str], names: Mapping[str, Sequence[str]], chosen: Mapping[str, str]
) -> dict[str, int]:
    keys = [_key(title[:100]) for title in header[:MAX_COLUMNS]]
    stems = [_split_unit(title[:100])[0] for title in header[:MAX_COLUMNS]]
    places = {field: keys.index(_key(t)) for field, t in chosen.items() if _key(t) in keys}
    for field, known in names.items():
        found = (
            place
            for name in known
            for spellings in (keys, stems)
            for place, spelling in enumerate(spellings)
            if spelling == name and place not in places.values()
        )
        if field not in chosen and (place := next(found, None)) is not None:
            places[field] = place
    return places


def _collect(
    path: Path, header: list[str], places: dict[str, int], rows: Rows, limits: Limits, whole: bool
) -> Table:
    keys = [_key(title[:100]) for title in header]
    for place in places.values():
        if keys.count(keys[place]) > 1:
            raise InputError(f"{path}: two columns are called {header[place]!r}; rename one")
    columns = {f: Column(header[p], _split_unit(header[p])[1], []) for f, p in places.items()}
    if whole and len(header) >= MAX_COLUMNS:
        raise InputError(f"{path}: more than the limit of {MAX_COLUMNS - 1} columns")
    others = {
        p: Column(title, "", [])
        for p, title in enumerate(header)
        if whole and p not in places.values()
    }
    kept = [(place, columns[field]) for field, place in places.items()] + list(others.items())
    missing = MISSING - {"#n/a"} if whole else MISSING
    table = Table(path, [], columns, set(), {}, list(others.values()))
    for line, cells in rows:
        if cells == header:  # files that were joined end to end
            continue
        if len(table.lines) == limits.rows:
            raise InputError(f"{path}: more than the limit of {limits.rows:,} {limits.row_name}")
        if any(cells[len(header) :]):
            table.overlong.add(len(table.lines))
        if whole and len(cells) < len(header):
            table.short[len(table.lines)] = {f for f, p in places.items() if p >= len(cells)}
        table.lines.append(line)
        for place, column in kept:
            cell = cells[place] if place < len(cells) else ""
            column.cells.append("" if cell.lower() in missing else cell)
    return table


def _readings(path: Path, data: bytes, limits: Limits) -> Iterator[Rows]:
    """Each way that the file might be read: every sheet, or every separator."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as .xlsx or CSV")
    if data.startswith(WORKBOOK):
        yield from _sheets(path, data, limits.unpacked_mb)
        return
    text = decode(path, data)
    for separator in ",;\t|":
        yield _csv_rows(path, text, separator)


def _csv_rows(path: Path, text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    last = 0
    unbalanced = text.count('"') % 2
    for row in reader:
        line = last + 1
        last = reader.line_num
        if len(row) > MAX_CELLS:
            raise InputError(f"{path}, row {line}: more than the limit of {MAX_CELLS:,} cells")
        if not any(row):
            continue
        swallowed = last > line and any(c.count(separator) > 2 and "\n" in c for c in row)
        if swallowed and unbalanced:
            raise InputError(f"{path}, row {line}: a quote is opened and never closed")
        if any(cells := [_clean(cell) for cell in row]):
            yield line, cells


def _clean(cell: str) -> str:
    """Without the apostrophe or ="…" that keeps a cell as text in a spreadsheet."""
    cell = cell.strip().strip("\ufeff\u200b")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _sheets(path: Path, data: bytes, most_mb: int) -> Iterator[Rows]:
    import openpyxl

    def unreadable(error: Exception) -> InputError:
        return InputError(f"{path}: not a readable .xlsx workbook ({error})")

    def rows(sheet: "openpyxl.worksheet.worksheet.Worksheet") -> Rows:
        blank = None
        try:
            sheet.reset_dimensions()  # some programs write wrong ones
            for line, row in enumerate(sheet.iter_rows(values_only=True, max_col=MAX_COLUMNS), 1):
                if line > MAX_LINES:
                    raise ValueError(f"it has more than {MAX_LINES:,} rows")
                if row is blank or row.count(None) == len(row):
                    blank = row  # it gives the same one for each row that is missing
                    continue
                cells = ["" if value is None else _clean(str(value)) for value in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield line, cells
        except Exception as error:  # openpyxl lets its parsers' errors through
            raise unreadable(error) from None

    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if len(parts) > MAX_PARTS:
            raise ValueError(f"it has more than the limit of {MAX_PARTS:,} parts")
        if sum(part.file_size for part in parts) > most_mb * 2**20:
            raise ValueError(f"it unpacks to more than the limit of {most_mb} MiB")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:
        raise unreadable(error) from None
    yield from map(rows, book.worksheets[:MAX_SHEETS])
