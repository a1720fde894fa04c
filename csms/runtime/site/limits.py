"""Carry one limit to its charger: a raise only once it is stored. Its outcome is logged."""

import asyncio
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

from csms.config.errors import NotStoredError
from csms.control.actions import SendLimit
from csms.control.events import Event, LimitAnswered
from csms.control.safety.evidence import Outcome
from csms.gateway.requests import Requests
from csms.store import tables
from csms.store.journal import Journal

RECORD_SECONDS = 5


async def stored(journal: Journal) -> bool:
    """Whether all that has been told was committed in good time."""
    try:
        async with asyncio.timeout(RECORD_SECONDS):
            await journal.committed()
    except (NotStoredError, TimeoutError):
        return False
    return True


class LimitSender:
    def __init__(
        self, journal: Journal, tell: Callable[[Event], None], now: Callable[[], float]
    ) -> None:
        self._journal, self._tell, self._now = journal, tell, now
        self._latest: dict[tuple[str, int, bool], int] = {}

    def send(self, requests: Requests, limit: SendLimit) -> Coroutine[Any, Any, None]:
        self._latest[limit.place] = limit.serial
        return self._deliver(requests, limit)

    async def _deliver(self, requests: Requests, limit: SendLimit) -> None:
        outcome = Outcome.UNSENT
        recorded = not limit.raises or await stored(self._journal)
        if recorded and self._latest[limit.place] == limit.serial:  # no reduction has overtaken it
            outcome = await requests.set_limit(limit, late=partial(self._report, limit))
        self._report(limit, outcome)

    def _report(self, limit: SendLimit, outcome: Outcome) -> None:
        if outcome is not Outcome.UNSENT:
            row = {
                name: getattr(limit, name)
                for name in ("charger", "connector", "session", "limit_a")
            }
            shown = Outcome.FAILED if outcome is Outcome.MALFORMED else outcome
            row |= {"time": self._now(), "purpose": limit.form.purpose, "outcome": shown.value}
            if limit.starts_at:  # for now, it is a pause
                row["limit_a"] = 0.0
            self._journal.log(tables.limits, row)
        self._tell(LimitAnswered(limit.charger, limit.connector, limit.serial, outcome))
