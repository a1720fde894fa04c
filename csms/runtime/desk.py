"""The answers to a charger's calls. Transaction messages are answered only once committed."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import replace
from functools import partial

import orjson
from ocpp import exceptions
from ocpp.messages import Call
from ocpp.v16.enums import Action
from sqlalchemy.exc import SQLAlchemyError

from csms.config.text import printable
from csms.control import events, transactions
from csms.control.session import Session
from csms.gateway import fields, inbound, schemas
from csms.gateway.link import HEARTBEAT_SECONDS
from csms.gateway.profiles import wire_time
from csms.gateway.schemas import Payload
from csms.gateway.secrets import redact
from csms.runtime.site import Site
from csms.store import queries, records, tables

ROUTINE = ("MeterValues", "Heartbeat")  # kept as messages only while somebody is looking
WATCH_SECONDS = 60
LONGEST_MESSAGE = 4000
WRONG_CLOCK_SECONDS = 1800


class Desk:
    def __init__(self, site: Site, may_speak: Callable[[], Coroutine[None, None, None]]) -> None:
        self._site = site
        self.may_speak = may_speak
        self.calls_answered = 0
        self._watched: dict[str, float] = {}
        self._handlers: dict[str, Callable[[str, Call], Awaitable[Payload]]] = {
            Action.meter_values: self._meter_values,
            Action.heartbeat: self._heartbeat,
            Action.status_notification: self._status,
            Action.boot_notification: self._boot,
            Action.authorize: self._authorize,
            Action.start_transaction: self._start,
            Action.stop_transaction: self._stop,
            Action.data_transfer: self._data_transfer,
            Action.diagnostics_status_notification: self._report,
            Action.firmware_status_notification: self._report,
            Action.log_status_notification: self._report,
            Action.signed_firmware_status_notification: self._report,
            Action.security_event_notification: self._security_event,
        }

    @property
    def storing(self) -> bool:
        return self._site.state.writable

    async def answer(self, charger: str, call: Call) -> Payload:
        if (handler := self._handlers.get(call.action)) is None:
            known = call.action in list(Action)
            error = exceptions.NotSupportedError if known else exceptions.NotImplementedError
            raise error(f"Taper does not take {printable(call.action, 50)} from a charger")
        kind = f"form-{call.action}"
        noted = kind in self._site.state.chargers[charger].problems
        if not noted and not schemas.is_valid(call.action, call.payload):
            cause = printable(schemas.violation(call.action, call.payload) or "", 200)
            text = f"Its {call.action} does not follow OCPP 1.6 ({cause})."
            self.notice(
                charger, kind, f"{text} What is readable is used; newer firmware may mend it."
            )
        reply = await handler(charger, call)
        self.calls_answered += 1
        return reply

    def notice(self, charger: str, kind: str, text: str) -> None:
        self._site.tell(events.Noticed(charger, kind, text))

    def watch(self, charger: str) -> None:
        self._watched[charger] = time.monotonic() + WATCH_SECONDS

    def record(self, charger: str, incoming: bool, action: str, frame: list[object]) -> None:
        if action in ROUTINE and self._watched.get(charger, 0.0) < time.monotonic():
            return
        row = {"time": self._site.now(), "charger": charger, "incoming": incoming}
        text = orjson.dumps(redact(frame)).decode()[:LONGEST_MESSAGE]
        self._site.journal.log(
            tables.messages, row | {"action": printable(action, 50), "frame": text}
        )

    async def _heartbeat(self, charger: str, call: Call) -> Payload:
        return {"currentTime": wire_time(self._site.now())}

    async def _boot(self, charger: str, call: Call) -> Payload:
        self._site.tell(inbound.booted(charger, call.payload))
        return await self._heartbeat(charger, call) | {
            "status": "Accepted",
            "interval": HEARTBEAT_SECONDS,
        }

    async def _status(self, charger: str, call: Call) -> Payload:
        self._site.tell(inbound.status_changed(charger, call.payload))
        return {}

    async def _authorize(self, charger: str, call: Call) -> Payload:
        tag = inbound.id_tag(call.payload)
        if (status := self._tag_status(charger, tag)) != "Accepted":
            self._site.log("warning", f"The tag {tag!r} was refused as {status.lower()}.", charger)
        return {"idTagInfo": {"status": status}}

    async def _start(self, charger: str, call: Call) -> Payload:
        site, payload = self._site, call.payload
        tag, connector = inbound.id_tag(payload), inbound.connector(payload)
        status = self._tag_status(charger, tag)
        event = events.Started(
            charger,
            connector or int(len(site.state.chargers[charger].connectors) == 1),
            0,
            tag,
            status == "Accepted",
            inbound.meter_wh(payload, "meterStart"),
            fields.time(fields.get(payload, "timestamp")),
            site.roster.tag(tag).priority,
        )
        fresh = transactions.new_session(event, site.now())
        opening = site.journal.run(partial(records.open_session, site=site.name, session=fresh))

        def begin(_: object) -> None:  # also if the connection has dropped in the meantime
            if not opening.exception() and (stored := opening.result()).stopped is None:
                site.tell(replace(event, session=stored.id, authorized=stored.authorized))

        session = await _then(opening, begin)
        if session.authorized != (status == "Accepted"):  # a repeat gets the first answer
            status = "Accepted" if session.authorized else "Invalid"
        return {"transactionId": session.id, "idTagInfo": {"status": status}}

    async def _meter_values(self, charger: str, call: Call) -> Payload:
        await self._take_readings(charger, call.payload, "meterValue")
        await self._site.journal.committed()
        return {}

    async def _stop(self, charger: str, call: Call) -> Payload:
        site, event = self._site, inbound.stopped(charger, call.payload)
        await self._take_readings(charger, call.payload, "transactionData")
        if site.state.chargers[charger].find_session(event.session):
            site.tell(event)
        elif session := await self._earlier_session(charger, event.session):
            transactions.record_stop(session, event, site.now())
            transactions.charge_for(site.state, session, session.stopped or site.now())
            site.journal.save({session}, set())
        else:
            raw = orjson.dumps(call.payload, option=orjson.OPT_SORT_KEYS)
            row = {"time": site.now(), "charger": charger, "digest": records.digest(raw)}
            site.journal.add(tables.stray_stops, row | {"payload": raw.decode()})
            text = f"It stopped a transaction that it never started here, at {event.meter_wh} Wh."
            site.log("warning", f"{text} The message is kept among the stray stops.", charger)
        await site.journal.committed()
        tag = inbound.id_tag(call.payload)
        return {"idTagInfo": {"status": self._tag_status(charger, tag)}} if tag else {}

    async def _data_transfer(self, charger: str, call: Call) -> Payload:
        return {"status": "UnknownVendorId"}

    async def _report(self, charger: str, call: Call) -> Payload:
        status = fields.text(fields.get(call.payload, "status"))
        self._site.log(
            "warning" if "Failed" in status else "info", f"{call.action}: {status}.", charger
        )
        return {}

    async def _security_event(self, charger: str, call: Call) -> Payload:
        kind, info = (
            fields.text(fields.get(call.payload, key), 255) for key in ("type", "techInfo")
        )
        self._site.log("warning", f"Security event {kind}. {redact(info)}".strip(), charger)
        await self._site.journal.committed()
        return {}

    def _tag_status(self, charger: str, tag: str) -> str:
        automatic = self._site.state.chargers[charger].table.autostart_tag
        if automatic and tag.upper() == automatic.upper():
            self._site.roster.invite(charger, tag)
        return self._site.roster.status(charger, tag)

    async def _take_readings(self, charger: str, payload: Payload, key: str) -> None:
        site, state = self._site, self._site.state.chargers[charger]
        for count, (reading, entry, readable) in enumerate(
            inbound.readings(charger, payload, key), 1
        ):
            row = records.reading_row(reading, entry, readable, site.now())
            connector = state.connector(reading.connector)
            if reading.session is None and connector and connector.session:
                row["session"] = connector.session.id
            site.journal.add(tables.readings, row)
            site.tell(
                reading
                if key == "meterValue"
                else replace(reading, power_w=None, phase_a=(), current_a=None)
            )
            if not readable:
                text = "Some of its readings have a value or unit that cannot be read."
                self.notice(charger, "unreadable", f"{text} They are stored, but not used.")
            if count % 100 == 0:
                await asyncio.sleep(0)
        if abs(state.lag.seconds) > WRONG_CLOCK_SECONDS and "clock" not in state.problems:
            text = f"Its clock is {abs(state.lag.seconds) / 3600:.1f} hours off."
            self.notice(charger, "clock", f"{text} The server's is used; set its time zone to UTC.")

    async def _earlier_session(self, charger: str, session_id: int | None) -> Session | None:
        site = self._site
        while session_id is not None:
            await site.journal.committed()
            try:
                session = await asyncio.to_thread(
                    queries.find_session, site.services.engine, site.name, session_id
                )
            except SQLAlchemyError:
                await asyncio.sleep(1)
                continue
            return session if session and session.charger == charger else None
        return None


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
