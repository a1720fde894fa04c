"""`csms paper`."""

import csv
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, fields
from pathlib import Path

from csms.config.errors import InputError
from simulators.cli import flags, output
from simulators.paper import experiments, figures


def paper_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--draws", type=flags.number(1, 10_000, int), default=20)
    parser.add_argument("--seed", type=flags.number(0, kind=int), default=0)
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def paper(arguments: Namespace) -> None:
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{arguments.out}: {error.strerror}") from None
    output.check_writable(path := arguments.out / "results.csv")
    with output.progress("Solving") as advance:
        points = experiments.sweep(arguments.draws, arguments.seed, advance)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(experiments.Point)])
        writer.writeheader()
        writer.writerows(map(asdict, points))
    for name, figure in figures.draw_all(points, arguments.seed).items():
        figure.savefig(arguments.out / f"{name}.png")
    if arguments.json:
        output.print_json({"items": [asdict(point) for point in points]})
        return
    headers = "Scenario", "Cars", "Slot", "Ideal", "Realistic", "SoC-dependent"
    rows = [
        (p.scenario, str(p.cars), f"{p.slot_minutes} min", *(f"{100 * soc:.2f}%" for soc in p.socs))
        for p in points
    ]
    print(f"Mean final state of charge over {arguments.draws} draws:")
    output.console().print(output.table(headers, rows))
    print(
        f"The figures and results.csv are in {arguments.out}. The scenarios are "
        "drawn from our own distributions, since the paper's data are not available."
    )
