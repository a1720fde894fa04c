"""What one charger's link to the back end does next. It does no I/O, and time is an argument.

    IDLE -> DIALLING -> BOOTING -> FORWARDING <-> DOUBTING
               ^          ^  v
              AWAY       PENDING

A connection that fails leads to AWAY. One that is no longer wanted, or that a reload has given
another address, leads through LEAVING to IDLE.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from csms.control.driver.wire import RefusedError
from csms.control.timekeeping import LONG_AGO, LONGEST_RETRY_SECONDS, NEVER, Elapsed
from csms.runtime.backend.message import Message
from csms.runtime.backend.patience import Patience

STEADY_SECONDS = 60  # a connection that lasts so long starts the waits from the shortest again
URGED_SECONDS = 0.5  # the wait between two attempts to connect, while a driver waits too
HURRIED_DOUBLINGS = 4  # of a wait that keeps a bill waiting too
SILENT_CALLS = 2  # in a row, after which the connection is given up
BILL_REPLIES = 4  # the wait for a bill's answer, in `reply_seconds`: a repeat might double it
USUAL_HEARTBEAT_SECONDS = 300.0  # if the back end names no interval
LONGEST_BOOT_SECONDS = 3600  # that it may ask a boot to wait
BOOT_RETRIES = 10  # the wait if it asks for none, in `retry_seconds`
MUTE = "it stopped answering"
NO_ANSWER = "The back end takes the connection, but has not answered on it."
CLOSED = "it closed the connection"


class Stage(Enum):
    """Where a link stands."""

    IDLE = auto()  # no connection is wanted
    AWAY = auto()  # the last one failed, and the next waits its turn
    DIALLING = auto()
    BOOTING = auto()  # until its boot is accepted, a charger sends nothing else (4.2)
    PENDING = auto()  # it was not, and the next waits its turn
    FORWARDING = auto()
    DOUBTING = auto()  # a message has failed; a Heartbeat shows whether the back end is at fault
    LEAVING = auto()  # as soon as no answer is awaited


class Facts(NamedTuple):
    """What the link depends on, as it is now."""

    address: Hashable  # where it connects, and as whom
    wanted: bool
    boot_due: bool
    reply_seconds: float
    retry_seconds: float
    bills_wait: bool = False
    head: Message | None = None  # the oldest that waits, once it is stored
    head_from: Elapsed = LONG_AGO  # until then, another charger's bill goes first
    bill_behind: bool = False  # that could go if the head were set aside


class Dial(NamedTuple):
    """Answer with `see_connection` or `see_loss`."""

    refusals: int  # so far, by which another form of the password is tried


@dataclass(frozen=True)
class HangUp:
    """Or stop dialling. No answer is needed."""


@dataclass(frozen=True, eq=False)
class Send:
    """Answer with `see_reply`, `see_refusal` or `see_silence`. A late reply follows a silence."""

    at: Elapsed
    message: Message | None = None
    boot: bool = False  # with neither, it is a Heartbeat


class GiveUp(NamedTuple):
    """On the head."""

    message: Message
    why: str | None  # it is set aside for that reason, or dropped if the back end has no use for it


Action = Dial | HangUp | Send | GiveUp


@dataclass(slots=True)
class _Doubt:
    """A message's last failure."""

    message: Message
    why: str
    sent_at: Elapsed
    failed_at: Elapsed
    answered: bool
    probed: bool = False
    its_own: bool = False
    silent_probes: int = 0


class LinkMachine:
    """Tell it what has happened, and call `next_action` until that has none, and by `wake_at`."""

    def __init__(self, spread: float = 1.0) -> None:
        """`spread` stretches its waits, so that a site's chargers do not all knock at once."""
        self.stage = Stage.IDLE
        self.problem: str | None = None
        self.wake_at = NEVER
        self._spread = spread
        self._address: Hashable = None
        self._patience = Patience()
        self._verdict: GiveUp | None = None

        self._losses = 0
        self._refusals = 0
        self._lost_at = LONG_AGO
        self._urged = False
        self._in_vain = False  # a call went unanswered, and none has been answered since
        self._connected_at = NEVER

        self._sent: Send | None = None
        self._silent_calls = 0
        self._unanswered_bill: Send | None = None  # on this connection
        self._doubt: _Doubt | None = None
        self._retries = 0  # of the head, whoever was at fault

        self._boot_answered_at = LONG_AGO
        self._boot_seconds = 0.0
        self._boot_asked_for = False  # since the last was sent
        self._rejected = False
        self._heartbeat_seconds = USUAL_HEARTBEAT_SECONDS
        self._heartbeat_at = NEVER

    @property
    def connected(self) -> bool:
        return self._connected_at < NEVER

    @property
    def takes_questions(self) -> bool:
        return self.stage in (Stage.FORWARDING, Stage.DOUBTING)

    @property
    def is_away(self) -> bool:
        """Whether there is no point in a driver's waiting for it."""
        waits = self.stage is Stage.AWAY and not self._urged
        return waits or self.stage in (Stage.IDLE, Stage.PENDING)

    @property
    def awaits_bill(self) -> bool:
        """Whether hanging up now might double one."""
        message = self._sent and self._sent.message
        return bool(self._unanswered_bill or (message and message.is_bill))

    def next_action(self, facts: Facts, now: Elapsed) -> Action | None:
        self.wake_at = NEVER
        if not facts.bills_wait:
            self._patience.see_no_bill()
        if verdict := self._verdict:
            self._verdict = None
            return self._give_up(verdict)
        if self.stage in (Stage.IDLE, Stage.AWAY):
            return self._dial(facts, now)
        if facts.address != self._address or not facts.wanted:
            self.stage = Stage.LEAVING
        if self.stage is Stage.LEAVING:
            return self._leave(facts, now)
        if self.stage is Stage.DIALLING or self._sent:
            return None
        if self._silent_calls >= SILENT_CALLS:
            if self._hopes_for_answer(facts, now):
                return None
            self.see_loss(MUTE, now)
            return HangUp()
        if facts.boot_due:
            return self._boot(facts, now)
        overtaken = self._doubt and facts.head and facts.head.serial != self._doubt.message.serial
        if overtaken and not self._hopes_for_answer(facts, now):
            self._end_doubt()
        return (
            self._settle_doubt(self._doubt, facts, now)
            if self._doubt
            else self._forward(facts, now)
        )

    def see_connection(self, now: Elapsed) -> None:
        self.stage = Stage.BOOTING
        self.problem = NO_ANSWER if self._in_vain else None
        self._connected_at = now
        self._heartbeat_at = now if self._in_vain else now + self._heartbeat_seconds
        self.see_boot_asked_for()

    def see_loss(self, why: str, now: Elapsed) -> None:
        """Of the connection, or of the attempt to make one."""
        if self._sent:
            self.see_silence(self._sent, now, why=CLOSED)
        self._in_vain |= self._silent_calls > 0
        steady = self.connected and now > self._connected_at + STEADY_SECONDS
        self._losses = 1 if steady else self._losses + 1
        self._refusals += not self.connected
        self._lost_at = now
        self._urged = False
        self._disconnect(Stage.AWAY)
        self.problem = f"No connection to the back end: {why}. Its messages are kept for it."

    def see_reason_to_dial(self) -> None:
        """Somebody waits, or something has changed, so the waits begin again."""
        if self.stage is Stage.AWAY and not self._rejected:
            self._urged = True
            self._losses = 0

    def see_boot_asked_for(self) -> None:
        """By the back end, or by the charger's own boot. The wait for the next is over."""
        self._boot_answered_at = LONG_AGO
        self._boot_asked_for = True
        self._rejected = False

    def see_heartbeat_interval(self, seconds: float, now: Elapsed) -> None:
        self._heartbeat_seconds = seconds
        self._heartbeat_at = now + seconds

    def see_registration(self, status: str, interval: float, now: Elapsed) -> None:
        """What the reply to a boot says. `status` is in lower case."""
        if status == "accepted":
            self.problem = None
            self.see_heartbeat_interval(interval or USUAL_HEARTBEAT_SECONDS, now)
            self.see_boot_asked_for()
            return
        self.problem = f"The back end has not accepted its boot ({status})."
        self._boot_answered_at = LONG_AGO if self._boot_asked_for else now
        self._boot_seconds = min(interval, LONGEST_BOOT_SECONDS)
        self._rejected = status == "rejected"

    def see_reply(self, send: Send) -> None:
        self._see_answer(send)
        if send.message:
            self._patience.see_end(send.message, delivered=True)
            if not self._doubt or self._doubt.message.serial == send.message.serial:
                self._end_doubt()
        elif self._doubt and not send.boot:
            self._blame_message(self._doubt)

    def see_refusal(self, send: Send, error: RefusedError, now: Elapsed) -> None:
        self._see_answer(send)
        why = f"it answered {error.code}: {error.description}"
        if send.boot:
            self.see_registration("an error", 0.0, now)
        elif (message := send.message) is None:
            if self._doubt and error.unsupported:
                self._blame_message(self._doubt)
            elif self._doubt:
                self._doubt.probed = True
                self.problem = f"The back end fails even on a Heartbeat: {why}."
        elif error.unsupported and not message.of_a_transaction:  # such as a security event
            self._verdict = GiveUp(message, None)
        elif error.unsupported or error.blames_payload:  # it would only come again
            self._verdict = GiveUp(message, why)
        else:
            self._doubt = _Doubt(message, why, send.at, now, answered=True)

    def see_silence(self, send: Send, now: Elapsed, why: str = "it did not answer") -> None:
        if send is not self._sent:
            return
        self._sent = None
        self._silent_calls += 1
        if send.boot:
            self.see_registration("no answer", now - send.at, now)
        elif message := send.message:
            self._doubt = _Doubt(message, why, send.at, now, answered=False)
            self._unanswered_bill = send if message.is_bill else None
        elif self._doubt:
            self._doubt.silent_probes += 1
        else:
            self._heartbeat_at = now

    def _dial(self, facts: Facts, now: Elapsed) -> Dial | None:
        if facts.address != self._address:
            self._begin_afresh(facts.address)
        if not facts.wanted:
            self.stage = Stage.IDLE
            self.problem = None
            return None
        if self.stage is Stage.AWAY:
            seconds = self._wait_seconds(max(self._losses - 1, 0), facts)
            due = self._lost_at + (min(seconds, URGED_SECONDS) if self._urged else seconds)
            if not self._has_come(max(due, self._boot_at(facts)) if self._rejected else due, now):
                return None
        self.stage = Stage.DIALLING
        return Dial(self._refusals)

    def _begin_afresh(self, address: Hashable) -> None:
        self._address = address
        self.stage = Stage.IDLE
        self._losses = 0
        self._refusals = 0
        self._in_vain = False
        self._patience = Patience()
        self._end_doubt()
        self.see_boot_asked_for()

    def _leave(self, facts: Facts, now: Elapsed) -> HangUp | None:
        if (self._sent and self._sent.message) or self._hopes_for_answer(facts, now):
            return None
        self._disconnect(Stage.IDLE)
        return HangUp()

    def _disconnect(self, stage: Stage) -> None:
        self.stage = stage
        self._connected_at = NEVER
        self._sent = None
        self._silent_calls = 0
        self._unanswered_bill = None

    def _boot(self, facts: Facts, now: Elapsed) -> Send | None:
        if not self._has_come(self._boot_at(facts), now):
            self.stage = Stage.PENDING
            return None
        self.stage = Stage.BOOTING
        self._boot_asked_for = False
        return self._send(Send(now, boot=True))

    def _boot_at(self, facts: Facts) -> Elapsed:
        return self._boot_answered_at + (self._boot_seconds or BOOT_RETRIES * facts.retry_seconds)

    def _forward(self, facts: Facts, now: Elapsed) -> Action | None:
        self.stage = Stage.FORWARDING
        if head := facts.head:
            if why := self._patience.lost_with(head, facts.bill_behind, facts.reply_seconds):
                return self._give_up(GiveUp(head, why))
            if self._has_come(facts.head_from, now):
                return self._send(Send(now, head))
        return self._beat_if_due(now)

    def _settle_doubt(self, doubt: _Doubt, facts: Facts, now: Elapsed) -> Action | None:
        self.stage = Stage.DOUBTING
        if not doubt.probed and doubt.silent_probes < SILENT_CALLS:
            return self._send(Send(now))
        if self._hopes_for_answer(facts, now):
            return None
        doublings = min(self._retries, HURRIED_DOUBLINGS) if facts.bill_behind else self._retries
        wait_seconds = self._wait_seconds(doublings, facts)
        if self._patience.lost_with(doubt.message, facts.bill_behind, facts.reply_seconds):
            wait_seconds = 0.0
        if not self._has_come(doubt.failed_at + wait_seconds, now):
            return self._beat_if_due(now)
        if doubt.its_own and facts.bill_behind:
            seconds = doubt.failed_at - doubt.sent_at if doubt.answered else facts.reply_seconds
            self._patience.see_bill_held(seconds + wait_seconds)
        self._doubt = None
        self._unanswered_bill = None
        self._retries += 1
        return self._forward(facts, now)

    def _blame_message(self, doubt: _Doubt) -> None:
        if not doubt.its_own:
            self._patience.see_failure(doubt.message, doubt.why, answered=doubt.answered)
        doubt.probed = True
        doubt.its_own = True
        self._losses = 0

    def _give_up(self, verdict: GiveUp) -> GiveUp:
        self._patience.see_end(verdict.message, delivered=False)
        self._end_doubt()
        return verdict

    def _end_doubt(self) -> None:
        self._doubt = None
        self._unanswered_bill = None
        self._retries = 0

    def _see_answer(self, send: Send) -> None:
        self._silent_calls = 0
        self._in_vain = False
        if not send.boot:
            self.problem = None
        if send is self._sent:
            self._sent = None

    def _hopes_for_answer(self, facts: Facts, now: Elapsed) -> bool:
        bill = self._unanswered_bill
        return bool(bill and not self._has_come(bill.at + BILL_REPLIES * facts.reply_seconds, now))

    def _beat_if_due(self, now: Elapsed) -> Send | None:
        if not self._has_come(self._heartbeat_at, now):
            return None
        self._heartbeat_at = now + self._heartbeat_seconds
        return self._send(Send(now))

    def _send(self, send: Send) -> Send:
        self._sent = send
        return send

    def _wait_seconds(self, doublings: int, facts: Facts) -> float:
        seconds: float = facts.retry_seconds * 2 ** min(doublings, 20)
        return min(seconds, LONGEST_RETRY_SECONDS) * self._spread

    def _has_come(self, moment: Elapsed, now: Elapsed) -> bool:
        if now < moment:
            self.wake_at = min(self.wake_at, moment)
        return now >= moment
