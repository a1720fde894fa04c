"""The frames that an operator can look at."""

from itertools import takewhile

import orjson

from csms.config.text import printable
from csms.control.driver.wire import Bulky
from csms.control.timekeeping import Elapsed
from csms.gateway.security.secrets import may_hold_secrets, redact
from csms.runtime.site.site import Site
from csms.store import tables

ROUTINE_ACTIONS = ("MeterValues", "Heartbeat")  # so named in every version of OCPP
ROUTINE_TRIGGERS = ("MeterValuePeriodic", "MeterValueClock")  # of a TransactionEvent
WATCH_SECONDS = 60
LONGEST_FRAME = 4000  # in characters; the rest is cut off
LONGEST_ACTION = 50
MOST_VALUES = LONGEST_FRAME // 2  # no more could fit


class FrameLog:
    """Routine frames are kept only while somebody is looking."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._watched_until: dict[str, Elapsed] = {}
        self._in_routine: set[str] = set()  # the chargers whose last TransactionEvent was

    def watch(self, charger: str) -> None:
        self._watched_until[charger] = self._site.clock.elapsed() + WATCH_SECONDS

    def add(self, charger: str, action: str, frame: list[object], *, incoming: bool) -> None:
        clock = self._site.clock
        if self._is_routine(charger, action, frame, incoming=incoming):
            until = self._watched_until.get(charger)
            if until is None or clock.elapsed() > until:
                return
        row = {
            "time": clock.now(),
            "charger": charger,
            "incoming": incoming,
            "action": printable(action, LONGEST_ACTION),
            "frame": _shown(frame),
        }
        self._site.journal.log(tables.messages, row)

    def _is_routine(
        self, charger: str, action: str, frame: list[object], *, incoming: bool
    ) -> bool:
        if action != "TransactionEvent":
            return action.startswith(ROUTINE_ACTIONS)
        if incoming and isinstance(payload := frame[-1], dict):
            routine = payload.get("triggerReason") in ROUTINE_TRIGGERS
            (self._in_routine.add if routine else self._in_routine.discard)(charger)
        return charger in self._in_routine


def _shown(frame: list[object]) -> str:
    if not isinstance(frame[-1], Bulky):
        text = orjson.dumps(frame).decode()
        if len(text) <= LONGEST_FRAME and not may_hold_secrets(text):
            return text
    frame = [_abridged(each, [MOST_VALUES]) if isinstance(each, dict) else each for each in frame]
    return orjson.dumps(redact(frame)).decode()[:LONGEST_FRAME]


def _abridged(value: object, left: list[int]) -> object:
    """Its first values, so that a large frame costs no more than a small one."""
    left[0] -= 1
    if isinstance(value, str):
        return value[:LONGEST_FRAME]
    if isinstance(value, list):
        return [_abridged(item, left) for item in takewhile(lambda _: left[0] > 0, value)]
    if isinstance(value, dict):  # whole or not at all: its key may show that its value is secret
        return {key: _abridged(item, left) for key, item in value.items()} if left[0] > 0 else {}
    return value
