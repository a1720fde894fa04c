"""What each of a charger's reports does to a site."""

import asyncio
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, replace

import orjson

from csms.config.errors import InputError
from csms.control import events
from csms.control.actions import Log
from csms.control.commands import InstallCertificate
from csms.control.driver import reports
from csms.control.driver.reports import Answer, Report, Understood
from csms.control.driver.wire import Bulky, Payload, RefusedError
from csms.control.records.session import Session
from csms.gateway.security.holders import Holder
from csms.gateway.transport.connection import Connection, WebSocket
from csms.runtime.backend.relay import Relay
from csms.runtime.reception.admissions import Admissions
from csms.runtime.reception.frame_log import FrameLog
from csms.runtime.reception.named import NamedTransactions
from csms.runtime.reception.names import Names
from csms.runtime.reception.readings import HELD_UP_SECONDS, ReadingsDesk
from csms.runtime.reception.starts import Starts
from csms.runtime.site.site import Site
from csms.store import records, tables
from csms.store.queries import Saved

STORED_FIRST = reports.Readings, events.TransactionNews, reports.StopReported, reports.SecurityEvent


@dataclass(slots=True)
class _Call:
    """Where a report has come from."""

    charger: str
    session: Session | None  # that it names
    waited_seconds: float  # behind that charger's earlier calls
    overtaken: bool = False  # by a later one of its transaction
    behind: bool = False  # and its number says so


class Reception:
    """Our end of each charger's connection. See `gateway.transport.connection.Peer`."""

    def __init__(
        self, site: Site, saved: Saved, may_speak: Callable[[], Coroutine[None, None, None]]
    ) -> None:
        self.may_speak = may_speak
        self.calls_answered = 0
        self.frames = FrameLog(site)
        self.log_frame = self.frames.add
        self.relay = Relay(site, saved, chargers_end=self)
        self._site = site
        self._loop = asyncio.get_running_loop()
        self._admissions = Admissions(site, self.relay)
        self._starts = Starts(site, self.relay, self._admissions)
        self._names = Names(site, self._starts)
        self._named = NamedTransactions(site, self._starts, self._admissions)
        self._readings = ReadingsDesk(site, self._names, self._named.placing)
        self.relay.follow_site_file()

    @property
    def storing(self) -> bool:
        return self._site.status().writable

    async def serve(self, socket: WebSocket, charger: str) -> None:
        """Until the connection ends."""
        self._readings.see_no_answer(charger)
        self._loop.call_soon(self.relay.see_connection, charger)
        try:
            await self._site.serve(Connection(socket, charger, self))
        finally:
            self.relay.see_connection(charger)

    def notice(self, charger: str, kind: str, text: str) -> None:
        self._site.tell(events.Noticed(charger, kind, text))

    async def answer(
        self, charger: str, action: str, payload: Payload, waited_seconds: float = 0.0
    ) -> Payload:
        try:
            understood = self._site.controller.driver(charger).understand(action, payload)
        except RefusedError as error:
            if error.blames_payload:
                text = f"Its {action} was refused: {error.description}."
                self.notice(charger, f"refused-{action}", text)
            raise
        session = None
        if understood.names:
            stops = (
                each.stop for each in understood.reports if isinstance(each, reports.StopReported)
            )
            session = await self._names.find(charger, understood.names, next(stops, None))
        answering = self._answer(_Call(charger, session, waited_seconds), understood)
        if self.relay.has_use_for(charger, action, session):
            return await self.relay.pass_on(charger, action, payload, session, answering)
        return await answering

    async def _answer(self, call: _Call, understood: Understood) -> Payload:
        """What a charger would not send again is answered only once it is committed."""
        answer = Answer()
        must_store = False
        began = self._loop.time() - call.waited_seconds
        for report in understood.reports:
            await self._take(call, report, answer)
            must_store = must_store or isinstance(report, STORED_FIRST)
        if must_store:
            await self._site.journal.committed()
            if self._loop.time() > began + HELD_UP_SECONDS:
                self._readings.see_no_answer(call.charger)
        self.calls_answered += 1
        return understood.reply(answer)

    async def _take(self, call: _Call, report: Report, answer: Answer) -> None:
        site = self._site
        charger = call.charger
        match report:
            case reports.Readings():
                report = report._replace(past=True) if call.behind else report
                await self._readings.take(charger, report, call.session, call.waited_seconds)
            case reports.StartReported():
                answer.session, answer.admission = await self._starts.open(report)
            case reports.StopReported():
                self._take_stop(report, call.session)
            case reports.TagShown(tag, to_start=True):
                answer.admission = await self._admissions.authorize(charger, tag, report.token_type)
            case reports.TagShown(tag):
                answer.admission = self._admissions.of(charger, tag)
            case reports.TimeAsked():
                if site.status().charger(charger).clock_ahead_seconds:
                    site.tell(events.TimeGiven(charger))
                answer.time = site.clock.now()
                for connector in site.status().charger(charger).connectors:
                    await self._names.adopt_unclaimed(charger, connector.number, None)
            case reports.CertificateAsked(request):
                answer.granted = self._sign_certificate(charger, request)
            case reports.SecurityEvent(text):
                site.log("warning", text, charger)
            case events.Booted():
                self._take_boot(report)
            case events.CapSet():
                self._take_external_limit(report)
            case events.StatusChanged() if call.session:
                self._take_state(report, call.session, overtaken=call.overtaken)
            case events.StatusChanged():
                site.tell(report)
                site.withdrawals.see_status(report)
                await self._names.adopt_unclaimed(charger, report.connector, None)
            case events.TransactionNews():
                heard = await self._named.take(report)
                call.session, answer.admission, call.overtaken, call.behind = heard
            case Log():
                site.log(report.level, report.text, charger)
            case _:
                site.tell(report)

    def _take_boot(self, boot: events.Booted) -> None:
        charger = self._site.status().charger(boot.charger)
        if charger.identity.firmware not in ("", boot.firmware):
            self._site.fatal_calls.see_new_firmware(boot.charger)
        self._site.keys.see_serial_numbers(charger.table, boot.serial_numbers)
        self._site.tell(boot)

    def _take_external_limit(self, limit: events.CapSet) -> None:
        """Its times are the charger's."""
        now = self._site.clock.now()
        ahead_seconds = self._site.status().charger(limit.charger).clock_ahead_seconds
        start = now if limit.cap.start is None else limit.cap.start - ahead_seconds
        self._site.tell(replace(limit, cap=replace(limit.cap, start=start, given_at=now)))

    def _take_state(
        self, status: events.StatusChanged, session: Session, *, overtaken: bool
    ) -> None:
        """A transaction's own, which many chargers repeat with every reading."""
        connector = self._site.status().charger(status.charger).connector(session.connector)
        if (
            connector
            and not overtaken
            and (connector.state is not status.state or connector.in_doubt)
        ):
            self._site.tell(replace(status, connector=session.connector, session=session.id))

    def _take_stop(self, report: reports.StopReported, session: Session | None) -> None:
        site = self._site
        stop = report.stop
        if session and site.status().charger(stop.charger).recent_session(session.id):
            site.tell(replace(stop, session=session.id))
        elif session:
            site.complete(session, stop)
        else:
            kept = report.payload
            if isinstance(kept, Bulky):  # its readings have been stored as such
                kept = {key: value for key, value in kept.items() if not isinstance(value, list)}
            raw = orjson.dumps(kept, option=orjson.OPT_SORT_KEYS)
            row = {"time": site.clock.now(), "charger": stop.charger, "digest": records.digest(raw)}
            site.journal.add(tables.stray_stops, row | {"payload": raw.decode()})
            text = (
                f"It stopped a transaction that it never started here, at {stop.meter_wh} Wh. "
                "The message is kept among the stray stops."
            )
            site.log("warning", text, stop.charger)

    def _sign_certificate(self, charger: str, request: str) -> bool:
        site = self._site
        try:
            if (sign := site.services.security.sign) is None:
                raise InputError("the server has no --signing-ca")
            table = site.status().charger(charger).table
            if not site.keys.proves_itself(table):
                raise InputError("it has no password, so anyone could ask in its name")
            signed = sign(request, Holder(site.name, charger, site.keys.serial_numbers(table)))
        except InputError as error:
            site.log("warning", f"Its request for a certificate was refused: {error}.", charger)
            return False
        site.keys.see_signed(table, signed.fingerprint)
        site.spawn(self._send_certificate(charger, signed.chain))
        return True

    async def _send_certificate(self, charger: str, chain: str) -> None:
        if await self._site.attempt(charger, InstallCertificate(chain)):
            self._site.log("info", "It has taken a newly signed certificate.", charger)
        else:
            self._site.log("warning", "It has not taken a newly signed certificate.", charger)
