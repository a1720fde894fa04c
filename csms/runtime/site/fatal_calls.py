"""Calls that a charger hangs up on. They would otherwise be repeated on every connection."""

from collections.abc import Callable
from typing import Any

from csms.control.driver.wire import Kind
from csms.control.events import Event, Noticed
from csms.control.timekeeping import DAY, Elapsed
from csms.runtime.clock import Clock
from csms.store.journal import Journal

APART_SECONDS = 900  # hang-ups with more between them are put down to the network
CROSSING_SECONDS = 1.0  # a frame that comes so soon after a call may have been sent before it
DYING_SECONDS = 10.0  # for which a charger may go on talking after a call that is fatal to it
REST_SECONDS = 3600.0, DAY, 30 * DAY  # before one is tried again, in case it was not the cause
PROBLEM = (
    "It hangs up when it is sent {name}, so Taper does without that call, and tries it again "
    "later. Newer firmware may mend it."
)


class FatalCalls:
    """A site's. What is known of a charger lasts until it has other firmware."""

    def __init__(
        self, stored: dict[str, Any], journal: Journal, clock: Clock, tell: Callable[[Event], None]
    ) -> None:
        self._stored = stored  # by charger, then kind: its hang-ups, and when the last was
        self._journal = journal
        self._tell = tell
        self.clock = clock

    def is_left_out(self, charger: str, kind: Kind) -> bool:
        hang_ups, last_at = self._stored.get(charger, {}).get(kind.name, (0, 0.0))
        if (beyond := hang_ups - kind.hang_ups) < 0:
            return False
        return bool(
            abs(self.clock.now() - last_at) < REST_SECONDS[min(beyond, len(REST_SECONDS) - 1)]
        )

    def see_answer(self, charger: str, kind: Kind) -> None:
        known = self._stored.get(charger, {}).get(kind.name)
        if known and known[0] >= kind.hang_ups:
            self._tell(Noticed(charger, _problem(kind.name), text=None))
        if known != (safe := [0, 0.0] if kind.vital else None):
            self._put(charger, kind.name, safe)

    def see_hang_up(self, charger: str, kind: Kind) -> None:
        if (known := self._stored.get(charger, {}).get(kind.name)) and not known[0]:
            return
        hang_ups, last_at = known or (0, 0.0)
        now = self.clock.now()
        counts = hang_ups >= kind.hang_ups or now < last_at + APART_SECONDS
        hang_ups = hang_ups + 1 if counts else 1
        self._put(charger, kind.name, [hang_ups, now])
        if hang_ups >= kind.hang_ups:
            self._tell(Noticed(charger, _problem(kind.name), PROBLEM.format(name=kind.name)))

    def see_new_firmware(self, charger: str) -> None:
        if self._stored.pop(charger, None):
            self._journal.put("fatal-calls", charger, None)

    def _put(self, charger: str, name: str, value: list[float] | None) -> None:
        kinds = self._stored.get(charger, {}) | {name: value}
        self._stored[charger] = {each: known for each, known in kinds.items() if known}
        self._journal.put("fatal-calls", charger, self._stored[charger] or None)


class Suspicion:
    """One connection's `CallWatch`. The suspect is the first call since the last sign of life."""

    def __init__(self, calls: FatalCalls, charger: str) -> None:
        self._calls = calls
        self._charger = charger
        self._suspect: tuple[Kind | None, Elapsed] | None = None
        self._outlived = False  # a frame has come since, though not its answer

    def forbids(self, kind: Kind) -> bool:
        return self._calls.is_left_out(self._charger, kind)

    def see_sent(self, kind: Kind | None) -> None:
        if self._suspect is None or self._outlived:
            self._suspect = kind, self._calls.clock.elapsed()
            self._outlived = False

    def see_answer(self, kind: Kind | None) -> None:
        self._suspect = None
        if kind:
            self._calls.see_answer(self._charger, kind)

    def see_life(self) -> None:
        if self._suspect and self._calls.clock.elapsed() > self._suspect[1] + CROSSING_SECONDS:
            self._outlived = True

    def see_end(self) -> None:
        if self._suspect is None:
            return
        kind, sent_at = self._suspect
        self._suspect = None
        if kind and not (self._outlived and self._calls.clock.elapsed() > sent_at + DYING_SECONDS):
            self._calls.see_hang_up(self._charger, kind)


def _problem(name: str) -> str:
    return f"fatal-{name}"
