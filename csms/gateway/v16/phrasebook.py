"""Commissioning's calls in 1.6 (5.3, 5.5, 5.7, 5.8 and 9). See `shared.phrasebook.Phrasebook`."""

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
from csms.gateway.v16 import payloads

SAMPLED = "MeterValuesSampledData"
INTERVAL = "MeterValueSampleInterval"
KEYS = {
    Setting.UNITS: "ChargingScheduleAllowedChargingRateUnit",
    Setting.HIGHEST_LEVEL: "ChargeProfileMaxStackLevel",
    Setting.CONNECTORS: "NumberOfConnectors",
    Setting.MOST_PROFILES: "MaxChargingProfilesInstalled",
    Setting.PRE_BOOT: "Cst_PreBootTransactions",  # MicroOcpp's
    Setting.IGNORED_OFFLINE: "IgnoredProfilePurposesOffline",  # libocpp's, and so EVerest's
    Setting.SWITCHES: "ConnectorSwitch3to1PhaseSupported",
    Setting.SAMPLED: SAMPLED,
    Setting.INTERVAL: INTERVAL,
}
SETTINGS = {key.lower(): setting for setting, key in KEYS.items()}
LONGEST_VALUE = 500  # 7.29


def name(setting: Setting) -> str:
    return KEYS[setting]


def read(seconds: float) -> Conversation[Configuration]:
    keys = {}
    answered = False
    for payload in {}, {"key": list(KEYS.values())}:  # some refuse to list everything
        try:
            reply = yield payloads.call("GetConfiguration", payload, min(seconds, REPLY_SECONDS))
        except RefusedError as error:
            answered = error.unsupported
            continue
        except CallFailedError:
            break
        answered = True
        for entry in fields.objects(fields.get(reply, "configurationKey")):
            if setting := SETTINGS.get(fields.text(fields.get(entry, "key")).lower()):
                value = fields.text(fields.get(entry, "value"), LONGEST_VALUE)
                keys[setting] = Key(value, read_only=fields.flag(fields.get(entry, "readonly")))
        if keys:
            break
    return Configuration(keys, answered)


def change(setting: Setting, value: str, seconds: float) -> Conversation[str]:
    payload = {"key": KEYS[setting], "value": value[:LONGEST_VALUE]}
    reply = yield from attempt(payloads.call("ChangeConfiguration", payload, seconds))
    return words.status(reply)


def clear(criteria: Criteria, seconds: float) -> Call:
    keys = "id", "chargingProfilePurpose", "connectorId", "stackLevel"
    payload = {key: value for key, value in zip(keys, criteria, strict=True) if value is not None}
    return payloads.call("ClearChargingProfile", payload, seconds)


def read_back(connector: int, unit: str, ahead_seconds: int, seconds: float) -> Call:
    payload = {"connectorId": connector, "duration": ahead_seconds, "chargingRateUnit": unit}
    return payloads.call("GetCompositeSchedule", payload, seconds)


def schedule_in(reply: Payload) -> object:
    return fields.get(reply, "chargingSchedule")
