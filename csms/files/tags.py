"""A list of tags and their drivers."""

import re
from collections.abc import Collection
from datetime import tzinfo
from pathlib import Path
from typing import Any, NamedTuple

from csms.config.errors import InputError
from csms.config.text import printable
from csms.files import tag_words as words
from csms.files.table import Column, Limits, read_table, sheet_names
from csms.files.times import CLOCK, TimeReader

LIMITS = Limits(rows=20_000, unpacked_mb=16, row_name="tags")
MOST_SHOWN = 5
STANDINGS = "blocked", "allowed", "status", "most sessions"  # each may bar a tag
FAR_YEAR = r"(2[3-9]|[3-9]\d)\d\d"
# As programs write that a card does not expire: in words, in 9999, or as a spreadsheet's last day.
NEVER = re.compile(
    rf"(never|nie|unbegrenzt|unbefristet|2958465)$|{FAR_YEAR}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]{FAR_YEAR}\b",
    re.IGNORECASE,
)
ADVICE = "Say whether the day or the month comes first."


class TagList(NamedTuple):
    """What a file says, and what of it was not understood."""

    name: str
    tags: dict[str, dict[str, Any]]  # each one's values, for the columns that the file has
    read: dict[str, str]  # what each column was taken for, by its title
    ignored: list[str]  # the other columns
    doubtful: list[str]  # those of them that may say which cards are barred
    faults: list[str]

    def check(self, *, ignore_unknown: bool) -> None:
        """One bad row refuses the whole file."""
        faults = self.faults
        if faults:
            more = f"; and {len(faults) - MOST_SHOWN} more" if len(faults) > MOST_SHOWN else ""
            shown = "; ".join(faults[:MOST_SHOWN])
            raise InputError(f"{self.name}: nothing was imported. {shown}{more}")
        if self.doubtful and not ignore_unknown:
            raise InputError(
                f"{self.name}: nothing was imported. The column or sheet {self.doubtful[0]!r} "
                "is not understood, and may say which cards are barred. Use Blocked, Active or "
                "Expires, or add ignore_unknown=true."
            )


def read_tags(
    name: str, data: bytes, zone: tzinfo, dates: str | None, chargers: Collection[str]
) -> TagList:
    table = read_table(
        path := Path(name), words.HEADERS, ["tag"], data=data, limits=LIMITS, whole=True
    )
    columns = dict(table.columns)
    others = [each for each in table.others if any(each.cells)]
    status = columns.get("status")
    if status and not {cell.casefold() for cell in status.cells} & (words.ALLOWED | words.BARRED):
        others.append(columns.pop("status"))  # of something else, or in other words
    sheets = sheet_names(data)
    expiry = columns.get("expires")
    times = TimeReader(path, expiry.cells if expiry else (), zone, dates, ADVICE, typed=True)
    titles = {field: _title(column) for field, column in columns.items()}
    tags: dict[str, dict[str, Any]] = {}
    faults = []
    for index, line in enumerate(table.lines):
        lacking = () if sheets else table.short.get(index, ())  # a sheet's rows have no end
        cells = {f: column.cells[index] for f, column in columns.items() if f not in lacking}
        cell = cells.pop("tag", "")
        if line == table.lines[-1] and cell.casefold().rstrip(":") in words.TOTALS:
            break
        try:
            if index in table.overlong or (len(columns) == 1 and re.search("[;\t]", cell)):
                raise ValueError("it has more cells than the header")
            if words.BARRED_CELL.search(cell) and " " in cell and not any(cells.values()):
                raise ValueError(
                    f"{cell[:40]!r} seems to be a heading; give the list a column Blocked"
                )
            values = _values(cells, titles, times, chargers)
            if tags.setdefault(tag := read_tag(cell), values) != values:
                raise ValueError(f"the tag {tag!r} is listed twice, with other values")
        except ValueError as error:
            faults.append(f"row {line}: {error}")
    ignored = list(map(_title, others))
    doubtful = [_title(column) for column in others if _may_bar(column)]
    if len(sheets) > 1:
        ignored.append("all sheets but the first with a list")
        doubtful += [printable(each, 40) for each in sheets if words.BARRED_CELL.search(each)]
    read = {title: field for field, title in titles.items()}
    return TagList(name, tags, read, ignored, doubtful, faults)


def _title(column: Column) -> str:
    return printable(column.title, 40) or "(no title)"


def _may_bar(column: Column) -> bool:
    title = re.sub(r"[\W_]+", " ", column.title[:100].casefold())
    cells = {cell[:200].casefold() for cell in column.cells if cell}
    if any(map(words.BARRED_CELL.search, [title, *cells])):
        return True
    if words.HARMLESS.search(title.replace(" ", "")):
        return False
    is_flag = bool(cells) and cells <= words.YES | words.NO | words.OTHER_FLAGS
    return is_flag or bool(words.BARRING_TITLE.search(title)) or any(map(words.DATE.match, cells))


def _values(
    cells: dict[str, str], titles: dict[str, str], times: TimeReader, chargers: Collection[str]
) -> dict[str, Any]:
    if (first_name := cells.pop("first name", None)) is not None:
        rest = cells.get("driver", "")
        cells["driver"] = rest if first_name in rest.split() else f"{first_name} {rest}"
    values: dict[str, Any] = {}
    for field, cell in cells.items():
        shown = f"{titles.get(field, field)} {cell[:40]!r}"
        if field == "blocked" and not cell:
            continue  # to let a card in again takes a "no"
        if field in STANDINGS:
            values["blocked"] = _bars(field, cell.casefold(), shown) or values.get("blocked", False)
        else:
            values[field] = _value(field, cell, shown, times, chargers)
    return values


def _bars(field: str, word: str, shown: str) -> bool:
    if field == "most sessions":
        if not re.fullmatch(r"-?\d{1,9}", word):
            raise ValueError(f"{shown} is not a whole number")
        return int(word) == 0
    if word in words.BARRED | words.ALLOWED:
        return word in words.BARRED
    if field == "status":
        raise ValueError(f"{shown} is neither active nor blocked")
    if word and word not in words.YES | words.NO:
        raise ValueError(f"{shown} is neither yes nor no")
    return (word in words.YES) == (field == "blocked")


def read_tag(cell: str) -> str:
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", cell):
        raise ValueError(f"a spreadsheet has rounded the tag to {cell}; format that column as text")
    if len(cell) > 64 or not cell.isprintable() or not re.search(r"\w", cell):
        raise ValueError("the tag is missing, or is not a line of up to 64 characters")
    return cell.upper()


def _value(
    field: str, cell: str, shown: str, times: TimeReader, chargers: Collection[str]
) -> object:
    match field:
        case "priority":
            number = cell.replace(",", ".") or "1"
            if not re.fullmatch(r"\d+(\.\d+)?", number) or not 0.1 <= float(number) <= 100:
                raise ValueError(f"{shown} is not a number from 0.1 to 100")
            return float(number)
        case "expires" if NEVER.match(cell):
            return None
        case "expires" if cell:
            day = re.sub(r"[ T]00:00(:00)?$", "", cell)  # which is how a spreadsheet holds a date
            last_second = f"{day}.99999" if re.fullmatch(r"\d{5}", day) else f"{day} 23:59:59"
            try:
                return times.read(day if CLOCK.search(day) else last_second)
            except ValueError:
                raise ValueError(f"{shown} is not a date") from None
        case "chargers" if cell:
            names = [cell] if cell in chargers else [n.strip() for n in re.split(r"[,;|]", cell)]
            if unknown := [name for name in names if name not in chargers]:
                raise ValueError(f"there is no charger {unknown[0][:64]!r}")
            return names
        case "parent" if len(cell) > 20:
            raise ValueError(f"{shown} is longer than the 20 characters that OCPP allows")
    return printable(" ".join(cell.split()), 100) or None
