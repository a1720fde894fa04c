"""Carry one limit to its charger, and report what became of it."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from csms.config.site import SiteTable
from csms.control.actions import SendLimit
from csms.control.events import Event, LimitAnswered, Outcome
from csms.gateway import fields
from csms.gateway.calls import Caller, NoReplyError, NotSentError, RefusedError, Urgency
from csms.gateway.profiles import set_charging_profile
from csms.gateway.schemas import Payload
from csms.store import tables
from csms.store.journal import Journal, NotStoredError

RECORD_SECONDS = 5


class LimitSender:
    def __init__(
        self,
        site: SiteTable,
        journal: Journal,
        tell: Callable[[Event], None],
        now: Callable[[], float],
    ) -> None:
        self._site, self._journal, self._tell, self._now = site, journal, tell, now
        self._latest: dict[tuple[str, int, bool], int] = {}

    def send(self, caller: Caller, limit: SendLimit) -> Coroutine[Any, Any, None]:
        self._latest[_profile(limit)] = limit.serial
        return self._deliver(caller, limit)

    async def _deliver(self, caller: Caller, limit: SendLimit) -> None:
        try:
            if limit.raises:
                async with asyncio.timeout(RECORD_SECONDS):
                    await self._journal.committed()
            if self._latest[_profile(limit)] != limit.serial:
                raise NotSentError  # a reduction has overtaken it
            reply = await caller.call(
                "SetChargingProfile",
                set_charging_profile(limit, self._site.voltage),
                self._site.reply_seconds,
                Urgency.RAISE if limit.raises else Urgency.REDUCTION,
                replaces=_profile(limit),
                late=lambda reply: self._report(limit, _outcome(reply)),
            )
            outcome = _outcome(reply)
        except (NotSentError, NotStoredError, TimeoutError):
            outcome = Outcome.UNSENT
        except NoReplyError:
            outcome = Outcome.UNKNOWN
        except RefusedError as error:
            unsupported = error.code in ("NotImplemented", "NotSupported")
            outcome = Outcome.REJECTED if unsupported else Outcome.FAILED
        self._report(limit, outcome)

    def _report(self, limit: SendLimit, outcome: Outcome) -> None:
        if outcome is not Outcome.UNSENT:
            row = {
                name: getattr(limit, name)
                for name in ("charger", "connector", "session", "limit_a")
            }
            row |= {"time": self._now(), "purpose": limit.form.purpose, "outcome": outcome.value}
            self._journal.log(tables.limits, row)
        self._tell(LimitAnswered(limit.charger, limit.connector, limit.serial, outcome))


def _profile(limit: SendLimit) -> tuple[str, int, bool]:
    return limit.charger, limit.connector, limit.form.outlasts


def _outcome(reply: Payload) -> Outcome:
    status = fields.text(fields.get(reply, "status")).lower()
    if status == "accepted":
        return Outcome.ACCEPTED
    return Outcome.REJECTED if status in ("rejected", "notsupported") else Outcome.FAILED
