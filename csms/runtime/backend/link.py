"""One charger's link to the back end. It informs its machine, and does what that says."""

import asyncio
import contextlib
import zlib
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

from csms.config.site import BackendTable
from csms.config.text import printable
from csms.control.driver.wire import (
    Call,
    CallFailedError,
    NoReplyError,
    Payload,
    RefusedError,
    Urgency,
)
from csms.control.status.charger import ChargerStatus
from csms.control.timekeeping import LONG_AGO, NEVER, Elapsed
from csms.gateway import fields
from csms.gateway.shared import words
from csms.gateway.transport.connection import Peer
from csms.gateway.v16 import payloads
from csms.runtime.backend import machine, translation
from csms.runtime.backend.commands import Commands
from csms.runtime.backend.line import Line
from csms.runtime.backend.machine import LinkMachine, Send, Stage
from csms.runtime.backend.memory import Memory, configured_password
from csms.runtime.backend.message import START, Message
from csms.runtime.backend.order import BillOrder
from csms.runtime.backend.outbox import Outbox
from csms.runtime.backend.verdicts import Verdicts
from csms.runtime.site.backend_state import LinkState
from csms.runtime.site.site import Site
from csms.store import outbox

LAST_WORD_SECONDS = 2  # for which a server that is leaving waits for the answer to a bill
AFTER_REPLY_SECONDS = 0.05  # what the back end has triggered must follow the reply to the trigger


class Link:
    """The charger is never kept waiting for longer than `authorize_seconds`."""

    def __init__(
        self,
        site: Site,
        name: str,
        chargers_end: Peer,
        stored: tuple[outbox.Tally, dict[str, Any]],
        order: BillOrder,
        links: Mapping[str, "Link"],
    ) -> None:
        """`order` and `links` are the site's."""
        self._site = site
        self._name = name
        self._chargers_end = chargers_end
        self._order = order
        self._links = links
        self._state = LinkState()
        self.outbox = Outbox(site, name, stored[0], self._state, order, self.step)
        self.memory = Memory(site.journal, name, stored[1], self._account())
        self.verdicts = Verdicts(site, name, self.memory, self.outbox, order)
        self._translation = translation.Translation(self.memory)
        self._commands = Commands(site, self.memory, self)
        self._machine = _machine_for(name)
        self._line: Line | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._timer_at = NEVER
        self._watchers: set[asyncio.Event] = set()
        self._followers: set[Link] = set()
        self._triggered: set[str] = set()  # actions that may go although its boot is pending
        self._sending: Message | None = None
        self._booting: Payload | None = None  # the charger's own boot, when the last was sent
        self._refused_boot: Payload | None = None
        self._closed = False

    @property
    def pending(self) -> bool:
        return self._machine.stage in (Stage.BOOTING, Stage.PENDING)

    def step(self) -> None:
        """After anything that the machine may want to know of."""
        if not (self._closed or self._site.closed) and self._name in self._site.chargers:
            while action := self._machine.next_action(self._facts(), _now()):
                self._carry_out(action)
            self._set_timer(self._machine.wake_at)
            self._show_state()
        for watcher in self._watchers:
            watcher.set()

    def hurry(self) -> None:
        """Somebody waits for it, or something has changed, so it does not sit out a long wait."""
        self._machine.see_reason_to_dial()
        self.step()

    def lead(self, follower: "Link") -> None:
        """That link's next bill waits for one of this link's."""
        if follower not in self._followers:
            self._followers.add(follower)
            asyncio.get_running_loop().call_soon(self.hurry)

    def see_boot(self, payload: Payload) -> None:
        self.memory.see_boot(payload)
        self._machine.see_boot_asked_for()

    def pass_on_if_triggered(self, action: str, payload: Payload) -> None:
        """A copy: the message itself keeps its place in the outbox."""
        if action in self._triggered:
            self._triggered.discard(action)
            if self.pending:
                self._send_aside(action, payloads.with_transaction(payload, None))

    async def ask(self, action: str, payload: Payload, until: Elapsed | None = None) -> Payload:
        """The back end's reply, or nothing if it takes longer than a driver should wait."""
        until = until or _now() + self._table.authorize_seconds
        self.hurry()
        await self._until(lambda: self._machine.takes_questions or self._machine.is_away, until)
        if self._line and self._machine.takes_questions:
            call = Call(action, payload, self._table.reply_seconds, Urgency.RAISE)
            with contextlib.suppress(CallFailedError, TimeoutError):
                async with asyncio.timeout_at(float(until)):
                    reply = await self._line.call(call)
                    return reply if self._is_current else {}
        return {}

    async def wait_for_verdict(self, session: int, tag: str) -> None:
        """On a start in the outbox. If that is held up, the back end is asked about its tag."""
        seconds = self._table.authorize_seconds
        until = _now() + seconds

        def settled() -> bool:
            return session not in self.outbox.billed_sessions or self._machine.is_away

        self.hurry()
        await self._until(settled, until - seconds / 2)
        sent = self._sending and (self._sending.action, self._sending.session) == (START, session)
        if not (settled() or sent):
            reply = await self.ask("Authorize", {"idTag": tag}, until)
            if self.verdicts.take_early(session, tag, reply):
                return
        await self._until(settled, until)

    async def end_set_aside(self, *, keep: bool) -> int:
        """They are sent again, or else discarded. Returns how many they are."""
        moved = self._translation.begun_elsewhere(self.outbox.set_aside_sessions, self._account())
        if keep and moved:
            sessions = await self._site.journal.run(partial(outbox.sessions_among, ids=moved))
        else:
            sessions = []
        count = await self.outbox.end_set_aside(keep=keep)
        if keep:
            self._translation.insist(self.outbox.mark.serial, sessions)
        self.hurry()
        return count

    async def close(self) -> None:
        self._closed = True
        if self._machine.awaits_bill:
            await self._until(lambda: not self._machine.awaits_bill, _now() + LAST_WORD_SECONDS)
            if not self._machine.awaits_bill:
                await self._site.journal.stored_in_time()
        self.outbox.close()
        self.see_removal()

    def see_removal(self) -> None:
        """What it holds stays, for a charger that comes back."""
        self._hang_up()
        self._set_timer(NEVER)
        self._machine = _machine_for(self._name)
        self._site.backend_links.pop(self._name, None)

    # What its line tells it.

    def see_connection(self) -> None:
        self._machine.see_connection(_now())
        if self.memory.first_account is None and not self._boot_due:
            self.memory.see_registration(None)
        self.step()

    def see_loss(self, why: str) -> None:
        self._line = None
        self._machine.see_loss(why, _now())
        self.step()

    def answer(self, action: str, payload: Payload) -> Awaitable[Payload]:
        return self._commands.answer(self._charger, action, payload)

    # What the back end's commands ask of it.

    def trigger(self, action: str) -> None:
        if action == "Heartbeat":
            asyncio.get_running_loop().call_later(AFTER_REPLY_SECONDS, self._send_aside, action, {})
        elif action == "BootNotification":
            asyncio.get_running_loop().call_later(AFTER_REPLY_SECONDS, self._boot_now)
        else:
            self._triggered.add(action)

    def set_heartbeat(self, seconds: float) -> None:
        self._machine.see_heartbeat_interval(seconds, _now())
        self.step()

    async def starts_told(self) -> None:
        await self.verdicts.all_told()

    @property
    def _charger(self) -> ChargerStatus:
        return self._site.status().charger(self._name)

    @property
    def _table(self) -> BackendTable:
        """One that has left the site file still has its times."""
        return self._site.config.backend or BackendTable.model_construct(url="")

    @property
    def _boot_due(self) -> bool:
        return self.memory.boot_due(has_booted=any(self._charger.identity))

    @property
    def _is_current(self) -> bool:
        """Whether its line is to the back end that the site file names now."""
        return self.memory.account == self._account()

    def _account(self) -> str:
        backend = self._site.config.backend
        return f"{backend.place}/{self._charger.table.backend_id or self._name}" if backend else ""

    def _facts(self) -> machine.Facts:
        site = self._site
        table = self._table
        own = self._charger.table
        # While the charger is offline, it is offline to the back end too.
        online = self._name in site.connections and not self._charger.unbillable
        has_work = online or not self.outbox.empty
        facts = machine.Facts(
            address=(table.url, table.ca_file, own.backend_id, configured_password(own)),
            wanted=has_work and site.config.backend is not None,
            boot_due=self._boot_due,
            reply_seconds=table.reply_seconds,
            retry_seconds=table.retry_seconds,
            bills_wait=self.outbox.has_bills,
        )
        if not self._machine.connected or facts.boot_due or not (head := self._head()):
            return facts
        return facts._replace(
            head=head,
            head_from=self._turn_of(head) if head.is_bill else LONG_AGO,
            bill_behind=self.outbox.has_bill_behind(head),
        )

    def _head(self) -> Message | None:
        """The first that can go to this back end."""
        while head := self.outbox.head():
            head = self._translation.first(head)
            if (why := self._translation.objection(head)) is None:
                return head
            self._give_up(head, why)
        return None

    def _turn_of(self, bill: Message) -> Elapsed:
        ahead = self._order.ahead_of(self._name, bill, _now())
        for name in ahead:
            self._links[name].lead(self)
        return max(ahead.values(), default=LONG_AGO)

    def _carry_out(self, action: machine.Action) -> None:
        match action:
            case machine.Dial(refusals):
                table = self._charger.table
                self.memory.account = self._account()
                passwords = self.memory.passwords(table)
                self._line = Line(self._site, self._name, self._chargers_end, self)
                password = passwords[refusals % len(passwords)]
                self._line.dial(self._table, table.backend_id or table.id, password)
            case machine.HangUp():
                self._hang_up()
            case machine.GiveUp(message, why):
                self._give_up(message, why)
            case Send():
                self._send(action)

    def _send(self, send: Send) -> None:
        assert self._line
        self._sending = send.message
        if message := send.message:
            action = message.action
            payload = self._translation.payload(message, self._site.clock.now())
        elif send.boot:
            action = "BootNotification"
            self._booting = self.memory.last_boot
            payload = self.memory.last_boot or translation.boot_of(self._charger.identity)
            if payload is self._refused_boot:
                self._refused_boot = None  # the two forms take turns
                payload = translation.boot_of(self._charger.identity)
        else:
            action = "Heartbeat"
            payload = {}
        late = partial(self._see_reply, send, payload)
        call = Call(action, payload, self._table.reply_seconds, late=late)
        self._line.call_then(call, partial(self._see_outcome, self._line, send, payload))

    def _see_outcome(
        self, line: Line, send: Send, payload: Payload, outcome: asyncio.Future[Payload]
    ) -> None:
        error = outcome.exception()
        if line is not self._line:
            return
        if error is None:
            self._see_reply(send, payload, outcome.result())
        elif isinstance(error, RefusedError):
            self._refused_boot = payload if send.boot else self._refused_boot
            self._machine.see_refusal(send, error, _now())
            self.step()
        elif isinstance(error, NoReplyError) and not line.ended:  # or `see_loss` follows
            self._machine.see_silence(send, _now())
            self.step()

    def _see_reply(self, send: Send, payload: Payload, reply: Payload) -> None:
        message = send.message
        if message and message.action == START and payloads.given_id(reply) is None:
            error = RefusedError("FormationViolation", "its reply has no transactionId")
            self._machine.see_refusal(send, error, _now())
        else:
            self._machine.see_reply(send)
            if send.boot:
                self._see_registration(self._booting, reply)
            elif message:
                if reply and self._is_current:
                    self.verdicts.hear(payload, reply)
                self.verdicts.take(message, reply, news=self._finish(message))
        self.step()

    def _see_registration(self, boot: Payload | None, reply: Payload) -> None:
        status = words.status(reply) or "an error"
        interval = max(fields.integer(fields.get(reply, "interval")) or 0, 0)
        self._machine.see_registration(status, interval, _now())
        if status == "accepted":
            self._commands.end_other_caps(self._name)
            self.memory.see_registration(boot)

    def _give_up(self, message: Message, why: str | None) -> None:
        first = not self._state.set_aside
        why = why and printable(why, 250)
        if self._finish(message, why) and why and (first or message.is_bill):
            text = f"A {message.action} for the back end is set aside, and kept: {why}."
            self._site.log("warning", text, self._name)

    def _finish(self, message: Message, refusal: str | None = None) -> bool:
        """Returns whether that is news."""
        self._order.see_progress(self._name, _now())
        if message.serial == translation.INTRODUCTION:
            return self._translation.see_introduced(message)
        if message.is_bill:
            self._release_followers()
        return self.outbox.finish(message, refusal)

    def _release_followers(self) -> None:
        while self._followers:
            asyncio.get_running_loop().call_soon(self._followers.pop().step)

    def _send_aside(self, action: str, payload: Payload) -> None:
        """Outside the outbox. What becomes of it does not matter."""
        if self._line and self._machine.connected:
            call = Call(action, payload, self._table.authorize_seconds)
            self._line.call_then(call, lambda outcome: outcome.exception())

    def _boot_now(self) -> None:
        self._machine.see_boot_asked_for()
        self.step()

    def _hang_up(self) -> None:
        if line := self._line:
            self._line = None
            line.hang_up()

    def _show_state(self) -> None:
        state = self._site.backend_links[self._name] = self._state
        problem = self._machine.problem and printable(self._machine.problem)
        if problem and not state.problem:
            self._site.log("warning", problem, self._name)
        elif state.problem and not problem and self._machine.connected:
            self._site.log("info", "Connected to the back end.", self._name)
        state.problem = problem
        state.connected = self._machine.connected

    def _set_timer(self, at: Elapsed) -> None:
        if at == self._timer_at:
            return
        if self._timer:
            self._timer.cancel()
        self._timer_at = at
        loop = asyncio.get_running_loop()
        self._timer = loop.call_at(float(at) + 1e-3, self._ring) if at < NEVER else None

    def _ring(self) -> None:
        self._timer_at = NEVER
        self.step()

    async def _until(self, condition: Callable[[], bool], until: Elapsed) -> None:
        self._watchers.add(stepped := asyncio.Event())
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout_at(float(until)):
                    while not condition():
                        stepped.clear()
                        await stepped.wait()
        finally:
            self._watchers.discard(stepped)


def _machine_for(charger: str) -> LinkMachine:
    return LinkMachine(spread=0.75 + zlib.crc32(charger.encode()) % 100 / 200)


def _now() -> Elapsed:
    return Elapsed(asyncio.get_running_loop().time())
