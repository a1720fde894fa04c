"""What is wrong with a site just now."""

from collections.abc import Mapping
from typing import NamedTuple

from csms.runtime.site.site import Site

BRIEF_SECONDS = 5  # what ends sooner is not told
OVER_SECONDS = 3  # for which it must stay away, so that one that flaps is told once
FAULT_SECONDS = 1
LONGEST_BACK_END_SECONDS = 60  # for which the back end may be away untold


class Condition(NamedTuple):
    """Something that is worth an alert if it lasts."""

    text: str
    over: str  # what is said when it has ended
    after_seconds: float = BRIEF_SECONDS  # for which it must last
    about: Mapping[str, object] | None = None  # stored with it, for its ending


class Ending(NamedTuple):
    """For an alert whose condition is not found just now."""

    text: str | None = None  # in the place of its `over`
    after_seconds: float | None = OVER_SECONDS  # None while it is not known to be over


def present(site: Site, owned_seconds: float) -> dict[str, Condition]:
    """By a key that stays the same for as long as each lasts."""
    status = site.status()
    config = site.config
    offline_seconds = 60 * config.alerts.offline_minutes
    found = {}
    if doubt := status.doubt:
        found["unsafe"] = Condition(
            text=f"The site is not safe. {doubt}",
            over="The site is safe again.",
            after_seconds=config.site.settle_seconds + 2 * BRIEF_SECONDS,  # as a reduction takes
        )
    if not status.writable:
        found["database"] = Condition(
            text="The database cannot be written.", over="The database works again."
        )
    if any(link.problem for link in site.backend_links.values()):
        found["backend"] = Condition(
            text="The back end is down, or refuses some chargers.",
            over="The back end is up again.",
            after_seconds=max(min(offline_seconds, LONGEST_BACK_END_SECONDS), BRIEF_SECONDS),
        )
    for name, link in site.backend_links.items():
        if link.set_aside_bills:
            found[f"set-aside/{name}"] = Condition(
                text=f"A bill of {name} has not reached the back end. It is set aside: send it "
                "again, or discard it, on the charger's page.",
                over=f"No bill of {name} is set aside any more.",
                after_seconds=FAULT_SECONDS,
            )
    for circuit, meter in status.meters.items():
        which = f"The meter on {circuit}" if circuit else "The meter"
        if meter.fault:
            found[f"distrusted/{circuit or ''}"] = Condition(
                text=f"{which} is distrusted, so the chargers share blind_limit_a. {meter.fault}",
                over=f"{which} is trusted again.",
            )
        if meter.silent:
            unheard_seconds = max(config.meters[circuit].stale_seconds - owned_seconds, 0)
            found[f"meter/{circuit or ''}"] = Condition(
                text=f"{which} is silent.",
                over=f"{which} is read again.",
                after_seconds=unheard_seconds + BRIEF_SECONDS,
            )
    for charger in status.chargers:
        name = charger.id
        owed = config.backend is None and name in site.backend_links
        if owed and site.backend_links[name].backlog:
            found["no-backend"] = Condition(
                text="Messages wait for a back end, but the site file has none any more.",
                over="No message waits for a missing back end any more.",
            )
        connection = site.connections.get(name)
        if charger.seen and (connection is None or connection.overdue):
            found[f"offline/{name}"] = Condition(
                text=f"{name} is offline.",
                over=f"{name} is online again.",
                after_seconds=offline_seconds,
            )
        if faults := charger.faults:
            found[f"fault/{name}"] = Condition(
                text=f"{name} has a fault. {' '.join(faults)}",
                over=f"{name} has no fault any more.",
                after_seconds=FAULT_SECONDS,
            )
    return found
