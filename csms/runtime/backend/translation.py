"""A message as the present back end must have it: with no transaction id that it did not give."""

import orjson

from csms.control.driver.wire import Payload
from csms.control.records.session import Session
from csms.control.status.charger import Identity
from csms.gateway.shared import words
from csms.gateway.v16 import payloads
from csms.runtime.backend.memory import Memory
from csms.runtime.backend.message import START, Message

LATE_SECONDS = 30  # a status that has waited longer is given its time
LONGEST_NAME = 20  # of a vendor or a model (6.3)
LONGEST_FIRMWARE = 50
NO_START = "the start of its transaction has not been taken"
ELSEWHERE = (
    "its transaction began at another back end. Sending it again tells this one of the whole "
    "transaction, so see that the other does not bill it too"
)
INTRODUCTION = -1  # the serial of a start that is made up from a session's record


class Translation:
    """One charger's."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        # The operator has had messages sent again: these sessions' and, until that serial, any.
        self._starts: dict[int, Message] = {}
        self._insisted_until = 0

    def begun_elsewhere(self, sessions: set[int], account: str) -> list[int]:
        known = self._memory.sessions
        return [each for each in sessions if each in known and known[each].account != account]

    def insist(self, until_serial: int, begun_elsewhere: list[Session]) -> None:
        self._insisted_until = until_serial
        self._starts |= {session.id: _start_of(session) for session in begun_elsewhere}

    def first(self, head: Message) -> Message:
        """What must go before the head can, or else the head."""
        session = head.session or 0
        if self._memory.known(session):  # the site file has gone back to where it began
            self._starts.pop(session, None)
        return self._starts.get(session, head)

    def see_introduced(self, start: Message) -> bool:
        """Or that it cannot be. Returns whether that is news."""
        return self._starts.pop(start.session or 0, None) is not None

    def objection(self, message: Message) -> str | None:
        """Why it cannot go to this back end."""
        memory = self._memory
        if message.action == START or not message.of_a_transaction:
            return None
        if message.session is not None:
            if memory.known(message.session):
                return None
            return ELSEWHERE if message.session in memory.sessions else NO_START
        # An id that is not Taper's is from the back end that the charger came from.
        at_home = memory.first_account in (None, memory.account)
        if at_home or message.serial <= self._insisted_until:
            return None
        named = payloads.transaction(orjson.loads(message.payload)) is not None
        return "its transaction began at another back end" if named else None

    def payload(self, message: Message, now: float) -> Payload:
        payload: Payload = orjson.loads(message.payload)
        if message.action != START and (known := self._memory.known(message.session or 0)):
            return payloads.with_transaction(payload, known.id)
        if message.action == "StatusNotification" and now > message.time + LATE_SECONDS:
            # Or it would be taken for now.
            payload.setdefault("timestamp", words.wire_time(message.time))
        return payload


def boot_of(identity: Identity) -> Payload:
    """For a charger whose own has not been kept."""
    boot = {
        "chargePointVendor": identity.vendor[:LONGEST_NAME] or "Unknown",
        "chargePointModel": identity.model[:LONGEST_NAME] or "Unknown",
        "firmwareVersion": identity.firmware[:LONGEST_FIRMWARE],
    }
    return {key: value for key, value in boot.items() if value}


def _start_of(session: Session) -> Message:
    payload = {
        "connectorId": session.connector,
        "idTag": session.id_tag,
        "meterStart": round(session.register.start_wh or 0),
        "timestamp": words.wire_time(session.charger_started or session.started),
    }
    text = orjson.dumps(payload).decode()
    return Message(INTRODUCTION, session.started, START, text, session.id, session.id_tag.upper())
