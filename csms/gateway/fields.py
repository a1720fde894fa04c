"""Read what is readable in a field, whatever its JSON type or letter case."""

import math
from datetime import UTC, datetime
from typing import Any

from csms.config.text import printable
from csms.control.driver.wire import Payload

LARGEST = 1e13  # no meter counts so far, in Wh


def get(payload: Payload, key: str) -> Any:
    if key in payload:
        return payload[key]
    key = key.lower()
    return next((value for name, value in payload.items() if name.lower() == key), None)


def text(value: object, longest: int = 64) -> str:
    return printable(str(value).strip(), longest) if isinstance(value, str | int | float) else ""


def number(value: object) -> float | None:
    if type(value) is str:
        value = value.replace(",", ".")
    elif isinstance(value, bool) or not isinstance(value, int | float):
        return None
    try:
        read = float(value)
    except ValueError:
        return None
    return read if -LARGEST < read < LARGEST else None


def integer(value: object) -> int | None:
    if type(value) is int and -LARGEST < value < LARGEST:
        return value
    read = number(value)
    return int(read) if read is not None and read == math.floor(read) else None


def flag(value: object) -> bool:
    return text(value).lower() in ("true", "1")


def objects(value: object) -> list[Payload]:
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, dict)]


def time(value: object) -> float | None:
    """A time with no zone is taken as UTC. Control never depends on it."""
    if not isinstance(value, str):
        return number(value)
    try:
        moment = datetime.fromisoformat(value.strip().upper())
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        return None
