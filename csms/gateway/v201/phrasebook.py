"""Commissioning's calls in 2.0.1 (B05, B06, K08, K10). See `shared.phrasebook.Phrasebook`."""

from collections.abc import Sequence

from csms.control.driver.wire import (
    Call,
    CallFailedError,
    Conversation,
    Payload,
    RefusedError,
    attempt,
)
from csms.gateway import fields
from csms.gateway.shared import words
from csms.gateway.shared.phrasebook import REPLY_SECONDS, Configuration, Key, Setting
from csms.gateway.shared.profiles import Criteria
from csms.gateway.v201 import payloads
from csms.gateway.v201.payloads import Variable
from csms.gateway.v201.profiles import PURPOSES

VARIABLES = {
    Setting.SMART_CHARGING: Variable("SmartChargingCtrlr", "Enabled"),
    Setting.UNITS: Variable("SmartChargingCtrlr", "RateUnit"),
    Setting.HIGHEST_LEVEL: Variable("SmartChargingCtrlr", "ProfileStackLevel"),
    Setting.SWITCHES: Variable("SmartChargingCtrlr", "Phases3to1"),
    Setting.PICKS_PHASE: Variable("SmartChargingCtrlr", "ACPhaseSwitchingSupported"),
    # libocpp's, and so EVerest's
    Setting.IGNORED_OFFLINE: Variable("SmartChargingCtrlr", "IgnoredProfilePurposesOffline"),
    Setting.SAMPLING: Variable("SampledDataCtrlr", "Enabled"),
    Setting.SAMPLED: Variable("SampledDataCtrlr", "TxUpdatedMeasurands"),
    Setting.INTERVAL: Variable("SampledDataCtrlr", "TxUpdatedInterval"),
    Setting.SAMPLED_AT_START: Variable("SampledDataCtrlr", "TxStartedMeasurands"),
    Setting.SAMPLED_AT_END: Variable("SampledDataCtrlr", "TxEndedMeasurands"),
    Setting.START_POINT: Variable("TxCtrlr", "TxStartPoint"),
    Setting.STOP_POINT: Variable("TxCtrlr", "TxStopPoint"),
}
READ_AT_ONCE = Variable("DeviceDataCtrlr", "ItemsPerMessage", "GetVariables")
SET_AT_ONCE = READ_AT_ONCE._replace(instance="SetVariables")
LONGEST_VALUE = 1000  # that can be set


def name(setting: Setting) -> str:
    return str(VARIABLES[setting]) if setting in VARIABLES else setting.name


def read(seconds: float) -> Conversation[Configuration]:
    try:
        values = yield from get_variables(list(VARIABLES.values()), seconds)
    except CallFailedError as error:
        return Configuration({}, answered=isinstance(error, RefusedError) and error.unsupported)
    named = VARIABLES | {Setting.READ_AT_ONCE: READ_AT_ONCE}
    found = {setting: values[each] for setting, each in named.items() if each in values}
    return Configuration({setting: Key(value) for setting, value in found.items()})


def get_variables(wanted: Sequence[Variable], seconds: float) -> Conversation[dict[Variable, str]]:
    """Those that it has, and never more at once than it takes. Raises `CallFailedError`."""
    values = yield from _get([READ_AT_ONCE], seconds)
    at_once = max(fields.integer(values.get(READ_AT_ONCE)) or 1, 1)
    while wanted:
        try:
            values |= yield from _get(wanted[:at_once], seconds)
        except RefusedError as error:
            if at_once == 1 and not error.blames_payload:
                raise
            if at_once > 1:  # it may have a limit on bytes too
                at_once = 1
                continue
        wanted = wanted[at_once:]
    return values


def most_items(limit: Variable, seconds: float) -> Conversation[int]:
    """0 if it does not say. Raises `CallFailedError`."""
    return payloads.number((yield from _get([limit], seconds)).get(limit))


def change(setting: Setting, value: str, seconds: float) -> Conversation[str]:
    return set_variable(VARIABLES[setting], value, seconds)


def set_variable(variable: Variable, value: str, seconds: float) -> Conversation[str]:
    """Its status in lower case, or nothing if the call fails."""
    payload = payloads.setting(variable, value[:LONGEST_VALUE])
    reply = yield from attempt(payloads.call("SetVariables", payload, seconds))
    return payloads.setting_response(reply).word.lower()


def clear(criteria: Criteria, seconds: float) -> Call:
    """A request with no criteria would clear everything, so it is never empty."""
    if criteria.id is not None:
        return payloads.call("ClearChargingProfile", {"chargingProfileId": criteria.id}, seconds)
    assert criteria.purpose
    given = {
        "chargingProfilePurpose": PURPOSES.get(criteria.purpose, criteria.purpose),
        "evseId": criteria.connector,
        "stackLevel": criteria.level,
    }
    nested = {key: value for key, value in given.items() if value is not None}
    return payloads.call("ClearChargingProfile", {"chargingProfileCriteria": nested}, seconds)


def read_back(connector: int, unit: str, ahead_seconds: int, seconds: float) -> Call:
    payload = {"evseId": connector, "duration": ahead_seconds, "chargingRateUnit": unit}
    return payloads.call("GetCompositeSchedule", payload, seconds)


def schedule_in(reply: Payload) -> object:
    return fields.get(reply, "schedule")


def _get(wanted: Sequence[Variable], seconds: float) -> Conversation[dict[Variable, str]]:
    payload = {"getVariableData": [each.address for each in wanted]}
    reply = yield payloads.call("GetVariables", payload, min(seconds, REPLY_SECONDS))
    results = fields.objects(fields.get(reply, "getVariableResult"))[: 2 * len(wanted)]
    return {
        variable: fields.text(fields.get(result, "attributeValue"), LONGEST_VALUE)
        for result in results
        if words.response(result, "attributeStatus").accepted
        for variable in wanted
        if variable.is_named_in(result)
    }
