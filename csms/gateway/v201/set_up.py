"""Commissioning in 2.0.1: the settings that it needs besides, and making way for our default."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from csms.control.actions import SetUpStep
from csms.control.driver.interface import Host
from csms.control.driver.wire import Conversation
from csms.control.timekeeping import LONG_AGO, Elapsed, Instant
from csms.gateway.shared import set_up
from csms.gateway.shared.clearing import Clear, Stage, Step
from csms.gateway.shared.configuration import AFTER_REBOOT, ReadConfiguration, SetMetering
from csms.gateway.shared.phrasebook import ENERGY, Configuration, Phrasebook, Setting
from csms.gateway.shared.sending import Sender
from csms.gateway.v201 import payloads, phrasebook
from csms.gateway.v201.clearing import Asked, AskForList, Clearing, Reported
from csms.gateway.v201.profiles import Dialect

NEEDS_CURRENT = {"EnergyTransfer", "DataSigned"}  # start points that a car at 0 A never reaches
SET_BY_HAND = "It would not let Taper set {name} to {value}, so {harm}. Set it on the charger."
HARMS = {
    Setting.SMART_CHARGING: "it may ignore its limits",
    Setting.SAMPLING: "it may report no energy",
    Setting.SAMPLED_AT_START: "each session's energy is an estimate",
    Setting.SAMPLED_AT_END: "each session's energy is an estimate",
    Setting.START_POINT: "no session begins while a new car gets 0 A, as with no fallback_a",
    Setting.STOP_POINT: "a pause ends its session, and only autostart begins another",
}


@dataclass(frozen=True)
class ReadAndMend(ReadConfiguration):
    """Also changes the settings without which limits or records would be wrong."""

    starts_at_zero: bool  # a new car gets no current

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Configuration]:
        found = yield from super().converse(phrases, seconds)
        problems: dict[str, str | None] = {_kind(setting): None for setting in HARMS}
        for setting, value in self._changes(found).items():
            status = yield from phrases.change(setting, value, seconds)
            name = phrases.name(setting)
            if not status:  # it is read again later
                found = replace(found, answered=False)
            if status == "rebootrequired":
                problems[_kind(setting)] = AFTER_REBOOT.format(name=name)
            elif status != "accepted":
                text = SET_BY_HAND.format(name=name, value=value, harm=HARMS[setting])
                problems[_kind(setting)] = text
        return replace(found, problems=problems if found.keys else {})

    def _changes(self, found: Configuration) -> dict[Setting, str]:
        changes = {}
        for setting in Setting.SMART_CHARGING, Setting.SAMPLING:
            if found[setting].value.lower() == "false":
                changes[setting] = "true"
        for setting in Setting.SAMPLED_AT_START, Setting.SAMPLED_AT_END:
            if setting in found.keys and ENERGY not in found[setting].members:
                changes[setting] = ",".join([*found[setting].members, ENERGY])
        start_points = set(found[Setting.START_POINT].members)
        if self.starts_at_zero and start_points and start_points <= NEEDS_CURRENT:
            changes[Setting.START_POINT] = "PowerPathClosed"
        if "EnergyTransfer" in (stop_points := found[Setting.STOP_POINT].members):
            others = [each for each in stop_points if each != "EnergyTransfer"]
            changes[Setting.STOP_POINT] = ",".join(others) or "PowerPathClosed"
        return changes


class WayMade(NamedTuple):
    """Whatever became of it, our default is tried next."""


class MakeWay(NamedTuple):
    """Clears what would keep our first default out."""

    clear: Clear

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[WayMade]:
        yield from self.clear.converse(phrases, seconds)
        return WayMade()


class SetUp(set_up.SetUp):
    """See `control.driver.interface.SetUp`."""

    _clearing: Clearing
    _dialect: Dialect

    def __init__(self, host: Host, dialect: Dialect, sender: Sender) -> None:
        super().__init__(host, dialect, phrasebook, Clearing(host, dialect))
        self._sender = sender
        self._way_made = False
        self._intruder_seen = False  # on this connection
        self._intruder_due = False

    @property
    def ready_for_limits(self) -> bool:
        dialect = self._dialect
        needs_no_way = (
            self._way_made or dialect.default_form is not None or dialect.takes_no_default
        )
        return super().ready_for_limits and needs_no_way

    @property
    def idle_until(self) -> Elapsed:
        return LONG_AGO if self._intruder_due else super().idle_until

    def see_limit_taken(self, connector: int, session: int) -> None:
        self._clearing.renewed[connector] = session

    def see_place_taken(self) -> None:
        """By a profile that is not ours, in a place where ours should be."""
        self._intruder_due |= not self._intruder_seen
        self._intruder_seen = True

    def next_step(self, now: Instant) -> SetUpStep | None:
        if self._intruder_due and self._clearing.stage in (Stage.CONFIRMED, Stage.TIDYING):
            self._host.log("warning", "It holds a profile that is not Taper's. Repairing.")
            self.clear_again(now)
        self._intruder_due = False
        step = super().next_step(now)
        return replace(step, needs_commit=True) if step and isinstance(step.step, MakeWay) else step

    def take_result(self, result: object, now: Instant) -> None:
        super().take_result(result, now)
        match result:
            case Asked():
                self._finish(AskForList)
                self._clearing.take_asked(result, now)
            case Reported():
                self._clearing.take_report(result, now)
            case WayMade():
                self._finish(MakeWay)
                self._open_the_way()

    def see_connection(self, now: Instant) -> None:
        self._way_made = False
        self._intruder_seen = False
        self._sender.start_afresh()
        super().see_connection(now)

    def see_boot(self, now: Instant, *, new_firmware: bool) -> None:
        self._sender.start_afresh()
        super().see_boot(now, new_firmware=new_firmware)
        for connector in range(1, self._host.connectors + 1):
            self._clearing.doubt_limit(connector, now)

    def see_limit_orphaned(self, connector: int, now: Instant) -> None:
        self._clearing.doubt_limit(connector, now)

    def begin_again(self, now: Instant) -> None:
        self._way_made = False
        super().begin_again(now)

    def _reading(self) -> ReadConfiguration:
        return ReadAndMend(starts_at_zero=not self._host.config.site.fallback_a)

    def _choose_step(self, now: Instant) -> Step | SetMetering | None:
        if self.ready_for_limits or not self._configuration_asked:
            return super()._choose_step(now)
        if not isinstance(in_the_way := self._clearing.make_way(now), list):
            return in_the_way
        # They may be our own of before. Then the site must be able to do without them.
        if in_the_way and (not self._clearing.was_confirmed or self._host.could_lose_default(now)):
            return MakeWay(Clear(in_the_way))
        self._open_the_way()
        return None

    def _open_the_way(self) -> None:
        self._way_made = True
        self._host.changed()

    def _take_configuration(self, configuration: Configuration, now: Instant) -> None:
        super()._take_configuration(configuration, now)
        if configuration.keys:
            self._dialect.picks_phase = configuration.picks_phase
            self._dialect.read_at_once = payloads.number(configuration[Setting.READ_AT_ONCE].value)
        for kind, text in configuration.problems.items():
            if text:
                self._host.note(kind, text, standing=True)
            else:
                self._host.resolve(kind)


def _kind(setting: Setting) -> str:
    return f"setting-{setting.name.lower()}"
