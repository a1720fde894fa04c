"""What chargers' calls do to a site: its controller is told, and its journal stores them."""

import asyncio
import time
from collections.abc import Callable, Coroutine
from dataclasses import replace
from functools import partial

import orjson
from sqlalchemy.exc import SQLAlchemyError

from csms.config.text import printable
from csms.control import events
from csms.control.sessions.session import Session
from csms.gateway.meter_values import MeterValue
from csms.gateway.schemas import Payload
from csms.gateway.secrets import redact
from csms.runtime.site import Site
from csms.store import queries, records, tables

ROUTINE = ("MeterValues", "Heartbeat")  # kept as messages only while somebody is looking
WATCH_SECONDS = 60
LONGEST_MESSAGE = 4000
WRONG_CLOCK_SECONDS = 1800


class SiteCentralSystem:
    def __init__(self, site: Site, may_speak: Callable[[], Coroutine[None, None, None]]) -> None:
        self._site, self._controller = site, site.controller
        self.now, self.tell, self.log, self.may_speak = site.now, site.tell, site.log, may_speak
        self.calls_answered = 0
        self._watched: dict[str, float] = {}

    @property
    def storing(self) -> bool:
        return self._controller.installation.writable

    def has_problem(self, charger: str, kind: str) -> bool:
        return kind in self._controller.chargers[charger].problems

    def watch(self, charger: str) -> None:
        """Keep its routine frames too, for a while."""
        self._watched[charger] = time.monotonic() + WATCH_SECONDS

    def log_frame(self, charger: str, incoming: bool, action: str, frame: list[object]) -> None:
        if action in ROUTINE and self._watched.get(charger, 0.0) < time.monotonic():
            return
        row = {"time": self.now(), "charger": charger, "incoming": incoming}
        text = orjson.dumps(redact(frame)).decode()[:LONGEST_MESSAGE]
        row |= {"action": printable(action, 50), "frame": text}
        self._site.journal.log(tables.messages, row)

    def give_time(self, charger: str) -> float:
        if self._controller.chargers[charger].clock.ahead_seconds:
            self.tell(events.TimeGiven(charger))
        return self.now()

    def tag_status(self, charger: str, tag: str, shown_at: float | None = None) -> str:
        automatic = self._controller.chargers[charger].table.autostart_tag
        if automatic and tag.upper() == automatic.upper():
            return "Blocked" if self._site.tags.get(tag).blocked else "Accepted"
        return self._site.tags.status(charger, tag, shown_at)

    async def committed(self) -> None:
        await self._site.journal.committed()

    async def start_transaction(self, start: events.Started) -> tuple[int, str]:
        site, clock = self._site, self._controller.chargers[start.charger].clock
        shown_at = start.charger_time and start.charger_time - clock.ahead_seconds
        status = self.tag_status(start.charger, start.id_tag, shown_at)
        if not start.connector and len(self._controller.chargers[start.charger].connectors) == 1:
            start = replace(start, connector=1)
        priority = site.tags.get(start.id_tag).priority
        start = replace(start, authorized=status == "Accepted", priority=priority)
        fresh = Session.of(start, self.now())
        opening = site.journal.run(partial(records.open_session, site=site.name, session=fresh))

        def begin(_: object) -> None:  # also if the connection has dropped in the meantime
            if not opening.exception() and (stored := opening.result()).stopped is None:
                site.tell(replace(start, session=stored.id, authorized=stored.authorized))

        session = await _then(opening, begin)
        if session.authorized != start.authorized:  # a repeat gets the first answer
            status = "Accepted" if session.authorized else "Invalid"
        return session.id, status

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
        if off_seconds > WRONG_CLOCK_SECONDS and "clock" not in known.problems:
            text = f"Its clock is {off_seconds / 3600:.1f} hours off."
            text += " The server's is used; set its time zone to UTC."
            self.tell(events.Noticed(charger, "clock", text))

    async def stop_transaction(self, stop: events.Stopped, payload: Payload) -> None:
        site, controller, charger = self._site, self._controller, stop.charger
        if controller.transactions.find(controller.chargers[charger], stop.session):
            self.tell(stop)
        elif session := await self._earlier_session(charger, stop.session):
            session.take_stop(stop, self.now())
            session.add_cost(controller.prices, session.stopped or self.now())
            site.journal.save({session}, set())
        else:
            raw = orjson.dumps(payload, option=orjson.OPT_SORT_KEYS)
            row = {"time": self.now(), "charger": charger, "digest": records.digest(raw)}
            site.journal.add(tables.stray_stops, row | {"payload": raw.decode()})
            text = f"It stopped a transaction that it never started here, at {stop.meter_wh} Wh."
            self.log("warning", f"{text} The message is kept among the stray stops.", charger)
        await site.journal.committed()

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
