"""What can be wrong between the tables of a site file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from csms.config.errors import suggest
from csms.config.site import DAYS, ChargerTable, SiteFile, TariffTable


def problems(config: SiteFile) -> list[str]:
    found = [*_names(config), *_phases(config)]
    if not found:
        found += _loops(config)
    if not found:
        found += _fallback(config)
    if config.tariff:
        found += _tariff(config.tariff)
    return found


def circuits_above(config: SiteFile, name: str | None) -> list[str | None]:
    """From `name` up to None, which is the site's connection. A loop ends the list early."""
    parents = {circuit.name: circuit.parent for circuit in config.circuits}
    path = [name]
    while name is not None and (name := parents.get(name)) not in path:
        path.append(name)
    return path


def fallback_a(config: SiteFile, charger: ChargerTable) -> float:
    return min(config.site.fallback_a, charger.max_a)


def _names(config: SiteFile) -> Iterator[str]:
    circuits = [circuit.name for circuit in config.circuits]
    for kind, names in ("circuit", circuits), ("charger", [c.id for c in config.chargers]):
        for name, count in Counter(names).items():
            if count > 1:
                yield f"{kind} {name!r} is listed {count} times"
    uses = [(f"circuit {c.name!r} has the unknown parent", c.parent) for c in config.circuits]
    uses += [(f"charger {c.id!r} is on the unknown circuit", c.circuit) for c in config.chargers]
    uses += [("a timed limit is for the unknown circuit", t.circuit) for t in config.limits]
    for text, used in uses:
        if used is not None and used not in circuits:
            yield f"{text} {used!r}{suggest(used, circuits)}"


def _loops(config: SiteFile) -> Iterator[str]:
    for circuit in config.circuits:
        if (path := circuits_above(config, circuit.name))[-1] is not None:
            yield f"the circuits' parents form a loop: {' → '.join(map(str, path))} → …"
            return


def _phases(config: SiteFile) -> Iterator[str]:
    for charger in config.chargers:
        if (highest := max(charger.site_phases(config.site)) + 1) > config.site.phases:
            yield (
                f"charger {charger.id!r}: its phases or wiring use L{highest}, "
                "but the site has one phase"
            )
    meter = config.meter
    if meter and meter.topic and not config.mqtt:
        yield "[meter] has a topic, so it needs an [mqtt] table with the broker's url"
    if meter and meter.paths and len(meter.paths) not in (1, config.site.phases):
        yield "[meter] paths: give one path, or one for each phase"
    if meter and meter.blind_limit_a > max(config.site.amps(config.site)):
        yield "[meter] blind_limit_a is above the site's limit"


def _fallback(config: SiteFile) -> Iterator[str]:
    """Every connector may start a car at once while the server is away."""
    if not config.site.fallback_a:
        return
    loads: dict[str | None, list[float]] = defaultdict(lambda: [0.0] * config.site.phases)
    for charger in config.chargers:
        load = charger.connectors * fallback_a(config, charger)
        if charger.shared_a and load > charger.shared_a:
            yield f"fallback_a adds up to {load:g} A on charger {charger.id!r}, above its shared_a"
        for name in circuits_above(config, charger.circuit):
            for phase in charger.site_phases(config.site):
                loads[name][phase] += load
    site = config.site
    limits: list[tuple[str | None, str, list[float]]] = [(None, "the site", site.amps(site))]
    limits += [(c.name, f"circuit {c.name!r}", c.amps(site)) for c in config.circuits]
    limits += [(t.circuit, "a timed limit", t.amps(site)) for t in config.limits]
    if config.meter:
        limits.append((None, "blind_limit_a", [config.meter.blind_limit_a] * site.phases))
    for name, label, amps in limits:
        load, limit = max(zip(loads[name], amps, strict=True), key=lambda pair: pair[0] - pair[1])
        if load > limit + 1e-9:
            yield (
                f"fallback_a = {site.fallback_a:g} on every connector adds up to {load:g} A, "
                f"but {label} allows {limit:g} A; lower fallback_a or set it to 0"
            )


def _tariff(tariff: TariffTable) -> Iterator[str]:
    edges = sorted({0, *(m % 1440 for p in tariff.periods for m in (p.start, p.end))})
    for weekday, day in enumerate(DAYS):
        for minute in edges:
            when = f"{day} {minute // 60:02}:{minute % 60:02}"
            hits = [n for n, p in enumerate(tariff.periods, 1) if p.covers(weekday, minute)]
            if len(hits) > 1:
                yield f"tariff periods {hits[0]} and {hits[1]} overlap on {when}"
                return
            if tariff.periods and not hits and tariff.price is None:
                yield f"the tariff has a gap on {when}; add a period, or a price for other times"
                return
