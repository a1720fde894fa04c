"""Chargers connecting, booting and being set up."""

from csms.control import events
from csms.control.actions import (
    ClearDefaults,
    ClearOthers,
    ReadBack,
    ReadConfiguration,
    Request,
    SetMetering,
    Trigger,
)
from csms.control.chargers import clearing
from csms.control.chargers.charger import QUIET_SECONDS, Charger, Clearing
from csms.control.chargers.delivery import Backoff
from csms.control.chargers.installation import Installation
from csms.control.safety.evidence import Fact
from csms.control.timekeeping import DAY, LONG_AGO, NEVER, Instant

METERING_ATTEMPTS = 2


def handle(installation: Installation, event: events.ChargerEvent, now: Instant) -> None:
    charger = installation.chargers[event.charger]
    done = charger.commissioning
    match event:
        case events.Noticed():
            installation.note(charger, event.kind, event.text)
            return
        case events.TimeGiven():
            charger.clock.may_have_changed(now)
        case events.Connected():
            _connect(installation, charger, now)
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
        case events.ConfigurationChanged():
            done.configuration_due = True
        case events.ConfigurationRead():
            _finish(charger, ReadConfiguration)
            _take_configuration(installation, charger, event, now)
        case events.OthersCleared():
            if _finish(charger, ClearOthers, ClearDefaults):
                clearing.take_result(installation, charger, event, now)
            else:
                charger.send_again()
        case events.ScheduleRead():
            if _finish(charger, ReadBack):
                clearing.take_schedule(installation, charger, event, now)
        case events.MeteringSet():
            _finish(charger, SetMetering)
            done.metering_set = True
    done.idle_until = LONG_AGO
    installation.changed.add(charger)
    installation.agenda.reallocate()


def advance(installation: Installation, charger: Charger, now: Instant) -> None:
    """Start the next step. The default profile goes between the first two."""
    done = charger.commissioning
    if done.request or not charger.online:
        return
    if not done.configuration_read:
        _start(installation, charger, ReadConfiguration(charger.id))
    elif not (charger.dialect.takes_no_default or _holds_default(charger)):
        return
    elif done.configuration_due:
        _start(installation, charger, ReadConfiguration(charger.id))
    elif request := clearing.next_request(installation, charger, now):
        _start(installation, charger, request)
    elif not done.metering_set and done.metering_attempts < METERING_ATTEMPTS:
        # Counted before it is tried, so that a charger that reboots at this cannot loop.
        _start(installation, charger, SetMetering(charger.id, done.metering_attempts))
        done.metering_attempts += 1
        installation.changed.add(charger)
    elif done.clearing is Clearing.CONFIRMED:
        due = min(connector.read_back_at for connector in charger.connectors)
        done.idle_until = due if due > now.elapsed else NEVER


def see_time(
    installation: Installation, charger: Charger, time: float | None, now: Instant
) -> None:
    """An absolute profile does nothing until the charger's own clock reaches its start."""
    if time is not None and time < min(charger.clock.earliest, now.calendar) - DAY:
        charger.clock.earliest = time
        forms = charger.dialect.default_form, charger.dialect.limit_form
        if any(form and form.kind == "Absolute" for form in forms):
            charger.send_again()
            installation.agenda.reallocate()


def find_connectors(installation: Installation, charger: Charger, count: int, now: Instant) -> None:
    """A connector that the site file lacks draws current all the same."""
    before = len(charger.connectors)
    if count > before:
        installation.add_connectors(charger, count)
        installation.note(
            charger,
            "connectors",
            f"It has at least {count} connectors, but the site file says "
            f"{charger.table.connectors}. They are counted; set connectors in the site file.",
        )
    if len(charger.connectors) > before:
        charger.dialect.default_form = charger.dialect.limit_form = None
        if not charger.dialect.takes_no_default:
            clearing.suspect(installation, charger, Clearing.DUE, now)
        charger.send_again(owed_since=now.elapsed)


def _start(installation: Installation, charger: Charger, request: Request) -> None:
    charger.commissioning.request = request
    installation.agenda.actions.append(request)


def _finish(charger: Charger, *kinds: type[Request]) -> bool:
    """Returns whether that was the step under way."""
    if expected := isinstance(charger.commissioning.request, kinds):
        charger.commissioning.request = None
    return expected


def _holds_default(charger: Charger) -> bool:
    deliveries = (charger.default_sender(each).default_delivery for each in charger.connectors)
    return charger.dialect.default_form is not None and not any(
        delivery.due or delivery.in_flight for delivery in deliveries
    )


def _connect(installation: Installation, charger: Charger, now: Instant) -> None:
    agenda, done = installation.agenda, charger.commissioning
    if isinstance(done.request, ReadBack):
        charger.read_back_soon(charger.connectors[done.request.connector - 1])
    charger.online = True
    installation.attest(charger, Fact.CONNECTED, now)
    charger.clock.confirmed_until = LONG_AGO
    done.request, done.backoff = None, Backoff()
    if done.clearing is Clearing.DUE and not charger.dialect.takes_no_default:
        clearing.suspect(installation, charger, Clearing.DUE, now)
    elif done.clearing not in (Clearing.CONFIRMED, Clearing.TIDYING):
        done.unsure_since = now.elapsed
    agenda.log("info", "Connected.", charger.id)
    for connector in charger.connectors:
        if connector.transaction or not connector.status:  # it may have changed unseen
            agenda.actions.append(Trigger(charger.id, connector.number, "StatusNotification"))
        if connector.transaction:
            connector.transaction.running_from = now.elapsed + QUIET_SECONDS
        if connector.lingering:
            agenda.actions.append(Trigger(charger.id, connector.number, "MeterValues"))
    charger.send_again(owed_since=now.elapsed)


def _boot(installation: Installation, charger: Charger, event: events.Booted, now: Instant) -> None:
    done = charger.commissioning
    if charger.firmware and event.firmware != charger.firmware:
        done.configuration_read = done.metering_set = done.reads_back_wrongly = False
        done.metering_attempts = 0
        charger.dialect.takes_no_default = charger.dialect.needs_own_defaults = False
        charger.connectors[-1].default_delivery.rechecking = True
        charger.problems.shown.clear()
        charger.ignores_switching = charger.sends_no_readings = False
        installation.attest(charger, Fact.NEW_FIRMWARE, now)
        clearing.suspect(installation, charger, Clearing.DUE, now)
    elif done.clearing is Clearing.CONTRADICTED:
        clearing.suspect(installation, charger, Clearing.DUE, now)
    charger.vendor, charger.model, charger.firmware = event.vendor, event.model, event.firmware
    if done.metering_attempts and not done.metering_set:
        installation.note(
            charger,
            "metering-reboot",
            "It rebooted while its measurands were being set, so Taper asks for fewer and then "
            "leaves them alone. Set measurands for it in the site file.",
        )
    done.configuration_due = done.reads_back = True
    charger.clock.may_have_changed(now)
    installation.attest(charger, Fact.REBOOTED, now)
    for connector in charger.connectors:
        charger.read_back_soon(connector)
        if connector.transaction:
            connector.transaction.rebooted = True
            connector.transaction.running_from = now.elapsed + QUIET_SECONDS
    charger.send_again(owed_since=now.elapsed)


def _take_configuration(
    installation: Installation, charger: Charger, event: events.ConfigurationRead, now: Instant
) -> None:
    dialect = charger.dialect
    charger.commissioning.configuration_read, charger.commissioning.configuration_due = True, False
    if not event.answered:
        return
    dialect.watts_only, dialect.max_stack_level = event.watts_only, event.max_stack_level
    dialect.max_profiles, dialect.switches_phases = event.max_profiles, event.switches_phases
    find_connectors(installation, charger, event.connectors or 0, now)
    if setting := event.charges_before_boot:
        installation.note(
            charger,
            "pre-boot",
            f"{setting} is on. After a power cut it charges with no limit until a server answers "
            "its boot, and Taper cannot prevent that. Switch the setting off, and check that a car "
            "then gets no current after a power cut with the server stopped.",
            standing=True,
        )
    else:
        installation.resolve(charger, "pre-boot")
