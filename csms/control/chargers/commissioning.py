"""Chargers connecting, booting and being set up."""

import math

from csms.control import events
from csms.control.actions import ClearOthers, ReadConfiguration, Request, SetMetering, Trigger
from csms.control.chargers.charger import Charger
from csms.control.chargers.delivery import Delivery
from csms.control.chargers.installation import Installation
from csms.control.series import DAY

METERING_ATTEMPTS = 2


def handle(installation: Installation, event: events.ChargerEvent, now: float) -> None:
    charger = installation.chargers[event.charger]
    done, dialect = charger.commissioning, charger.dialect
    match event:
        case events.Noticed():
            installation.note(charger, event.kind, event.text)
            return
        case events.Connected():
            _connect(installation, charger, now)
        case events.Disconnected():
            charger.online = False
            text = "Went offline. It keeps the current that it holds."
            installation.agenda.log("warning", text, charger.id)
        case events.Booted():
            _boot(installation, charger, event, now)
        case events.ConfigurationRead():
            done.configuration_read, charger.request_open = True, False
            dialect.watts_only, dialect.max_stack_level = event.watts_only, event.max_stack_level
            find_connectors(installation, charger, event.connectors or 0, now)
        case events.OthersCleared():
            done.others_cleared, charger.request_open = True, False
            _send_again(charger)  # a charger may have cleared more than it was asked to
        case events.MeteringSet():
            done.metering_set, charger.request_open = True, False
    installation.changed.add(charger)
    installation.agenda.reallocate()


def advance(installation: Installation, charger: Charger) -> None:
    """Start the next step of first contact. The default profile goes between the first two."""
    done, dialect = charger.commissioning, charger.dialect
    if (done.metering_set and done.configuration_read) or charger.request_open:
        return
    if not charger.online:
        return
    request: Request
    if not done.configuration_read:
        request = ReadConfiguration(charger.id)
    elif not (dialect.takes_no_default or _holds_default(charger)):
        return
    elif not done.others_cleared:
        connectors = len(charger.connectors)
        request = ClearOthers(charger.id, dialect.default_form, dialect.max_stack_level, connectors)
    elif done.metering_attempts < METERING_ATTEMPTS:
        # Counted before it is tried, so that a charger that reboots at this cannot loop.
        request = SetMetering(charger.id, done.metering_attempts)
        done.metering_attempts += 1
        installation.changed.add(charger)
    else:
        return
    installation.agenda.actions.append(request)
    charger.request_open = True


def see_clock(installation: Installation, charger: Charger, time: float | None, now: float) -> None:
    """An absolute profile does nothing until the charger's own clock reaches its start."""
    if time is not None and time < min(charger.clock.earliest, now) - DAY:
        charger.clock.earliest = time
        forms = charger.dialect.default_form, charger.dialect.limit_form
        if any(form and form.kind == "Absolute" for form in forms):
            _send_again(charger)
            installation.agenda.reallocate()


def find_connectors(installation: Installation, charger: Charger, count: int, now: float) -> None:
    """A connector that the site file lacks draws current all the same."""
    if count > len(charger.connectors):
        installation.add_connectors(charger, count)
        charger.dialect.default_form = charger.dialect.limit_form = None
        _await_profiles(charger, now)
        installation.note(
            charger,
            "connectors",
            f"It has at least {count} connectors, but the site file says "
            f"{charger.table.connectors}. They are counted; set connectors in the site file.",
        )


def _holds_default(charger: Charger) -> bool:
    return charger.dialect.default_form is not None and not any(
        c.default_delivery.due or c.default_delivery.in_flight for c in charger.connectors
    )


def _connect(installation: Installation, charger: Charger, now: float) -> None:
    agenda = installation.agenda
    charger.online = charger.seen = True
    charger.request_open = False
    agenda.log("info", "Connected.", charger.id)
    for connector in charger.connectors:
        connector.account.bare_a = installation.bare_a(charger)
        if connector.transaction or not connector.status:  # it may have changed unseen
            agenda.actions.append(Trigger(charger.id, connector.number, "StatusNotification"))
    _await_profiles(charger, now)


def _boot(installation: Installation, charger: Charger, event: events.Booted, now: float) -> None:
    done = charger.commissioning
    if charger.firmware and event.firmware != charger.firmware:
        done.configuration_read = done.metering_set = charger.dialect.takes_no_default = False
        done.metering_attempts = 0
        charger.problems.clear()
    charger.vendor, charger.model, charger.firmware = event.vendor, event.model, event.firmware
    if done.metering_attempts and not done.metering_set:
        installation.note(
            charger,
            "metering-reboot",
            "It rebooted while its measurands were being set, so Taper asks for fewer and then "
            "leaves them alone. Set measurands for it in the site file.",
        )
    for connector in charger.connectors:
        connector.account.default.doubt()
        connector.account.transaction.doubt()
    _await_profiles(charger, now)


def _await_profiles(charger: Charger, now: float) -> None:
    _send_again(charger)
    for connector in charger.connectors:
        idle_and_unguarded = connector.unguarded and not connector.transaction
        connector.waiting_since = math.inf if idle_and_unguarded else now


def _send_again(charger: Charger) -> None:
    for connector in charger.connectors:
        connector.default_delivery = Delivery(connector.default_delivery.in_flight)
        connector.limit_delivery = Delivery(connector.limit_delivery.in_flight)
