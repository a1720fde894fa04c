"""Two steps of commissioning: reading a charger's settings, and having it report."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from csms.config.site import ChargerTable, SiteFile
from csms.control.driver.wire import Conversation
from csms.gateway.shared.phrasebook import (
    CURRENT,
    ENERGY,
    POWER,
    Configuration,
    Phrasebook,
    Setting,
)

MEASURANDS = ([ENERGY, POWER, CURRENT], [ENERGY, POWER], [ENERGY, CURRENT], [ENERGY])
VOLTAGE = "Voltage"
MOST_MEASURANDS = 10  # a longer list only fills frames, so it is cut down to ours
AFTER_REBOOT = "Its new {name} applies after a reboot; reset it when it is idle."


def with_needed(measurands: str, table: ChargerTable) -> list[str]:
    """That list, and whatever else Taper reads."""
    needed = MEASURANDS[0] + (["SoC"] if table.kind == "dc" else [])
    given = [name for name in map(str.strip, measurands.split(",")) if name]
    return list(dict.fromkeys(given + (needed if table.measurands is None else table.measurands)))


@dataclass(frozen=True)
class ReadConfiguration:
    """A setting that undoes profiles is set right, if the charger lets it be."""

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Configuration]:
        found = yield from phrases.read(seconds)
        if not found.ignored_offline or found[Setting.IGNORED_OFFLINE].read_only:
            return found
        if (yield from phrases.change(Setting.IGNORED_OFFLINE, "", seconds)) != "accepted":
            return found
        again = yield from phrases.read(seconds)
        return replace(again, set_right=not again.ignored_offline) if again.keys else found


class MeteringSet(NamedTuple):
    """What the operator must do by hand, by kind."""

    problems: dict[str, str]


class SetMetering(NamedTuple):
    """Have the charger report what Taper reads, and often enough."""

    first_attempt: bool  # a later one asks for less
    with_voltage: bool = False  # where watts must be turned into amps

    def converse(
        self,
        phrases: Phrasebook,
        known: Configuration | None,
        config: SiteFile,
        table: ChargerTable,
    ) -> Conversation[MeteringSet]:
        """If the readings are shared with a back end, none that it gets is switched off."""
        site = config.site
        shared = config.backend is not None
        problems: dict[str, str] = {}

        def change(setting: Setting, value: str) -> Conversation[bool]:
            status = yield from phrases.change(setting, value, site.reply_seconds)
            if status == "rebootrequired":
                problems.setdefault("reboot", AFTER_REBOOT.format(name=phrases.name(setting)))
            return status in ("accepted", "rebootrequired")

        if known is None:
            known = yield from ReadConfiguration().converse(phrases, site.reply_seconds)
        interval = known[Setting.INTERVAL]
        wanted = str(site.reading_seconds)
        to_change = interval.value != wanted and not interval.read_only
        if to_change and not (yield from change(Setting.INTERVAL, wanted)):
            name = phrases.name(Setting.INTERVAL)
            problems["interval"] = f"It would not set {name} to {wanted}; set it by hand."

        sampled = known[Setting.SAMPLED]
        listed = set(sampled.members)
        choices = self._choices(sampled.value, listed, table, shared)
        for choice in [] if sampled.read_only else choices:
            will_do = listed >= set(choice) and (shared or len(listed) <= MOST_MEASURANDS)
            if will_do or (yield from change(Setting.SAMPLED, ",".join(choice))):
                return MeteringSet(problems)
        if choices and not listed & {POWER, CURRENT}:
            problems["measurands"] = (
                f"It would not report power or current, so unused current is noticed late. "
                f"Add {CURRENT} to its {phrases.name(Setting.SAMPLED)} by hand."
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
