"""Transactions that their chargers name themselves, as in OCPP 2.0.1.

Any message may be the first to arrive, so any may open the session. It is stored as having ended,
by estimate, and stays so unless it turns out to be the one that runs on its connector now.
"""

from functools import partial
from typing import NamedTuple

from csms.config.site import MAX_CONNECTORS
from csms.control.driver.reports import Admission, TagStatus
from csms.control.events import Bearer, Started, TransactionNews
from csms.control.records.session import NOTHING_KWH, Session
from csms.control.records.trail import Trail
from csms.control.records.visit import LONGEST_QUEUE_SECONDS
from csms.control.status.charger import ChargerStatus
from csms.runtime.reception import namesakes
from csms.runtime.reception.admissions import Admissions
from csms.runtime.reception.placing import Placing
from csms.runtime.reception.starts import Starts
from csms.runtime.site.site import Site
from csms.store import records, tables

CLOCK_SECONDS = 5  # by which a charger's clock may be off from what is believed of it


class Heard(NamedTuple):
    """What a message has turned out to be."""

    session: Session
    admission: Admission | None  # for its tag
    overtaken: bool  # by a later one of its transaction
    behind: bool  # and its number says so


class NamedTransactions:
    """Finds or opens each message's session, and adds to it what the message says."""

    def __init__(self, site: Site, starts: Starts, admissions: Admissions) -> None:
        self.placing = Placing(site)
        self._site = site
        self._starts = starts
        self._admissions = admissions
        self._newest: dict[str, dict[str, int]] = {}  # by charger and name, as last looked up
        site.on_removal.append(self._forget)

    async def take(self, news: TransactionNews) -> Heard:
        """It may wait for the database."""
        site = self._site
        session = await self._find(news)
        assert session.trail
        charger = site.status().charger(news.charger)
        overtaken, behind = session.trail.is_overtaken(news), session.trail.is_behind(news)
        had_begun = session.trail.start_heard and session.connector > 0
        if not (session.connector or news.connector):
            news.connector = self.placing.connector_of(session, news)
            news.placed = len(charger.connectors) > 1
        bearer, admission = self._judge(session, news, charger)
        before = records.amendment(session)
        site.change(partial(site.controller.amend, session, news, bearer))
        if (after := records.amendment(session)) != before:
            site.journal.update(tables.sessions, after)
        begins = session.trail.start_heard and not had_begun
        if session.stopped is not None and self._runs_now(session, news, charger, begins=begins):
            site.change(partial(site.controller.take_up, session))
        return Heard(session, admission, overtaken, behind)

    async def _find(self, news: TransactionNews) -> Session:
        site = self._site
        newest = self._newest.get(news.charger) or self._newest.setdefault(news.charger, {})
        charger = site.status().charger(news.charger)
        at_hand = charger.recent_session(newest.get(news.name))
        if at_hand and namesakes.is_surely_of(at_hand, news):
            return at_hand
        now = site.clock.now()
        fresh = Session(
            id=0,
            charger=news.charger,
            connector=news.connector,
            id_tag="",
            started=now,
            charger_started=news.charger_time,
            stopped=now,
            estimated=True,
            trail=Trail(news.name),
        )
        sessions = (each.latest_session for each in charger.connectors)
        latest = {each.connector: each.id for each in sessions if each}
        choose = partial(namesakes.choose, news, latest)
        job = partial(records.open_named, site=site.name, fresh=fresh, choose=choose)
        stored = await site.journal.run(job)
        newest[news.name] = max(newest.pop(news.name, 0), stored.id)
        if len(newest) > 2 * MAX_CONNECTORS:
            del newest[next(iter(newest))]
        return site.status().charger(news.charger).recent_session(stored.id) or stored

    def _forget(self, charger: str) -> None:
        self._newest.pop(charger, None)
        self.placing.forget(charger)

    def _judge(
        self, session: Session, news: TransactionNews, charger: ChargerStatus
    ) -> tuple[Bearer | None, Admission | None]:
        """A session keeps the tag that let it charge. Another may be shown to stop it."""
        assert session.trail
        trail = session.trail
        tag = news.tag
        if tag is None:
            if session.id_tag or trail.tag_heard or trail.start_heard:
                return None, None
            if not news.begins:
                return self._adopt(session, charger), None
        elif not self._may_change_hands(session, news):
            return None, self._answer_again(session, news)
        connector = session.connector or news.connector
        shown = Started(
            charger.id, connector, session.id, tag or "", charger_time=news.charger_time
        )
        start, admission = self._starts.judge(shown, news.token_type)
        if admission.status in (TagStatus.INVALID, TagStatus.EXPIRED) and tag is not None:
            is_first_hand = trail.start_heard or news.begins or news.released is False
            if not (is_first_hand or news.ends or self._admissions.refused_here(charger.id, tag)):
                news.tag = None  # it is only repeated, and another server may have accepted it
                return self._adopt(session, charger), Admission(TagStatus.ACCEPTED)
            self._admissions.note_refusal(charger.id, tag, news.token_type, admission)
        if trail.tag_heard and session.authorized and tag is not None:
            admission = self._answer_renewal(session, tag, admission)
            if not admission.accepted:
                news.barred = True
                return None, admission
        bearer = Bearer(start.id_tag, start.authorized, start.priority, start.driver)
        return bearer, None if tag is None else admission

    def _may_change_hands(self, session: Session, news: TransactionNews) -> bool:
        assert session.trail
        if not session.trail.tag_heard:
            return not (session.id_tag and (news.ends or news.released))
        if news.released is not False:
            return False
        return not (session.may_charge or (session.authorized and session.trail.is_overtaken(news)))

    def _adopt(self, session: Session, charger: ChargerStatus) -> Bearer | None:
        """Whoever started it has let it charge."""
        assert session.trail
        allowed = not (charger.retired or charger.unbillable)
        return Bearer("", allowed, 1.0, "") if session.trail.sequence is None else None

    def _answer_renewal(self, session: Session, tag: str, admission: Admission) -> Admission:
        """One transaction is billed to one tag."""
        is_another = tag.upper() != session.id_tag.upper() and session.energy_kwh > NOTHING_KWH
        if not (admission.accepted and is_another):
            return admission
        text = f"Session {session.id} is another tag's. The cable must come out before the next."
        self._site.log("warning", text, session.charger)
        return admission._replace(status=TagStatus.IN_USE)

    def _answer_again(self, session: Session, news: TransactionNews) -> Admission:
        tag = news.tag or ""
        admission = self._admissions.of(news.charger, tag, token_type=news.token_type)
        is_repeat = tag.upper() == session.id_tag.upper() and not (news.ends or news.released)
        return admission.as_at_first(accepted=session.authorized) if is_repeat else admission

    def _runs_now(
        self, session: Session, news: TransactionNews, charger: ChargerStatus, *, begins: bool
    ) -> bool:
        """It `begins` when both its start and its connector have become known. If the answer is
        wrong, the next message of the one that does run puts it right."""
        assert session.trail
        if news.ends or session.has_ended or not session.connector:
            return False
        connector = charger.connector(session.connector)
        if connector is None or (rival := connector.latest_session) is None:
            return session.connector <= MAX_CONNECTORS
        if rival is session:  # a reading reopens it
            return False
        time = session.trail.time
        if time is None or rival.charger_started is None or (begins and rival.stopped is not None):
            return True
        if time > rival.charger_started or (begins and time == rival.charger_started):
            return True
        present = self._site.clock.now() + charger.clock_ahead_seconds
        set_back = rival.charger_started > present + CLOCK_SECONDS >= time > present - CLOCK_SECONDS
        reset = time < rival.charger_started - LONGEST_QUEUE_SECONDS
        return reset or (set_back and not news.offline)
