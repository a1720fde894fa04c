"""The ways of writing a limit as a charging profile, in the order worth trying."""

from dataclasses import dataclass, replace

from csms.config.site import ChargerTable

TX, DEFAULT, MAXIMUM = "TxProfile", "TxDefaultProfile", "ChargePointMaxProfile"


@dataclass(frozen=True, slots=True)
class Form:
    purpose: str = DEFAULT
    whole_charger: bool = True  # sent to connector 0
    unit: str = "A"
    kind: str = "Relative"  # first choice, as it needs no right clock
    stack_level: int = 0

    @property
    def outlasts(self) -> bool:
        """Whether the limit stays for the next car."""
        return self.purpose != TX


def default_forms(table: ChargerTable, connectors: int, watts_only: bool) -> list[Form]:
    if connectors == 1:
        places = [(DEFAULT, True), (DEFAULT, False), (MAXIMUM, True)]
    else:  # a charger-wide maximum would be shared between the connectors
        places = [(DEFAULT, False), (DEFAULT, True)]
    if table.profile_purpose in (DEFAULT, MAXIMUM):
        places = [place for place in places if place[0] == table.profile_purpose] or places
    return [form for place in places for form in _shapes(table, watts_only, *place)]


def limit_forms(
    table: ChargerTable, connectors: int, watts_only: bool, default: Form | None
) -> list[Form]:
    """For a running transaction. The last resort is to move the default profile itself."""
    forms = _shapes(table, watts_only, TX, False)
    if default is None:
        return forms
    forms.sort(key=lambda form: form != replace(default, purpose=TX, whole_charger=False))
    if (connectors > 1 and default.whole_charger) or table.profile_purpose == TX:
        return forms
    # A TxProfile cannot lift a car above a charger-wide maximum.
    return [default] if default.purpose == MAXIMUM or table.profile_purpose else [*forms, default]


def _shapes(table: ChargerTable, watts_only: bool, purpose: str, whole: bool) -> list[Form]:
    units: list[str] = ["W", "A"] if watts_only else ["A", "W"]
    return [
        Form(purpose, whole, unit, kind, level)
        for level in ([0, 1] if table.stack_level is None else [table.stack_level])
        for unit in ([table.profile_unit] if table.profile_unit else units)
        for kind in ([table.profile_kind] if table.profile_kind else ["Relative", "Absolute"])
    ]
