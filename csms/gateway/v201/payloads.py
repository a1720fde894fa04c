"""What many 2.0.1 payloads have in common: EVSEs, tokens and variables."""

import re
from typing import NamedTuple

from csms.control.commands import Response
from csms.control.driver.reports import Admission
from csms.control.driver.wire import Call, Kind, Payload
from csms.gateway import fields
from csms.gateway.shared.words import MAX_ID, response, wire_time
from csms.gateway.v201 import schemas

LONGEST_TAG = 36
NO_TOKEN = "NoAuthorization"
CENTRAL = "Central"  # the type of a token that the server has made up
TOKEN_TYPES = {
    each.lower(): each
    for each in (
        CENTRAL, "eMAID", "ISO14443", "ISO15693", "KeyCode", "Local", "MacAddress", NO_TOKEN,
    )
}  # fmt: skip
HEXADECIMAL = re.compile(r"[0-9a-f]+", re.I)
TYPES_BY_DIGITS = {8: "ISO14443", 14: "ISO14443", 20: "ISO14443", 16: "ISO15693"}
# A reset and new credentials are meant to end the connection, and a stop must always be tried.
ALWAYS_SENT = "Reset", "CertificateSigned", "RequestStopTransaction"


class Variable(NamedTuple):
    """One of the device model's."""

    component: str
    name: str
    instance: str | None = None

    def __str__(self) -> str:
        return f"{self.component}.{self.name}" + (f"[{self.instance}]" if self.instance else "")

    @property
    def address(self) -> Payload:
        variable = {"name": self.name} | ({"instance": self.instance} if self.instance else {})
        return {"component": {"name": self.component}, "variable": variable}

    def is_named_in(self, item: Payload) -> bool:
        """Names ignore letter case."""
        variable = member(item, "variable")
        given = (
            member(item, "component").get("name"),
            variable.get("name"),
            variable.get("instance"),
        )
        return [fields.text(each).lower() for each in given] == [(e or "").lower() for e in self]


PASSWORD = Variable("SecurityCtrlr", "BasicAuthPassword")


def call(action: str, payload: Payload, seconds: float) -> Call:
    """One of Taper's own, which must follow its schema."""
    if cause := schemas.violation(action, payload):
        raise ValueError(f"an invalid {action} was about to be sent: {cause}")
    return Call(action, payload, seconds, kind=_kind(action, payload))


def setting(variable: Variable, value: str) -> Payload:
    """For SetVariables. One at a time suits every station."""
    return {"setVariableData": [variable.address | {"attributeValue": value}]}


def setting_response(reply: Payload) -> Response:
    """To the first variable of a SetVariables."""
    return response(member(reply, "setVariableResult"), "attributeStatus")


def member(payload: Payload, key: str) -> Payload:
    """An object, or the first of a list of them. It is empty if there is none."""
    if type(found := payload.get(key)) is dict:
        return found
    return next(iter(fields.objects(fields.get(payload, key))), {})


def number(value: object) -> int:
    """Of an EVSE or a connector. 0 if it is none."""
    found = fields.integer(value) or 0
    return found if 0 < found <= MAX_ID else 0


def token(payload: Payload) -> tuple[str | None, str | None]:
    """Its text and its type. A station that needs no authorisation shows an empty one."""
    if not (given := member(payload, "idToken")):
        return None, None
    kind = TOKEN_TYPES.get(fields.text(fields.get(given, "type")).lower())
    return fields.text(fields.get(given, "idToken")), kind


def id_token(tag: str, token_type: str | None) -> Payload:
    """If the operator has not said, a card's type is known by the length of its number."""
    card = TYPES_BY_DIGITS.get(len(tag)) if HEXADECIMAL.fullmatch(tag) else None
    return {"idToken": tag, "type": token_type or card or CENTRAL}


def id_token_info(admission: Admission) -> Payload:
    info = {
        "status": admission.status.value,
        "cacheExpiryDateTime": admission.expires and wire_time(admission.expires),
        "groupIdToken": admission.parent and {"idToken": admission.parent, "type": CENTRAL},
    }
    return {key: value for key, value in info.items() if value}


def _kind(action: str, payload: Payload) -> Kind | None:
    """Which calls are alike, so that one that a station hangs up on is known again."""
    match action:
        case _ if action in ALWAYS_SENT:
            return None
        case "GetVariables":
            return Kind(f"GetVariables from {payload['getVariableData'][0]['variable']['name']}")
        case "SetVariables":
            name = payload["setVariableData"][0]["variable"]["name"]
            return None if name == PASSWORD.name else Kind(f"SetVariables of {name}")
        case "TriggerMessage":
            return Kind(f"TriggerMessage for {payload['requestedMessage']}")
        case "SetChargingProfile":
            profile = payload["chargingProfile"]
            words = (
                profile["chargingProfileKind"],
                profile["chargingProfilePurpose"],
                f"in {profile['chargingSchedule'][0]['chargingRateUnit']}",
                "for an EVSE" if payload["evseId"] else "for the whole station",
            )
            return Kind(f"SetChargingProfile ({' '.join(words)})", vital=True)
        case "ClearChargingProfile":
            criteria = payload.get("chargingProfileCriteria", payload)
            return Kind(f"ClearChargingProfile by {' and '.join(criteria)}", vital=True)
    return Kind(action)
