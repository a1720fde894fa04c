"""Limits for a charger that takes only watts.

Watts do not say how many amps flow. A charger may divide them by the phases that it is told, by
all its own, or by those that the car uses (OCPP 1.6 errata, 3.34). So a limit is written for the
fewest phases that the car may be using, and is never more amps than safety counts.
"""

from csms.config.site import MIN_A
from csms.control.actions import Form
from csms.control.chargers.charger import Connector


def written(connector: Connector, form: Form, amps: float) -> tuple[float, int | None]:
    """The limit in watts, and the number of phases to name."""
    charger = connector.charger
    transaction = connector.transaction
    phasing = connector.phasing
    per_a = charger.hookup.watts_per_a
    every = charger.hookup.phases
    if max_kw := charger.table.max_kw:  # DC
        return min(amps * per_a[-1], max_kw * 1000), None
    if phasing.single and not form.outlasts and (amps or not phasing.given_up):
        return amps * per_a[0], 1
    if not form.in_watts or charger.table.divides_watts:
        return amps * per_a[-1], every
    least = 1
    known = 0
    if transaction and not form.outlasts:  # a default is for the next car too
        least = transaction.least_phases
        known = transaction.known_phases
    # Naming fewer phases may switch the others off, so it is done only where it must be.
    phases = known or (every if amps >= _starts_any_car_a(connector) or not amps else least)
    if transaction and transaction.names_all_phases:
        phases = every
    if amps >= charger.hookup.max_a:  # the charger's rating is then the limit
        return amps * per_a[-1], phases
    return amps * per_a[least - 1], phases


def sure_start_a(connector: Connector) -> float:
    """The limit that gives the car 6 A however the charger divides it; 0 if any limit does."""
    charger = connector.charger
    transaction = connector.transaction
    form = charger.dialect.limit_form or charger.dialect.default_form
    if form is None or not form.in_watts or charger.table.divides_watts:
        return 0.0
    if charger.hookup.dc or connector.phasing.single:
        return 0.0
    least = transaction.least_phases if transaction and not form.outlasts else 1
    return _starts_any_car_a(connector) if least < charger.hookup.phases else 0.0


def _starts_any_car_a(connector: Connector) -> float:
    return min(MIN_A * connector.charger.hookup.phases, connector.charger.hookup.max_a)
