"""The flags that several commands share."""

import argparse
import math
from collections.abc import Callable
from datetime import date
from pathlib import Path

KNOWS = ("truth", "stated", "nothing")


def add_knows(
    parser: argparse.ArgumentParser, default: str | None, otherwise: str = "each in turn"
) -> None:
    text = f"what the controller is told of each car (default: {default or otherwise})"
    parser.add_argument("--knows", choices=KNOWS, default=default, help=text)


def add_ocpp201(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--ocpp201",
        type=number(0, 1),
        default=0.0,
        metavar="SHARE",
        help="of the chargers that speak OCPP 2.0.1, from 0 to 1 (default: 0)",
    )


def add_study(parser: argparse.ArgumentParser, money: bool = True) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    site = parser.add_argument_group("the site")
    site.add_argument(
        "--config", type=Path, metavar="FILE", help="a site file; the flags below overrule it"
    )
    site.add_argument("--limit-kw", type=number(0, 1e6), help="default: 22")
    site.add_argument("--supply", choices=("wye", "delta", "split"), help="default: wye")
    site.add_argument("--voltage", type=number(50, 1000), help="default: 230, or 120 if split")
    site.add_argument("--phases", type=int, choices=(1, 3), help="default: 3")
    site.add_argument("--max-a", type=number(6, 1000), help="default: 16")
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
    rows.add_argument("--days", type=number(1, 36500, int), metavar="N")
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


def number(least: float, most: float = 1e8, kind: type = float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value: float = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            whole = "whole " if kind is int else ""
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a {whole}number from {least:g} to {most:g}"
            )
        return value

    return parse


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
