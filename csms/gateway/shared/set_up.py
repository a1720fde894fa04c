"""Commissioning: read the configuration, wait for the default, clear, and set the metering."""

from collections.abc import Mapping
from typing import Any, cast

from csms.control.actions import SetUpStep
from csms.control.driver.interface import Host
from csms.control.driver.wire import Conversation
from csms.control.timekeeping import LONG_AGO, NEVER, Backoff, Elapsed, Instant
from csms.gateway.shared.clearing import Clear, Cleared, Clearing, ReadBack, Schedule, Stage, Step
from csms.gateway.shared.configuration import MeteringSet, ReadConfiguration, SetMetering
from csms.gateway.shared.dialect import TX, Dialect
from csms.gateway.shared.phrasebook import Configuration, Phrasebook, Setting

METERING_ATTEMPTS = 2  # all that Taper reads, and then the energy alone
QUICK_BOOT_SECONDS = 120
MOST_QUICK_BOOTS = 2  # after which the setting is taken for their cause, and is left alone
CHARGES_BEFORE_BOOT = (
    "{name} is on. After a power cut it charges with no limit until a server answers its "
    "boot, and Taper cannot prevent that. Switch the setting off, and check that a car then gets "
    "no current after a power cut with the server stopped."
)
SET_RIGHT = "{name} made it drop its limits when offline. Taper has emptied it."
DROPS_PROFILES = (
    "{name} makes it drop its limits when it goes offline, and it would not let Taper "
    "empty that setting. So it is counted at its full {amps:g} A at all times. Empty the setting "
    "on the charger."
)
READ_AGAIN_SECONDS = 60  # for its configuration, if that was not answered or needs setting right
LONGEST_READ_AGAIN_SECONDS = 1800
REBOOTED_AT_METERING = (
    "It rebooted while its measurands were being set, so Taper asks for fewer and then leaves "
    "them alone. Set measurands for it in the site file."
)


class SetUp:
    """See `control.driver.interface.SetUp`."""

    def __init__(
        self, host: Host, dialect: Dialect, phrases: Phrasebook, clearing: Clearing
    ) -> None:
        self._host = host
        self._dialect = dialect
        self._phrases = phrases
        self._clearing = clearing
        # Stored.
        self._configuration_asked = False
        self._metering_attempts = 0
        self._metering_set = False

        self._configuration: Configuration | None = None  # as read on this connection
        self._configuration_due = True
        self._voltage_asked = False
        self._metering_set_at = LONG_AGO
        self._metering_in_doubt = False  # it has booted since
        self._quick_boots = 0  # in a row, each soon after its metering was set
        self._read_again = Backoff(until=NEVER)
        self._may_drop_profiles = False  # it has that setting, which may change while it is away
        self._step: Step | SetMetering | None = None
        self._step_stage = 0  # `Clearing.stages_entered`, when it began
        self._idle_until = LONG_AGO

    @property
    def ready_for_limits(self) -> bool:
        return self._configuration_asked

    @property
    def confirmed(self) -> bool:
        return self._clearing.stage is Stage.CONFIRMED

    @property
    def stuck(self) -> bool:
        return self._clearing.stuck

    @property
    def unsure_since(self) -> Elapsed:
        return self._clearing.unsure_since

    @property
    def idle_until(self) -> Elapsed:
        return self._idle_until if self._clearing.stage is Stage.CONFIRMED else LONG_AGO

    def next_step(self, now: Instant) -> SetUpStep | None:
        if self._under_way:
            return None
        step = self._choose_step(now)
        self._step = step
        self._step_stage = self._clearing.stages_entered
        if step is None:
            return None
        needs_commit = isinstance(step, Clear) and step.removes_default
        return SetUpStep(self._host.table.id, step, needs_commit)

    def converse(self, step: SetUpStep) -> Conversation[object]:
        """A charger's refusal never holds up the next step."""
        host = self._host
        if isinstance(step.step, SetMetering):
            return step.step.converse(self._phrases, self._configuration, host.config, host.table)
        return cast(Step, step.step).converse(self._phrases, host.config.site.reply_seconds)

    def take_result(self, result: object, now: Instant) -> None:
        self._idle_until = LONG_AGO
        match result:
            case Configuration():
                self._finish(ReadConfiguration)
                self._take_configuration(result, now)
            case Cleared():
                self._host.send_again()  # a charger may have cleared more than it was asked to
                if self._finish(Clear):
                    self._clearing.take_cleared(result, now)
            case Schedule() if self._finish(ReadBack):
                self._clearing.take_schedule(result, now)
            case MeteringSet(problems):
                self._finish(SetMetering)
                self._metering_set = True
                self._metering_set_at = now.elapsed
                for kind, text in problems.items():
                    self._host.note(kind, text)

    def see_connection(self, now: Instant) -> None:
        if isinstance(self._step, ReadBack):
            self._clearing.read_back_soon(self._step.connector)
        self._step = None
        self._configuration = None
        self._configuration_due |= self._may_drop_profiles
        self._idle_until = LONG_AGO
        self._clearing.see_connection(now)

    def see_boot(self, now: Instant, *, new_firmware: bool) -> None:
        if new_firmware:
            self._configuration_asked = False
            self._dialect.takes_no_default = False
            self._dialect.needs_own_defaults = False
            self._clearing.reads_back_wrongly = False
            self.set_metering_again()
        if new_firmware or self._clearing.stage is Stage.CONTRADICTED:
            self._clearing.suspect(now)
        if self._metering_attempts and not self._metering_set:
            self._host.note("metering-reboot", REBOOTED_AT_METERING)
        quick = now.elapsed < self._metering_set_at + QUICK_BOOT_SECONDS
        self._quick_boots = self._quick_boots + 1 if quick else 0
        self._metering_in_doubt = self._metering_set and self._quick_boots <= MOST_QUICK_BOOTS
        self._clearing.reads_back = True
        self.see_settings_changed()
        for connector in range(1, self._host.connectors + 1):
            self.check_soon(connector)

    def see_settings_changed(self) -> None:
        self._configuration_due = True
        self._idle_until = LONG_AGO

    def see_default_moved(self, now: Instant) -> None:
        self._clearing.tidy(now)

    def see_limit_sent(self, connector: int, limit_a: float) -> None:
        self._clearing.see_limit_sent(connector, limit_a)

    def see_limit_orphaned(self, connector: int, now: Instant) -> None:
        """In 1.6, a TxProfile ends with its transaction (5.16.1)."""

    def see_transaction_ended(self, connector: int, now: Instant) -> None:
        """Nor does any later transaction have its id."""

    def see_car_held_back(self) -> None:
        self._clearing.see_car_held_back()

    def see_removal(self) -> None:
        self._clearing.stage = Stage.DUE

    def check_soon(self, connector: int) -> None:
        self._clearing.read_back_soon(connector)
        self._idle_until = LONG_AGO

    def clear_again(self, now: Instant) -> None:
        self._clearing.suspect(now)

    def begin_again(self, now: Instant) -> None:
        self._dialect.default_form = None
        self._dialect.limit_form = None
        if self._host.seen and not self._dialect.takes_no_default:
            self._clearing.suspect(now)

    def set_metering_again(self) -> None:
        self._metering_set = False
        self._metering_attempts = 0
        self.see_settings_changed()

    def ask_for_voltage(self) -> None:
        """Not of one that has rebooted at such a change."""
        if self._metering_set and self._metering_attempts == 1 and not self._voltage_asked:
            self.set_metering_again()

    def dump(self) -> dict[str, Any]:
        return {
            "configuration_read": self._configuration_asked,
            "metering_attempts": self._metering_attempts,
            "metering_set": self._metering_set,
            "clearing": self._clearing.stage.value,
            "reads_back_wrongly": self._clearing.reads_back_wrongly,
            "drops_profiles": self._clearing.drops_profiles,
            "was_confirmed": self._clearing.was_confirmed,
        }

    def restore(self, data: Mapping[str, Any]) -> None:
        self._configuration_asked = data["configuration_read"]
        self._metering_attempts = data["metering_attempts"]
        self._metering_set = data["metering_set"]
        self._clearing.stage = Stage(data["clearing"])
        self._clearing.reads_back_wrongly = data.get("reads_back_wrongly", False)  # not in 1.0.0
        self._clearing.drops_profiles = data.get("drops_profiles", False)  # nor in 1.1.0
        self._clearing.was_confirmed = data["was_confirmed"]

    @property
    def _under_way(self) -> Step | SetMetering | None:
        outdated = self._step_stage != self._clearing.stages_entered
        return None if outdated and isinstance(self._step, Clear) else self._step

    @property
    def _needs_voltage(self) -> bool:
        form = self._dialect.default_form
        return self._host.needs_voltage or (form is not None and form.in_watts)

    def _finish(self, kind: type) -> bool:
        """Returns whether that was the step under way."""
        if expected := isinstance(self._under_way, kind):
            self._step = None
        return expected

    def _reading(self) -> ReadConfiguration:
        return ReadConfiguration()

    def _choose_step(self, now: Instant) -> Step | SetMetering | None:
        if not self._configuration_asked:
            return self._reading()
        if not (self._dialect.takes_no_default or self._host.holds_default):
            return None
        self._host.wake(self._read_again.until, now)
        if self._configuration_due or now.elapsed >= self._read_again.until:
            return self._reading()
        if (step := self._clearing.next_step(now)) is not None:
            return step
        if not self._metering_set and self._metering_attempts < METERING_ATTEMPTS:
            # Counted before it is tried, so that a charger that reboots at this cannot loop.
            self._metering_attempts += 1
            self._host.changed()
            self._voltage_asked = self._needs_voltage
            return SetMetering(
                first_attempt=self._metering_attempts == 1, with_voltage=self._needs_voltage
            )
        due = self._clearing.read_back_at
        self._idle_until = min(due if due > now.elapsed else NEVER, self._read_again.until)
        return None

    def _take_configuration(self, configuration: Configuration, now: Instant) -> None:
        # One that was too busy to answer may be no longer, once it has taken the default.
        self._configuration_due = not (configuration.answered or self._configuration_asked)
        self._configuration_asked = True
        self._configuration = configuration
        if configuration.answered and not (
            configuration.ignored_offline or configuration.limits_off
        ):
            self._read_again = Backoff(until=NEVER)
        else:
            self._read_again.seconds = max(self._read_again.seconds, READ_AGAIN_SECONDS / 2)
            self._read_again.extend(now.elapsed, LONGEST_READ_AGAIN_SECONDS)
        if self._metering_in_doubt and configuration.answered:
            self._metering_in_doubt = False
            if configuration.lacks_metering(self._host.table):
                self._metering_set = False
                self._metering_attempts = max(self._metering_attempts - 1, 0)
        if not configuration.keys:
            return
        self._see_ignored_offline(configuration, now)
        self._dialect.watts_only = configuration.watts_only
        self._dialect.max_stack_level = configuration.max_stack_level
        self._dialect.max_profiles = configuration.max_profiles
        self._dialect.switches_phases = configuration.switches_phases
        self._host.see_connectors(configuration.connectors or 0, now)
        if configuration.charges_before_boot:
            text = CHARGES_BEFORE_BOOT.format(name=self._phrases.name(Setting.PRE_BOOT))
            self._host.note("pre-boot", text, standing=True)
        else:
            self._host.resolve("pre-boot")

    def _see_ignored_offline(self, configuration: Configuration, now: Instant) -> None:
        """Without a session's own limit the default applies, so only losing that does harm."""
        self._may_drop_profiles = Setting.IGNORED_OFFLINE in configuration.keys
        name = self._phrases.name(Setting.IGNORED_OFFLINE)
        if configuration.set_right:
            self._host.log("warning", SET_RIGHT.format(name=name))
        drops = bool(configuration.ignored_offline - {TX.lower()})
        if (drops or configuration.limits_off) != self._clearing.drops_profiles:
            self._clearing.drops_profiles = drops or configuration.limits_off
            self._clearing.suspect(now)
        if drops:
            text = DROPS_PROFILES.format(name=name, amps=self._host.hookup.max_a)
            self._host.note("drops-profiles", text, standing=True)
        else:
            self._host.resolve("drops-profiles")
