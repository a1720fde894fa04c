"""From a file or a dictionary to a checked site."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from csms.config import checks
from csms.config.errors import InputError, suggest
from csms.config.site import SiteFile
from csms.config.text import decode, read_bytes

MAX_MB = 2
MOST_DESCRIBED = 200  # of a file's errors; the first 20 places are shown


def load_site(path: Path) -> SiteFile:
    text = decode(path, read_bytes(path, MAX_MB))
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = '; use straight quotes (")' if "“" in text or "”" in text else ""
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is nested too deeply or is too long") from None
    return parse_site(data, str(path))


def parse_site(data: Mapping[str, Any], source: str = "site") -> SiteFile:
    try:
        config = SiteFile.model_validate(data)
    except ValidationError as error:
        found = _describe(error, data)
    else:
        if not (found := checks.problems(config)):
            return config
    raise InputError("\n".join(f"{source}: {problem}" for problem in found[:20]))


def with_chargers(config: SiteFile, tables: list[dict[str, Any]]) -> SiteFile:
    """The site with more chargers, checked as a whole."""
    data = {name: getattr(config, name) for name in SiteFile.model_fields}
    return parse_site(data | {"chargers": [*config.chargers, *tables]}, config.site.name)


def _describe(error: ValidationError, data: Mapping[str, Any]) -> list[str]:
    """One sentence for each place. Values are not repeated, as one may be a password."""
    sentences: dict[str, str] = {}
    for detail in error.errors()[:MOST_DESCRIBED]:
        table: type[BaseModel] | None = SiteFile
        value: Any = data
        place = []
        known = []
        for step in detail["loc"]:
            if isinstance(step, int) and isinstance(value, list):
                value = value[step]
                label = isinstance(value, dict) and (value.get("id") or value.get("name"))
                place.append(f"[{label!r}]" if label else f"[{step + 1}]")
            elif table and isinstance(value, dict):
                fields = {f.alias or name: f for name, f in table.model_fields.items()}
                known = list(fields)
                table = _table(fields[str(step)].annotation) if step in fields else None
                value = value.get(step)
                place.append(f".{step}")
        message = detail["msg"].removeprefix("Value error, ").replace("Input should", "must")
        if detail["type"] == "extra_forbidden":
            message = f"unknown key{suggest(str(detail['loc'][-1]), known)}"
        elif detail["type"] == "missing":
            message = "is required"
        elif detail["type"] == "model_type":
            message = "must be a table"
        sentences.setdefault("".join(place).lstrip("."), message)
    return [f"{place}: {message}" for place, message in sentences.items()]


def _table(annotation: Any) -> type[BaseModel] | None:
    for kind in (*get_args(annotation), annotation):
        if not get_args(kind) and isinstance(kind, type) and issubclass(kind, BaseModel):
            return kind
    return None
