"""Conditions on text in any letter case. A database's own case rules may know only ASCII."""

import re
from typing import Any

from sqlalchemy import ColumnElement, func, or_

MOST_WORDS = 10


def words_in(text: str | None, *columns: ColumnElement[Any]) -> list[ColumnElement[bool]]:
    """Each of its words is part of one of the columns."""
    words = (text or "").split(maxsplit=MOST_WORDS - 1)
    return [or_(*(_contains(column, word) for column in columns)) for word in words]


def same(column: ColumnElement[Any], text: str) -> ColumnElement[bool]:
    if text.isascii():
        return func.lower(column) == text.lower()
    return column.regexp_match(f"^{_pattern(text)}$")


def _contains(column: ColumnElement[Any], word: str) -> ColumnElement[bool]:
    if word.isascii():
        return column.icontains(word, autoescape=True)
    return column.regexp_match(_pattern(word))


def _pattern(text: str) -> str:
    cases = (sorted({each, each.lower(), each.upper()}) for each in text)
    return "".join(f"(?:{'|'.join(map(re.escape, forms))})" for forms in cases)
