"""Sites that share a node take turns to decide."""

import asyncio
import time
from collections import deque
from collections.abc import Callable

TURN_SECONDS = 0.01  # of decisions, before messages get their turn
REST_RATIO = 2  # so decisions take at most a third of the time


class Pace:
    """A decision goes through all of a site's chargers, whatever caused it. If hundreds of sites
    decided after every message, replies would be read late, chargers would seem silent, and that
    would call for yet more decisions. So a busy node decides once for many messages."""

    def __init__(self) -> None:
        self.shared = False  # by several sites
        self._waiting: deque[Callable[[], None]] = deque()
        self._turn: asyncio.Handle | None = None

    def queue(self, decide: Callable[[], None]) -> None:
        loop = asyncio.get_running_loop()
        if not self.shared:
            loop.call_soon(decide)
            return
        self._waiting.append(decide)
        self._turn = self._turn or loop.call_soon(self._take_turn)

    def _take_turn(self) -> None:
        if not self._waiting:
            self._turn = None
            return
        began = time.monotonic()
        try:
            while self._waiting:
                self._waiting.popleft()()
                if time.monotonic() > began + TURN_SECONDS:
                    break
        finally:  # one site's failure must not stop the others
            rest_seconds = REST_RATIO * (time.monotonic() - began)
            self._turn = asyncio.get_running_loop().call_later(rest_seconds, self._take_turn)
