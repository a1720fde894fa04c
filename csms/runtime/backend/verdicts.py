"""What the back end's replies say of one charger's sessions, and what follows from it."""

import asyncio

from csms.control import events
from csms.control.commands import StopRemotely
from csms.control.driver.reports import Admission, TagStatus
from csms.control.driver.wire import Payload
from csms.gateway import fields
from csms.gateway.v16 import payloads
from csms.runtime.backend.memory import Memory
from csms.runtime.backend.message import START, Message
from csms.runtime.backend.order import BillOrder
from csms.runtime.backend.outbox import Outbox
from csms.runtime.site.site import Site


class Verdicts:
    """One that comes in time goes to the charger. A later one is enforced."""

    def __init__(
        self, site: Site, charger: str, memory: Memory, outbox: Outbox, order: BillOrder
    ) -> None:
        self._site = site
        self._charger = charger
        self._memory = memory
        self._outbox = outbox
        self._order = order
        self.awaited: dict[int, Admission | None] = {}  # by session, while its start waits
        self._untold: dict[object, asyncio.Future[None]] = {}

    def see_opening(self, opening: object) -> None:
        self._untold[opening] = asyncio.get_running_loop().create_future()

    def see_told(self, opening: object) -> None:
        if told := self._untold.pop(opening, None):
            told.set_result(None)

    async def all_told(self) -> None:
        """A back end may name a transaction straight after it has given its id (5.16.1)."""
        if self._untold:
            await asyncio.wait(self._untold.values())

    def take_early(self, session: int, tag: str, reply: Payload) -> bool:
        """To an Authorize that has overtaken the start. Returns whether there is a verdict."""
        admission = payloads.admission(fields.get(reply, "idTagInfo"))
        if admission and admission.status is not TagStatus.IN_USE:
            self._site.backend_tags.hear(self._charger, tag, admission)
            self.awaited[session] = self.awaited[session] or admission
        return self.awaited[session] is not None

    def excuse(self, tag: str, admission: Admission) -> Admission:
        """That the back end has yet to hear of a stop is not the driver's fault."""
        if admission.status is TagStatus.IN_USE and self._order.owes_stop(tag.upper()):
            return admission._replace(status=TagStatus.ACCEPTED)
        return admission

    def hear(self, sent: Payload, reply: Payload) -> None:
        admission = payloads.admission(fields.get(reply, "idTagInfo"))
        if admission and (tag := payloads.id_tag(sent)):
            self._site.backend_tags.hear(self._charger, tag, admission)

    def take(self, message: Message, reply: Payload, *, news: bool) -> None:
        """It is no `news` if the message had been given up, or answered already."""
        admission = payloads.admission(fields.get(reply, "idTagInfo"))
        number = payloads.given_id(reply)
        if message.action != START or (session := message.session) is None or number is None:
            return
        if not news:
            if (known := self._memory.known(session)) is None or known.id != number:
                text = f"The back end has answered late, and has session {session} as transaction"
                self._site.log("warning", f"{text} {number}, which will not end.", self._charger)
            return
        admission = admission and self.excuse(message.tag, admission)
        self._keep_id(session, number, accepted=admission is None or admission.accepted)
        if session in self.awaited:
            self.awaited[session] = admission
        else:
            self.enforce(session)

    def enforce(self, session: int) -> None:
        """A refused transaction that Taper had let start loses its current, and is stopped."""
        site = self._site
        active = site.status().session(session)
        known = self._memory.known(session)
        if active is None or known is None or active.record.authorized == known.accepted:
            return
        retired = site.status().charger(self._charger).retired
        if known.accepted and (retired or site.tags.get(active.record.id_tag).blocked):
            return
        site.tell(events.Judged(session, known.accepted))
        if not known.accepted:
            site.spawn(self._stop(session))

    def _keep_id(self, session: int, number: int, accepted: bool) -> None:
        status = self._site.status()
        kept = self._outbox.billed_sessions | self._outbox.set_aside_sessions
        self._memory.add(
            session, number, accepted, lambda each: each in kept or bool(status.session(each))
        )

    async def _stop(self, session: int) -> None:
        await self._site.journal.committed()  # the reduction goes first
        await self._site.attempt(self._charger, StopRemotely(session))
