"""What of a charger's calls goes on to the back end, and how the back end's word comes back."""

import asyncio
from collections.abc import Awaitable, Callable

from sqlalchemy import Connection

from csms.control import events
from csms.control.caps import Criteria
from csms.control.driver.reports import Admission
from csms.control.driver.wire import Payload
from csms.control.records.session import Session
from csms.gateway import fields
from csms.gateway.transport.connection import Peer
from csms.gateway.v16 import payloads
from csms.runtime.backend.link import Link
from csms.runtime.backend.message import READING, STOP
from csms.runtime.backend.order import BillOrder
from csms.runtime.site.site import Site
from csms.store.outbox import Tally
from csms.store.queries import Saved

# StartTransaction is stored with its session, and BootNotification goes ahead of everything.
COMMITTED = (READING, STOP, "SecurityEventNotification")
NOTIFICATIONS = (
    "StatusNotification", "DiagnosticsStatusNotification", "FirmwareStatusNotification",
    "LogStatusNotification", "SignedFirmwareStatusNotification",
)  # fmt: skip
Opened = tuple[Session, Admission | None]  # with the back end's verdict


class Relay:
    """One site's links. With no back end in its site file, it only keeps what one is owed."""

    def __init__(self, site: Site, saved: Saved, chargers_end: Peer) -> None:
        self._site = site
        self._chargers_end = chargers_end
        self._tallies = saved.outboxes
        self._memories = saved.documents["backend"]
        self._order = BillOrder()
        self._links: dict[str, Link] = {}
        site.on_removal.append(self._see_removal)

    @property
    def on(self) -> bool:
        return self._site.config.backend is not None

    def follow_site_file(self) -> None:
        """At the start, and after a reload. Only a link whose own address has changed is cut."""
        site = self._site
        for charger in site.status().chargers:
            name = charger.id
            if name in self._tallies or name in self._memories or (self.on and charger.online):
                self.link(name)
            if not self.on and any(cap.source == "backend" for cap in charger.caps.held):
                site.tell(events.CapsCleared(name, Criteria("backend")))
        for link in self._links.values():
            link.hurry()
            for session in list(link.memory.sessions):
                link.verdicts.enforce(session)

    async def close(self) -> None:
        await asyncio.gather(*(link.close() for link in self._links.values()))

    def link(self, name: str) -> Link:
        if (link := self._links.get(name)) is None:
            stored = self._tallies.pop(name, Tally()), self._memories.pop(name, {})
            link = Link(self._site, name, self._chargers_end, stored, self._order, self._links)
            self._links[name] = link
        return link

    def see_connection(self, name: str) -> None:
        """Or its end."""
        if self.on and name in self._site.chargers:
            link = self.link(name)
            (link.hurry if name in self._site.connections else link.step)()

    def has_use_for(self, name: str, action: str, session: Session | None) -> bool:
        """A transaction that a back end has heard of must end there, whenever it is back."""
        if self.on:
            return self._site.controller.driver(name).can_be_relayed
        return action == STOP and session is not None and session.forwarded

    async def pass_on(
        self,
        name: str,
        action: str,
        payload: Payload,
        session: Session | None,
        answering: Awaitable[Payload],
    ) -> Payload:
        """Around Taper's own answer. A transaction message goes into the same commit as Taper's
        own record of it. `session` is the one that it names."""
        link = self.link(name)
        try:
            if action in COMMITTED:
                self._add_once(link, action, payload, session)
            elif action in NOTIFICATIONS:
                link.outbox.add(action, payload, None, once=False)
            elif action == "BootNotification":
                link.see_boot(payload)
            link.pass_on_if_triggered(action, payload)
            mark = link.outbox.mark
            reply = await answering
            if action in COMMITTED:
                link.outbox.see_commit(mark)
            if action == "DataTransfer":
                return await link.ask(action, payload) or {"status": "Rejected"}
            return reply
        finally:
            link.step()

    async def authorize(self, name: str, tag: str) -> Admission | None:
        link = self.link(name)
        self._site.backend_tags.see_question(name)
        reply = await link.ask("Authorize", {"idTag": tag})
        if admission := payloads.admission(fields.get(reply, "idTagInfo")):
            self._site.backend_tags.hear(name, tag, admission, asked=True)
        return admission and link.verdicts.excuse(tag, admission)

    def open_session(
        self,
        fresh: Session,
        payload: Payload,
        opening: Callable[[Connection], Session],
        *,
        settled: bool,
    ) -> asyncio.Future[Opened]:
        """It waits a while for a verdict, unless that is `settled`."""
        link = self.link(fresh.charger)
        stored = link.outbox.add_start(fresh, payload, opening)

        async def with_verdict() -> Opened:
            if (session := await stored) is not fresh or settled:
                return session, None
            link.verdicts.awaited[session.id] = None
            try:
                await link.wait_for_verdict(session.id, session.id_tag)
            finally:
                verdict = link.verdicts.awaited.pop(session.id)
            return session, verdict

        link.verdicts.see_opening(task := asyncio.create_task(with_verdict()))
        return task

    def see_told(self, name: str, opening: asyncio.Future[Opened]) -> None:
        """The controller has been told of what `open_session` gave."""
        if link := self._links.get(name):
            link.verdicts.see_told(opening)

    def _add_once(self, link: Link, action: str, payload: Payload, session: Session | None) -> None:
        if action == STOP and session and session.has_ended:
            return  # a repeat, however it differs from the first
        if session and session.adopted:  # its id is the back end's own
            session = None
        elif session and not session.forwarded:  # it began before the site had a back end
            if action == STOP:
                return
            payload = payloads.with_transaction(payload, None)
            session = None
        link.outbox.add(action, payload, session, once=True)

    def _see_removal(self, name: str) -> None:
        if link := self._links.get(name):
            link.see_removal()
