"""Changes in words, for the audit log."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from csms.config.site import SiteFile

MOST_NAMED = 20


def values(changes: Mapping[str, object]) -> str:
    """None of them may be secret."""
    return ", ".join(f"{name} = {_value(value)}" for name, value in changes.items())


def some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def site_changes(old: SiteFile, new: SiteFile) -> str:
    """The keys that differ. Only numbers are given, since text may be a secret."""
    return some(list(_differences("", _with_ids(old), _with_ids(new)))) or "nothing has changed"


def _value(value: object) -> str:
    if isinstance(value, list):
        return (
            f"[{some([_value(each) if isinstance(each, dict) else str(each) for each in value])}]"
        )
    if isinstance(value, dict):
        return f"({values(value)})"
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _with_ids(config: SiteFile) -> dict[str, object]:
    return dict(config) | {
        "chargers": {table.id: table for table in config.chargers},
        "circuits": {table.name: table for table in config.circuits},
    }


def _differences(key: str, old: object, new: object) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, BaseModel | dict) and isinstance(new, BaseModel | dict):
        before = dict(old)
        after = dict(new)
        for name in {**before, **after}:
            yield from _differences(f"{key}.{name}".lstrip("."), before.get(name), after.get(name))
    elif all(isinstance(n, int | float) for n in (new if isinstance(new, list) else [new])):
        yield f"{key} = {_value(new)}"
    elif old is None or new is None:
        yield f"{key} {'added' if old is None else 'removed'}"
    else:
        yield f"{key} changed"
