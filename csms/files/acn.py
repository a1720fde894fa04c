"""ACN-Data's JSON, from its API or its web page, as a table with a row for each session."""

import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from csms.config.errors import InputError
from csms.config.text import decode
from csms.files.table import MAX_COLUMNS, MAX_ROWS

JSON_START = re.compile(rb'[\xef\xbb\xbf\xff\xfe\0\s]*(\[[\0\s]*)?\{[\0\s]*"')
FIRST_ITEM = re.compile(r'\A\s*\[|"_items"\s*:\s*\[')
BETWEEN_ITEMS = re.compile(r"[\s,]*")


def as_csv(path: Path, data: bytes) -> bytes:
    """Anything that is not JSON comes back as it is."""
    if not JSON_START.match(data):
        return data
    titles: dict[str, None] = {}
    rows: list[dict[str, Any]] = []
    for item in _items(path, decode(path, data)):
        wishes = item.get("userInputs")
        last = wishes[-1] if isinstance(wishes, list) and wishes else None
        values = (last if isinstance(last, dict) else {}) | item
        rows.append({k: v for k, v in values.items() if k != "_id" and type(v) not in (list, dict)})
        titles |= dict.fromkeys(rows[-1])
        if len(rows) > MAX_ROWS or len(titles) > MAX_COLUMNS:
            raise InputError(f"{path}: more than {MAX_ROWS:,} sessions or {MAX_COLUMNS} keys")
    writer = csv.DictWriter(text := io.StringIO(), list(titles))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(errors="replace")


def _items(path: Path, text: str) -> Iterator[dict[str, Any]]:
    """One by one, because the web page's download often ends without closing its list."""
    if not (start := FIRST_ITEM.search(text)):
        raise InputError(f"{path}: JSON must be a list of sessions, or have one under `_items`")
    decoder, at = json.JSONDecoder(), start.end()
    while (gap := BETWEEN_ITEMS.match(text, at)) and text[gap.end() : gap.end() + 1] not in "]":
        try:
            item, at = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError) as error:
            why = "it is nested too deeply" if isinstance(error, RecursionError) else error
            raise InputError(f"{path}: not readable as JSON ({why})") from None
        if not isinstance(item, dict):
            raise InputError(f"{path}: each session must be a JSON object")
        yield item
