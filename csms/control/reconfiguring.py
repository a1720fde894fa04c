"""A changed site file, applied to a running controller. What each charger holds stays counted."""

from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.config.site import ChargerTable, SiteFile
from csms.control.chargers import clearing
from csms.control.chargers.charger import Charger, Clearing
from csms.control.chargers.installation import Installation
from csms.control.controller import Controller
from csms.control.timekeeping import LONG_AGO, Instant

FIXED = ("name", "supply", "phases")
# If one of these changes, the profiles that the charger holds may mean something else.
DIALECT = (
    "kind", "efficiency", "profile_unit", "profile_kind", "profile_purpose", "stack_level",
    "divides_watts", "no_other_profiles", "read_back",
)  # fmt: skip


def check(old: SiteFile, new: SiteFile) -> None:
    for key in FIXED:
        if getattr(old.site, key) != getattr(new.site, key):
            raise InputError(f"site.{key} cannot change while the server runs; restart it")


def apply(controller: Controller, config: SiteFile, now: Instant) -> None:
    """A charger that the file no longer lists is retired."""
    installation, old = controller.installation, controller.installation.config
    listed = {table.id: table for table in config.chargers}
    installation.config, installation.site = config, config.site
    installation.safety.rewire(config)
    for charger in installation.chargers.values():
        retired = charger.id not in listed
        table = listed.pop(charger.id, None) or _rehung(charger.table, old, config)
        _refit(controller, charger, table, now, retired=retired)
        if old.site.reading_seconds != config.site.reading_seconds:
            _set_metering_again(charger)
        if (old.limits, old.meters, old.site.voltage) != (
            config.limits,
            config.meters,
            config.site.voltage,
        ):
            charger.send_again()  # so that its limit lapses in time, and its watts are right
    for table in listed.values():
        installation.add_charger(table)
    controller.prices.configure(config)
    controller.forecasts.configure(config.site)
    controller.decider.budget_seconds = config.site.budget_seconds
    controller.planner.start_afresh()
    installation.agenda.replan()


def has_left(charger: Charger, now: Instant) -> bool:
    """Whether a retired charger is known to allow nothing, so that it need not be counted."""
    return not any(
        each.transaction
        or each.lingering
        or each.account.car_a(now.elapsed)
        or each.account.next_car_a
        for each in charger.connectors
    )


def remove(controller: Controller, charger: Charger, now: Instant) -> None:
    installation, transactions = controller.installation, controller.transactions
    for connector in charger.connectors:
        if session := transactions.on(connector):
            transactions.close(session, now, estimated=True)
        transactions.end_visit(connector)
    installation.safety.remove(charger.id, now)
    charger.commissioning.clearing = Clearing.DUE
    installation.changed.add(charger)
    del installation.chargers[charger.id]
    installation.connectors = [c for c in installation.connectors if c.charger is not charger]
    installation.agenda.replan()


def _rehung(table: ChargerTable, old: SiteFile, new: SiteFile) -> ChargerTable:
    """On the nearest circuit that is still there."""
    names = {None, *(circuit.name for circuit in new.circuits)}
    circuit = next(name for name in circuits_above(old, table.circuit) if name in names)
    return table.model_copy(update={"circuit": circuit})


def _refit(
    controller: Controller, charger: Charger, table: ChargerTable, now: Instant, *, retired: bool
) -> None:
    installation, was, hookup = controller.installation, charger.table, charger.hookup
    mount = charger.mount
    installation.remount(charger, table, retired=retired)
    for connector in () if charger.mount.wired_like(mount) else charger.connectors:
        if session := controller.transactions.on(connector):
            session.car.appetite.see_other_phases()
    if not table.phase_switching:
        charger.ignores_switching = False
        installation.resolve(charger, "phase-switching")
    if was.measurands != table.measurands:
        _set_metering_again(charger)
    grown = table.connectors > len(charger.connectors)
    installation.add_connectors(charger, table.connectors)
    if table.connectors >= len(charger.connectors):
        installation.resolve(charger, "connectors")
    if grown or any(getattr(was, key) != getattr(table, key) for key in DIALECT):
        _commission_again(installation, charger, now)
    elif (hookup.max_a, was.own_default_a) != (charger.hookup.max_a, table.own_default_a):
        charger.send_again()


def _commission_again(installation: Installation, charger: Charger, now: Instant) -> None:
    charger.dialect.default_form = charger.dialect.limit_form = None
    if charger.seen and not charger.dialect.takes_no_default:
        clearing.suspect(installation, charger, Clearing.DUE, now)
    charger.send_again(owed_since=now.elapsed)


def _set_metering_again(charger: Charger) -> None:
    done = charger.commissioning
    done.metering_set, done.metering_attempts, done.idle_until = False, 0, LONG_AGO
    done.configuration_due = True
