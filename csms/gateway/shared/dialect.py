"""Which forms of charging profile a charger takes, and the order in which to try them.

The first choices mean the same under every reading of the specification. Some chargers replace a
profile by its level and purpose, whichever connector it is on (3.13.2), so no two of ours share a
level. A Relative profile is not in force if the clock steps back to before the transaction's start,
so ours are Absolute. No one start suits every clock, so the default has a backstop under it.
"""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any

from csms.control.actions import Form
from csms.control.driver.interface import Host

TX = "TxProfile"
DEFAULT = "TxDefaultProfile"
MAXIMUM = "ChargePointMaxProfile"
DEFAULT_LEVELS = (1, 0)  # above the backstop
TX_LEVELS = (2, 0, 1)  # above the default, for chargers that rank by level alone
LOWEST_LEVELS = (0, 1)  # some chargers count from 1
FORMS = "default_form", "limit_form"
LEARNED = (
    "watts_only", "max_stack_level", "max_profiles", "switches_phases", "takes_no_default",
    "needs_own_defaults",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class ProfileForm:
    """One way of writing a limit as a charging profile (7.8). See `actions.Form`."""

    purpose: str = DEFAULT
    whole_charger: bool = True  # sent to connector 0
    unit: str = "A"
    kind: str = "Absolute"
    stack_level: int = 0
    own_levels: bool = False  # each further connector is one level higher

    @property
    def outlasts(self) -> bool:
        return self.purpose != TX

    @property
    def in_watts(self) -> bool:
        return self.unit == "W"

    @property
    def caps_sessions(self) -> bool:
        return self.purpose == MAXIMUM

    @property
    def shares_place(self) -> bool:
        return not (self.whole_charger or self.own_levels)

    @property
    def begins_by_clock(self) -> bool:
        return self.kind == "Absolute"

    @property
    def place(self) -> Hashable:
        return self.purpose, self.whole_charger, self.stack_level, self.own_levels, self.kind

    def level(self, connector: int) -> int:
        return self.stack_level + connector - 1 if self.own_levels else self.stack_level


class Dialect:
    """See `control.driver.interface.Dialect`."""

    own_default_levels: tuple[int, ...] = DEFAULT_LEVELS  # of the first connector's

    def __init__(self, host: Host) -> None:
        self._host = host
        self.watts_only = False
        self.max_stack_level: int | None = None
        self.max_profiles: int | None = None
        self.switches_phases = False
        self.default_form: ProfileForm | None = None  # the last one that it accepted
        self.limit_form: ProfileForm | None = None
        self.takes_no_default = False
        self.needs_own_defaults = False  # it takes no TxProfile, so each connector's is moved

    @property
    def moves_default(self) -> bool:
        return self.limit_form is not None and self.limit_form.outlasts

    @property
    def shares_place(self) -> bool:
        form = self.default_form
        return self._host.connectors > 1 and form is not None and form.shares_place

    @staticmethod
    def own(form: Form) -> ProfileForm:
        """The controller hands back only what it has been given."""
        assert isinstance(form, ProfileForm)
        return form

    def has_backstop(self, form: ProfileForm) -> bool:
        needed = 2 * self._host.connectors + 1  # a default and a TxProfile on each, and itself
        fits = self.max_profiles is None or self.max_profiles >= needed
        absolute = form.purpose == DEFAULT and form.kind == "Absolute"
        return absolute and form.stack_level > 0 and fits and not self._named_in_the_site_file

    def stands_alone(self, form: ProfileForm) -> bool:
        """Whether it is a default that must itself hold on a clock that has been reset."""
        return form.outlasts and not (self._named_in_the_site_file or self.has_backstop(form))

    def default_forms(self) -> list[Form]:
        purpose = self._host.table.profile_purpose
        connectors = self._host.connectors
        whole = self._shapes(DEFAULT, DEFAULT_LEVELS, whole=True)
        own = self._shapes(DEFAULT, self.own_default_levels, stacked=connectors)
        if connectors == 1:
            maximum = self._shapes(MAXIMUM, LOWEST_LEVELS, whole=True)
            if purpose == MAXIMUM:
                return [*maximum]
            return [*whole, *own] if purpose == DEFAULT else [*whole, *own, *maximum]
        # A charger-wide maximum would be shared between the connectors.
        same_level = self._shapes(DEFAULT, LOWEST_LEVELS)
        if purpose in (DEFAULT, MAXIMUM):
            return [*own, *same_level]
        if self.needs_own_defaults:
            return [*own, *whole, *same_level]
        return [*whole, *own, *same_level]

    def limit_forms(self) -> list[Form]:
        """The last resort is to move the default profile itself."""
        purpose = self._host.table.profile_purpose
        connectors = self._host.connectors
        forms = [*self._shapes(TX, TX_LEVELS, stacked=connectors)]
        if connectors > 1:  # where one erases another, that car falls back on the default
            forms += self._shapes(TX, LOWEST_LEVELS)
        if (default := self.default_form) is None:
            return [*forms]
        alike = [form for form in forms if (form.unit, form.kind) == (default.unit, default.kind)]
        others = [form for form in forms if form not in alike]
        if (connectors > 1 and default.whole_charger) or purpose == TX:
            return [*alike, *others]
        if default.caps_sessions or purpose:
            return [default]
        if self.moves_default:  # each car asks again, but briefly
            return [*alike, default]
        return [*alike, *others, default]

    def see_default_accepted(self, form: Form) -> None:
        if form != self.default_form:
            self.limit_form = None
        self.default_form = self.own(form)
        self.takes_no_default = False

    def see_limit_accepted(self, form: Form) -> None:
        self.limit_form = self.own(form)

    def see_every_default_refused(self) -> None:
        self.takes_no_default = True

    def see_every_limit_refused(self) -> bool:
        if self._host.connectors == 1 or self.limit_form or self.needs_own_defaults:
            return False
        self.needs_own_defaults = True
        return True

    def describe(self) -> dict[str, Any]:
        learned = {name: getattr(self, name) for name in LEARNED}
        return learned | {name: _as_data(getattr(self, name)) for name in FORMS}

    def restore(self, data: Mapping[str, Any]) -> None:
        for name in data.keys() & LEARNED:
            setattr(self, name, data[name])
        for name in FORMS:
            setattr(self, name, ProfileForm(**data[name]) if data[name] else None)

    @property
    def _named_in_the_site_file(self) -> bool:
        table = self._host.table
        return table.stack_level is not None or table.profile_kind is not None

    def _shapes(
        self, purpose: str, levels: tuple[int, ...], *, whole: bool = False, stacked: int = 1
    ) -> tuple[ProfileForm, ...]:
        """`stacked` connectors each get a level of their own."""
        table = self._host.table
        if table.stack_level is not None:
            levels = (table.stack_level,) if stacked == 1 else ()
        elif self.max_stack_level is not None:
            highest = max(self.max_stack_level, 0) - stacked + 1
            levels = tuple(level for level in levels if level <= highest)
        units = ("W", "A") if self.watts_only else ("A", "W")
        unit = "W" if table.kind == "dc" else table.profile_unit
        return _combine(
            ProfileForm(purpose, whole_charger=whole, own_levels=stacked > 1),
            units=(unit,) if unit else units,
            kinds=(table.profile_kind,) if table.profile_kind else ("Absolute", "Relative"),
            levels=levels,
        )


@lru_cache(maxsize=256)
def _combine(
    form: ProfileForm, units: tuple[str, ...], kinds: tuple[str, ...], levels: tuple[int, ...]
) -> tuple[ProfileForm, ...]:
    return tuple(
        replace(form, unit=unit, kind=kind, stack_level=level)
        for unit in units
        for kind in kinds
        for level in levels
    )


@lru_cache(maxsize=256)
def _as_data(form: ProfileForm | None) -> dict[str, Any] | None:
    return asdict(form) if form else None
