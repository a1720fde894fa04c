"""What of a charger's calls goes on to the back end, and how the back end's word comes back."""

import asyncio
from collections.abc import Awaitable

from sqlalchemy import Connection

from csms.control.driver.reports import Admission
from csms.control.driver.wire import Payload
from csms.control.records.session import Session
from csms.control.timekeeping import LONG_AGO, Elapsed
from csms.gateway import fields
from csms.gateway.transport.connection import Peer
from csms.gateway.v16 import payloads
from csms.runtime.backend.link import Link
from csms.runtime.backend.memory import Memory
from csms.runtime.backend.outbox import Outbox
from csms.runtime.backend.verdicts import Verdicts
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import Site
from csms.store import records, tables
from csms.store.outbox import Tally
from csms.store.queries import Saved

# StartTransaction is stored with its session, and BootNotification goes ahead of everything.
COMMITTED = ("MeterValues", "StopTransaction", "SecurityEventNotification")
NOTIFICATIONS = (
    "StatusNotification", "DiagnosticsStatusNotification", "FirmwareStatusNotification",
    "LogStatusNotification", "SignedFirmwareStatusNotification",
)  # fmt: skip
FRESH_SECONDS = 120  # a start need not wait for a tag that was authorised so lately


class Relay:
    """One site's links. With no back end in its site file, it does nothing."""

    def __init__(self, site: Site, saved: Saved, chargers_end: Peer) -> None:
        self._site = site
        self._chargers_end = chargers_end
        self._tallies = saved.outboxes
        self._memories = saved.documents["backend"]
        self.verdicts = Verdicts(saved.documents["verdict"], site.journal)
        self._links: dict[str, Link] = {}
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._asked: dict[str, tuple[str, Elapsed]] = {}  # by charger: the last tag, and when

    @property
    def on(self) -> bool:
        return self._site.config.backend is not None

    def open(self) -> None:
        """For chargers that have messages waiting, or that are connected already."""
        for name in [each.id for each in self._site.status().chargers] if self.on else ():
            if name in self._tallies or name in self._links or name in self._site.connections:
                for session in list((link := self.link(name)).memory.sessions):
                    link.enforce(session)

    async def close(self) -> None:
        tasks = list(self._tasks.values())
        self._tasks = {}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        for state in self._site.backend_links.values():
            state.problem = None

    def link(self, name: str) -> Link:
        site = self._site
        if (link := self._links.get(name)) is None:
            state = site.backend_links[name] = LinkState()
            outbox = Outbox(site, name, self._tallies.pop(name, Tally()), state)
            memory = Memory(site, name, self._memories.pop(name, {}))
            link = self._links[name] = Link(
                site, name, self._chargers_end, state, outbox, memory, self.verdicts
            )
        if name not in self._tasks and not site.closed:
            self._tasks[name] = asyncio.create_task(link.run())
        return link

    def see_connection(self, name: str) -> None:
        if self.on and name in self._site.controller.chargers:
            self.link(name).wake()

    async def pass_on(
        self, name: str, action: str, payload: Payload, answering: Awaitable[Payload]
    ) -> Payload:
        """Around Taper's own answer. A transaction message goes into the same commit as Taper's
        own record of it."""
        link = self.link(name)
        try:
            if action in COMMITTED:
                self._add_once(link, name, action, payload)
            elif action in NOTIFICATIONS:
                link.outbox.add(action, payload, None, once=False)
            elif action == "BootNotification":
                link.memory.set_boot(payload)
            changes = link.outbox.changes
            reply = await answering
            if action in COMMITTED:
                link.outbox.see_commit(changes)
            if action == "DataTransfer":
                return await link.ask(action, payload) or {"status": "Rejected"}
            return reply
        finally:
            link.wake()

    async def authorize(self, name: str, tag: str) -> Admission | None:
        reply = await self.link(name).ask("Authorize", {"idTag": tag})
        if admission := payloads.admission(fields.get(reply or {}, "idTagInfo")):
            self.verdicts.remember(tag, admission)
            self._asked[name] = tag.upper(), self._site.clock.elapsed()
        return admission

    def open_session(self, fresh: Session, payload: Payload) -> asyncio.Future[Session]:
        """The start joins the outbox in its session's own commit, and so only once."""
        row = self.link(fresh.charger).outbox.next_row("StartTransaction", payload)

        def job(connection: Connection) -> Session:
            if (session := records.open_session(connection, self._site.name, fresh)) is fresh:
                connection.execute(tables.outbox.insert(), row | {"session": session.id})
            return session

        return self._site.journal.run(job)

    def just_authorized(self, name: str, tag: str) -> bool:
        asked, at = self._asked.get(name, ("", LONG_AGO))
        return asked == tag.upper() and self._site.clock.elapsed() < at + FRESH_SECONDS

    def _add_once(self, link: Link, name: str, action: str, payload: Payload) -> None:
        number = payloads.transaction(payload)
        session = self._site.status().charger(name).recent_session(number)
        if session and not session.forwarded:  # it began before the site had a back end
            if action == "StopTransaction":
                return
            payload = payloads.with_transaction(payload, None)
            number = None
        link.outbox.add(action, payload, number, once=True)
