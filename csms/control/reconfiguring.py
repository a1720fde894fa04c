"""A changed site file, applied to a running controller. What each charger holds stays counted."""

from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.config.site import ChargerTable, SiteFile
from csms.control.chargers.charger import Charger
from csms.control.parts import Parts
from csms.control.timekeeping import Instant

FIXED = ("name", "supply", "phases")
# If one of these changes, the profiles that the charger holds may mean something else.
DIALECT = (
    "kind", "efficiency", "profile_unit", "profile_kind", "profile_purpose", "stack_level",
    "divides_watts", "no_other_profiles", "read_back",
)  # fmt: skip


def apply(parts: Parts, config: SiteFile, now: Instant) -> list[Charger]:
    """Returns the new chargers. One that the file no longer lists is retired."""
    installation = parts.installation
    old = installation.config
    for key in FIXED:
        if getattr(old.site, key) != getattr(config.site, key):
            raise InputError(f"site.{key} cannot change while the server runs; restart it")
    listed = {table.id: table for table in config.chargers}
    installation.config = config
    installation.site = config.site
    installation.safety.rewire(config)
    for charger in installation.chargers.values():
        table = listed.pop(charger.id, None)
        _refit(parts, charger, table or _rehung(charger.table, old, config), now, retired=not table)
        if old.site.reading_seconds != config.site.reading_seconds:
            charger.set_up.set_metering_again()
        if bool(old.site.fallback_a) != bool(config.site.fallback_a):  # a start point may need it
            charger.set_up.see_settings_changed()
        if _what_limits_are_written_for(old) != _what_limits_are_written_for(config):
            charger.send_again()
    parts.prices.configure(config)
    parts.forecasts.configure(config.site)
    parts.decider.budget_seconds = config.site.budget_seconds
    parts.planner.start_afresh()
    parts.agenda.replan()
    return [installation.add_charger(table) for table in listed.values()]


def retire(parts: Parts, table: ChargerTable) -> None:
    installation = parts.installation
    charger = installation.chargers.get(table.id) or installation.add_charger(table)
    installation.remount(charger, table, retired=True)
    _unlist(parts, charger)


def remove(parts: Parts, charger: Charger, now: Instant) -> None:
    installation = parts.installation
    for connector in charger.connectors:
        if session := parts.transactions.on(connector):
            parts.transactions.close(session, now, estimated=True)
        parts.transactions.end_visit(connector)
    installation.safety.remove(charger.id, now)
    charger.set_up.see_removal()
    installation.changed.add(charger)
    del installation.chargers[charger.id]
    installation.connectors = [c for c in installation.connectors if c.charger is not charger]
    _unlist(parts, charger)
    parts.agenda.replan()


def _unlist(parts: Parts, charger: Charger) -> None:
    config = parts.installation.config
    others = [table for table in config.chargers if table.id != charger.id]
    parts.installation.config = config.model_copy(update={"chargers": others})


def _what_limits_are_written_for(config: SiteFile) -> object:
    """When they lapse, and what they are in watts."""
    return config.limits, config.meters, config.site.voltage


def _rehung(table: ChargerTable, old: SiteFile, new: SiteFile) -> ChargerTable:
    """On the nearest circuit that is still there."""
    names = {None, *(circuit.name for circuit in new.circuits)}
    circuit = next(name for name in circuits_above(old, table.circuit) if name in names)
    return table.model_copy(update={"circuit": circuit})


def _refit(
    parts: Parts, charger: Charger, table: ChargerTable, now: Instant, *, retired: bool
) -> None:
    installation = parts.installation
    old_table = charger.table
    old_mount = charger.mount
    grown = table.connectors > len(charger.connectors)
    installation.remount(charger, table, retired=retired)
    installation.add_connectors(charger, table.connectors)
    if not charger.mount.wired_like(old_mount):
        for session in filter(None, map(parts.transactions.latest, charger.connectors)):
            session.see_rewiring()
    if charger.mount.bare_a != old_mount.bare_a:
        installation.resolve(charger, "no-default")  # it names that current
    installation.drop_settled_problems(charger)
    if table.measurands != old_table.measurands or charger.mount.metered != old_mount.metered:
        charger.set_up.set_metering_again()
    rerated = charger.hookup.max_a != old_mount.hookup.max_a
    form = charger.dialect.default_form
    other_amps = (
        form and form.in_watts and charger.hookup.watts_per_a != old_mount.hookup.watts_per_a
    )
    if (
        grown
        or other_amps
        or any(getattr(old_table, key) != getattr(table, key) for key in DIALECT)
    ):
        charger.set_up.begin_again(now)
        charger.send_again(owed_since=now.elapsed)
    elif rerated or table.own_default_a != old_table.own_default_a:
        charger.send_again()
