"""From bytes to OCPP-J messages (section 4.2), within stated limits."""

import re
from collections.abc import Generator, Iterator
from typing import Any, TypeAlias

import orjson
from ocpp.messages import Call, CallError, CallResult, MessageType

from csms.control.driver.wire import Bulky
from csms.gateway.transport import nearly_json

MAX_BYTES = 4 * 2**20  # room for a stop that brings a week of readings
MAX_VALUES = 400_000  # counted as commas and opening brackets; such a stop has about 250,000
MAX_MEMBERS = 100  # of one object; the schemas name 9 at most
MAX_DEPTH = 20  # of nesting; the schemas need far less
MAX_ID = 128  # the specification says 36
MAX_JOINED = 10  # messages in one frame, which should have only one
BULKY_BYTES = 16 * 2**10
SMALL_BYTES = 4 * MAX_MEMBERS  # too few for that many members
# What is parsed, and what is looked through, before other chargers have their turn.
BYTES_AT_ONCE = 2**18
VALUES_AT_ONCE = 10_000
CALL_ID = re.compile(rb"""\W{0,8}?\[\s{0,8}"?2"?[\s,]{0,8}["']?([^"',\s\\]{1,%d})["',]""" % MAX_ID)
STOP_HEAD = re.compile(
    rb'\s*+\[[^{]{0,200}"(?:StopTransaction|TransactionEvent)"[\s,]*+\{(?:[^"[]++|"[^"]*+")*+\['
)
Message: TypeAlias = Call | CallResult | CallError


class FrameError(ValueError):
    """With a `unique_id`, it can be answered."""

    def __init__(self, cause: str, unique_id: str | None = None) -> None:
        super().__init__(cause)
        self.unique_id = unique_id


class LimitError(FrameError):
    """It may be OCPP, but it is more than Taper takes."""


def parse(data: bytes) -> Message:
    """The first message, with no pauses."""
    reading = read(data)
    while True:
        try:
            next(reading)
        except StopIteration as end:
            first: Message = end.value[0]
            return first


def read(data: bytes) -> Generator[None, None, list[Message]]:
    """At least one. It yields whenever it has worked for a while. Raises `FrameError`."""
    brackets = data.count(b"[") + data.count(b"{")
    if len(data) > MAX_VALUES:
        if brackets + data.count(b",") > MAX_VALUES:
            if (bill := _bill_alone(data)) is None:
                raise LimitError(f"it has more than {MAX_VALUES:,} values", _call_id(data))
            return (yield from read(bill))
        yield
    found: list[Any] = []
    if len(data) <= BYTES_AT_ONCE:
        try:  # noqa: SIM105 - a context manager would cost every frame a microsecond
            found = [orjson.loads(data)]
        except orjson.JSONDecodeError:
            pass
    if not found:
        try:
            text = data.decode(errors="replace")
            found = yield from nearly_json.read(text, MAX_DEPTH, most_tokens=4 * MAX_VALUES)
        except nearly_json.TooMuchError as error:
            raise LimitError(str(error), _call_id(data)) from None
        found = [each for each in found if isinstance(each, list)][:MAX_JOINED] or [None]
    might_be_wide = len(data) > SMALL_BYTES and data.count(b":") > MAX_MEMBERS
    if (brackets > MAX_DEPTH or might_be_wide) and (cause := (yield from _excess(found))):
        raise LimitError(cause, _call_id(data))
    bulky = len(data) > BULKY_BYTES
    if len(found) == 1:
        return [_message(found[0], bulky)]
    return [_message(found[0], bulky), *_sound_ones(found[1:], bulky)]


def _bill_alone(data: bytes) -> bytes | None:
    """A stop without its list of readings. To refuse it would lose the transaction's end."""
    if (head := STOP_HEAD.match(data, 0, BULKY_BYTES)) is None:
        return None
    tail = data[data.rfind(b"]", 0, data.rfind(b"}")) :]
    return head[0] + tail if len(tail) < BULKY_BYTES else None


def _sound_ones(frames: list[Any], bulky: bool) -> Iterator[Message]:
    for frame in frames:
        try:
            yield _message(frame, bulky)
        except FrameError:
            return


def _message(frame: object, bulky: bool) -> Message:
    if not isinstance(frame, list) or len(frame) < 2:
        raise FrameError("it is not a list of a type, an id and a payload")
    kind, unique_id, *rest = frame[:4]
    if type(unique_id) not in (str, int) or len(unique_id := str(unique_id)) > MAX_ID:
        raise FrameError("its id is not short text")
    if kind in (MessageType.Call, "2"):
        if not rest or not isinstance(rest[0], str):
            raise FrameError("it names no action", unique_id)
        payload = rest[1] if len(rest) > 1 and rest[1] not in (None, []) else {}
        if not isinstance(payload, dict):
            raise FrameError("its payload is not an object", unique_id)
        return Call(unique_id, rest[0][:MAX_ID], Bulky(payload) if bulky else payload)
    if kind in (MessageType.CallResult, "3"):
        payload = rest[0] if rest and isinstance(rest[0], dict) else {}
        return CallResult(unique_id, Bulky(payload) if bulky else payload)
    if kind in (MessageType.CallError, "4"):
        code, description = (each if isinstance(each, str) else "" for each in (*rest, "", "")[:2])
        return CallError(unique_id, code[:50], description[:200], {})
    raise FrameError("its message type is not 2, 3 or 4")


def _call_id(data: bytes) -> str | None:
    """Of a call that is not read any further."""
    found = CALL_ID.match(data)
    return found[1].decode(errors="replace") if found else None


def _excess(frames: list[Any]) -> Generator[None, None, str | None]:
    level = [each for each in frames if isinstance(each, dict | list)]
    seen = 0
    for _ in range(MAX_DEPTH):
        below: list[Any] = []
        for parent in level:
            if isinstance(parent, dict):
                if len(parent) > MAX_MEMBERS:
                    return f"it has an object with more than {MAX_MEMBERS} members"
                parent = [*parent.values()]
            for start in range(0, len(parent) or 1, VALUES_AT_ONCE):
                part = parent[start : start + VALUES_AT_ONCE]
                below += [child for child in part if type(child) is dict or type(child) is list]
                seen += len(part) + 10
                if seen >= VALUES_AT_ONCE:
                    seen = 0
                    yield
        if not (level := below):
            return None
    return f"it is nested more than {MAX_DEPTH} deep"
