"""Errors that are foreseen, and so are never shown with a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave cannot be used. Commands exit with 2."""


class StartError(RuntimeError):
    """Something that the server needs is not to be had. Commands exit with 1."""


class NotStoredError(Exception):
    """The site belongs to another node now, or the database refuses the data."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A hint to append to the message about an unknown name."""
    names = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(word.lower()[:100], names, n=1):
        return f"; did you mean {names[close[0]]!r}?"
    return f"; known: {', '.join(list(names.values())[:25])}" if names else ""
