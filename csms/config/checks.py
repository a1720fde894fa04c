"""What can be wrong between the tables of a site file."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from csms.config.errors import suggest
from csms.config.hookup import Hookup
from csms.config.site import ChargerTable, Limit, SiteFile, SiteTable, TariffTable
from csms.config.values import DAYS


def problems(config: SiteFile) -> list[str]:
    found = [*_names(config), *_lines(config)]
    if not found:
        found += _meters(config)
    if not found:
        found += _loops(config)
    if not found:
        found += _fallback(config)
    if config.backend and config.site.local_list:
        found.append("site.local_list does not fit [backend], which keeps the chargers' lists")
    if config.dimming and config.dimming.topic and not config.mqtt:
        found.append("[dimming] has a topic, so it needs an [mqtt] table with the broker's url")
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


def _names(config: SiteFile) -> Iterator[str]:
    circuits = [circuit.name for circuit in config.circuits]
    ids = [charger.id for charger in config.chargers]
    renamed = [c.backend_id or c.id for c in config.chargers] if len(set(ids)) == len(ids) else []
    for kind, names in ("circuit", circuits), ("charger", ids), ("backend_id", renamed):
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


def _lines(config: SiteFile) -> Iterator[str]:
    site = config.site
    for charger in config.chargers:
        if cause := _misfit(charger, site):
            yield f"charger {charger.id!r}: {cause}"
    limits: list[tuple[str, Limit]] = [("site", site)]
    limits += [(f"circuit {circuit.name!r}", circuit) for circuit in config.circuits]
    limits += [("a timed limit", timed) for timed in config.limits]
    for label, limit in limits:
        if isinstance(limit.limit_a, list) and len(limit.limit_a) < site.lines:
            yield f"{label}: limit_a needs one number, or one for each of the {site.lines} lines"


def _misfit(charger: ChargerTable, site: SiteTable) -> str | None:
    hookup = Hookup.of(charger, site)
    key = f"wiring {charger.wiring!r}" if charger.wiring else f"phases = {charger.phases}"
    if (highest := max(hookup.lines) + 1) > site.lines:
        if site.supply == "wye":
            return f"its phases or wiring use L{highest}, but the site has one phase"
        return f"{key} uses L{highest}, but this {site.supply} supply has only L1 and L2"
    if not hookup.across and site.supply == "delta" and len(hookup.lines) < 3:
        return f'{key} needs a neutral, which a delta supply lacks; write it like "L1-L2"'
    if not hookup.across and site.supply == "split" and len(hookup.lines) > 1:
        return f'{key} means two phases, but a split supply has one; write wiring = "L1-L2"'
    if charger.phase_switching and hookup.phases < 3:
        return "phase_switching needs a charger on three phases"
    if charger.phase_switching and hookup.no_neutral:
        return "phase_switching needs a neutral, which a delta supply lacks"
    return None


def _meters(config: SiteFile) -> Iterator[str]:
    site = config.site
    limits = {None: site.amps(site)} | {c.name: c.amps(site) for c in config.circuits}
    for name, meter in config.meters.items():
        label = "[meter]" if name is None else f"the meter of circuit {name!r}:"
        if meter.topic and not config.mqtt:
            yield f"{label} has a topic, so it needs an [mqtt] table with the broker's url"
        if isinstance(meter.topic, list) and len(meter.topic) < site.lines:
            yield f"{label} topic: give one topic, or one for each phase"
        if meter.paths and len(meter.paths) not in (1, site.lines):
            yield f"{label} paths: give one path, or one for each phase"
        if meter.modbus and 1 < len(meter.modbus.registers) < site.lines:
            yield f"{label} modbus.registers: give one register, or one for each phase"
        if meter.sign_paths and len(meter.sign_paths) != len(meter.paths or range(site.lines)):
            yield f"{label} sign_paths: give one for each of paths"
        if len(meter.scales) < site.lines:
            yield f"{label} scale: give one number, or one for each phase"
        if meter.wiring and sorted(meter.wired_lines) != list(range(site.lines)):
            yield f"{label} wiring {meter.wiring!r} must name each of the site's lines once"
        if meter.blind_limit_a > max(limits[name]):
            yield f"{label} blind_limit_a is above the {'circuit' if name else 'site'}'s limit"


def _fallback(config: SiteFile) -> Iterator[str]:
    """Every connector may start a car at once while the server is away."""
    if not (site := config.site).fallback_a:
        return
    loads: dict[str | None, list[float]] = defaultdict(lambda: [0.0] * site.lines)
    uneven_a = [0.0] * site.lines
    for charger in config.chargers:
        hookup = Hookup.of(charger, site)
        load = charger.connectors * min(site.fallback_a, hookup.max_a)
        if hookup.shared_a and load > hookup.shared_a:
            key = "shared_kw" if charger.shared_kw else "shared_a"
            yield f"fallback_a adds up to {load:g} A on charger {charger.id!r}, above its {key}"
        for line in hookup.lines:
            for name in circuits_above(config, charger.circuit):
                loads[name][line] += load
            if len(hookup.lines) < site.lines or not (hookup.dc or hookup.across):
                uneven_a[line] += load
    if site.max_imbalance_a and max(uneven_a) > site.max_imbalance_a:
        yield (
            f"fallback_a = {site.fallback_a:g} could put {max(uneven_a):g} A on one phase alone, "
            "above max_imbalance_a; lower fallback_a or set it to 0"
        )
    limits: list[tuple[str | None, str, list[float]]] = [(None, "the site", site.amps(site))]
    limits += [(c.name, f"circuit {c.name!r}", c.amps(site)) for c in config.circuits]
    limits += [(t.circuit, "a timed limit", t.amps(site)) for t in config.limits]
    for name, meter in config.meters.items():
        limits.append((name, "blind_limit_a", [meter.blind_limit_a] * site.lines))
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
