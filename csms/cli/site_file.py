"""`csms init` and `csms check`."""

import os
import secrets
from argparse import Namespace
from collections.abc import Iterator
from importlib import resources
from string import Template

from rich.console import Console
from rich.tree import Tree

from csms.config.checks import circuits_above
from csms.config.errors import InputError
from csms.config.load import load_site
from csms.config.site import MIN_A, SiteFile


def init(arguments: Namespace) -> None:
    path, password = arguments.file, secrets.token_urlsafe(15)
    template = Template((resources.files(__package__) / "site_template.toml").read_text())
    try:
        with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(template.substitute(password=password))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    print(
        f"Wrote {path}. Set limit_a to what your wiring allows, then run\n\n"
        f"    csms serve --config {path}\n\n"
        "and type this into the first charger:\n\n"
        "    Protocol      OCPP 1.6 JSON\n"
        "    Server URL    ws://<this computer's address>:9000/ocpp/depot\n"
        "    Charger id    CP-01   (most chargers add it to the URL themselves)\n"
        "    User name     CP-01\n"
        f"    Password      {password}"
    )


def check(arguments: Namespace) -> None:
    config = load_site(arguments.file)
    site = config.site

    def label(name: str, amps: list[float]) -> str:
        each = (
            f"{site.phases} × {amps[0]:.4g}"
            if len(set(amps)) == 1
            else " / ".join(f"{a:g}" for a in amps)
        )
        return f"{name}: {each} A, {sum(amps) * site.voltage / 1000:.1f} kW"

    branches: dict[str | None, Tree] = {None: Tree(label(site.name, site.amps(site)))}
    for circuit in sorted(config.circuits, key=lambda c: len(circuits_above(config, c.name))):
        branches[circuit.name] = branches[circuit.parent].add(
            label(circuit.name, circuit.amps(site))
        )
    for charger in config.chargers:
        wiring = "".join(f"L{phase + 1}" for phase in charger.site_phases(site))
        count = f"{charger.connectors} × " if charger.connectors > 1 else ""
        branches[charger.circuit].add(f"{charger.id}: {count}{charger.max_a:g} A on {wiring}")
    Console(markup=False, emoji=False, highlight=False).print(branches[None])
    print("\n".join(f"Note: {note}" for note in _notes(config)) or "No problems found.")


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
    if site.authorize == "listed" and not site.tags:
        yield "no tags are listed, so nobody can charge until one is added in the dashboard."
    if config.meter and config.meter.blind_limit_a < MIN_A:
        yield "blind_limit_a is below 6 A, so charging stops while the meter is silent."
    if (config.meter or config.limits) and not site.fallback_a:
        yield "with fallback_a = 0, cars stop when their limits lapse while the server is away."
