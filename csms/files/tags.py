"""A list of tags and their drivers."""

import re
from collections.abc import Collection
from datetime import tzinfo
from pathlib import Path
from typing import Any

from csms.config.errors import InputError
from csms.config.text import printable
from csms.files.table import Limits, read_table
from csms.files.times import CLOCK, TimeReader

LIMITS = Limits(rows=20_000, unpacked_mb=16, row_name="tags")
MOST_SHOWN = 5
HEADERS = {
    field: names.split()
    for field, names in {
        "tag": "tag idtag tagid rfid rfidtag rfiduid uid card cardid cardnumber token ocppidtag",
        "driver": "driver drivername name fullname user username employee owner",
        "expires": "expires expiry expirydate expirydatetime expiration validuntil validto",
        "parent": "parent parentidtag parenttag group",
        "chargers": "chargers charger",
        "priority": "priority",
        "blocked": "blocked",
    }.items()
}
YES = ("true", "yes", "y", "1", "x", "blocked")
NO = ("false", "no", "n", "0", "")
ADVICE = "Say whether the day or the month comes first."


def read_tags(
    name: str, data: bytes, zone: tzinfo, dates: str | None, chargers: Collection[str]
) -> dict[str, dict[str, Any]]:
    """Each tag's values, for the columns that the file has. One bad row refuses the whole file."""
    table = read_table(path := Path(name), HEADERS, ["tag"], data=data, limits=LIMITS)
    expiry = table.columns.get("expires")
    times = TimeReader(path, expiry.cells if expiry else (), zone, dates, ADVICE)
    tags: dict[str, dict[str, Any]] = {}
    faults = []
    for index, line in enumerate(table.lines):
        cells = {field: column.cells[index] for field, column in table.columns.items()}
        try:
            if index in table.overlong:
                raise ValueError("it has more cells than the header")
            tag = _tag(cells.pop("tag"))
            values = {field: _value(field, cell, times, chargers) for field, cell in cells.items()}
            if tags.setdefault(tag, values) != values:
                raise ValueError(f"the tag {tag!r} is listed twice, with other values")
        except ValueError as error:
            faults.append(f"row {line}: {error}")
    if faults:
        more = f"; and {len(faults) - MOST_SHOWN} more" if len(faults) > MOST_SHOWN else ""
        raise InputError(f"{name}: nothing was imported. {'; '.join(faults[:MOST_SHOWN])}{more}")
    return tags


def _tag(cell: str) -> str:
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", cell):
        raise ValueError(f"a spreadsheet has rounded the tag to {cell}; format that column as text")
    if len(cell) > 64 or not cell.isprintable() or not re.search(r"\w", cell):
        raise ValueError("the tag is missing, or is not a line of up to 64 characters")
    return cell.upper()


def _value(field: str, cell: str, times: TimeReader, chargers: Collection[str]) -> object:
    shown = f"{field} {cell[:40]!r}"
    match field:
        case "blocked" if cell.lower() not in YES + NO:
            raise ValueError(f"{shown} is neither yes nor no")
        case "blocked":
            return cell.lower() in YES
        case "priority":
            number = cell.replace(",", ".") or "1"
            if not re.fullmatch(r"\d+(\.\d+)?", number) or not 0.1 <= float(number) <= 100:
                raise ValueError(f"{shown} is not a number from 0.1 to 100")
            return float(number)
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
