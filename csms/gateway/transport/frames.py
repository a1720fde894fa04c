"""From bytes to OCPP-J messages (section 4.2), within stated limits."""

import json
import re
from typing import Any

import orjson
from ocpp.messages import Call, CallError, CallResult, MessageType

MAX_BYTES = 4 * 2**20  # room for a stop that brings a week of readings
MAX_DEPTH = 20  # of nesting; the schemas need far less
MAX_ID = 128  # the specification says 36
# Text is matched only to be left alone. Nothing backtracks, so the time is linear.
NEARLY_JSON = re.compile(
    r'(?P<text>"(?:[^"\\]++|\\.)*+"?)'
    r"|(?P<no_value>:\s*+(?:-?(?:nan|inf)\s*+)?(?=[,}]))"
    r"|,\s*+(?=[,}\]])",
    re.DOTALL,
)


class FrameError(ValueError):
    """With a `unique_id`, it can be answered."""

    def __init__(self, cause: str, unique_id: str | None = None) -> None:
        super().__init__(cause)
        self.unique_id = unique_id


def parse(data: bytes) -> Call | CallResult | CallError:
    frame = _decode(data)
    if not isinstance(frame, list) or len(frame) < 2:
        raise FrameError("it is not a list of a type, an id and a payload")
    kind, unique_id, *rest = frame
    if type(unique_id) not in (str, int) or len(unique_id := str(unique_id)) > MAX_ID:
        raise FrameError("its id is not short text")
    answerable = unique_id if kind in (MessageType.Call, "2") else None
    if data.count(b"[") + data.count(b"{") > MAX_DEPTH and _too_deep(frame):
        raise FrameError(f"it is nested more than {MAX_DEPTH} deep", answerable)
    if answerable is not None:
        if not rest or not isinstance(rest[0], str):
            raise FrameError("it names no action", unique_id)
        payload = rest[1] if len(rest) > 1 and rest[1] not in (None, []) else {}
        if not isinstance(payload, dict):
            raise FrameError("its payload is not an object", unique_id)
        return Call(unique_id, rest[0], payload)
    if kind in (MessageType.CallResult, "3"):
        return CallResult(unique_id, rest[0] if rest and isinstance(rest[0], dict) else {})
    if kind in (MessageType.CallError, "4"):
        code, description = (*rest, "", "")[:2]
        return CallError(unique_id, str(code)[:50], str(description)[:200], {})
    raise FrameError("its message type is not 2, 3 or 4")


def _decode(data: bytes) -> object:
    try:
        return orjson.loads(data)
    except orjson.JSONDecodeError:
        pass
    # Firmware writes Latin-1, bare NaN, raw control characters and a closing NUL. It leaves out
    # values, and ends lists with a comma.
    try:
        text = data.decode(errors="replace").strip("\x00\ufeff")
        lenient = json.loads(
            NEARLY_JSON.sub(_mend, text),
            strict=False,
            parse_constant=str,
            parse_float=str,
            parse_int=_int,
        )
        return orjson.loads(json.dumps(lenient, ensure_ascii=False).encode(errors="replace"))
    except (ValueError, RecursionError):
        raise FrameError("it is not JSON, or is nested too deeply") from None


def _mend(found: re.Match[str]) -> str:
    return found["text"] or (":null" if found["no_value"] else "")


def _int(digits: str) -> int | str:
    return int(digits) if len(digits) < 19 else digits[:40]


def _too_deep(frame: list[object]) -> bool:
    level: list[Any] = [frame]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
        if not level:
            return False
    return True
