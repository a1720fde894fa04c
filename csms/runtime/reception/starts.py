"""A transaction's start: it is stored, gets its session's id, and only then is told."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from csms.control.driver.reports import Admission, StartReported, TagStatus
from csms.control.events import Started
from csms.control.records.session import Session
from csms.runtime.backend.relay import Relay
from csms.runtime.reception.admissions import Admissions
from csms.runtime.site.site import Site
from csms.store import records


class Starts:
    """A repeat gets the id and the answer that the first one got."""

    def __init__(self, site: Site, relay: Relay, admissions: Admissions) -> None:
        self._site = site
        self._relay = relay
        self._admissions = admissions

    async def open(self, report: StartReported) -> tuple[int, Admission]:
        """Returns once the session is committed."""
        start, admission = self._judge(report.start)
        fresh = Session.of(start, self._site.clock.now())
        verdicts: list[Admission] = []  # the back end's, if it comes in time
        opening: asyncio.Future[Session]
        if self._relay.on:
            stored = self._relay.open_session(fresh, report.payload)
            opening = asyncio.create_task(self._with_verdict(fresh, stored, verdicts))
        else:
            job = partial(records.open_session, site=self._site.name, session=fresh)
            opening = self._site.journal.run(job)
        session = await _then(opening, partial(self._tell, start))
        admission = verdicts[0] if verdicts else admission
        if session.authorized != admission.accepted:
            first = TagStatus.ACCEPTED if session.authorized else TagStatus.INVALID
            admission = admission._replace(status=first)
        if admission.status in (TagStatus.INVALID, TagStatus.EXPIRED):
            self._site.tags.note_refusal(start.charger, start.id_tag, admission.status)
        return session.id, admission

    async def _with_verdict(
        self, fresh: Session, stored: asyncio.Future[Session], verdicts: list[Admission]
    ) -> Session:
        session = await stored
        place = fresh.charger, fresh.id_tag
        settled = self._relay.just_authorized(*place) or self._admissions.refused_here(*place)
        if session is not fresh or settled:
            return session
        if verdict := await self._relay.link(fresh.charger).verdict(session.id):
            verdicts.append(verdict)
            session.authorized = verdict.accepted
        return session

    def _tell(self, start: Started, opening: asyncio.Future[Session]) -> None:
        if opening.cancelled() or opening.exception() or opening.result().stopped is not None:
            return
        session = opening.result()
        self._site.tell(replace(start, session=session.id, authorized=session.authorized))
        if self._relay.on:
            self._relay.link(start.charger).enforce(session.id)

    def _judge(self, start: Started) -> tuple[Started, Admission]:
        charger = self._site.status().charger(start.charger)
        if not start.connector and len(charger.connectors) == 1:
            start = replace(start, connector=1)
        shown_at = start.charger_time and start.charger_time - charger.clock_ahead_seconds
        admission = self._admissions.of(start.charger, start.id_tag, shown_at)
        if admission.accepted and self._in_use_elsewhere(start):
            admission = admission._replace(status=TagStatus.IN_USE)
        tag = self._site.tags.get(start.id_tag)
        judged = replace(
            start,
            authorized=admission.accepted,
            priority=tag.priority,
            driver=tag.driver or "",
            forwarded=self._relay.on,
        )
        return judged, admission

    def _in_use_elsewhere(self, start: Started) -> bool:
        if not self._site.config.site.one_session_per_tag or not start.id_tag:
            return False
        if self._admissions.is_automatic(start.charger, start.id_tag):
            return False
        return any(
            record.authorized
            and record.id_tag.upper() == start.id_tag.upper()
            and (record.charger, record.connector) != (start.charger, start.connector)
            for record in (session.record for session in self._site.status().sessions)
        )


async def _then(
    future: asyncio.Future[Session], callback: Callable[[asyncio.Future[Session]], None]
) -> Session:
    """Run the callback once the future is done, also if the connection has dropped meanwhile."""
    try:
        await asyncio.shield(future)
    finally:
        if future.done():
            callback(future)
        else:
            future.add_done_callback(callback)
    return future.result()
