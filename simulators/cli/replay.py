"""`csms replay` and `csms size`."""

import csv
import gc
import math
import multiprocessing
import os
import signal
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from datetime import datetime
from multiprocessing.pool import Pool
from pathlib import Path
from typing import Any

from csms.cli.main import policy_flag
from csms.config.errors import InputError
from simulators.cli import flags, inputs, output
from simulators.replay import comparison, run, sizing
from simulators.stay import Knows
from simulators.study import Result, Study

POLICIES = ("planned", "equal", "fcfs", "edf", "uncontrolled", "hindsight")
BASELINES = ("equal", "hindsight")
COLLECT_AFTER = 50_000  # a replay makes hardly any cycles, and looking for them is slow
Job = tuple[Result, str, Knows, float, float]


def replay_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--policy", default="planned", **policy_flag(*POLICIES))
    parser.add_argument("--trace", type=Path, metavar="FILE", help="write start,end,id,kw")
    parser.add_argument(
        "--budget-seconds",
        type=flags.number(0),
        default=math.inf,
        metavar="S",
        help="SCIP's time in each slot; 0 leaves it out (default: no limit, to be repeatable)",
    )
    flags.add_knows(parser, "truth")
    parser.add_argument("--report", type=Path, metavar="FILE", help="write an HTML report")
    flags.add_study(parser)


def replay(arguments: Namespace) -> None:
    output.check_writable(arguments.trace, arguments.report)
    study = inputs.study_of(arguments, inputs.site_of(arguments))
    gc.set_threshold(COLLECT_AFTER)
    compared = arguments.report or not arguments.json
    baselines = ("planned", *BASELINES) if ":" in arguments.policy else BASELINES
    others = [policy for policy in baselines if compared and policy != arguments.policy]
    with _pool(1 if others else 0) as pool, output.progress("Replaying") as advance:
        pending = [pool.apply_async(_baseline, (study, p, arguments.knows)) for p in others if pool]
        result = run.replay(
            study, arguments.policy, arguments.knows, arguments.budget_seconds, advance
        )
        results = [result, *filter(None, (each.get() for each in pending))]
    if arguments.trace:
        _write_trace(arguments.trace, result)
    if arguments.report:
        from simulators.replay.report import replay_report

        arguments.report.write_text(replay_report(arguments.file.name, results), "utf-8")
    if arguments.json:
        output.print_json(result.summary())
    else:
        print_results(results)


def print_results(results: list[Result]) -> None:
    print(comparison.heading(results[0].study))
    output.console().print(output.table(*comparison.of_replays(results)))
    if promises := comparison.of_promises(results[0]):
        print(promises)


def size_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--deliver", type=flags.number(1, 100), default=99.0, metavar="PERCENT", help="default: 99"
    )
    parser.add_argument(
        "--policy", action="append", help="only these (default: all)", **policy_flag(*POLICIES)
    )
    flags.add_knows(parser, None)
    parser.add_argument("--report", type=Path, metavar="FILE", help="write an HTML report")
    flags.add_study(parser)


def size(arguments: Namespace) -> None:
    output.check_writable(arguments.report)
    for policy in arguments.policy or ():
        with run.own_policy(policy):
            pass  # one that cannot be loaded is refused before the long part
    study = inputs.study_of(arguments, inputs.site_of(arguments))
    if not study.parked:
        raise InputError(f"{arguments.file}: there are no sessions to size a connection for")
    wanted: list[Any] = [
        (policy, knows)
        for policy in dict.fromkeys(arguments.policy or POLICIES)
        for knows in (
            [arguments.knows]
            if arguments.knows
            else flags.KNOWS
            if policy == "planned"
            else ["truth"]
        )
    ]
    with output.progress("Sizing") as advance:
        sized = _size_each(study, wanted, arguments.deliver, advance)
    if arguments.report:
        from simulators.replay.report import size_report

        arguments.report.write_text(
            size_report(arguments.file.name, sized, arguments.deliver), "utf-8"
        )
    if arguments.json:
        items = [r.summary() | ({} if enough else {"limit_kw": None}) for r, enough in sized]
        output.print_json({"deliver_percent": arguments.deliver, "items": items})
    else:
        print(f"The smallest connection that delivers {arguments.deliver:g}% of the energy:")
        output.console().print(output.table(*comparison.of_sizes(sized)))


def _size_each(
    study: Study, wanted: list[tuple[str, Knows]], percent: float, advance: Callable[[float], None]
) -> list[sizing.Sized]:
    free, bound = run.replay(study, "uncontrolled"), None
    if any(policy not in ("uncontrolled", "hindsight") for policy, _ in wanted):
        with suppress(
            InputError
        ):  # hindsight is quick to size, and shows the others where to start
            bound = sizing.smallest(free, "hindsight", "truth", percent)
    bound_kw = bound[0].study.limit_kw if bound else 0.0
    sized = {each: bound for each in wanted if bound and each[0] == "hindsight"}
    left = [each for each in wanted if each not in sized]
    jobs = [(free, *each, percent, sizing.first_guess_kw(bound_kw, *each)) for each in left]
    with _pool(min(len(jobs), os.cpu_count() or 1)) as pool:
        for each, found in zip(left, pool.imap(_smallest, jobs) if pool else (), strict=True):
            sized[each] = found
            advance(len(sized) / len(wanted))
    return [sized[each] for each in wanted]


def _pool(workers: int) -> AbstractContextManager[Pool | None]:
    if not workers:
        return nullcontext()
    return multiprocessing.get_context("spawn").Pool(workers, _start_worker)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends them
    gc.set_threshold(COLLECT_AFTER)


def _baseline(study: Study, policy: str, knows: Knows) -> Result | None:
    try:
        return run.replay(study, policy, knows)
    except InputError as error:
        output.warn(f"No comparison with {policy}: {error}.")
        return None


def _smallest(job: Job) -> sizing.Sized:
    return sizing.smallest(*job)


def _write_trace(path: Path, result: Result) -> None:
    zone = result.study.config.site.zone
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["start", "end", "id", "kw"])
        for start, end, name, kw in sorted(result.trace):
            times = (datetime.fromtimestamp(time, zone).isoformat() for time in (start, end))
            # The apostrophe keeps a spreadsheet from running the id as a formula.
            writer.writerow([*times, f"'{name}" if name[0] in "=+-@" else name, round(kw, 7)])
