"""Chargers connecting, booting and being set up. The steps of setting up are their drivers'."""

from csms.control import events
from csms.control.chargers.charger import NO_STATUS, QUIET_SECONDS, Charger
from csms.control.chargers.installation import Installation
from csms.control.commands import AskForReading, AskForStatus
from csms.control.safety.evidence import Fact
from csms.control.timekeeping import DAY, LONG_AGO, Instant

# At most, after a boot, while a busy node sends other chargers their limits.
CHECKS_WAIT_SECONDS = 30


def handle(installation: Installation, event: events.ChargerEvent, now: Instant) -> None:
    charger = installation.chargers[event.charger]
    match event:
        case events.Noticed(text=None):
            installation.resolve(charger, event.kind)
            return
        case events.Noticed(text=str(text)):
            installation.note(charger, event.kind, text)
            return
        case events.ProblemsDismissed():
            charger.problems.dismiss()
            installation.changed.add(charger)
            return
        case events.TimeGiven():
            charger.clock.may_have_changed(now)
        case events.Connected():
            _connect(installation, charger, now)
            charger.listens = event.listens
        case events.Listening():
            charger.listens = True
        case events.Disconnected():
            charger.online = False
            text = "Went offline. It keeps the current that it holds."
            installation.agenda.log("warning", text, charger.id)
        case events.Booted():
            _boot(installation, charger, event, now)
        case events.CapSet():
            charger.caps.held = [*charger.caps.kept_beside(event.cap), event.cap]
            installation.agenda.replan()
        case events.CapsCleared():
            charger.caps.clear(event.criteria)
            installation.agenda.replan()
        case events.SettingsChanged():
            charger.set_up.see_settings_changed()
        case events.SetUpDone():
            charger.set_up.take_result(event.result, now)
    installation.changed.add(charger)
    installation.agenda.reallocate()


def advance(installation: Installation, now: Instant, *, has_time: bool) -> bool:
    """Start each charger's next step, if one is due. Returns whether one may have been put off."""
    put_off = False
    for charger in installation.chargers.values():
        if not charger.online or now.elapsed < (set_up := charger.set_up).idle_until:
            continue
        if not has_time and _can_wait(charger, now):
            put_off = True
            installation.agenda.wake(charger.checks_wait_until, now.elapsed)
        elif step := set_up.next_step(now):
            installation.agenda.actions.append(step)
    return put_off


def _can_wait(charger: Charger, now: Instant) -> bool:
    """Only the routine checks after a boot can, and only while nothing seems amiss."""
    in_order = charger.set_up.confirmed and charger.set_up.ready_for_limits
    obeys = not any(account.disobeys for account in charger.accounts)
    return now.elapsed < charger.checks_wait_until and in_order and obeys


def see_time(
    installation: Installation, charger: Charger, time: float | None, now: Instant
) -> None:
    """Some forms of limit do nothing until the charger's own clock reaches their start."""
    if time is not None and time < min(charger.clock.earliest, now.calendar) - DAY:
        charger.clock.earliest = time
        forms = charger.dialect.default_form, charger.dialect.limit_form
        if any(form and form.begins_by_clock for form in forms):
            charger.send_again()
            installation.agenda.reallocate()


def change_protocol(
    installation: Installation, charger: Charger, protocol: str, now: Instant
) -> None:
    """It is commissioned afresh. Until then, nothing is known of what it holds."""
    if charger.seen:
        text = f"It now speaks {protocol}, not {charger.driver.protocol}, and is set up afresh."
        installation.agenda.log("info", text, charger.id)
        installation.attest(charger, Fact.OTHERS_SUSPECTED, now)
        installation.attest(charger, Fact.REBOOTED, now)
        _forget_firmware(installation, charger, now)
        charger.firmware = ""
    for connector in charger.connectors:
        connector.state = events.State.UNREPORTED
        connector.status_word = ""
        connector.outlet_status = NO_STATUS
    installation.change_driver(charger, protocol)


def _forget_firmware(installation: Installation, charger: Charger, now: Instant) -> None:
    charger.connectors[-1].default_delivery.rechecking = True
    charger.problems.shown.clear()
    installation.check_billing(charger)
    charger.ignores_switching = False
    charger.sends_no_readings = False
    installation.attest(charger, Fact.NEW_FIRMWARE, now)


def _connect(installation: Installation, charger: Charger, now: Instant) -> None:
    agenda = installation.agenda
    charger.online = True
    charger.caps.drop_external()
    charger.clock.confirmed_until = LONG_AGO
    installation.attest(charger, Fact.CONNECTED, now)
    charger.set_up.see_connection(now)
    agenda.log("info", "Connected.", charger.id)
    for connector in charger.connectors:
        if connector.transaction or connector.state is events.State.UNREPORTED:
            agenda.command(charger.id, AskForStatus(connector.number))  # it may have changed unseen
        if connector.transaction:
            connector.transaction.running_from = now.elapsed + QUIET_SECONDS
        if connector.lingering:
            agenda.command(charger.id, AskForReading(connector.number))
    charger.send_again(owed_since=now.elapsed)


def _boot(installation: Installation, charger: Charger, event: events.Booted, now: Instant) -> None:
    new_firmware = bool(charger.firmware) and event.firmware != charger.firmware
    if new_firmware:
        _forget_firmware(installation, charger, now)
    charger.checks_wait_until = now.elapsed + CHECKS_WAIT_SECONDS
    charger.problems.doubt_faults()
    charger.vendor = event.vendor
    charger.model = event.model
    charger.firmware = event.firmware
    charger.clock.may_have_changed(now)
    charger.set_up.see_boot(now, new_firmware=new_firmware)
    installation.attest(charger, Fact.REBOOTED, now)
    for connector in charger.connectors:
        if connector.transaction:
            connector.transaction.rebooted = True
            connector.transaction.running_from = now.elapsed + QUIET_SECONDS
    charger.send_again(owed_since=now.elapsed)
