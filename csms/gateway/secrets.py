"""Keep passwords out of logs and replies."""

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
    named = next((v for k, v in value.items() if k.lower() == "key"), None)
    secret = isinstance(named, str) and SECRET_KEY.search(named[:200])
    return {
        key: HIDDEN
        if (secret and key.lower() == "value") or SECRET_KEY.search(key[:200])
        else redact(item)
        for key, item in value.items()
    }
