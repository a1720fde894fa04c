"""Keep passwords out of logs and replies."""

import functools
import re
from typing import Any

HIDDEN = "(hidden)"
SECRET_KEY = re.compile(
    r"pass(word|wd|phrase)|pwd|secret|token|psk|simpin|(auth\w{0,12}|api|private|wifi|wlan).?key",
    re.I,
)
# Text that `redact` would change has one of these, in some letter case.
SIGNS = "pass", "pwd", "secret", "token", "psk", "simpin", "key", "://"
TAGS = "idToken", "idTokenInfo", "groupIdToken", "additionalIdToken"  # and no passwords
VALUES = "attributeValue", "variableAttribute", "actualValue"  # of a variable in OCPP 2.0.1
URL_PASSWORD = re.compile(r"(://[^/:@\s]{0,200}:)[^/\s]{1,200}@")


def may_hold_secrets(json: str) -> bool:
    """Far quicker than `redact`."""
    lowered = json.lower()
    return not json.isascii() or any(map(lowered.__contains__, SIGNS))


def redact(value: Any) -> Any:
    """Vendors keep passwords under configuration keys of their own, and in URLs."""
    if isinstance(value, str):
        return URL_PASSWORD.sub(rf"\1{HIDDEN}@", value) if "://" in value else value
    if isinstance(value, list):
        return [redact(item) for item in value]
    if not isinstance(value, dict):
        return value
    shown = {
        key: HIDDEN if _is_secret(key[:200]) and key not in TAGS else redact(item)
        for key, item in value.items()
    }
    if (
        "idToken" in value and str(value.get("type"))[:20].strip().lower() == "keycode"
    ):  # a driver's PIN (C04.FR.04)
        shown["idToken"] = HIDDEN
    if isinstance(variable := value.get("variable"), dict) and _names_a_secret(variable):
        return {key: HIDDEN if key in VALUES else item for key, item in shown.items()}
    if "server" in value and "key" in value:  # of a VPN
        shown["key"] = HIDDEN
    for key, named in value.items():
        if key.lower() == "key" and isinstance(named, str) and _is_secret(named[:200]):
            return {key: HIDDEN if key.lower() == "value" else item for key, item in shown.items()}
    return shown


def _names_a_secret(variable: dict[str, Any]) -> bool:
    return any(isinstance(name, str) and _is_secret(name[:200]) for name in variable.values())


@functools.lru_cache(maxsize=1024)
def _is_secret(key: str) -> bool:
    return bool(SECRET_KEY.search(key))
