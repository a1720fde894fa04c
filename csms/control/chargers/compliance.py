"""Whether a charger keeps to its limits, by its own readings."""

import math

from csms.control.chargers.charger import Compliance, Connector
from csms.control.chargers.installation import Installation

TOLERANCE_A, TOLERANCE_SHARE = 1.0, 0.05


def check(
    installation: Installation, connector: Connector, least_a: float, most_a: float, limit_a: float
) -> None:
    """The busiest phase carries between `least_a` and `most_a`, where `limit_a` is allowed."""
    account, charger, before = connector.account, connector.charger, connector.disobeys
    seen_a = 0.0
    if least_a > limit_a + max(TOLERANCE_A, TOLERANCE_SHARE * limit_a):
        seen_a = math.ceil(most_a * 10) / 10
        connector.compliance = Compliance.EXCEEDING if before else Compliance.EXCEEDED_ONCE
        connector.limit_delivery.due = True
        if connector.transaction is None:
            charger.default_sender(connector).default_delivery.due = True
        if not before:
            charger.read_back_soon(connector)
        installation.note(
            charger,
            "disobeys",
            f"It drew {most_a:.1f} A under a limit of {limit_a:g} A. What it draws is "
            "counted and the others are lowered. Check its firmware and its own settings.",
        )
    elif connector.transaction and connector.compliance is not Compliance.TRUSTED:
        seen_a, connector.compliance = limit_a, Compliance.ON_PROBATION
    else:
        connector.compliance = Compliance.TRUSTED
        if connector.limit_a and least_a >= TOLERANCE_A:
            installation.resolve(charger, "disobeys")
    if connector.disobeys != before:
        installation.agenda.replan()
    if connector.disobeys or before or seen_a != account.seen_a:
        installation.agenda.reallocate()
        installation.changed.add(charger)
    account.seen_a = seen_a
