"""A charger's clock, as far as its messages show it."""

import math
from dataclasses import dataclass

LIVE_SECONDS = 90


@dataclass(slots=True)
class ChargerClock:
    """Tells a wrong clock from a queue of old messages: only the queue catches up."""

    lag_seconds: float = 0.0
    last_seconds: float | None = None
    last_at: float = 0.0
    earliest: float = math.inf

    def is_live(self, charger_time: float | None, now: float) -> bool:
        if charger_time is None:
            return True
        lag = now - charger_time
        steady = self.last_seconds is not None and -2 <= lag - self.last_seconds <= LIVE_SECONDS
        live = lag <= self.lag_seconds + LIVE_SECONDS or (steady and now - self.last_at >= 0.5)
        if live or not steady:
            self.last_seconds, self.last_at = lag, now
        if live:
            self.lag_seconds = lag
        return live

    def shift(self, seconds: float) -> None:
        """The server's clock has stepped."""
        self.lag_seconds += seconds
        self.last_seconds = None
