"""Keep passwords out of logs and replies."""

import functools
import re
from typing import Any

HIDDEN = "(hidden)"
SECRET_KEY = re.compile(
    r"pass(word|wd|phrase)|pwd|secret|token|psk|(auth\w{0,12}|api|private|wifi|wlan).?key", re.I
)
URL_PASSWORD = re.compile(r"(://[^/:@\s]{0,200}:)[^/\s]{1,200}@")


def redact(value: Any) -> Any:
    """Vendors keep passwords under configuration keys of their own, and in URLs."""
    if isinstance(value, str):
        return URL_PASSWORD.sub(rf"\1{HIDDEN}@", value) if "://" in value else value
    if isinstance(value, list):
        return [redact(item) for item in value]
    if not isinstance(value, dict):
        return value
    shown = {key: HIDDEN if _is_secret(key[:200]) else redact(item) for key, item in value.items()}
    for key, named in value.items():
        if key.lower() == "key" and isinstance(named, str) and _is_secret(named[:200]):
            return {key: HIDDEN if key.lower() == "value" else item for key, item in shown.items()}
    return shown


@functools.lru_cache(maxsize=1024)
def _is_secret(key: str) -> bool:
    return bool(SECRET_KEY.search(key))
