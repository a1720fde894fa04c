"""The frames that an operator can look at."""

import orjson

from csms.config.text import printable
from csms.control.timekeeping import Elapsed
from csms.gateway.security.secrets import redact
from csms.runtime.site.site import Site
from csms.store import tables

ROUTINE_ACTIONS = ("MeterValues", "Heartbeat")  # so named in every version of OCPP
WATCH_SECONDS = 60
LONGEST_FRAME = 4000  # in characters; the rest is cut off
LONGEST_ACTION = 50


class FrameLog:
    """Routine frames are kept only while somebody is looking."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._watched_until: dict[str, Elapsed] = {}

    def watch(self, charger: str) -> None:
        self._watched_until[charger] = self._site.clock.elapsed() + WATCH_SECONDS

    def add(self, charger: str, action: str, frame: list[object], *, incoming: bool) -> None:
        clock = self._site.clock
        if action.startswith(ROUTINE_ACTIONS):
            until = self._watched_until.get(charger)
            if until is None or clock.elapsed() > until:
                return
        row = {
            "time": clock.now(),
            "charger": charger,
            "incoming": incoming,
            "action": printable(action, LONGEST_ACTION),
            "frame": orjson.dumps(redact(frame)).decode()[:LONGEST_FRAME],
        }
        self._site.journal.log(tables.messages, row)
