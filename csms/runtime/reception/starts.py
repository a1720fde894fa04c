"""A transaction's start: it is stored, gets its session's id, and only then is told."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from csms.control.driver.reports import Admission, StartReported, TagStatus
from csms.control.events import Started
from csms.control.records.session import Session
from csms.runtime.backend.relay import Opened, Relay
from csms.runtime.reception.admissions import Admissions
from csms.runtime.site.site import Site
from csms.store import records


class Starts:
    """A repeat gets the id and the answer that the first one got."""

    def __init__(self, site: Site, relay: Relay, admissions: Admissions) -> None:
        self._site = site
        self._relay = relay
        self._admissions = admissions
        self._adopting: set[tuple[str, int]] = set()

    async def open(self, report: StartReported) -> tuple[int, Admission]:
        """Returns once the session is committed."""
        site = self._site
        start, admission = self.judge(report.start)
        fresh = Session.of(start, site.clock.now())
        charger = site.status().charger(start.charger)
        here = (each for each in charger.adopted_sessions if each.connector == start.connector)
        job = partial(
            records.open_session,
            site=site.name,
            session=fresh,
            taken_ids=charger.foreign_ids,
            stand_in=next((each.id for each in here if each.stands_in_for(start)), None),
        )
        if self._relay.on:
            settled = self._admissions.is_settled(start.charger, start.id_tag)
            opening = self._relay.open_session(fresh, report.payload, job, settled=settled)
        else:
            opening = site.journal.run(lambda connection: (job(connection), None))
        session, verdict = await _then(opening, partial(self._tell, start))
        admission = (verdict or admission).as_at_first(accepted=session.authorized)
        if admission.status in (TagStatus.INVALID, TagStatus.EXPIRED):
            site.tags.note_refusal(start.charger, start.id_tag, admission.status)
        return session.id, admission

    async def adopt(self, start: Started) -> None:
        """A transaction that is running, and that another server has started."""
        if (place := (start.charger, start.connector)) in self._adopting:
            return
        fresh = Session.of(start, self._site.clock.now())
        job = partial(records.add_session, site=self._site.name, session=fresh)
        opening: asyncio.Future[Opened] = self._site.journal.run(lambda each: (job(each), None))
        self._adopting.add(place)
        opening.add_done_callback(lambda _: self._adopting.discard(place))
        await _then(opening, partial(self._tell, start))

    def judge(self, start: Started, token_type: str | None = None) -> tuple[Started, Admission]:
        charger = self._site.status().charger(start.charger)
        if not start.connector and len(charger.connectors) == 1:
            start = replace(start, connector=1)
        shown_at = start.charger_time and start.charger_time - charger.clock_ahead_seconds
        admission = self._admissions.of(start.charger, start.id_tag, shown_at, token_type)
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

    def _tell(self, start: Started, opening: asyncio.Future[Opened]) -> None:
        self._relay.see_told(start.charger, opening)
        if opening.cancelled() or opening.exception():
            return
        session, verdict = opening.result()
        if session.stopped is not None:
            return
        session.authorized = verdict.accepted if verdict else session.authorized
        self._site.tell(replace(start, session=session.id, authorized=session.authorized))
        if self._relay.on and start.charger in self._site.chargers:
            self._relay.link(start.charger).verdicts.enforce(session.id)

    def _in_use_elsewhere(self, start: Started) -> bool:
        if not self._site.config.site.one_session_per_tag or not start.id_tag:
            return False
        if self._admissions.is_automatic(start.charger, start.id_tag):
            return False
        return any(
            record.may_charge
            and record.id_tag.upper() == start.id_tag.upper()
            and (record.charger, record.connector) != (start.charger, start.connector)
            for record in (session.record for session in self._site.status().sessions)
        )


async def _then(
    future: asyncio.Future[Opened], callback: Callable[[asyncio.Future[Opened]], None]
) -> Opened:
    """Run the callback once the future is done, also if the connection has dropped meanwhile."""
    try:
        await asyncio.shield(future)
    finally:
        if future.done():
            callback(future)
        else:
            future.add_done_callback(callback)
    return future.result()
