"""The limit on guessing passwords and tokens."""

import time
from collections import OrderedDict

WINDOW_SECONDS = 300  # in which failures are counted
MAX_CLIENTS = 10_000  # that are remembered


class Failures:
    """Counts them for each address, or each name."""

    def __init__(self, allowed: int) -> None:
        self._allowed = allowed
        self._counts: OrderedDict[str, tuple[float, int]] = OrderedDict()
        self._guesses: OrderedDict[tuple[str, str], None] = OrderedDict()

    def wait_seconds(self, client: str) -> int:
        since, count = self._counts.get(client, (0.0, 0))
        return max(int(since + WINDOW_SECONDS - time.monotonic()), 0) * (count >= self._allowed)

    def add(self, client: str) -> None:
        since, count = self._counts.pop(client, (0.0, 0))
        fresh = not count or time.monotonic() > since + WINDOW_SECONDS
        self._counts[client] = (time.monotonic(), 1) if fresh else (since, count + 1)
        if len(self._counts) > MAX_CLIENTS:
            self._counts.popitem(last=False)

    def add_once(self, client: str, guess: str) -> None:
        """A script that keeps sending a revoked token is not guessing."""
        if (client, guess) not in self._guesses:
            self.add(client)
            self._guesses[client, guess] = None
        if len(self._guesses) > MAX_CLIENTS:
            self._guesses.popitem(last=False)

    def see_right(self, client: str, guess: str) -> None:
        if (client, guess) in self._guesses:
            del self._guesses[client, guess]
            self.take_back(client)

    def take_back(self, client: str) -> None:
        """A try is counted before it is checked, so that many cannot be made at once."""
        if counted := self._counts.get(client):
            self._counts[client] = counted[0], max(counted[1] - 1, 0)
