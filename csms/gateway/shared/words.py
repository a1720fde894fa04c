"""Statuses, times and notices, which both versions write alike."""

from datetime import UTC, datetime

from csms.config.text import printable
from csms.control.actions import Log
from csms.control.commands import Response
from csms.control.driver.reports import Answer, SecurityEvent
from csms.control.driver.wire import Payload
from csms.control.events import Noticed
from csms.gateway import fields
from csms.gateway.heartbeat import HEARTBEAT_SECONDS
from csms.gateway.security.secrets import redact

MAX_ID = 2**31 - 1  # an integer in OCPP has 32 bits
LATEST_TIME = 2.5e11  # its year has four digits
LONGEST_TECH_INFO = 255  # in the schemas of a security event
DONE = "accepted", "unlocked"
POSTPONED = "scheduled", "rebootrequired"
REFUSED = (
    "rejected", "notsupported", "notimplemented", "unlockfailed", "unknown", "unknownconnector",
    "ongoingauthorizedtransaction", "unknowncomponent", "unknownvariable", "failed",
)  # fmt: skip


def status(reply: Payload) -> str:
    """In lower case."""
    return fields.text(fields.get(reply, "status")).lower()


def response(reply: Payload, key: str = "status") -> Response:
    word = fields.text(fields.get(reply, key))
    if word.lower() in DONE + POSTPONED:
        return Response(accepted=True, word=word, postponed=word.lower() in POSTPONED)
    return Response(accepted=False if word.lower() in REFUSED else None, word=word)


def wire_time(time: float) -> str:
    moment = datetime.fromtimestamp(min(max(time, 0), LATEST_TIME), UTC)
    return moment.isoformat(timespec="seconds").replace("+00:00", "Z")


def nothing(answer: Answer) -> Payload:
    return {}


def current_time(answer: Answer) -> Payload:
    return {"currentTime": wire_time(answer.time)}


def boot_accepted(answer: Answer) -> Payload:
    return current_time(answer) | {"status": "Accepted", "interval": HEARTBEAT_SECONDS}


def granted(answer: Answer) -> Payload:
    return {"status": "Accepted" if answer.granted else "Rejected"}


def progress(charger: str, action: str, payload: Payload) -> Log:
    word = fields.text(fields.get(payload, "status"))
    return Log("warning" if "Failed" in word else "info", f"{action}: {word}.", charger)


def security_event(payload: Payload) -> SecurityEvent:
    kind = fields.text(fields.get(payload, "type"), LONGEST_TECH_INFO)
    info = fields.text(fields.get(payload, "techInfo"), LONGEST_TECH_INFO)
    return SecurityEvent(f"Security event {kind}. {redact(info)}".strip())


def malformed(charger: str, action: str, version: str, cause: str) -> Noticed:
    text = (
        f"Its {action} does not follow OCPP {version} ({printable(cause, 200)}). "
        "What is readable is used; newer firmware may mend it."
    )
    return Noticed(charger, f"form-{action}", text)
