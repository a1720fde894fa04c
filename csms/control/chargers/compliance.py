"""What is done about a charger that safety has found above its limit."""

from csms.control.chargers.charger import Connector
from csms.control.chargers.installation import Installation
from csms.control.safety.account import Account
from csms.control.safety.evidence import Draw
from csms.control.timekeeping import Elapsed

DISOBEYS = (
    "It drew {draw_a:.1f} A under a limit of {limit_a:g} A. What it draws is counted and the "
    "others are lowered. Check its firmware and its own settings. This stays until it has kept to "
    "a limit for several readings, or in a later session on that connector."
)


def follow(
    installation: Installation, connector: Connector, before: Account, draw: Draw, now: Elapsed
) -> None:
    """`before` is the connector's account as it was until that reading."""
    account = connector.account
    charger = connector.charger
    if account.disobeys:
        connector.limit_delivery.due = True
        if connector.transaction is None:
            charger.default_sender(connector).default_delivery.due = True
        if not before.disobeys:
            charger.set_up.check_soon(connector.number)
        text = DISOBEYS.format(draw_a=draw.most_a, limit_a=account.expected_a(now))
        installation.note(charger, "disobeys", text, standing=True)
    elif before.ignores_limits and not any(each.ignores_limits for each in charger.accounts):
        installation.resolve(charger, "disobeys")
    if account.disobeys != before.disobeys:
        installation.agenda.replan()
    elif account.disobeys or account.seen_a != before.seen_a:
        installation.agenda.reallocate()
