"""Reading and changing a charger's configuration keys (sections 5.3, 5.8 and 9)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from csms.config.site import ChargerTable, SiteTable
from csms.control.driver.wire import CallFailedError, Conversation, RefusedError, attempt
from csms.gateway import fields
from csms.gateway.v16 import payloads

ENERGY = "Energy.Active.Import.Register"
POWER = "Power.Active.Import"
CURRENT = "Current.Import"
MEASURANDS = ([ENERGY, POWER, CURRENT], [ENERGY, POWER], [ENERGY, CURRENT], [ENERGY])
VOLTAGE = "Voltage"
MOST_MEASURANDS = 10  # a longer list only fills frames, so it is cut down to ours

UNITS = "ChargingScheduleAllowedChargingRateUnit"
HIGHEST_LEVEL = "ChargeProfileMaxStackLevel"
CONNECTORS = "NumberOfConnectors"
MOST_PROFILES = "MaxChargingProfilesInstalled"
PRE_BOOT = "Cst_PreBootTransactions"  # MicroOcpp's
IGNORED_OFFLINE = "IgnoredProfilePurposesOffline"  # libocpp's, and so EVerest's
SWITCHES = "ConnectorSwitch3to1PhaseSupported"
SAMPLED = "MeterValuesSampledData"
INTERVAL = "MeterValueSampleInterval"
KEYS = [
    UNITS, HIGHEST_LEVEL, CONNECTORS, MOST_PROFILES, PRE_BOOT, IGNORED_OFFLINE, SWITCHES, SAMPLED,
    INTERVAL,
]  # fmt: skip
KEYS_BY_LOWER_CASE = {key.lower(): key for key in KEYS}
LONGEST_VALUE = 500  # 7.29
REPLY_SECONDS = 5  # the default profile waits for this


def with_needed(measurands: str, table: ChargerTable) -> list[str]:
    """That list, and whatever else Taper reads."""
    needed = MEASURANDS[0] + (["SoC"] if table.kind == "dc" else [])
    given = [name for name in map(str.strip, measurands.split(",")) if name]
    return list(dict.fromkeys(given + (needed if table.measurands is None else table.measurands)))


class Key(NamedTuple):
    """One setting, as the charger gave it."""

    value: str = ""
    read_only: bool = False


@dataclass(frozen=True)
class Configuration:
    """Those of a charger's keys that Taper uses. There are none if it did not answer."""

    keys: dict[str, Key]
    answered: bool = True  # if only to say that it has no such call
    set_right: bool = False  # it used to drop its profiles offline

    def __getitem__(self, name: str) -> Key:
        return self.keys.get(name, Key())

    @property
    def watts_only(self) -> bool:
        allowed = {unit.strip() for unit in self[UNITS].value.lower().split(",")}
        return bool(allowed & {"power", "w"}) and not allowed & {"current", "a"}

    @property
    def max_stack_level(self) -> int | None:
        return fields.integer(self[HIGHEST_LEVEL].value)

    @property
    def connectors(self) -> int | None:
        return fields.integer(self[CONNECTORS].value)

    @property
    def max_profiles(self) -> int | None:
        return fields.integer(self[MOST_PROFILES].value)

    @property
    def charges_before_boot(self) -> bool:
        return fields.flag(self[PRE_BOOT].value)

    @property
    def ignored_offline(self) -> set[str]:
        """The purposes of profile that it drops when its link does, in lower case."""
        return {each.strip() for each in self[IGNORED_OFFLINE].value.lower().split(",")} - {""}

    def lacks_metering(self, table: ChargerTable) -> bool:
        """Whether it may have lost what it was set to report, as some do in a reboot."""
        if self[INTERVAL].value == "0" and not self[INTERVAL].read_only:
            return True
        listed = {name.strip() for name in self[SAMPLED].value.split(",")}
        if self[SAMPLED].read_only or table.measurands is not None:
            return not (self[SAMPLED].read_only or listed >= set(table.measurands or ()))
        return not listed >= {POWER, CURRENT}

    @property
    def switches_phases(self) -> bool:
        return fields.flag(self[SWITCHES].value)


@dataclass(frozen=True)
class ReadConfiguration:
    """GetConfiguration. A setting that undoes profiles is set right, if the charger lets it be."""

    def converse(self, seconds: float) -> Conversation[Configuration]:
        found = yield from self._read(seconds)
        if not found.ignored_offline or found[IGNORED_OFFLINE].read_only:
            return found
        payload = {"key": IGNORED_OFFLINE, "value": ""}
        reply = yield from attempt(payloads.call("ChangeConfiguration", payload, seconds))
        if payloads.status(reply) != "accepted":
            return found
        again = yield from self._read(seconds)
        return replace(again, set_right=not again.ignored_offline) if again.keys else found

    def _read(self, seconds: float) -> Conversation[Configuration]:
        keys = {}
        answered = False
        for payload in {}, {"key": KEYS}:  # some refuse to list everything
            try:
                reply = yield payloads.call(
                    "GetConfiguration", payload, min(seconds, REPLY_SECONDS)
                )
            except RefusedError as error:
                answered = error.unsupported
                continue
            except CallFailedError:
                break
            answered = True
            for entry in fields.objects(fields.get(reply, "configurationKey")):
                if name := KEYS_BY_LOWER_CASE.get(fields.text(fields.get(entry, "key")).lower()):
                    value = fields.text(fields.get(entry, "value"), LONGEST_VALUE)
                    keys[name] = Key(value, read_only=fields.flag(fields.get(entry, "readonly")))
            if keys:
                break
        return Configuration(keys, answered)


class MeteringSet(NamedTuple):
    """What the operator must do by hand, by kind."""

    problems: dict[str, str]


class SetMetering(NamedTuple):
    """Have the charger report what Taper reads, and often enough."""

    first_attempt: bool  # a later one asks for less
    with_voltage: bool = False  # where watts must be turned into amps

    def converse(
        self, known: Configuration | None, site: SiteTable, table: ChargerTable, shared: bool
    ) -> Conversation[MeteringSet]:
        """If the readings are `shared` with a back end, none that it gets is switched off."""
        problems: dict[str, str] = {}

        def change(key: str, value: str) -> Conversation[bool]:
            payload = {"key": key, "value": value[:LONGEST_VALUE]}
            reply = yield from attempt(
                payloads.call("ChangeConfiguration", payload, site.reply_seconds)
            )
            if payloads.status(reply) == "rebootrequired":
                text = f"Its new {key} applies after a reboot; reset it when it is idle."
                problems.setdefault("reboot", text)
            return payloads.status(reply) in ("accepted", "rebootrequired")

        if known is None:
            known = yield from ReadConfiguration().converse(site.reply_seconds)
        wanted = str(site.reading_seconds)
        to_change = known[INTERVAL].value != wanted and not known[INTERVAL].read_only
        if to_change and not (yield from change(INTERVAL, wanted)):
            problems["interval"] = f"It would not set {INTERVAL} to {wanted}; set it by hand."

        listed = {name.strip() for name in known[SAMPLED].value.split(",")}
        choices = self._choices(known[SAMPLED].value, listed, table, shared)
        for choice in [] if known[SAMPLED].read_only else choices:
            will_do = listed >= set(choice) and (shared or len(listed) <= MOST_MEASURANDS)
            if will_do or (yield from change(SAMPLED, ",".join(choice))):
                return MeteringSet(problems)
        if choices and not listed & {POWER, CURRENT}:
            problems["measurands"] = (
                f"It would not report power or current, so unused current is noticed late. "
                f"Add {CURRENT} to its {SAMPLED} by hand."
            )
        return MeteringSet(problems)

    def _choices(
        self, present: str, listed: set[str], table: ChargerTable, shared: bool
    ) -> list[list[str]]:
        """The fullest first."""
        if table.measurands is not None:
            return [table.measurands] if table.measurands else []
        if not self.first_attempt:
            return [MEASURANDS[-1]]
        choices = [with_needed(present, table)] if shared else []
        if "SoC" in listed or table.kind == "dc":
            choices.append([*MEASURANDS[0], "SoC"])
        choices += MEASURANDS
        if self.with_voltage and VOLTAGE not in choices[0]:
            choices.insert(0, [*choices[0], VOLTAGE])
        return choices
