"""A value inside a JSON document, by a path that the site file gives."""

from typing import Any

Path = str | list[str | int]  # dotted, or a list of keys


def follow(data: Any, path: Path) -> Any:
    """None if there is nothing there. An empty path is the document itself."""
    steps = path.split(".") if isinstance(path, str) else list(map(str, path))
    for step in steps if path else ():
        if isinstance(data, list) and step.isdecimal() and int(step) < len(data):
            data = data[int(step)]
        else:
            data = data.get(step) if isinstance(data, dict) else None
    return data
