"""The calls that commissioning needs. Each version writes them in its own words."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol

from csms.config.site import ChargerTable
from csms.control.driver.wire import Call, Conversation, Payload
from csms.gateway import fields
from csms.gateway.shared.profiles import Criteria

ENERGY = "Energy.Active.Import.Register"
POWER = "Power.Active.Import"
CURRENT = "Current.Import"
REPLY_SECONDS = 5  # to a question about settings; the default profile waits for it


class Setting(Enum):
    """A configuration key of 1.6, or a variable of 2.0.1."""

    UNITS = auto()
    HIGHEST_LEVEL = auto()
    CONNECTORS = auto()
    MOST_PROFILES = auto()
    PRE_BOOT = auto()
    IGNORED_OFFLINE = auto()
    SWITCHES = auto()
    PICKS_PHASE = auto()
    SAMPLED = auto()
    INTERVAL = auto()
    SMART_CHARGING = auto()
    SAMPLING = auto()
    SAMPLED_AT_START = auto()
    SAMPLED_AT_END = auto()
    START_POINT = auto()
    STOP_POINT = auto()
    READ_AT_ONCE = auto()


class Key(NamedTuple):
    """One setting, as the charger gave it."""

    value: str = ""
    read_only: bool = False

    @property
    def members(self) -> list[str]:
        """Of a list."""
        return [each for each in map(str.strip, self.value.split(",")) if each]


@dataclass(frozen=True)
class Configuration:
    """Those of a charger's settings that Taper uses. There are none if it did not answer."""

    keys: dict[Setting, Key]
    answered: bool = True  # if only to say that it has no such call
    set_right: bool = False  # it used to drop its profiles offline
    limits_off: bool = False  # it may accept profiles, and heed none
    off_until_boot: bool = False
    problems: dict[str, str | None] = field(default_factory=dict)  # by kind; None if it is not so

    def __getitem__(self, setting: Setting) -> Key:
        return self.keys.get(setting, Key())

    @property
    def watts_only(self) -> bool:
        allowed = {unit.lower() for unit in self[Setting.UNITS].members}
        return bool(allowed & {"power", "w"}) and not allowed & {"current", "a"}

    @property
    def max_stack_level(self) -> int | None:
        return fields.integer(self[Setting.HIGHEST_LEVEL].value)

    @property
    def connectors(self) -> int | None:
        return fields.integer(self[Setting.CONNECTORS].value)

    @property
    def max_profiles(self) -> int | None:
        return fields.integer(self[Setting.MOST_PROFILES].value)

    @property
    def charges_before_boot(self) -> bool:
        return fields.flag(self[Setting.PRE_BOOT].value)

    @property
    def ignored_offline(self) -> set[str]:
        """The purposes of profile that it drops when its link does, in lower case."""
        return {each.lower() for each in self[Setting.IGNORED_OFFLINE].members}

    @property
    def picks_phase(self) -> bool:
        """Whether a car on one phase can be put on any of the three."""
        return fields.flag(self[Setting.PICKS_PHASE].value)

    @property
    def switches_phases(self) -> bool:
        return fields.flag(self[Setting.SWITCHES].value) or self.picks_phase

    def lacks_metering(self, table: ChargerTable) -> bool:
        """Whether it may have lost what it was set to report, as some do in a reboot."""
        interval = self[Setting.INTERVAL]
        sampled = self[Setting.SAMPLED]
        if interval.value == "0" and not interval.read_only:
            return True
        needed = [POWER, CURRENT] if table.measurands is None else table.measurands
        return not (sampled.read_only or set(sampled.members) >= set(needed))


class Phrasebook(Protocol):
    """One version's."""

    def name(self, setting: Setting) -> str:
        """As an installer finds it on the charger."""

    def read(self, seconds: float) -> Conversation[Configuration]: ...
    def change(self, setting: Setting, value: str, seconds: float) -> Conversation[str]:
        """The charger's status in lower case, or nothing if the call fails."""

    def clear(self, criteria: Criteria, seconds: float) -> Call: ...
    def read_back(self, connector: int, unit: str, ahead_seconds: int, seconds: float) -> Call:
        """GetCompositeSchedule."""

    def schedule_in(self, reply: Payload) -> object: ...
