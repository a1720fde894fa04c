"""Chargers coming, going and being set up."""

import math

from csms.control import events
from csms.control.actions import ClearOthers, ReadConfiguration, SetMetering, Trigger
from csms.control.charger import Channel, Charger
from csms.control.series import DAY
from csms.control.state import SiteState

METERING_ATTEMPTS = 2


def handle(state: SiteState, event: events.ChargerEvent, now: float) -> None:
    charger = state.chargers[event.charger]
    match event:
        case events.Noticed():
            state.note(charger, event.kind, event.text)
            return
        case events.Connected():
            _connect(state, charger, now)
        case events.Disconnected():
            charger.online = False
            state.log("warning", "Went offline. It keeps the current that it holds.", charger)
        case events.Booted():
            _boot(state, charger, event, now)
        case events.ConfigurationRead():
            charger.configuration_read, charger.errand_open = True, False
            charger.watts_only, charger.max_stack_level = event.watts_only, event.max_stack_level
            find_connectors(state, charger, event.connectors or 0, now)
        case events.OthersCleared():
            charger.others_cleared, charger.errand_open = True, False
            _send_again(charger)  # a charger may have cleared more than it was asked to
        case events.MeteringSet():
            charger.metering_set, charger.errand_open = True, False
    state.changed_chargers.add(charger)
    state.reallocate = True


def set_up(state: SiteState, charger: Charger) -> None:
    """Start the next step of first contact. The default profile goes between the first two."""
    if charger.errand_open or not charger.online:
        return
    if not charger.configuration_read:
        state.actions.append(ReadConfiguration(charger.id))
    elif not (charger.takes_no_default or _holds_default(charger)):
        return
    elif not charger.others_cleared:
        state.actions.append(
            ClearOthers(
                charger.id, charger.default_form, charger.max_stack_level, len(charger.connectors)
            )
        )
    elif not charger.metering_set and charger.metering_attempts < METERING_ATTEMPTS:
        # Counted before it is tried, so that a charger that reboots at this cannot loop.
        state.actions.append(SetMetering(charger.id, charger.metering_attempts))
        charger.metering_attempts += 1
        state.changed_chargers.add(charger)
    else:
        return
    charger.errand_open = True


def see_clock(state: SiteState, charger: Charger, time: float | None, now: float) -> None:
    """An absolute profile does nothing until the charger's own clock reaches its start."""
    if time is not None and time < min(charger.lag.earliest, now) - DAY:
        charger.lag.earliest = time
        if any(
            form and form.kind == "Absolute" for form in (charger.default_form, charger.limit_form)
        ):
            _send_again(charger)
            state.reallocate = True


def find_connectors(state: SiteState, charger: Charger, count: int, now: float) -> None:
    """A connector that the site file lacks draws current all the same."""
    if count > len(charger.connectors):
        state.add_connectors(charger, count)
        charger.default_form = charger.limit_form = None
        _await_profiles(charger, now)
        state.note(
            charger,
            "connectors",
            f"It has at least {count} connectors, but the site file says "
            f"{charger.table.connectors}. They are counted; set connectors in the site file.",
        )


def _holds_default(charger: Charger) -> bool:
    return charger.default_form is not None and not any(
        c.default_channel.stale or c.default_channel.flying for c in charger.connectors
    )


def _connect(state: SiteState, charger: Charger, now: float) -> None:
    charger.online = charger.seen = True
    charger.errand_open = False
    state.log("info", "Connected.", charger)
    for connector in charger.connectors:
        connector.account.bare_a = state.bare_a(charger)
        if connector.session or not connector.status:  # it may have changed unseen
            state.actions.append(Trigger(charger.id, connector.number, "StatusNotification"))
    _await_profiles(charger, now)


def _boot(state: SiteState, charger: Charger, event: events.Booted, now: float) -> None:
    if charger.firmware and event.firmware != charger.firmware:
        charger.configuration_read = charger.metering_set = charger.takes_no_default = False
        charger.metering_attempts = 0
        charger.problems.clear()
    charger.vendor, charger.model, charger.firmware = event.vendor, event.model, event.firmware
    if charger.metering_attempts and not charger.metering_set:
        state.note(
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
        idle_and_unguarded = connector.unguarded and not connector.session
        connector.waiting_since = math.inf if idle_and_unguarded else now


def _send_again(charger: Charger) -> None:
    for connector in charger.connectors:
        connector.default_channel = Channel(flying=connector.default_channel.flying)
        connector.limit_channel = Channel(flying=connector.limit_channel.flying)
