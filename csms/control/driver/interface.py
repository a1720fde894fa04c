"""What a driver offers, and what it may ask of the controller. There is one for each charger."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, SiteFile
from csms.control.actions import Form, Level, SendLimit, SetUpStep
from csms.control.commands import Command, Response
from csms.control.driver.reports import Admission, Understood
from csms.control.driver.wire import Conversation, Payload
from csms.control.events import Outcome
from csms.control.timekeeping import Elapsed, Instant


class Host(Protocol):
    """The controller, as one charger's driver sees it. Connectors count from 1."""

    @property
    def config(self) -> SiteFile: ...
    @property
    def table(self) -> ChargerTable: ...
    @property
    def hookup(self) -> Hookup: ...
    @property
    def connectors(self) -> int: ...
    @property
    def seen(self) -> bool:
        """Whether the charger has ever connected."""

    @property
    def needs_voltage(self) -> bool:
        """Whether watts are turned into amps for it: its own, or those of a meter above it."""

    @property
    def holds_default(self) -> bool:
        """Whether every connector has accepted the default, with no other on its way."""

    def transaction_id(self, session: int) -> int | None:
        """By which the charger knows it: its own, unless it was adopted. None if not known."""

    def transaction_name(self, session: int) -> str | None:
        """That the charger has given it itself, if it is a connector's latest."""

    def session_on(self, connector: int) -> int | None:
        """The one whose limit is counted there."""

    def is_running(self, connector: int) -> bool: ...
    def is_busy(self, connector: int) -> bool:
        """Whether a session's limit is counted there, though the session may be over."""

    def given_a(self, connector: int) -> float:
        """The most that our own profiles could allow."""

    def car_limit_a(self, connector: int) -> float:
        """The most that our own profiles could allow the present car."""

    def could_lose_default(self, now: Instant) -> bool:
        """Whether the rule holds, with the charger counted as it is. If not, it is asked again."""

    def suspect_others(self, now: Instant) -> None:
        """Count its full rating: a profile of somebody else's may overrule ours."""

    def suspect_earlier_default(self, now: Instant) -> None:
        """Go on counting the default that it has held, whatever it accepts next."""

    def suspect_earlier_limit(self, connector: int, now: Instant) -> bool:
        """Count its session's own limit for any car. Returns whether it may hold one."""

    def rule_out_others(self, now: Instant) -> None:
        """Only on the charger's confirmation. This frees current."""

    def see_connectors(self, count: int, now: Instant) -> None: ...
    def send_again(self) -> None:
        """Our profiles may be gone."""

    def changed(self, *, replan: bool = False) -> None:
        """Store the driver's state, and look at the charger again."""

    def wake(self, at: Elapsed, now: Instant) -> None: ...
    def log(self, level: Level, text: str) -> None: ...
    def note(self, kind: str, text: str, *, standing: bool = False) -> None: ...
    def resolve(self, kind: str) -> None: ...
    def shows(self, kind: str) -> bool:
        """Only to save the work of wording a problem again."""


class Dialect(Protocol):
    """The forms of limit that a charger might take, and those that it has taken."""

    @property
    def default_form(self) -> Form | None: ...
    @property
    def limit_form(self) -> Form | None: ...
    @property
    def takes_no_default(self) -> bool: ...
    @property
    def switches_phases(self) -> bool: ...
    @property
    def moves_default(self) -> bool:
        """Whether a session's limit has to go into the default."""

    @property
    def shares_place(self) -> bool:
        """Whether one connector's default may erase another's."""

    def default_forms(self) -> list[Form]:
        """The best first, and never none. Each outlasts the car."""

    def limit_forms(self) -> list[Form]:
        """For a running transaction. The best first, and never none."""

    def see_default_accepted(self, form: Form) -> None: ...
    def see_limit_accepted(self, form: Form) -> None: ...
    def see_every_default_refused(self) -> None: ...
    def see_every_limit_refused(self) -> bool:
        """Returns whether another form of default might help."""

    def describe(self) -> Mapping[str, Any]:
        """For people."""


class SetUp(Protocol):
    """Reading a charger's settings, ruling out other profiles, and having it report."""

    @property
    def ready_for_limits(self) -> bool: ...
    @property
    def confirmed(self) -> bool:
        """Whether it is known to hold no profile but ours."""

    @property
    def stuck(self) -> bool:
        """Whether that has been tried, and has failed."""

    @property
    def unsure_since(self) -> Elapsed:
        """While other profiles are being ruled out."""

    @property
    def idle_until(self) -> Elapsed:
        """No step is due before then."""

    def next_step(self, now: Instant) -> SetUpStep | None:
        """While the charger is online. One is under way at a time."""

    def converse(self, step: SetUpStep) -> Conversation[object]:
        """The result goes to `take_result`, unless the connection has ended."""

    def take_result(self, result: object, now: Instant) -> None: ...
    def see_connection(self, now: Instant) -> None: ...
    def see_boot(self, now: Instant, *, new_firmware: bool) -> None: ...
    def see_settings_changed(self) -> None: ...
    def see_default_moved(self, now: Instant) -> None:
        """The charger may have taken a default that does not replace the one before."""

    def see_limit_sent(self, connector: int, limit_a: float) -> None: ...
    def see_limit_orphaned(self, connector: int, now: Instant) -> None:
        """A transaction is given up, or another takes its place, with no word of its end."""

    def see_transaction_ended(self, connector: int, now: Instant) -> None:
        """By the charger's word. Its limit is still counted."""

    def see_car_held_back(self) -> None:
        """The charger offers nothing to a car that has only our default of 0 A."""

    def see_removal(self) -> None: ...
    def check_soon(self, connector: int) -> None:
        """Ask what the charger would allow there."""

    def clear_again(self, now: Instant) -> None: ...
    def begin_again(self, now: Instant) -> None:
        """The profiles that it holds may now mean something else."""

    def set_metering_again(self) -> None: ...
    def ask_for_voltage(self) -> None:
        """`Host.needs_voltage` has become true."""


class Driver(Protocol):
    """All that is particular to one protocol, for one charger."""

    @property
    def protocol(self) -> str:
        """Its name in the WebSocket handshake."""

    @property
    def can_be_relayed(self) -> bool:
        """Whether its transactions can be passed on to a back end."""

    @property
    def longest_tag(self) -> int: ...
    @property
    def interval_setting(self) -> str:
        """What an installer must set for it to send readings."""

    @property
    def dialect(self) -> Dialect: ...
    @property
    def set_up(self) -> SetUp: ...
    def understand(self, action: str, payload: Payload) -> Understood:
        """Raises `RefusedError` for a call that it does not know, and nothing else."""

    def send_limit(
        self, limit: SendLimit, late: Callable[[Outcome], None]
    ) -> Conversation[Outcome]:
        """It never allows more than the permit, nor for longer, and raises nothing. `late` gets
        the outcome of a reply that comes after the timeout."""

    def command(self, command: Command) -> Conversation[Response]:
        """Raises `CallFailedError`."""

    def send_tags(self, tags: Mapping[str, Admission]) -> Conversation[str]:
        """For the charger to go by while it is offline. Returns what the operator should know, if
        anything. Raises `CallFailedError`."""

    def dump(self) -> dict[str, Any]:
        """What it has learned of the charger, as JSON can hold it."""

    def restore(self, data: Mapping[str, Any]) -> None: ...


MakeDriver = Callable[[Host], Driver]
