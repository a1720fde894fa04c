"""Which of its driver's forms a limit is sent in next."""

from csms.control.actions import Form
from csms.control.chargers.charger import Charger, Connector
from csms.control.chargers.delivery import Delivery
from csms.control.timekeeping import Elapsed


def next_form(connector: Connector, delivery: Delivery, now: Elapsed) -> Form:
    order = choices(connector, delivery, now)
    return order[delivery.forms_passed % len(order)]


def proven(connector: Connector, delivery: Delivery) -> Form | None:
    dialect = connector.charger.dialect
    if delivery is connector.default_delivery or dialect.moves_default:
        return dialect.default_form
    return dialect.limit_form


def forms(connector: Connector, delivery: Delivery) -> list[Form]:
    """All that could serve, the best first."""
    charger = connector.charger
    if delivery is connector.default_delivery:
        return charger.dialect.default_forms()
    return charger.dialect.limit_forms()


def choices(connector: Connector, delivery: Delivery, now: Elapsed) -> list[Form]:
    known = proven(connector, delivery)
    possible = forms(connector, delivery)
    if delivery is connector.default_delivery:
        follows = connector is not connector.charger.connectors[-1]
        return [known] if known and follows else delivery.choices(possible, known)
    # A session's limit is rightly refused once its transaction has ended.
    running = connector.running(now)
    if known and known in possible and not running:
        return [known]
    if connector.account.transaction.accepted_a is not None or not running:
        possible = [form for form in possible if not form.outlasts] or possible
    return delivery.choices(possible, known)


def default_is_found(charger: Charger) -> bool:
    """A default that caps sessions rules out their own limits, so it is searched for twice."""
    dialect = charger.dialect
    if dialect.default_form is None:
        return dialect.takes_no_default
    doubted = dialect.limit_form is None and charger.connectors[-1].default_delivery.rechecking
    return dialect.takes_no_default or not (doubted and dialect.default_form.caps_sessions)


def limit_replaces_default(connector: Connector) -> bool:
    """Whether the session's own limit stands in the default's place."""
    sent = connector.limit_delivery.in_flight
    moved = connector.charger.dialect.moves_default or (sent is not None and sent.form.outlasts)
    return moved and connector.transaction is not None


def default_unsettled(connector: Connector) -> bool:
    """Whether the default's own form may be about to change."""
    last = connector.charger.connectors[-1]
    searching = last.default_delivery.rechecking and not limit_replaces_default(last)
    return searching or connector.default_delivery.in_flight is not None
