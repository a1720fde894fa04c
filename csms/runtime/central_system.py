"""What chargers' calls do to a site: its controller is told, and its journal stores them."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial

import orjson
from sqlalchemy import Connection
from websockets.asyncio.connection import Connection as WebSocket

from csms.config.errors import InputError
from csms.config.text import printable
from csms.control import events
from csms.control.controller import Controller
from csms.control.records.session import Session
from csms.gateway import commands, handlers
from csms.gateway.connection import Connection as OcppConnection
from csms.gateway.meter_values import MeterValue
from csms.gateway.schemas import Payload
from csms.gateway.secrets import redact
from csms.runtime.backend.relay import Relay
from csms.runtime.site.site import Site
from csms.store import records, tables
from csms.store.queries import Saved

ROUTINE = ("MeterValues", "Heartbeat")  # kept as messages only while somebody is looking
WATCH_SECONDS = 60
LONGEST_MESSAGE = 4000
WRONG_CLOCK_SECONDS = 1800


class SiteCentralSystem:
    def __init__(
        self, site: Site, saved: Saved, may_speak: Callable[[], Coroutine[None, None, None]]
    ) -> None:
        self._site = site
        self.now, self.tell, self.log, self.may_speak = site.now, site.tell, site.log, may_speak
        self.calls_answered = 0
        self._watched: dict[str, float] = {}
        self.relay = Relay(site, saved, self)
        self.relay.open()

    @property
    def _controller(self) -> Controller:
        return self._site.controller

    async def serve(self, socket: WebSocket, charger: str) -> None:
        """Until the connection ends."""
        asyncio.get_running_loop().call_soon(self.relay.see_connection, charger)
        try:
            await self._site.serve(OcppConnection(socket, charger, self))
        finally:
            self.relay.see_connection(charger)

    async def answer(self, charger: str, action: str, payload: Payload) -> Payload:
        answering = handlers.answer(self, charger, action, payload)
        if self.relay.on:
            return await self.relay.pass_on(charger, action, payload, answering)
        return await answering

    def notice(self, charger: str, kind: str, text: str) -> None:
        self.tell(events.Noticed(charger, kind, text))

    @property
    def storing(self) -> bool:
        return self._controller.installation.writable

    def has_problem(self, charger: str, kind: str) -> bool:
        return kind in self._controller.chargers[charger].problems.shown

    def watch(self, charger: str) -> None:
        """Keep its routine frames too, for a while."""
        self._watched[charger] = time.monotonic() + WATCH_SECONDS

    def log_frame(self, charger: str, incoming: bool, action: str, frame: list[object]) -> None:
        if action.startswith(ROUTINE) and self._watched.get(charger, 0.0) < time.monotonic():
            return
        row = {"time": self.now(), "charger": charger, "incoming": incoming}
        text = orjson.dumps(redact(frame)).decode()[:LONGEST_MESSAGE]
        row |= {"action": printable(action, 50), "frame": text}
        self._site.journal.log(tables.messages, row)

    def give_time(self, charger: str) -> float:
        if self._controller.chargers[charger].clock.ahead_seconds:
            self.tell(events.TimeGiven(charger))
        return self.now()

    def tag_info(self, charger: str, tag: str, shown_at: float | None = None) -> Payload:
        tags, automatic = self._site.tags, self._controller.chargers[charger].table.autostart_tag
        if self._controller.chargers[charger].retired:
            return {"status": "Invalid"}
        info = tags.info(charger, tag, shown_at, self.relay.on)
        if automatic and tag.upper() == automatic.upper() and not self.relay.on:
            return {"status": "Blocked" if info["status"] == "Blocked" else "Accepted"}
        return info

    async def authorize(self, charger: str, tag: str) -> Payload:
        asks = self.relay.on and not self._refused_here(charger, tag)
        info = (asks and await self.relay.authorize(charger, tag)) or self.tag_info(charger, tag)
        if (status := info["status"]) != "Accepted":
            self._site.tags.note_refusal(charger, tag, status)
            self.log("warning", f"The tag {tag!r} was refused as {status.lower()}.", charger)
        return info

    def sign_certificate(self, charger: str, request: str) -> bool:
        site, sign = self._site, self._site.services.security.sign
        try:
            if sign is None:
                raise InputError("the server has no --signing-ca")
            if not site.keys.proves_itself(self._controller.chargers[charger].table):
                raise InputError("it has no password, so anyone could ask in its name")
            chain = sign(request, charger)
        except InputError as error:
            self.log("warning", f"Its request for a certificate was refused: {error}.", charger)
            return False
        site.spawn(self._send_certificate(charger, chain))
        return True

    async def committed(self) -> None:
        await self._site.journal.committed()

    async def start_transaction(
        self, start: events.Started, payload: Payload
    ) -> tuple[int, Payload]:
        site, charger = self._site, self._controller.chargers[start.charger]
        if not start.connector and len(charger.connectors) == 1:
            start = replace(start, connector=1)
        shown_at = start.charger_time and start.charger_time - charger.clock.ahead_seconds
        info, tag = (
            self.tag_info(start.charger, start.id_tag, shown_at),
            site.tags.get(start.id_tag),
        )
        if info["status"] == "Accepted" and self._in_use_elsewhere(start):
            info = info | {"status": "ConcurrentTx"}
        start = replace(
            start, authorized=info["status"] == "Accepted", priority=tag.priority,
            driver=tag.driver or "", forwarded=self.relay.on,
        )  # fmt: skip
        fresh = Session.of(start, self.now())
        if self.relay.on:
            opening = self._open_forwarded(fresh, payload, info)
        else:
            opening = site.journal.run(partial(records.open_session, site=site.name, session=fresh))

        def begin(_: object) -> None:  # also if the connection has dropped in the meantime
            if (
                not opening.cancelled()
                and not opening.exception()
                and (stored := opening.result()).stopped is None
            ):
                site.tell(replace(start, session=stored.id, authorized=stored.authorized))
                if self.relay.on:
                    self.relay.link(start.charger).enforce(stored.id)

        session = await _then(opening, begin)
        if session.authorized != (info["status"] == "Accepted"):  # a repeat gets the first answer
            info["status"] = "Accepted" if session.authorized else "Invalid"
        if info["status"] in ("Invalid", "Expired"):
            site.tags.note_refusal(start.charger, start.id_tag, info["status"])
        return session.id, info

    def _open_forwarded(
        self, fresh: Session, payload: Payload, info: Payload
    ) -> asyncio.Future[Session]:
        """The start joins the outbox in its session's own commit, and so only once. If the back
        end's word comes soon, it is put into `info`."""
        site, link = self._site, self.relay.link(fresh.charger)
        row = link.outbox.next_row("StartTransaction", payload)

        def open_session(connection: Connection) -> Session:
            if (session := records.open_session(connection, site.name, fresh)) is fresh:
                connection.execute(tables.outbox.insert(), row | {"session": session.id})
            return session

        async def judged(opening: asyncio.Future[Session]) -> Session:
            session = await opening
            settled = self.relay.just_authorized(fresh.charger, fresh.id_tag) or self._refused_here(
                fresh.charger, fresh.id_tag
            )
            if session is fresh and not settled and (verdict := await link.verdict(session.id)):
                info.clear()
                info.update(verdict)
                session.authorized = verdict["status"] == "Accepted"
            return session

        return asyncio.create_task(judged(site.journal.run(open_session)))

    def _refused_here(self, charger: str, tag: str) -> bool:
        """Whatever a back end might say."""
        return self._site.tags.get(tag).blocked or self._controller.chargers[charger].retired

    def _in_use_elsewhere(self, start: events.Started) -> bool:
        automatic = self._controller.chargers[start.charger].table.autostart_tag or ""
        if (
            not self._controller.site.one_session_per_tag
            or start.id_tag.upper() == automatic.upper()
        ):
            return False
        return any(
            record.authorized
            and record.id_tag.upper() == start.id_tag.upper()
            and (record.charger, record.connector) != (start.charger, start.connector)
            for record in (session.record for session in self._controller.sessions.values())
        )

    async def _send_certificate(self, charger: str, chain: str) -> None:
        if connection := self._site.connections.get(charger):
            payload, seconds = {"certificateChain": chain}, self._controller.site.reply_seconds
            reply = await connection.calls.attempt("CertificateSigned", payload, seconds)
            taken = commands.status(reply) == "accepted"
            text = f"It has {'taken' if taken else 'not taken'} a newly signed certificate."
            self.log("info" if taken else "warning", text, charger)

    async def take_readings(self, charger: str, values: list[MeterValue]) -> None:
        known, journal = self._controller.chargers[charger], self._site.journal
        for count, (reading, entry, readable, signed) in enumerate(values, 1):
            row = records.reading_row(reading, entry, readable, self.now())
            if reading.session is None and (connector := known.connector(reading.connector)):
                row["session"] = connector.session
            journal.add(tables.readings, row)
            for value in signed:
                journal.add(tables.signed_values, records.signed_row(row, *value))
            self.tell(reading)
            if not readable:
                text = "Some of its readings have a value or unit that cannot be read."
                text += " They are stored, but not used."
                self.tell(events.Noticed(charger, "unreadable", text))
            if count % 100 == 0:
                await asyncio.sleep(0)
        off_seconds = abs(known.clock.ahead_seconds)
        if off_seconds > WRONG_CLOCK_SECONDS and "clock" not in known.problems.shown:
            text = f"Its clock is {off_seconds / 3600:.1f} hours off."
            text += " The server's is used; set its time zone to UTC."
            self.tell(events.Noticed(charger, "clock", text))

    async def stop_transaction(self, stop: events.Stopped, payload: Payload) -> None:
        site, controller, charger = self._site, self._controller, stop.charger
        if controller.transactions.find(controller.chargers[charger], stop.session):
            self.tell(stop)
        elif session := await site.stored_session(charger, stop.session):
            session.take_stop(stop, self.now())
            session.add_cost(controller.prices, session.stopped or self.now())
            site.journal.save({session}, {})
        else:
            raw = orjson.dumps(payload, option=orjson.OPT_SORT_KEYS)
            row = {"time": self.now(), "charger": charger, "digest": records.digest(raw)}
            site.journal.add(tables.stray_stops, row | {"payload": raw.decode()})
            text = f"It stopped a transaction that it never started here, at {stop.meter_wh} Wh."
            self.log("warning", f"{text} The message is kept among the stray stops.", charger)
        await site.journal.committed()


async def _then(future: asyncio.Future[Session], callback: Callable[[object], None]) -> Session:
    """Run the callback once the future is done, even if the waiter has been cancelled."""
    try:
        await asyncio.shield(future)
    finally:
        if future.done():
            callback(future)
        else:
            future.add_done_callback(callback)
    return future.result()
