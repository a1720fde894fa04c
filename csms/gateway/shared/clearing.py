"""Ruling out profiles that might overrule our default: clear them, then read back.

Until both are done, every connector of the charger is counted at its full rating.
"""

from collections import defaultdict
from enum import StrEnum, auto
from typing import NamedTuple, Protocol

from csms.control.driver.interface import Host
from csms.control.driver.wire import CallFailedError, Conversation, RefusedError, Urgency
from csms.control.timekeeping import LONG_AGO, NEVER, Backoff, Elapsed, Instant
from csms.gateway.shared import profiles, words
from csms.gateway.shared.dialect import DEFAULT, Dialect, ProfileForm
from csms.gateway.shared.phrasebook import Phrasebook
from csms.gateway.shared.profiles import Criteria

READ_BACK_EVERY_SECONDS = 1800  # for a profile that somebody has put there since
READ_BACK_AHEAD_SECONDS = 2 * READ_BACK_EVERY_SECONDS  # so that nothing can begin unseen
READ_BACK_REPLY_SECONDS = 3  # reductions wait behind it, and some chargers never answer it
MOST_LEVELS = 100  # that are cleared one by one
TOLERANCE_A = 1.0  # a composite schedule may be rounded to whole amps
NOTICEABLE_SECONDS = 1  # a doubt that has lasted so long may have shaped a plan
NOT_CLEARED = (
    "It does not confirm ClearChargingProfile, so an older profile may overrule Taper's, and it is "
    "counted at its full {amps:g} A. Taper keeps trying. If it cannot clear, remove its profiles "
    "by a factory reset and set no_other_profiles = true for it."
)
CONTRADICTED = (
    "Its composite schedule allows more than Taper's profiles do, even after clearing, so it is "
    "counted at its full {amps:g} A. Remove schedules in its own settings and reset it. If a test "
    "with a car shows that it does keep to its limits, set read_back = false for it."
)
SHARED_LEVEL = (
    "Its connectors' defaults must share a stack level, so one may erase another, and each is "
    "counted at its full {amps:g} A. Update its firmware, or remove stack_level from the site file."
)


class Stage(StrEnum):
    """How far other profiles have been ruled out."""

    DUE = auto()
    TIDYING = auto()  # only older profiles of our own are expected, so cars go on charging
    CLEARED = auto()  # the default is sent again, and then read back
    WIPE_DUE = auto()  # clearing level by level may have missed one
    WIPED = auto()
    CONTRADICTED = auto()  # the composite schedule still shows more than we allow
    CONFIRMED = auto()


class Step(Protocol):
    """A few calls, whose result the controller brings back."""

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[object]: ...


class Cleared(NamedTuple):
    """How far a `Clear` has come."""

    confirmed: bool
    steps_done: int
    listed: bool = False


class Clear(NamedTuple):
    """ClearChargingProfile with each of the criteria in turn (5.5)."""

    criteria: list[Criteria]
    steps_done: int = 0  # by an earlier attempt
    removes_default: bool = False
    listed: bool = False  # the charger has named them

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Cleared]:
        """Only Accepted and Unknown say that no such profile is left (7.21)."""
        for step in range(self.steps_done, len(self.criteria)):
            call = phrases.clear(self.criteria[step], seconds)
            try:
                status = words.status((yield call._replace(urgency=Urgency.RAISE)))
            except CallFailedError:
                status = ""
            if status not in ("accepted", "unknown"):
                return Cleared(confirmed=False, steps_done=0 if self.listed else step)
        return Cleared(confirmed=True, steps_done=len(self.criteria), listed=self.listed)


class Schedule(NamedTuple):
    """The highest limit in a composite schedule, if it has any."""

    connector: int
    supported: bool
    limit: float | None = None
    in_watts: bool = False


class ReadBack(NamedTuple):
    """GetCompositeSchedule (5.7)."""

    connector: int
    unit: str

    def converse(self, phrases: Phrasebook, seconds: float) -> Conversation[Schedule]:
        seconds = min(seconds, READ_BACK_REPLY_SECONDS)
        try:
            reply = yield phrases.read_back(
                self.connector, self.unit, READ_BACK_AHEAD_SECONDS, seconds
            )
        except RefusedError as error:
            return Schedule(self.connector, supported=not error.unsupported)
        except CallFailedError:
            return Schedule(self.connector, supported=False)
        if words.status(reply) != "accepted":
            return Schedule(self.connector, supported=True)
        limit, unit = profiles.highest_limit(phrases.schedule_in(reply))
        in_watts = (unit or self.unit) == "W"
        return Schedule(self.connector, supported=True, limit=limit, in_watts=in_watts)


class Clearing:
    """One charger's progress. 2.0.1 overrides how the others are found."""

    def __init__(self, host: Host, dialect: Dialect) -> None:
        self._host = host
        self._dialect = dialect
        # Stored.
        self.stage = Stage.DUE
        self.reads_back_wrongly = False
        self.was_confirmed = False
        self.drops_profiles = False  # offline or at all times, so nothing is ever ruled out

        self.stages_entered = 0  # a result from before the latest is for another stage
        self.unsure_since = NEVER
        self.reads_back = True
        self._failed = False
        self._steps_done = 0
        self._contradicted_on: int | None = None
        self._backoff = Backoff()
        self._read_back_at: dict[int, Elapsed] = {}  # by connector; at once if it is not there
        self._explained_a: dict[int, float] = defaultdict(float)  # by our own, in that read-back

    @property
    def stuck(self) -> bool:
        return self._failed or self.drops_profiles or self.stage is Stage.CONTRADICTED

    @property
    def read_back_at(self) -> Elapsed:
        return min(self._read_back_at.get(number, LONG_AGO) for number in self._connectors)

    def read_back_soon(self, connector: int) -> None:
        self._read_back_at.pop(connector, None)

    def suspect(self, now: Instant, stage: Stage = Stage.DUE) -> None:
        """Count the worst, and start again from that stage."""
        self._host.suspect_others(now)
        self.unsure_since = min(self.unsure_since, now.elapsed)
        self._enter(stage)

    def tidy(self, now: Instant) -> None:
        """Our default may be in another place than before."""
        if self.stage in (Stage.CONFIRMED, Stage.TIDYING):
            self._host.suspect_earlier_default(now)
            self._enter(Stage.TIDYING)
        else:
            self.suspect(now)

    def see_connection(self, now: Instant) -> None:
        self._backoff = Backoff()
        if self.stage is Stage.DUE and not self._dialect.takes_no_default:
            self.suspect(now)
        elif self.stage not in (Stage.CONFIRMED, Stage.TIDYING):
            self.unsure_since = now.elapsed

    def see_limit_sent(self, connector: int, limit_a: float) -> None:
        self._explained_a[connector] = max(self._explained_a[connector], limit_a)

    def see_car_held_back(self) -> None:
        """Some leave the default out of the composite schedule while there is no car."""
        doubted = self.was_confirmed and self.stage is Stage.WIPE_DUE
        if doubted or self.stage is Stage.CONTRADICTED:
            self.reads_back_wrongly = True
            self._enter(Stage.WIPED)

    def next_step(self, now: Instant) -> Step | None:
        """Call it only while the charger holds our default."""
        if (form := self._dialect.default_form) is None or self._dialect.takes_no_default:
            return None
        if self.stage in (Stage.DUE, Stage.TIDYING, Stage.WIPE_DUE):
            return self._clear(now)
        useful = not (self.reads_back_wrongly or self._dialect.shares_place)
        reads_back = self._host.table.read_back and self.reads_back and useful
        for number in self._connectors if reads_back else ():
            if now.elapsed >= self._read_back_at.get(number, LONG_AGO):
                self._read_back_at[number] = now.elapsed + READ_BACK_EVERY_SECONDS
                self._explained_a[number] = self._host.given_a(number)
                return ReadBack(number, form.unit)
        # Falling silent does not take back what it has said.
        contradicted = self.stage is Stage.CONTRADICTED and (reads_back or not self.reads_back)
        if self.stage is not Stage.CONFIRMED and not contradicted:
            self._confirm(now)
        return None

    def take_cleared(self, result: Cleared, now: Instant) -> None:
        if not (result.confirmed or self._host.table.no_other_profiles):
            self._steps_done = result.steps_done
            if self.stage is Stage.TIDYING:
                self.suspect(now)
            self._backoff.extend(now.elapsed)
            self._fail("not-cleared", NOT_CLEARED)
            return
        self._backoff = Backoff()
        if self.stage is Stage.WIPE_DUE:
            self._enter(Stage.WIPED)
        elif result.confirmed and not self.was_confirmed and self._highest_level is None:
            self._enter(Stage.WIPE_DUE)
        else:
            self._enter(Stage.CLEARED)

    def take_schedule(self, schedule: Schedule, now: Instant) -> None:
        """It may raise what is counted and start a repair. Only a repair frees current."""
        hookup = self._host.hookup
        number = schedule.connector
        self.reads_back = schedule.supported
        if schedule.limit is None or (hookup.dc and not schedule.in_watts):  # the battery's amps
            return
        amps = schedule.limit / hookup.watts_per_a[-1] if schedule.in_watts else schedule.limit
        explained_a = max(self._explained_a[number], self._host.given_a(number))
        if min(amps, hookup.max_a) <= explained_a + TOLERANCE_A:
            # A TxProfile would hide what contradicted us.
            shows_all = not self._host.is_running(number) and explained_a < hookup.max_a
            same = self._contradicted_on in (None, number)
            if self.stage is Stage.CONTRADICTED and shows_all and same:
                self.suspect(now)
            return
        self._contradicted_on = number
        if self.stage is Stage.CLEARED:
            self.suspect(now, Stage.WIPE_DUE)
        elif self.stage is Stage.WIPED:
            self.suspect(now, Stage.CONTRADICTED)
            self._note("contradicted", CONTRADICTED)
        elif self.stage is Stage.CONFIRMED:
            text = f"It would allow {amps:g} A where Taper set {explained_a:g} A. Repairing."
            self._host.log("warning", text)
            self.suspect(now)
            self._host.send_again()

    @property
    def _connectors(self) -> range:
        return range(1, self._host.connectors + 1)

    @property
    def _highest_level(self) -> int | None:
        """If the charger has named one that can be believed."""
        highest = self._dialect.max_stack_level
        return highest if highest is not None and 0 <= highest <= MOST_LEVELS else None

    def _clear(self, now: Instant) -> Step | None:
        if now.elapsed < self._backoff.until:
            self._host.wake(self._backoff.until, now)
            return None
        if self.stage is Stage.WIPE_DUE:
            return self._wipe(now)
        assert self._dialect.default_form
        return self._clear_others(self._dialect.default_form, now)

    def _clear_others(self, ours: ProfileForm, now: Instant) -> Step | None:
        return Clear(self._all_but(ours), self._steps_done)

    def _all_but(self, ours: ProfileForm) -> list[Criteria]:
        criteria = profiles.others(
            ours,
            connectors=self._connectors,
            with_backstop=self._dialect.has_backstop(ours),
            highest_level=self._highest_level,
            spared=[each for each in self._connectors if self._spares(each)],
        )
        return list(criteria)

    def _spares(self, connector: int) -> bool:
        """Whether its TxProfile is left alone."""
        return self.stage is Stage.TIDYING and self._host.is_busy(connector)

    def _wipe(self, now: Instant) -> Clear | None:
        """It leaves the charger with no default for a moment. If it has had one, that must fit."""
        if not self.was_confirmed or self._host.could_lose_default(now):
            return Clear([Criteria(purpose=DEFAULT)], removes_default=True)
        if not self._failed:
            self._fail("contradicted", CONTRADICTED)
        return None

    def _enter(self, stage: Stage) -> None:
        self.stage = stage
        self.stages_entered += 1
        self._steps_done = 0
        if stage in (Stage.CLEARED, Stage.WIPED):
            self._read_back_at.clear()
        self._host.changed()

    def _confirm(self, now: Instant) -> None:
        noticeable = now.elapsed >= self.unsure_since + NOTICEABLE_SECONDS
        self._host.changed(replan=self.stuck or noticeable)
        self._enter(Stage.CONFIRMED)
        self.unsure_since = NEVER
        self.was_confirmed = True
        self._failed = False
        self._host.resolve("not-cleared")
        self._host.resolve("contradicted")
        if self._dialect.shares_place:
            self._host.suspect_others(now)
            self._note("shared-level", SHARED_LEVEL)
        elif self.drops_profiles:
            self._host.suspect_others(now)
        else:
            self._host.rule_out_others(now)
            self._host.resolve("shared-level")

    def _fail(self, kind: str, text: str) -> None:
        first = not self._failed  # a new plan at every try would move other cars for nothing
        self._failed = True
        self._note(kind, text)
        self._host.changed(replan=first)

    def _note(self, kind: str, text: str) -> None:
        self._host.note(kind, text.format(amps=self._host.hookup.max_a), standing=True)
