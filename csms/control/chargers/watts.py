"""Limits for a charger that takes only watts.

Watts do not say how many amps flow. A charger may divide them by `numberPhases` (7.12), by all its
own phases, or by those that the car uses (errata 3.34). So a limit is written for the fewest phases
that the car may be using, and is never more amps than the ledger counts.
"""

from csms.config.site import MIN_A
from csms.control.actions import ProfileForm
from csms.control.chargers.charger import Connector


def written(
    connector: Connector, form: ProfileForm, amps: float, voltage: float
) -> tuple[float, int]:
    """The limit in watts, and its `numberPhases`."""
    charger, transaction = connector.charger, connector.transaction
    every = len(charger.phase_rows)
    if form.unit != "W" or charger.table.divides_watts:
        return amps * voltage * every, every
    least, known = 1, 0
    if transaction and not form.outlasts:  # a default is for the next car too
        least, known = transaction.least_phases, transaction.known_phases
    # Naming fewer phases may switch the others off, so it is done only where it must be.
    phases = known or (every if amps >= _starts_any_car_a(connector) or not amps else least)
    if amps >= charger.table.max_a:  # the charger's rating is then the limit
        return amps * voltage * every, phases
    return amps * voltage * least, phases


def sure_start_a(connector: Connector) -> float:
    """The limit that gives the car 6 A however the charger divides it; 0 if any limit does."""
    charger, transaction = connector.charger, connector.transaction
    form = charger.dialect.limit_form or charger.dialect.default_form
    if form is None or form.unit != "W" or charger.table.divides_watts:
        return 0.0
    least = transaction.least_phases if transaction and not form.outlasts else 1
    return _starts_any_car_a(connector) if least < len(charger.phase_rows) else 0.0


def _starts_any_car_a(connector: Connector) -> float:
    return min(MIN_A * len(connector.charger.phase_rows), connector.charger.table.max_a)
