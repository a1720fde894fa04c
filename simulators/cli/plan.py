"""`csms plan`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

import optimizer
from csms.config.errors import InputError
from csms.control.timekeeping import iso
from optimizer.problem import Floats
from simulators import offline
from simulators.cli import flags, inputs, output
from simulators.study import Study

BARS = " ▁▂▃▄▅▆▇█"
BAR_WIDTH = 36


def plan_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--model", choices=("ideal", "realistic", "soc-dependent", "auto"), default="soc-dependent"
    )
    parser.add_argument(
        "--epsilon",
        type=flags.number(0),
        default=0.001,
        help="the loss of mean state of charge that --model auto accepts (default: 0.001)",
    )
    parser.add_argument("--solver", choices=("auto", "scip", "reference"), default="auto")
    parser.add_argument(
        "--budget-seconds",
        type=flags.number(0),
        metavar="S",
        help="SCIP's time (default: 0 for auto, else 20)",
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the schedule: .png, .svg or .pdf"
    )
    parser.add_argument(
        "--skip-bad-rows", action="store_true", help="count them instead of stopping"
    )
    flags.add_study(parser)


def plan(arguments: Namespace) -> None:
    if arguments.plot and arguments.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{arguments.plot}: a plot's name must end in .png, .svg or .pdf")
    output.check_writable(arguments.plot)
    study = inputs.study_of(
        arguments, inputs.site_of(arguments), strict=not arguments.skip_bad_rows
    )
    study = replace(study, parked=sorted(study.parked, key=lambda parked: parked.stay.row))
    try:
        edges = offline.slot_edges(study)
        problem = offline.problem_of(study, edges)
        made = optimizer.plan(
            problem,
            model=arguments.model,
            solver=arguments.solver,
            budget_seconds=arguments.budget_seconds,
            epsilon=arguments.epsilon,
            capacity_kwh=offline.capacities_kwh(study),
        )
    except optimizer.ProblemError as error:
        raise InputError(f"{arguments.file}: {error}") from None

    load_kw = made.kw.sum(axis=0)
    totals = {
        "start": iso(edges[0], study.config.site.zone),
        "slot_minutes": study.config.site.slot_minutes,
        "model": made.model,
        "seconds": round(made.seconds, 6),
        "rms_shortfall_kwh": round(made.rms_shortfall_kwh, 6),
        "bound_kwh": round(made.bound_kwh, 6),
        "skipped": study.skipped,
        "needed_kwh": round(float(problem.need_kwh.sum()), 3),
        "delivered_kwh": round(float(load_kw @ problem.slot_hours), 3),
        "peak_kw": round(float(load_kw.max(initial=0)), 3),
    }
    if study.prices.known or problem.peak_price:
        totals["cost"] = round(problem.cost(made.kw), 4)
    if study.base_kw.values:
        totals["site_peak_kw"] = round(float((load_kw + problem.base_kw).max(initial=0)), 3)
    if arguments.plot:
        from simulators.plots import draw_schedule

        draw_schedule(study, edges, made.kw).savefig(arguments.plot)
    if arguments.json:
        rows = zip(study.parked, np.round(made.kw, 8).tolist(), strict=True)
        output.print_json(totals | {"sessions": [{"id": p.stay.id, "kw": kw} for p, kw in rows]})
    else:
        _print(study, problem, made, totals)


def _print(
    study: Study, problem: optimizer.Problem, made: optimizer.Plan, totals: dict[str, object]
) -> None:
    def when(time: float) -> str:
        form = "%H:%M" if study.end - study.start < 86400 else "%d %b %H:%M"
        return datetime.fromtimestamp(time, study.config.site.zone).strftime(form)

    top_kw = problem.max_kw.max(initial=1)
    rows = []
    for parked, kw, short in zip(
        study.parked, made.kw, problem.shortfall_kwh(made.kw), strict=True
    ):
        stay, lacks = parked.stay, f"{short:.1f}" if short >= 0.05 else ""
        times = when(stay.arrival), when(stay.departure)
        rows.append((stay.id[:24], *times, f"{stay.energy_kwh:.1f}", lacks, _bars(kw / top_kw)))
    headers = "Session", "From", "To", "kWh", "Short", "Power over time"
    output.console().print(output.table(headers, rows, left=(0, 5)))
    cost = f", at a cost of {totals['cost']:.2f}" if "cost" in totals else ""
    print(
        f"Delivers {totals['delivered_kwh']:.1f} of {totals['needed_kwh']:.1f} kWh with a peak of "
        f"{totals['peak_kw']:.1f} kW{cost}.\nRMS shortfall {made.rms_shortfall_kwh:.2f} kWh; no "
        f"plan can be below {made.bound_kwh:.2f}. Model {made.model}, {made.seconds:.3f} s."
    )


def _bars(shares: Floats) -> str:
    parts = np.array_split(shares, min(len(shares), BAR_WIDTH)) if len(shares) else []
    return "".join(BARS[min(int(np.ceil(part.mean() * 8 - 1e-6)), 8)] for part in parts)
