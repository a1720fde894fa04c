"""Carry one limit to its charger: after a commit, if its permit needs one."""

from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

from csms.control.actions import SendLimit
from csms.control.driver.interface import Driver
from csms.control.events import Event, LimitAnswered, Outcome
from csms.gateway.transport.calls import CallQueue
from csms.runtime.clock import Clock
from csms.store import tables
from csms.store.journal import Journal


class LimitSender:
    """Limits for one place go out in the order of their permits. Each outcome is logged."""

    def __init__(self, journal: Journal, tell: Callable[[Event], None], clock: Clock) -> None:
        self._journal = journal
        self._tell = tell
        self._clock = clock
        self._latest: dict[tuple[str, int, bool], int] = {}

    def send(self, limit: SendLimit, driver: Driver, calls: CallQueue) -> Coroutine[Any, Any, None]:
        self._latest[limit.place] = limit.serial
        return self._deliver(limit, driver, calls)

    async def _deliver(self, limit: SendLimit, driver: Driver, calls: CallQueue) -> None:
        outcome = Outcome.UNSENT
        recorded = not limit.permit.needs_commit or await self._journal.stored_in_time()
        if recorded and self._latest[limit.place] == limit.serial:  # no reduction has overtaken it
            conversation = driver.send_limit(limit, late=partial(self._report, limit))
            outcome = await calls.converse(conversation)
        self._report(limit, outcome)

    def _report(self, limit: SendLimit, outcome: Outcome) -> None:
        if outcome is not Outcome.UNSENT:
            row = {
                "time": self._clock.now(),
                "charger": limit.charger,
                "connector": limit.connector,
                "session": limit.session,
                "limit_a": 0.0 if limit.starts_at else limit.limit_a,  # for now, it is a pause
                "purpose": limit.form.purpose,
                "outcome": (Outcome.FAILED if outcome is Outcome.MALFORMED else outcome).value,
            }
            self._journal.log(tables.limits, row)
        self._tell(LimitAnswered(limit.charger, limit.connector, limit.serial, outcome))
