"""The commands that `simulators` adds to `csms`. Only their arguments are declared here."""

import argparse
import math
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from csms.cli.main import command

if TYPE_CHECKING:
    from csms.cli.main import Commands

POLICIES = ("planned", "equal", "fcfs", "edf", "uncontrolled", "hindsight")
KNOWS = ("truth", "stated", "nothing")


def add_commands(commands: "Commands") -> None:
    demo = command(
        commands, "demo", "simulators.cli.demo:demo", "play a day with simulated chargers"
    )
    demo.add_argument(
        "--sessions",
        dest="file",
        type=Path,
        metavar="FILE",
        help="instead of the built-in workplace day",
    )
    demo.add_argument(
        "--speed",
        type=_number(0.01),
        metavar="X",
        help="times real time (default: two minutes in all)",
    )
    demo.add_argument(
        "--headless", action="store_true", help="no live view, and as fast as it goes"
    )
    demo.add_argument("--no-browser", action="store_true", help="do not open the dashboard")
    demo.add_argument("--http-port", type=int, help="default: 8080 if it is free")
    demo.add_argument("--db", metavar="URL", help="keep the day in this new database")
    _knows(demo, "truth")
    _study(demo, money=False)

    fleet = command(
        commands,
        "fleet",
        "simulators.cli.fleet:fleet",
        "run simulated chargers against any central system",
    )
    fleet.add_argument("--url", required=True, help="each charger adds its id to this")
    fleet.add_argument(
        "--chargers",
        type=_number(1, 2000, int),
        default=5,
        metavar="N",
        help="CP-01 and on, unless --config lists them (default: 5)",
    )
    fleet.add_argument(
        "--sessions",
        dest="file",
        type=Path,
        metavar="FILE",
        help="played from now (default: a car for each connector)",
    )
    fleet.add_argument("--password", help="for chargers that have none in --config")
    fleet.add_argument("--tag", help="the tag that every car shows")
    fleet.add_argument(
        "--quirk",
        action="append",
        default=[],
        help="a fault for every charger; a wrong name lists them",
    )
    fleet.add_argument(
        "--speed", type=_number(0.01), default=1.0, metavar="X", help="times real time"
    )
    fleet.add_argument(
        "--seconds", type=_number(0), metavar="S", help="stop after this much real time"
    )
    _study(fleet, money=False)

    plan = command(
        commands, "plan", "simulators.cli.plan:plan", "make one schedule for known sessions"
    )
    plan.add_argument("file", type=Path)
    plan.add_argument(
        "--model", choices=("ideal", "realistic", "soc-dependent", "auto"), default="soc-dependent"
    )
    plan.add_argument(
        "--epsilon",
        type=_number(0),
        default=0.001,
        help="the loss of mean state of charge that --model auto accepts (default: 0.001)",
    )
    plan.add_argument("--solver", choices=("auto", "scip", "reference"), default="auto")
    plan.add_argument(
        "--budget-seconds",
        type=_number(0),
        metavar="S",
        help="SCIP's time (default: 0 for auto, else 20)",
    )
    plan.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the schedule: .png, .svg or .pdf"
    )
    plan.add_argument("--skip-bad-rows", action="store_true", help="count them instead of stopping")
    _study(plan)

    replay = command(
        commands,
        "replay",
        "simulators.cli.replay:replay",
        "run the live controller over recorded sessions",
    )
    replay.add_argument("file", type=Path)
    replay.add_argument("--policy", choices=POLICIES, default="planned")
    replay.add_argument("--trace", type=Path, metavar="FILE", help="write start,end,id,kw")
    replay.add_argument(
        "--budget-seconds",
        type=_number(0),
        default=0.0,
        metavar="S",
        help="SCIP's time at each slot boundary (default: 0, which is repeatable)",
    )
    _knows(replay, "truth")

    size = command(
        commands,
        "size",
        "simulators.cli.replay:size",
        "find the smallest connection for each policy",
    )
    size.add_argument("file", type=Path)
    size.add_argument(
        "--deliver", type=_number(1, 100), default=99.0, metavar="PERCENT", help="default: 99"
    )
    size.add_argument(
        "--policy", choices=POLICIES, action="append", help="only these (default: all)"
    )
    _knows(size, None)
    for parser in replay, size:
        parser.add_argument("--report", type=Path, metavar="FILE", help="write an HTML report")
        _study(parser)

    paper = command(
        commands, "paper", "simulators.cli.paper:paper", "repeat the paper's experiments"
    )
    paper.add_argument("--out", type=Path, required=True, metavar="DIR")
    paper.add_argument("--draws", type=_number(1, 10_000, int), default=20)
    paper.add_argument("--seed", type=_number(0, kind=int), default=0)
    paper.add_argument("--json", action="store_true", help="print the results as JSON")


def _knows(parser: argparse.ArgumentParser, default: str | None) -> None:
    text = f"what the controller is told of each car (default: {default or 'each in turn'})"
    parser.add_argument("--knows", choices=KNOWS, default=default, help=text)


def _study(parser: argparse.ArgumentParser, money: bool = True) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    site = parser.add_argument_group("the site")
    site.add_argument(
        "--config", type=Path, metavar="FILE", help="a site file; the flags below overrule it"
    )
    site.add_argument("--limit-kw", type=_number(0, 1e6), help="default: 22")
    site.add_argument("--voltage", type=_number(50, 1000), help="default: 230")
    site.add_argument("--phases", type=int, choices=(1, 3), help="default: 3")
    site.add_argument("--max-a", type=_number(6, 1000), help="default: 16")
    site.add_argument("--slot-minutes", type=int, help="default: 15")
    site.add_argument("--timezone", help="also of times with no offset (default: UTC)")
    if money:
        site.add_argument("--prices", type=Path, metavar="FILE", help="start,price")
        site.add_argument(
            "--base-load", type=Path, metavar="FILE", help="start,kw; negative for solar surplus"
        )
    rows = parser.add_argument_group("the sessions")
    rows.add_argument(
        "--from", dest="first_day", type=_day, metavar="DATE", help="the first day of arrival"
    )
    rows.add_argument("--days", type=_number(1, 36500, int), metavar="N")
    rows.add_argument("--column", type=_pair, action="append", default=[], metavar="FIELD=HEADER")
    rows.add_argument(
        "--where",
        type=_pair,
        action="append",
        default=[],
        metavar="HEADER=VALUE",
        help="keep only these rows",
    )
    rows.add_argument("--dates", choices=("day-first", "month-first"))
    rows.add_argument("--decimal", choices=("point", "comma"))


def _number(least: float, most: float = 1e8, kind: type = float) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            value: float = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            whole = "whole " * (kind is int)
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a {whole}number from {least:g} to {most:g}"
            )
        return value

    return number


def _day(text: str) -> date:
    try:
        if 1971 <= (day := date.fromisoformat(text)).year <= 2200:
            return day
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a date like 2019-10-08")


def _pair(text: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not (left and equals and right):
        raise argparse.ArgumentTypeError(f"{text!r} has no = between two names")
    return left.strip(), right.strip()
