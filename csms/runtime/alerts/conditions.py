"""What is wrong with a site just now."""

from typing import NamedTuple

from csms.runtime.site.site import Site

BRIEF_SECONDS = 5


class Condition(NamedTuple):
    text: str
    over: str  # what is said when it has ended
    after_seconds: float = BRIEF_SECONDS  # for which it must last


def present(site: Site, owned_seconds: float) -> dict[str, Condition]:
    installation, now = site.controller.installation, site.instant()
    offline_seconds = 60 * site.config.alerts.offline_minutes
    found = {}
    if doubt := installation.safety.doubt(now):
        seconds = installation.site.settle_seconds + 2 * BRIEF_SECONDS  # a reduction takes so long
        found["unsafe"] = Condition(
            f"The site is not safe. {doubt}", "The site is safe again.", seconds
        )
    if not installation.writable:
        found["database"] = Condition(
            "The database cannot be written.", "The database works again."
        )
    if any(link.problem for link in site.backend_links.values()):
        seconds = max(min(offline_seconds, 60), BRIEF_SECONDS)
        found["backend"] = Condition(
            "The back end is down, or refuses some chargers.", "The back end is up again.", seconds
        )
    for name, meter in installation.supply.meters.items():
        if meter.blind(now.elapsed):
            which = f"The meter on {name}" if name else "The meter"
            seconds = max(meter.table.stale_seconds - owned_seconds, 0) + BRIEF_SECONDS
            found[f"meter/{name or ''}"] = Condition(
                f"{which} is silent.", f"{which} is read again.", seconds
            )
    for name, charger in installation.chargers.items():
        connection = site.connections.get(name)
        if charger.seen and (connection is None or connection.overdue):
            found[f"offline/{name}"] = Condition(
                f"{name} is offline.", f"{name} is online again.", offline_seconds
            )
        faults = [
            each.text for kind, each in charger.problems.shown.items() if kind.startswith("fault-")
        ]
        if faults or any(connector.status == "Faulted" for connector in charger.connectors):
            text = f"{name} has a fault. {' '.join(faults)}".strip()
            found[f"fault/{name}"] = Condition(text, f"{name} has no fault any more.", 1)
    return found
