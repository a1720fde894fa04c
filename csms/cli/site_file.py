"""`csms init` and `csms check`."""

import os
import secrets
from argparse import Namespace
from collections.abc import Iterator
from importlib import resources
from string import Template

from rich.console import Console
from rich.tree import Tree

from csms.config import costs
from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.config.hookup import Hookup
from csms.config.load import load_site
from csms.config.site import MIN_A, ChargerTable, SiteFile

SUPPLIES = {
    "wye": {
        "supply": 'supply = "wye"          # three phases and a neutral\n'
        "voltage = 230           # phase to neutral; 120 where there are 208 V between lines\n"
        "phases = 3",
        "wiring": '"L2L3L1"     # the site\'s phases on its own; "L2" for one; "L1-L3" between two',
    },
    "delta": {
        "supply": 'supply = "delta"        # no neutral, as on an IT grid\n'
        "voltage = 230           # between lines\n"
        "phases = 3",
        "wiring": '"L1-L3"      # CHECK THIS: for a one-phase charger, the two lines that it is on',
    },
    "split": {
        "supply": 'supply = "split"        # L1 and L2, with the neutral between them\n'
        "voltage = 120           # from each to neutral, so 240 V between them",
        "wiring": '"L1"         # for a 120 V charger; the default is "L1-L2"',
    },
}


def init(arguments: Namespace) -> None:
    path = arguments.file
    password = secrets.token_urlsafe(15)
    template = Template((resources.files(__package__) / "site_template.toml").read_text())
    try:
        with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(template.substitute(SUPPLIES[arguments.supply], password=password))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    print(
        f"Wrote {path}. Set limit_a to what your wiring allows, then run\n\n"
        f"    csms serve --config {path}\n\n"
        "and type this into the first charger:\n\n"
        "    Protocol      OCPP 1.6 JSON, or 2.0.1\n"
        "    Server URL    ws://<this computer's address>:9000/ocpp/depot\n"
        "    Charger id    CP-01   (most chargers add it to the URL themselves)\n"
        "    User name     CP-01\n"
        f"    Password      {password}"
    )


def check(arguments: Namespace) -> None:
    config = load_site(arguments.file)
    site = config.site

    def label(circuit: str | None, amps: list[float]) -> str:
        each = (
            f"{site.lines} × {amps[0]:.4g}"
            if len(set(amps)) == 1
            else " / ".join(f"{a:g}" for a in amps)
        )
        metered = ", metered" if circuit in config.meters else ""
        kw = sum(amps) * site.line_volts / 1000
        return f"{circuit or site.name}: {each} A, {kw:.1f} kW{metered}"

    branches: dict[str | None, Tree] = {None: Tree(label(None, site.amps(site)))}
    for circuit in sorted(config.circuits, key=lambda c: len(circuits_above(config, c.name))):
        branches[circuit.name] = branches[circuit.parent].add(
            label(circuit.name, circuit.amps(site))
        )
    for charger in config.chargers:
        branches[charger.circuit].add(_describe(charger, Hookup.of(charger, site)))
    Console(markup=False, emoji=False, highlight=False).print(branches[None])
    print("\n".join(f"Note: {note}" for note in _notes(config)) or "No problems found.")


def _describe(charger: ChargerTable, hookup: Hookup) -> str:
    count = f"{charger.connectors} × " if charger.connectors > 1 else ""
    text = f"{charger.id}: {count}{hookup.max_a:g} A on {hookup.name}"
    if hookup.dc:
        shared = f", {charger.shared_kw:g} kW in all" if charger.shared_kw else ""
        return f"{text}, for {charger.max_kw:g} kW DC{shared}"
    if hookup.across:
        return f"{text}, {hookup.max_a * hookup.kw_per_a():.1f} kW at {hookup.watts_per_a[0]:.0f} V"
    return f"{text}, or on L{hookup.lines[0] + 1} alone" if charger.phase_switching else text


def _notes(config: SiteFile) -> Iterator[str]:
    site = config.site
    limits = {None: site.amps(site)} | {c.name: c.amps(site) for c in config.circuits}
    for name, amps in limits.items():
        if min(amps) < MIN_A:
            yield f"{name or site.name} allows less than 6 A, so cars on it cannot charge."
    for circuit in config.circuits:
        if max(limits[circuit.name]) > max(limits[circuit.parent]):
            yield f"{circuit.name} allows more than {circuit.parent or site.name}, which feeds it."
    open_ids = [
        c.id for c in config.chargers if not (c.password or c.password_hash or c.security_profile)
    ]
    if open_ids:
        yield f"anyone can connect as these, which have no password: {', '.join(open_ids)}."
    if not config.chargers:
        yield "there are no chargers yet. List them, or adopt them in the dashboard."
    if config.backend and config.backend.url.startswith("ws:"):
        yield "the back end's url has no TLS, so passwords and tags cross the network in the clear."
    hashed = [c.id for c in config.chargers if c.password_hash and not c.backend_password]
    if config.backend and hashed:
        yield f"these have no backend_password, so the back end gets none: {', '.join(hashed)}."
    if site.authorize == "listed" and not (site.tags or config.backend):
        yield "no tags are listed, so nobody can charge until one is added in the dashboard."
    to_neutral = [c.id for c in config.chargers if c.kind == "ac" and not Hookup.of(c, site).across]
    if site.voltage < 150 and site.supply != "delta" and to_neutral:
        yield (
            f"these are taken to be between a line and neutral, at {site.voltage:g} V: "
            f"{', '.join(to_neutral)}. For one at {site.volts_between_lines:.0f} V, write its two "
            'lines, like wiring = "L1-L2", or the second is not counted.'
        )
    if site.supply == "wye" and 200 <= site.voltage <= 210:
        yield 'voltage is to neutral. For 208 V between lines, write 120, and wiring = "L1-L2".'
    if site.max_imbalance_a:
        yield f"no two phases may differ by more than {site.max_imbalance_a:g} A."
    for name, meter in config.meters.items():
        if meter.blind_limit_a < MIN_A:
            place = f" on {name}" if name else ""
            yield f"blind_limit_a is below 6 A, so charging stops while the meter{place} is silent."
    if (config.meters or config.limits) and not site.fallback_a:
        yield "with fallback_a = 0, cars stop when their limits lapse while the server is away."
    yield from _price_notes(config)
    if config.dimming and config.dimming.limit_kw < MIN_A * site.kw_per_a:
        yield (
            f"while it is dimmed, a car on all phases cannot charge: 6 A is "
            f"{MIN_A * site.kw_per_a:.2f} kW, above limit_kw."
        )
    yield from costs.of_caution(config)


def _price_notes(config: SiteFile) -> Iterator[str]:
    if doubt := config.tariff and config.tariff.doubt:
        yield f"the tariff is in doubt. {doubt}"
    if config.prices and config.prices.source != "octopus" and not config.tariff:
        yield "there is no [tariff], so a kWh costs the fetched price alone, with no fees or taxes."
