"""The kinds of value that a site file holds."""

import re
from datetime import time
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from csms.config.errors import suggest

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MOST_KEYS = 100


def few_keys(data: object) -> object:
    """Each unknown key would cost an error of its own, with a suggestion."""
    if isinstance(data, dict) and len(data) > MOST_KEYS:
        raise ValueError(f"has more than the limit of {MOST_KEYS} keys")
    return data


def _name(text: str) -> str:
    if not text.isprintable() or text != text.strip() or "/" in text or not text.strip("."):
        raise ValueError("must be printable text with no '/' and no space at either end")
    return text


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in sorted(available_timezones())}
        if name.lower() in zones:
            return zones[name.lower()]
        hint = suggest(name, zones.values())
        hint = hint if "did you" in hint else "; write it like 'Europe/Oslo'"
        raise ValueError(f"{name!r} is not a time zone{hint}") from None
    return name


def minute_of_day(value: object) -> int:
    text = value.strftime("%H:%M") if isinstance(value, time) else str(value)
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", text)
    if not found or (minute := int(found[1]) * 60 + int(found[2])) > 1440:
        raise ValueError('write a time of day like "06:30"')
    return minute


def _days(names: list[str]) -> list[str]:
    for name in names:
        if name[:3].lower() not in DAYS:
            raise ValueError(f"{name!r} is not a day{suggest(name, DAYS)}")
    return [name[:3].lower() for name in names]


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


Name = Annotated[str, Field(min_length=1, max_length=64), AfterValidator(_name)]
Tag = Annotated[str, Field(min_length=1, max_length=64, pattern=r"^[^\x00-\x1f]+$")]
Amount = Annotated[float, Field(ge=0, le=1e6), BeforeValidator(_not_boolean)]
PerPhase = Amount | Annotated[list[Amount], Field(min_length=2, max_length=3)]
Zone = Annotated[str, AfterValidator(_zone)]
Days = Annotated[list[str], Field(min_length=1), AfterValidator(_days)]
Price = Annotated[float, Field(ge=-1e6, le=1e6)]
Priority = Annotated[float, Field(ge=0.1, le=100)]
Minute = Annotated[int, BeforeValidator(minute_of_day)]
KeyPath = Annotated[list[str | int], Field(min_length=1, max_length=20)]
Topic = Annotated[str, Field(pattern=r"^[^#+\x00-\x1f]+$")]


class Table(BaseModel):
    """A TOML table. It cannot change, and a key that is not known is refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _few_keys(cls, data: object) -> object:
        return few_keys(data)
