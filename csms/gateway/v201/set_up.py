"""Commissioning in 2.0.1: the settings that it needs besides, and making way for our default."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from csms.control.actions import SetUpStep
from csms.control.driver.interface import Host
from csms.control.driver.wire import Conversation
from csms.control.timekeeping import LONG_AGO, Elapsed, Instant
from csms.gateway.shared import set_up
from csms.gateway.shared.clearing import Clear, Stage, Step
from csms.gateway.shared.configuration import AFTER_REBOOT, ReadConfiguration, SetMetering
from csms.gateway.shared.dialect import DEFAULT, MAXIMUM
from csms.gateway.shared.phrasebook import ENERGY, Configuration, Phrasebook, Setting
from csms.gateway.shared.profiles import Criteria
from csms.gateway.shared.sending import Sender
from csms.gateway.v201 import payloads, phrasebook
from csms.gateway.v201.clearing import Asked, AskForList, Clearing, Reported
from csms.gateway.v201.profiles import Dialect

NEEDS_CURRENT = {"EnergyTransfer", "DataSigned"}  # start points that a car at 0 A never reaches
UNIQUE_NAME = 20  # characters, from which a transaction's id is taken to be no count
MOST_WIPES = 3
SET_BY_HAND = "It would not let Taper set {name} to {value}, so {harm}. Set it on the charger."
HARMS = {
    Setting.SMART_CHARGING: "it may ignore its limits, and is counted at its full rating",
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
    off_until_boot: bool  # smart charging is, whatever its variable now says

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Configuration]:
        found = yield from super().converse(phrases, seconds)
        problems: dict[str, str | None] = {_kind(setting): None for setting in HARMS}
        changes = self._changes(found)
        statuses = {Setting.SMART_CHARGING: "rebootrequired"} if self.off_until_boot else {}
        for setting, value in changes.items():
            statuses[setting] = yield from phrases.change(setting, value, seconds)
        for setting, status in statuses.items():
            name = phrases.name(setting)
            if not status:  # it is read again later
                found = replace(found, answered=False)
            if status == "rebootrequired":
                problems[_kind(setting)] = AFTER_REBOOT.format(name=name)
            elif status != "accepted":
                text = SET_BY_HAND.format(name=name, value=changes[setting], harm=HARMS[setting])
                problems[_kind(setting)] = text
        switched = statuses.get(Setting.SMART_CHARGING, "accepted")
        return replace(
            found,
            problems=problems if found.keys else {},
            limits_off=switched != "accepted",
            off_until_boot=switched == "rebootrequired",
        )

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

    confirmed: bool
    wiped: bool


class MakeWay(NamedTuple):
    """Clears what would keep our first default out."""

    clear: Clear

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[WayMade]:
        cleared = yield from self.clear.converse(phrases, seconds)
        return WayMade(cleared.confirmed, wiped=cleared.confirmed and self.clear.removes_default)


class SetUp(set_up.SetUp):
    """See `control.driver.interface.SetUp`."""

    _clearing: Clearing
    _dialect: Dialect

    def __init__(self, host: Host, dialect: Dialect, sender: Sender) -> None:
        super().__init__(host, dialect, phrasebook, Clearing(host, dialect))
        self._sender = sender
        # Stored.
        self._off_until_boot = False
        self._wipes = 0  # tried, since it seemed to take no default

        self._way_made = False
        self._way_failed = False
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
    def confirmed(self) -> bool:
        return super().confirmed and not self._intruder_due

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
                self._way_failed = not result.confirmed
                self._wipes = MOST_WIPES if result.wiped else self._wipes
                self._host.send_again()
                self._open_the_way()

    def see_connection(self, now: Instant) -> None:
        self._way_made = False
        self._intruder_seen = False
        self._sender.start_afresh()
        super().see_connection(now)

    def see_boot(self, now: Instant, *, new_firmware: bool) -> None:
        self._sender.start_afresh()
        self._off_until_boot = False
        if new_firmware:
            self._wipes = 0
            self._clearing.ends_limits = False
        super().see_boot(now, new_firmware=new_firmware)
        for connector in range(1, self._host.connectors + 1):
            self._clearing.doubt_limit(connector, now)

    def see_limit_orphaned(self, connector: int, now: Instant) -> None:
        self._clearing.doubt_limit(connector, now)

    def see_transaction_ended(self, connector: int, now: Instant) -> None:
        session = self._host.session_on(connector)
        if session and len(self._host.transaction_name(session) or "") < UNIQUE_NAME:
            self._clearing.doubt_ended_limit(connector, now)

    def begin_again(self, now: Instant) -> None:
        self._way_made = False
        super().begin_again(now)

    def dump(self) -> dict[str, Any]:
        return super().dump() | {
            "off_until_boot": self._off_until_boot,
            "wipes": self._wipes,
            "ends_limits": self._clearing.ends_limits,
        }

    def restore(self, data: Mapping[str, Any]) -> None:
        super().restore(data)
        self._off_until_boot = data["off_until_boot"]
        self._wipes = data["wipes"]
        self._clearing.ends_limits = data["ends_limits"]

    def _reading(self) -> ReadConfiguration:
        return ReadAndMend(not self._host.config.site.fallback_a, self._off_until_boot)

    def _choose_step(self, now: Instant) -> Step | SetMetering | None:
        if self._may_be_kept_out and (wipe := self._wipe(now)):
            return wipe
        if self.ready_for_limits or not self._configuration_asked:
            return super()._choose_step(now)
        if not isinstance(in_the_way := self._clearing.make_way(now), list):
            return in_the_way
        if in_the_way and self._may_clear_defaults(now):
            return MakeWay(Clear(in_the_way))
        self._open_the_way()
        return None

    @property
    def _may_be_kept_out(self) -> bool:
        """Our default, or its best form, by one that the station did not list or clear."""
        dialect = self._dialect
        in_doubt = self._way_failed or self._clearing.lists_in_pieces
        if dialect.takes_no_default or not in_doubt or self._clearing.was_confirmed:
            return dialect.takes_no_default
        return dialect.default_form not in (None, dialect.default_forms()[0])

    def _wipe(self, now: Instant) -> MakeWay | None:
        pointless = self._sender.unimplemented or self._host.table.own_default_a is not None
        if pointless or self._wipes >= MOST_WIPES or not self._may_clear_defaults(now):
            return None
        self._wipes += 1
        self._dialect.takes_no_default = False
        self.begin_again(now)
        both = [Criteria(purpose=DEFAULT), Criteria(purpose=MAXIMUM)]
        return MakeWay(Clear(both, removes_default=True))

    def _may_clear_defaults(self, now: Instant) -> bool:
        """They may be our own of before. Then the site must be able to do without them."""
        return not self._clearing.was_confirmed or self._host.could_lose_default(now)

    def _open_the_way(self) -> None:
        self._way_made = True
        self._host.changed()

    def _take_configuration(self, configuration: Configuration, now: Instant) -> None:
        dropped = self._clearing.drops_profiles
        super()._take_configuration(configuration, now)
        if dropped and not self._clearing.drops_profiles:
            self._host.send_again()
        if configuration.keys:
            self._off_until_boot = configuration.off_until_boot
            self._dialect.picks_phase = configuration.picks_phase
            self._dialect.read_at_once = payloads.number(configuration[Setting.READ_AT_ONCE].value)
        for kind, text in configuration.problems.items():
            if text:
                self._host.note(kind, text, standing=True)
            else:
                self._host.resolve(kind)


def _kind(setting: Setting) -> str:
    return f"setting-{setting.name.lower()}"
