"""Which forms of charging profile a charger takes, and the order in which to try them."""

from dataclasses import dataclass, replace

from csms.config.site import ChargerTable
from csms.control.actions import DEFAULT, MAXIMUM, TX, ProfileForm


@dataclass(slots=True)
class Dialect:
    watts_only: bool = False
    max_stack_level: int | None = None
    default_form: ProfileForm | None = None  # the last one that it accepted
    limit_form: ProfileForm | None = None
    takes_no_default: bool = False

    def default_forms(self, table: ChargerTable, connectors: int) -> list[ProfileForm]:
        if connectors == 1:
            places = [(DEFAULT, True), (DEFAULT, False), (MAXIMUM, True)]
        else:  # a charger-wide maximum would be shared between the connectors
            places = [(DEFAULT, False), (DEFAULT, True)]
        if table.profile_purpose in (DEFAULT, MAXIMUM):
            places = [place for place in places if place[0] == table.profile_purpose] or places
        return [form for place in places for form in self._shapes(table, *place)]

    def limit_forms(self, table: ChargerTable, connectors: int) -> list[ProfileForm]:
        """For a running transaction. The last resort is to move the default profile itself."""
        forms, default = self._shapes(table, TX, False), self.default_form
        if default is None:
            return forms
        forms.sort(key=lambda form: form != replace(default, purpose=TX, whole_charger=False))
        if (connectors > 1 and default.whole_charger) or table.profile_purpose == TX:
            return forms
        # A TxProfile cannot lift a car above a charger-wide maximum.
        if default.purpose == MAXIMUM or table.profile_purpose:
            return [default]
        return [*forms, default]

    def _shapes(self, table: ChargerTable, purpose: str, whole: bool) -> list[ProfileForm]:
        units: list[str] = ["W", "A"] if self.watts_only else ["A", "W"]
        return [
            ProfileForm(purpose, whole, unit, kind, level)
            for level in ([0, 1] if table.stack_level is None else [table.stack_level])
            for unit in ([table.profile_unit] if table.profile_unit else units)
            for kind in ([table.profile_kind] if table.profile_kind else ["Relative", "Absolute"])
        ]
