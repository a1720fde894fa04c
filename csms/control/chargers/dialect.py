"""Which forms of charging profile a charger takes, and the order in which to try them.

The first choices mean the same under every reading of the specification. Some chargers replace a
profile by its level and purpose, whichever connector it is on (3.13.2), so no two of ours share a
level. A Relative profile is not in force if the clock steps back to before the transaction's start,
so ours are Absolute. No one start suits every clock, so the default has a backstop under it.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from csms.config.site import ChargerTable
from csms.control.actions import DEFAULT, MAXIMUM, TX, ProfileForm

DEFAULT_LEVELS = (1, 0)  # above the backstop
TX_LEVELS = (2, 0, 1)  # above the default, for chargers that rank by level alone


@dataclass(slots=True)
class Dialect:
    watts_only: bool = False
    max_stack_level: int | None = None
    max_profiles: int | None = None
    switches_phases: bool = False
    default_form: ProfileForm | None = None  # the last one that it accepted
    limit_form: ProfileForm | None = None
    takes_no_default: bool = False
    needs_own_defaults: bool = False  # it takes no TxProfile, so each connector's default is moved

    @property
    def moves_default(self) -> bool:
        return self.limit_form is not None and self.limit_form.outlasts

    def shares_level(self, connectors: int) -> bool:
        """Whether one connector's default may erase another's."""
        form = self.default_form
        return connectors > 1 and form is not None and not (form.whole_charger or form.own_levels)

    def has_backstop(self, form: ProfileForm, table: ChargerTable, connectors: int) -> bool:
        named = table.stack_level is not None or table.profile_kind is not None
        fits = self.max_profiles is None or self.max_profiles >= 2 * connectors + 1
        absolute = form.purpose == DEFAULT and form.kind == "Absolute"
        return absolute and form.stack_level > 0 and fits and not named

    def default_forms(self, table: ChargerTable, connectors: int) -> list[ProfileForm]:
        whole = self._shapes(table, DEFAULT, True, DEFAULT_LEVELS, 1)
        own = self._shapes(table, DEFAULT, False, DEFAULT_LEVELS, connectors)
        if connectors == 1:
            maximum = self._shapes(table, MAXIMUM, True, (0, 1), 1)
            if table.profile_purpose == MAXIMUM:
                return [*maximum]
            return [*whole, *own, *([] if table.profile_purpose == DEFAULT else maximum)]
        # A charger-wide maximum would be shared between the connectors.
        same_level = self._shapes(table, DEFAULT, False, (0, 1), 1)
        if table.profile_purpose in (DEFAULT, MAXIMUM):
            return [*own, *same_level]
        if self.needs_own_defaults:
            return [*own, *whole, *same_level]
        return [*whole, *own, *same_level]

    def limit_forms(self, table: ChargerTable, connectors: int) -> list[ProfileForm]:
        """For a running transaction. The last resort is to move the default profile itself."""
        forms = [*self._shapes(table, TX, False, TX_LEVELS, connectors)]
        if connectors > 1:  # where one erases another, that car falls back on the default
            forms += self._shapes(table, TX, False, (0, 1), 1)
        if (default := self.default_form) is None:
            return forms
        forms.sort(key=lambda form: (form.unit, form.kind) != (default.unit, default.kind))
        if (connectors > 1 and default.whole_charger) or table.profile_purpose == TX:
            return forms
        # A TxProfile cannot lift a car above a charger-wide maximum.
        if default.purpose == MAXIMUM or table.profile_purpose:
            return [default]
        if self.moves_default:  # each car asks again, but briefly
            forms = [f for f in forms if (f.unit, f.kind) == (default.unit, default.kind)]
        return [*forms, default]

    def _shapes(
        self, table: ChargerTable, purpose: str, whole: bool, levels: tuple[int, ...], stacked: int
    ) -> tuple[ProfileForm, ...]:
        """`stacked` connectors each get a level of their own."""
        if table.stack_level is not None:
            levels = (table.stack_level,) if stacked == 1 else ()
        elif self.max_stack_level is not None:
            highest = max(self.max_stack_level, 0) - stacked + 1
            levels = tuple(level for level in levels if level <= highest)
        units = ("W", "A") if self.watts_only else ("A", "W")
        unit = "W" if table.kind == "dc" else table.profile_unit
        return _combine(
            ProfileForm(purpose, whole, own_levels=stacked > 1),
            (unit,) if unit else units,
            (table.profile_kind,) if table.profile_kind else ("Absolute", "Relative"),
            levels,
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
