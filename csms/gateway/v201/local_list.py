"""The local authorization list in 2.0.1 (D01 and D02)."""

from collections.abc import Mapping

from csms.control.driver.reports import Admission
from csms.control.driver.wire import Call, CallFailedError, Conversation, Payload
from csms.gateway import fields
from csms.gateway.shared.local_list import NO_LIST, UNSUPPORTED, LocalList, Room
from csms.gateway.v201 import payloads, phrasebook
from csms.gateway.v201.payloads import Variable

AVAILABLE = Variable("LocalAuthListCtrlr", "Available")
AT_ONCE = Variable("LocalAuthListCtrlr", "ItemsPerMessage")
BYTES_AT_ONCE = Variable("LocalAuthListCtrlr", "BytesPerMessage")
SWITCHES = Variable("LocalAuthListCtrlr", "Enabled"), Variable("AuthCtrlr", "LocalAuthorizeOffline")
ENTRY_BYTES = 250  # of the longest entry that Taper writes


def synchronise(tags: Mapping[str, Admission], seconds: float) -> Conversation[str]:
    def call(action: str, payload: Payload) -> Call:
        """An empty list is written by leaving it out."""
        return payloads.call(action, {key: v for key, v in payload.items() if v != []}, seconds)

    entries = [
        {
            "idToken": payloads.id_token(tag, admission.token_type),
            "idTokenInfo": payloads.id_token_info(admission),
        }
        for tag, admission in tags.items()
        if len(tag) <= payloads.LONGEST_TAG
    ]
    return _bring_in_step(LocalList(entries, call, "versionNumber"), seconds)


def _bring_in_step(wanted: LocalList, seconds: float) -> Conversation[str]:
    """A list that is switched off takes no entries, so it is switched on first."""
    try:
        variables = [AVAILABLE, AT_ONCE, BYTES_AT_ONCE, *SWITCHES]
        values = yield from phrasebook.get_variables(variables, seconds)
    except CallFailedError:
        values = {}
    if values.get(AVAILABLE, "").lower() == "false":
        return UNSUPPORTED
    for switch in SWITCHES:
        if switch in values and not fields.flag(values[switch]):
            yield from phrasebook.set_variable(switch, "true", seconds)
    if (held := (yield from wanted.held_version())) == NO_LIST:
        return UNSUPPORTED
    most = [fields.integer(values.get(AT_ONCE))]
    if most_bytes := fields.integer(values.get(BYTES_AT_ONCE)):
        most.append(max(most_bytes // ENTRY_BYTES - 1, 1))
    at_once = min(filter(None, most), default=None)
    return (yield from wanted.send(held, Room(in_all=None, at_once=at_once)))
