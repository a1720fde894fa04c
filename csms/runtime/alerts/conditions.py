"""What is wrong with a site just now."""

from collections.abc import Mapping
from typing import NamedTuple

from csms.control.timekeeping import clock_words
from csms.runtime.prices.feed import Feed
from csms.runtime.routine.dimming import Dimming
from csms.runtime.site.site import Site

BRIEF_SECONDS = 5  # what ends sooner is not told
OVER_SECONDS = 3  # for which it must stay away, so that one that flaps is told once
FAULT_SECONDS = 1
LONGEST_BACK_END_SECONDS = 60  # for which the back end may be away untold
LAST_PRICES_SECONDS = 7200  # with less left, a service that fails is told of
FIRST_PRICES_SECONDS = 60  # in which a server that has none may yet get them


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
    if problem := status.policy_problem:
        found["policy"] = Condition(
            text=f"Cars get equal shares. {problem}", over="The policy is working again."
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
        if charger.unbillable:
            found[f"unbillable/{name}"] = Condition(
                text=f"{name} charges no car: it speaks OCPP 2.0.1, and the back end only 1.6.",
                over=f"{name} can charge cars again.",
            )
        if faults := charger.faults:
            found[f"fault/{name}"] = Condition(
                text=f"{name} has a fault. {' '.join(faults)}",
                over=f"{name} has no fault any more.",
                after_seconds=FAULT_SECONDS,
            )
    return found


def of_dimming(site: Site, dimming: Dimming) -> dict[str, Condition]:
    if not dimming.lost:
        return {}
    meanwhile = "are dimmed" if dimming.active else "are not dimmed"
    text = f"The dimming signal is lost. The chargers {meanwhile} until it is heard again."
    if dimming.signal is None:
        text = f"The dimming signal has never been heard. The chargers {meanwhile} until it is."
    return {"dimming": Condition(text, over="The dimming signal is heard again.")}


def of_prices(site: Site, feed: Feed, *, told: bool) -> dict[str, Condition]:
    """A service may publish late, so a failure alone is not worth an alert."""
    if site.config.prices is None:
        return {}
    now = site.clock.now()
    until = feed.known_until
    if until is None:
        guess = (
            "repeats the last day that it knows" if site.status().day_ahead.values else "has none"
        )
        text = f"The prices have run out. Until new ones come, Taper {guess}."
    elif until < now + LAST_PRICES_SECONDS and (feed.problem or told):
        text = f"The prices run out at {clock_words(until, now, site.config.site.zone)}."
    else:
        return {}
    why = feed.problem or "The service has published no later ones."
    seconds = BRIEF_SECONDS if feed.problem and feed.fetched_at else FIRST_PRICES_SECONDS
    return {"prices": Condition(f"{text} {why}", "Prices are known again.", seconds)}
