"""What each of a charger's reports does to a site."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine

import orjson
from websockets.asyncio.connection import Connection as WebSocket

from csms.config.errors import InputError
from csms.control import events
from csms.control.actions import Log
from csms.control.commands import InstallCertificate
from csms.control.driver import reports
from csms.control.driver.reports import Answer, MeterValue, Report
from csms.control.driver.wire import Payload
from csms.gateway.transport.connection import Connection
from csms.runtime.backend.relay import Relay
from csms.runtime.reception.admissions import Admissions
from csms.runtime.reception.frame_log import FrameLog
from csms.runtime.reception.starts import Starts
from csms.runtime.site.site import Site
from csms.store import records, tables
from csms.store.queries import Saved

READINGS_AT_ONCE = 100  # of one message, before other chargers have their turn
STORED_FIRST = reports.Readings, reports.StopReported, reports.SecurityEvent
UNREADABLE = (
    "Some of its readings have a value or unit that cannot be read. They are stored, but not used."
)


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
        self._admissions = Admissions(site, self.relay)
        self._starts = Starts(site, self.relay, self._admissions)
        self.relay.open()

    @property
    def storing(self) -> bool:
        return self._site.status().writable

    async def serve(self, socket: WebSocket, charger: str) -> None:
        """Until the connection ends."""
        asyncio.get_running_loop().call_soon(self.relay.see_connection, charger)
        try:
            await self._site.serve(Connection(socket, charger, self))
        finally:
            self.relay.see_connection(charger)

    def notice(self, charger: str, kind: str, text: str) -> None:
        self._site.tell(events.Noticed(charger, kind, text))

    def answer(self, charger: str, action: str, payload: Payload) -> Awaitable[Payload]:
        answering = self._answer(charger, action, payload)
        if self.relay.on:
            return self.relay.pass_on(charger, action, payload, answering)
        return answering

    async def _answer(self, charger: str, action: str, payload: Payload) -> Payload:
        """What a charger would not send again is answered only once it is committed."""
        understood = self._site.controller.driver(charger).understand(action, payload)
        answer = Answer()
        must_store = False
        for report in understood.reports:
            await self._take(charger, report, answer)
            must_store = must_store or isinstance(report, STORED_FIRST)
        if must_store:
            await self._site.journal.committed()
        self.calls_answered += 1
        return understood.reply(answer)

    async def _take(self, charger: str, report: Report, answer: Answer) -> None:
        site = self._site
        match report:
            case reports.Readings():
                for count, value in enumerate(report.values, 1):
                    self._take_reading(value)
                    if count % READINGS_AT_ONCE == 0:
                        await asyncio.sleep(0)
            case reports.StartReported():
                answer.session, answer.admission = await self._starts.open(report)
            case reports.StopReported():
                await self._take_stop(report)
            case reports.TagShown(tag, to_start=True):
                answer.admission = await self._admissions.authorize(charger, tag)
            case reports.TagShown(tag):
                answer.admission = self._admissions.of(charger, tag)
            case reports.TimeAsked():
                if site.status().charger(charger).clock_ahead_seconds:
                    site.tell(events.TimeGiven(charger))
                answer.time = site.clock.now()
            case reports.CertificateAsked(request):
                answer.granted = self._sign_certificate(charger, request)
            case reports.SecurityEvent(text):
                site.log("warning", text, charger)
            case Log():
                site.log(report.level, report.text, charger)
            case _:
                site.tell(report)

    def _take_reading(self, value: MeterValue) -> None:
        site = self._site
        reading = value.reading
        row = records.reading_row(value, site.clock.now())
        if reading.session is None:
            connector = site.status().charger(reading.charger).connector(reading.connector)
            row["session"] = connector.session_id if connector else None
        site.journal.add(tables.readings, row)
        for signed in value.signed:
            site.journal.add(tables.signed_values, records.signed_row(row, signed))
        site.tell(reading)
        if not value.readable:
            self.notice(reading.charger, "unreadable", UNREADABLE)

    async def _take_stop(self, report: reports.StopReported) -> None:
        site = self._site
        stop = report.stop
        if site.status().charger(stop.charger).recent_session(stop.session):
            site.tell(stop)
        elif session := await site.stored_session(stop.charger, stop.session):
            site.complete(session, stop)
        else:
            raw = orjson.dumps(report.payload, option=orjson.OPT_SORT_KEYS)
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
            if not site.keys.proves_itself(site.status().charger(charger).table):
                raise InputError("it has no password, so anyone could ask in its name")
            chain = sign(request, charger)
        except InputError as error:
            site.log("warning", f"Its request for a certificate was refused: {error}.", charger)
            return False
        site.spawn(self._send_certificate(charger, chain))
        return True

    async def _send_certificate(self, charger: str, chain: str) -> None:
        if await self._site.attempt(charger, InstallCertificate(chain)):
            self._site.log("info", "It has taken a newly signed certificate.", charger)
        else:
            self._site.log("warning", "It has not taken a newly signed certificate.", charger)
